"""Order entry as one part of the venue: its accounts' sessions, in every protocol."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, Final, final

from librt.strings import BytesWriter
from msgspec import msgpack
from mypy_extensions import i64

from ..core.clock import DAY
from ..core.command_layout import MEMO, body
from ..core.command_writer import CommandWriter
from ..core.directory import Directory
from ..core.errors import CrossbookError
from ..core.records import SESSION, TIME, int64, kind_of, size_of, uint16
from ..core.settings.access import Account
from ..core.settings.model import Settings
from .accounts import Accounts
from .customer import Customer
from .desk import FIRST_FILLS, Desk
from .orders import Order
from .recall import recall_command
from .reporter import Reporter
from .session import OPENS, Session
from .share import FIRST_SESSION, Share

#: Makes a session, given the desk, its protocol, its number, its customer and the day.
MakeSession = Callable[[Desk, str, int, Customer, int], Session]

_SNAPSHOT_VERSION: Final = 2


@final
class OrderEntry:
    """Opens sessions, and keeps them through snapshots and recovery. It knows no socket."""

    def __init__(
        self,
        settings: Settings,
        writer: CommandWriter,
        directory: Directory,
        folder: Path | None,
        protocols: dict[str, MakeSession],
        share: Share | None = None,
    ) -> None:
        self.accounts = Accounts(settings)
        self.share = share or Share()
        self.desk = Desk(writer, directory, settings.gateways, folder, self.share.gateway)
        self.reporter = Reporter(self.desk)
        self._protocols = protocols
        self.customers = {account.user.lower(): Customer(account) for account in self.accounts}
        self._named: dict[tuple[str, str], Session] = {}
        self._numbers = iter(self.share.session_numbers(self.share.gateway))
        self._numbers_elsewhere: set[int] = set()

    def avoid(self, numbers: Iterable[int]) -> None:
        """Other gateways' sessions have these."""
        self._numbers_elsewhere.update(numbers)

    def session(self, protocol: str, account: Account) -> Session:
        """The account's session, which is opened if it has none. Its number lasts as long as the journal."""
        user = account.user.lower()
        if (protocol, user) not in self._named:
            assert self.share.has(user), f"{user} belongs to another gateway"
            session = self._add(protocol, user, self._free_number(), self.desk.writer.time // DAY)
            session.remind(OPENS + f"{protocol} {user}".encode())
        return self._named[protocol, user]

    def on_events(self, batch: bytes) -> None:
        self.desk.time_answers(self.reporter.on_events(batch))

    def recall(self, commands: bytes) -> None:
        at: i64 = 0
        while at < len(commands):
            number = uint16(commands, at + SESSION)
            session = self.reporter.session(number)
            if session is not None:
                recall_command(session, commands, at)
                if session.hears_everything:
                    session.recall_record(commands[at : at + size_of(commands, at)])
            else:
                opening = read_opening(commands, at)
                if opening is not None:
                    self._add(opening[0], opening[1], number, int64(commands, at + TIME) // DAY)
            at += size_of(commands, at)

    def order_id(self, session: int, ref: int) -> str | None:
        """The client's name for a live order."""
        owner = self.reporter.session(session)
        return None if owner is None else owner.id_of(ref)

    def snapshot(self) -> bytes:
        desk = self.desk
        state = {
            "day": self.reporter.day,
            "report": desk.report,
            "halted": sorted(desk.halted),
            "orders": desk.orders.save(),
            "fills": {desk.fills_name: desk.fills.stream.snapshot()},
            "other_fills": {name: fills.stream.snapshot() for name, fills in desk.other_fills.items()},
            "sessions": [(*names, session.number, session.save()) for names, session in self._named.items()],
        }
        return msgpack.encode((_SNAPSHOT_VERSION, state))

    def restore(self, snapshots: Iterable[bytes]) -> None:
        """Takes its share out of what each gateway saved at one snapshot, however many there were then."""
        old = self.desk
        self.desk = Desk(old.writer, old.directory, old.limits, old.folder, self.share.gateway)
        self.reporter = Reporter(self.desk)
        self._named = {}
        self._numbers = iter(self.share.session_numbers(self.share.gateway))
        fills: dict[str, bytes] = {}
        for snapshot in snapshots:
            state = _decode(snapshot)
            self._load(state)
            fills = state["other_fills"] | fills | state["fills"]  # a file's writer knew it best
        self.desk.restore_fills(fills)

    def _load(self, state: dict[str, Any]) -> None:
        desk = self.desk
        self.reporter.day = state["day"]
        desk.report = max(desk.report, state["report"])
        desk.halted.update(state["halted"])
        ours = [each for each in state["sessions"] if self.share.has(each[1])]
        for protocol, user, number, saved in ours:
            session = self._add(protocol, user, number, saved["day"])
            session.load(saved)
            self.reporter.link_copies(session)
        if ours:
            desk.orders.load(state["orders"] if len(ours) == len(state["sessions"]) else self._ours(state["orders"]))

    def _ours(self, orders: bytes) -> bytes:
        out, order = BytesWriter(), Order()
        at: i64 = 0
        while at < len(orders):
            order.unpack(orders, at)
            if self.reporter.session(order.session) is not None:
                order.pack(out)
            at += order.packed_size()
        return out.getvalue()

    def _free_number(self) -> int:
        for number in self._numbers:
            if self.reporter.session(number) is None and number not in self._numbers_elsewhere:
                return number
        raise CrossbookError("accounts: the journal has had as many sessions as it can number")

    def _add(self, protocol: str, user: str, number: int, day: int) -> Session:
        if user not in self.customers:  # it has left the settings, and cannot log in, but its orders live on
            self.customers[user] = Customer(Account(user=user, password="-"))
        session = self._protocols[protocol](self.desk, protocol, number, self.customers[user], day)
        self._named[protocol, user] = session
        self.reporter.add(session)
        return session


def read_opening(commands: bytes, at: i64) -> list[str] | None:
    """The protocol and the user, if this command opens a session."""
    if kind_of(commands, at) == MEMO and body(commands, at).startswith(OPENS):
        return body(commands, at)[len(OPENS) :].decode().split()
    return None


def _decode(snapshot: bytes) -> dict[str, Any]:
    version, saved = msgpack.decode(snapshot)
    state: dict[str, Any] = saved
    if version == 1:  # one gateway had every session, and numbered them in order
        state["sessions"] = [(*each[:2], FIRST_SESSION + at, each[2]) for at, each in enumerate(state["sessions"])]
        state["fills"], state["other_fills"] = {FIRST_FILLS: state["fills"]}, {}
    elif version != _SNAPSHOT_VERSION:
        raise CrossbookError(f"gateway snapshot version {version} is not known; this release reads {_SNAPSHOT_VERSION}")
    return state

"""Order entry as one part of the venue: every account's sessions, in every protocol."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Final, final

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
from .desk import Desk
from .recall import recall_command
from .reporter import Reporter
from .session import OPENS, Session

#: Makes a session, given the desk, its protocol, its number, its customer and the day.
MakeSession = Callable[[Desk, str, int, Customer, int], Session]

_SNAPSHOT_VERSION: Final = 1
#: Lower numbers are for the operator.
_FIRST_SESSION: Final = 128
_LAST_SESSION: Final = 32_000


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
    ) -> None:
        self.accounts = Accounts(settings)
        self.desk = Desk(writer, directory, settings.gateways, folder)
        self.reporter = Reporter(self.desk)
        self._protocols = protocols
        self.customers = {account.user.lower(): Customer(account) for account in self.accounts}
        self._named: dict[tuple[str, str], Session] = {}

    def session(self, protocol: str, account: Account) -> Session:
        """The account's session, which is opened if it has none. Its number lasts as long as the journal."""
        user = account.user.lower()
        if (protocol, user) not in self._named:
            number = _FIRST_SESSION + len(self._named)
            if number > _LAST_SESSION:
                raise CrossbookError(f"accounts: the journal has had its limit of {len(self._named)} sessions")
            session = self._add(protocol, user, number, self.desk.writer.time // DAY)
            session.remind(OPENS + f"{protocol} {user}".encode())
        return self._named[protocol, user]

    def on_events(self, batch: bytes) -> None:
        self.reporter.on_events(batch)

    def recall(self, commands: bytes) -> None:
        at: i64 = 0
        while at < len(commands):
            number = uint16(commands, at + SESSION)
            session = self.reporter.session(number)
            if session is not None:
                recall_command(session, commands, at)
                if session.hears_everything:
                    session.recall_record(commands[at : at + size_of(commands, at)])
            elif kind_of(commands, at) == MEMO and body(commands, at).startswith(OPENS):
                protocol, user = body(commands, at)[len(OPENS) :].decode().split()
                self._add(protocol, user, number, int64(commands, at + TIME) // DAY)
            at += size_of(commands, at)

    def order_id(self, session: int, ref: int) -> str | None:
        owner = self.reporter.session(session)
        return None if owner is None else owner.id_of(ref)

    def snapshot(self) -> bytes:
        desk = self.desk
        state = {
            "day": self.reporter.day,
            "report": desk.report,
            "halted": sorted(desk.halted),
            "orders": desk.orders.save(),
            "fills": desk.fills.stream.snapshot(),
            "sessions": [(*names, session.save()) for names, session in self._named.items()],
        }
        return msgpack.encode((_SNAPSHOT_VERSION, state))

    def restore(self, snapshot: bytes) -> None:
        old = self.desk
        self.desk = Desk(old.writer, old.directory, old.limits, old.folder)
        self.reporter = Reporter(self.desk)
        self._named = {}
        if snapshot:
            version, state = msgpack.decode(snapshot)
            if version != _SNAPSHOT_VERSION:
                raise CrossbookError(f"gateway snapshot version {version} is not known; this release reads 1")
            self._load(state)

    def _load(self, state: dict[str, Any]) -> None:
        desk = self.desk
        self.reporter.day = state["day"]
        desk.report = state["report"]
        desk.halted.update(state["halted"])
        desk.orders.load(state["orders"])
        desk.fills.stream.restore(state["fills"])
        for protocol, user, saved in state["sessions"]:
            session = self._add(protocol, user, _FIRST_SESSION + len(self._named), saved["day"])
            session.load(saved)
            self.reporter.link_copies(session)

    def _add(self, protocol: str, user: str, number: int, day: int) -> Session:
        if user not in self.customers:  # it has left the settings, and cannot log in, but its orders live on
            self.customers[user] = Customer(Account(user=user, password="-"))
        session = self._protocols[protocol](self.desk, protocol, number, self.customers[user], day)
        self._named[protocol, user] = session
        self.reporter.add(session)
        return session

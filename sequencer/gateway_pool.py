"""The sequencer's side of the gateways that run in processes of their own."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, Final, final

from msgspec import msgpack
from mypy_extensions import i64

from ..core.clock import DAY
from ..core.directory import Directory
from ..core.errors import CrossbookError
from ..core.settings.live import Live
from ..gateway.share import Share
from ..transport import messages
from ..transport.link import Link, ignore
from .lender import Lender
from .picker import Picker
from .sequencer import Sequencer
from .snapshots import Snapshot

#: No more commands are taken while this much waits for room in one gateway's ring.
_BACKLOG_BYTES: Final = 1 << 20

OnAnswer = Callable[[list[Any]], None]


class GatewayLostError(Exception):
    """What it had written and sent is not known, so every process must start again from the journal."""


@final
class _Seat:
    def __init__(self, number: i64, role: str, link: Link) -> None:
        self.number = number
        self.role = role
        self.link = link
        self.send = link.send
        #: For each of its batches in the pipeline, the last command's number in the log and in its own count.
        self.unanswered: deque[tuple[int, int]] = deque()
        self.callers: deque[OnAnswer] = deque()


@final
class GatewayPool:
    """One `OrderPorts` for them all. Their doors are held shut for a snapshot, and while the date changes."""

    def __init__(self, sequencer: Sequencer, directory: Directory, lender: Lender, share: Share, live: Live) -> None:
        self.roles = live.gateway_roles
        #: Takes a role, and a message of its about a snapshot.
        self.on_part: Callable[[str, int, int, bytes], None] = ignore
        self._sequencer = sequencer
        self._directory = directory
        self._lender = lender
        self._share = share
        self._picker = Picker(share)
        self._most_depth = live.ring_bytes + _BACKLOG_BYTES
        self._seats: list[_Seat] = []  # in order, once all have joined
        self._inbox: deque[tuple[_Seat, int, bytes]] = deque()
        self._symbols_sent: i64 = 1
        self._delivered_seq: i64 = 0
        self._restored: i64 = 0
        self._awaited: i64 = 0  # HELD messages
        self._is_open = False
        self._is_held = False

    # The processes

    def links(self) -> dict[str, Link | None]:
        joined = {seat.role: seat.link for seat in self._seats}
        return {role: joined.get(role) for role in self.roles}

    def admit(self, role: str, link: Link, snapshot: Snapshot) -> None:
        """None starts before all have joined, since until then one from before a restart may be writing its files."""
        seat = _Seat(self.roles.index(role), role, link)
        link.on_message, link.on_close = partial(self._on_message, seat), partial(_lose, role)
        self._seats = sorted([*self._seats, seat], key=lambda each: each.number)
        if len(self._seats) == len(self.roles):
            self.tell_all(messages.WELCOME, 0, bytes(snapshot.path) if snapshot.path else b"")

    def is_restored(self) -> bool:
        return self._restored == len(self.roles)

    def tell_all(self, kind: int, number: int, payload: bytes) -> None:
        for seat in self._seats:
            seat.send(kind, number, payload)

    def is_backed_up(self) -> bool:
        for seat in self._seats:  # noqa: SIM110 - no generator on each turn
            if seat.link.depth() > self._most_depth:
                return True
        return False

    # Their doors

    def is_still(self) -> bool:
        """Whether the sequencer has every command that they have written, and they will write no more."""
        return not (self._is_open or self._awaited or self._inbox) and self.is_restored()

    def hold(self) -> bool:
        """Shuts their doors until `release`. Returns whether it `is_still` yet."""
        self._is_held = True
        return self.is_still()

    def release(self) -> None:
        self._is_held = False

    def step(self) -> None:
        """Runs before each turn of the sequencer."""
        sequencer = self._sequencer
        if not self.is_restored():
            return
        if self._delivered_seq != sequencer.pipeline.delivered_seq:  # a batch that had no events
            self.on_events(b"")
        if not sequencer.is_live and sequencer.has_room():
            self._write_inbox()
        may_open = self._keep_date() and sequencer.is_live and not self._is_held
        if self._is_open and not may_open:
            self._shut(messages.HOLD, 0, b"")
        elif may_open and not self._is_open:
            self._is_open = True
            self.tell_all(messages.RELEASE, sequencer.writer.time, b"")

    def _keep_date(self) -> bool:
        """Recovery takes a door's date from its commands, so time stops short of midnight until the doors are still.

        Returns whether the log has the clock's date.
        """
        sequencer = self._sequencer
        now = sequencer.clock.now()
        if now > sequencer.time_limit:
            if not self.is_still():
                return False
            sequencer.time_limit = last_of_day(now)
        if sequencer.time_limit - sequencer.writer.time < DAY:
            return True
        if sequencer.is_live and sequencer.has_room():
            sequencer.move_time()
        return False

    def _shut(self, kind: int, number: int, payload: bytes) -> None:
        """With one of the messages that HELD answers."""
        self._is_open = False
        self._awaited += len(self._seats)
        self.tell_all(kind, number, payload)

    def _write_inbox(self) -> None:
        writer = self._sequencer.writer
        while self._inbox:
            seat, own_seq, commands = self._inbox.popleft()
            writer.append(commands)
            seat.unanswered.append((writer.seq, own_seq))

    def _on_message(self, seat: _Seat, kind: int, number: int, payload: bytes) -> None:
        if kind == messages.COMMANDS:
            if not self._inbox:
                self._sequencer.defer(self._write_inbox)
            self._inbox.append((seat, number, payload))
        elif kind == messages.HELD:
            self._awaited -= 1
        elif kind == messages.LOAN:
            seat.send(messages.LOAN, self._lender.lend())
        elif kind == messages.QUERY:
            seat.callers.popleft()(msgpack.decode(payload))
        elif kind == messages.RESTORED:
            self._restored += 1
            self._picker.reports = number
            for session in msgpack.decode(payload):
                self._picker.seat(session, seat.number)
        elif kind == messages.REFUSED:
            raise CrossbookError(payload.decode())
        else:
            self.on_part(seat.role, kind, number, payload)

    # As a gateway

    def on_events(self, batch: bytes) -> None:
        delivered = self._delivered_seq = self._sequencer.pipeline.delivered_seq
        self._send_symbols()
        picks = self._picker.pick_events(batch)
        for seat in self._seats:
            answered = 0
            while seat.unanswered and seat.unanswered[0][0] <= delivered:
                answered = seat.unanswered.popleft()[1]
            if answered or picks[seat.number]:
                seat.send(messages.EVENTS, answered, picks[seat.number])

    def recall(self, commands: bytes) -> None:
        picks = self._picker.pick_commands(commands)
        for seat in self._seats:
            if picks[seat.number]:
                seat.send(messages.RECALL, 0, picks[seat.number])

    def snapshot(self) -> bytes:
        """Each process has a part of its own."""
        return b""

    def restore(self, snapshot: bytes) -> None:
        """Each process reads the snapshot for itself."""

    def listen(self) -> None:
        """Their doors stay shut until the venue is live, so that what they cancel at start-up cannot trade first."""
        writer = self._sequencer.writer
        self._sequencer.time_limit = last_of_day(writer.time)
        for seat in self._seats:
            seat.send(messages.LOAN, self._lender.lend())
        self._shut(messages.LIVE, writer.time, msgpack.encode((writer.seq, self._picker.sessions)))

    def close(self) -> None:
        self._shut(messages.END, 0, b"")

    def name_orders(self, orders: list[tuple[int, int]], on_names: OnAnswer) -> None:
        questions: dict[int, list[tuple[int, int]]] = {}
        for order in orders:
            gateway: int = self._picker.owner_of(order[0])
            if gateway >= 0:
                questions.setdefault(gateway, []).append(order)

        def pair_up(names: list[Any]) -> None:
            on_names([(ref, name) for ref, name in names])

        self._ask({gateway: ("names", [own]) for gateway, own in questions.items()}, pair_up)

    def describe_accounts(self, on_answer: OnAnswer) -> None:
        if not self.is_restored():
            raise CrossbookError("the gateways are recovering")

        def put_in_order(accounts: list[Any]) -> None:
            on_answer(sorted(accounts, key=lambda account: self._share.place_of(account["user"])))

        self._ask({gateway: ("accounts", []) for gateway in range(len(self._seats))}, put_in_order)

    def _ask(self, questions: dict[int, Any], on_answer: OnAnswer) -> None:
        """Each gateway that is asked answers with a list, and `on_answer` gets them end to end."""
        answers: list[list[Any]] = []

        def gather(answer: list[Any]) -> None:
            answers.append(answer)
            if len(answers) > len(questions):
                on_answer([item for each in answers for item in each])

        for gateway, question in questions.items():
            self._seats[gateway].callers.append(gather)
            self._seats[gateway].send(messages.QUERY, 0, msgpack.encode(question))
        gather([])

    def _send_symbols(self) -> None:
        symbols = self._directory.symbols
        if len(symbols) > self._symbols_sent:
            self.tell_all(messages.SYMBOLS, 0, msgpack.encode(symbols[self._symbols_sent :]))
            self._symbols_sent = len(symbols)


def last_of_day(time: i64) -> i64:
    return time - time % DAY + DAY - 1


def _lose(role: str) -> None:
    raise GatewayLostError(role)

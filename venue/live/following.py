"""A follower as a process of the live venue: the feed, the router or the monitor."""

from collections.abc import Callable
from functools import partial

from msgspec import msgpack

from ...core.command_writer import CommandWriter
from ...core.directory import Directory
from ...core.event_layout import ECHO
from ...core.roles import Follower, Timed
from ...sequencer.checkpoints import encode_parts, flush_parts, restore_parts
from ...sequencer.listings import learn_symbols
from ...sequencer.live_clock import LiveClock
from ...sequencer.publisher import WINDOW_BYTES
from ...sequencer.snapshots import BadSnapshotError
from ...transport import messages
from ...transport.joining import Address, Membership
from ...transport.lifeline import Lifeline
from ...transport.requests import RequestServer
from ...transport.snapshot_job import SnapshotJob
from .data_dir import DataDir
from .host import Host

Build = Callable[[Host], Follower | list[Follower]]

_ACK_SECONDS = 0.5


class FollowerProcess:
    """Starts from the last snapshot, and opens its ports when it has caught up. It ends when its link does."""

    def __init__(self, lifeline: Lifeline, address: Address, data: DataDir, build: Build) -> None:
        self._lifeline = lifeline
        self._data = data
        self._build = build
        self._membership = Membership(lifeline.reactor, address, self._on_message)
        self._clock = LiveClock(0, paused=True)
        self._host: Host
        self._writer = CommandWriter()
        self._directory = Directory()
        self._parts: dict[str, Follower] = {}
        self._timed: list[Timed] = []
        self._handled = self._acknowledged = 0
        self._has_caught_up = self._is_live = False

    def run(self) -> None:
        lifeline, membership, reactor = self._lifeline, self._membership, self._lifeline.reactor
        # The monitor answers all along, so that it can say that the venue is not ready.
        reactor.holds_sockets = reactor.holds_intervals = lifeline.role != "monitor"
        reactor.every(_ACK_SECONDS, self._acknowledge, urgent=True)
        membership.join(lifeline.role, lifeline.is_wanted)
        while membership.link and lifeline.is_wanted():
            reactor.poll(min([1.0, *(self._clock.seconds_until(part.next_due, 1.0) for part in self._timed)]))
            if self._has_caught_up and not self._is_live and self._clock.now():
                self._go_live()
            if self._is_live:
                self._act()
        membership.leave()

    def _act(self) -> None:
        now = self._clock.now()
        for part in self._timed:
            if part.next_due <= now:
                part.advance(now)
        if self._writer.pending():
            self._membership.send(messages.COMMANDS, 0, self._writer.take())

    def _on_message(self, kind: int, number: int, payload: bytes) -> None:
        if kind == messages.EVENTS:
            learn_symbols(self._directory, payload, ECHO)
            for part in self._parts.values():
                part.on_events(payload)
            self._handled += len(payload)
            if self._handled - self._acknowledged >= WINDOW_BYTES // 4:
                self._acknowledge()
        elif kind == messages.CLOCK:
            self._clock.set(number, float(payload) or 1.0, not float(payload))
        elif kind == messages.SNAPSHOT:
            self._snapshot(number)
        elif kind == messages.WELCOME:
            self._start(msgpack.decode(payload, type=messages.Welcome))
        elif kind == messages.LIVE:
            self._has_caught_up = True
        elif kind == messages.END:
            self._call_each("close")
            self._lifeline.stop()

    def _start(self, welcome: messages.Welcome) -> None:
        lifeline = self._lifeline
        for symbol in welcome.symbols:
            self._directory.add(symbol)
        self._host = Host(
            welcome.settings,
            self._data.path,
            lifeline.reactor,
            self._writer,
            self._directory,
            self._clock.now,
            counters=lifeline.counters,
        )
        built = self._build(self._host)
        self._parts = {type(part).__name__: part for part in (built if isinstance(built, list) else [built])}
        try:
            restore_parts(self._parts, welcome.state)
        except BadSnapshotError as error:
            self._membership.give_up(messages.BAD_SNAPSHOT, str(error))

    def _go_live(self) -> None:
        lifeline, reactor = self._lifeline, self._lifeline.reactor
        self._is_live = True
        reactor.holds_sockets = reactor.holds_intervals = False
        self._writer.take()
        self._call_each("listen")
        self._timed = [part for part in self._parts.values() if isinstance(part, Timed)]
        RequestServer(reactor, self._data.control(lifeline.role), self._host.queries)
        lifeline.ready()

    def _snapshot(self, seq: int) -> None:
        try:
            flush_parts(self._parts)
        except OSError as error:
            self._membership.send(messages.NO_PART, seq, str(error.strerror).encode())
        else:
            SnapshotJob(self._lifeline.reactor, seq, partial(encode_parts, self._parts), self._membership.send)

    def _acknowledge(self) -> None:
        if self._handled > self._acknowledged:
            self._acknowledged = self._handled
            self._membership.send(messages.ACK, self._handled)

    def _call_each(self, method: str) -> None:
        for part in self._parts.values():
            if call := getattr(part, method, None):
                call()

"""A whole venue on a simulated clock: the log, an engine and the router, with no process or socket of its own."""

from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, Final, Protocol, cast, final

from mypy_extensions import i64

from ..core.clock import NEVER, format_time, parse_time
from ..core.command_encoder import CommandEncoder
from ..core.command_writer import CommandWriter
from ..core.commands import Command
from ..core.directory import Directory
from ..core.errors import InputError
from ..core.event_decoder import EventDecoder
from ..core.event_layout import BROKEN, EXECUTED, TRADE
from ..core.events import Event
from ..core.names import OrderNames
from ..core.records import kind_set
from ..core.settings.model import Settings
from ..feeds.trades import TradeStore
from ..router import inbox
from ..router.router import Router
from ..shards.shard import Shard
from .bootstrap import open_log

DEFAULT_START: Final = parse_time("2026-01-05 10:00", 0)
_TRADES_IN_MEMORY: Final = 1 << 26
_OF_TRADES: Final = kind_set(TRADE, EXECUTED, BROKEN)


class Engine(Protocol):
    """One shard, or several processes that act as one."""

    @property
    def next_due(self) -> Any: ...

    def process(self, batch: bytes) -> bytes: ...

    def close(self) -> None: ...


@final
class Simulation:
    """The log opens at `start`. Each call returns the events that it caused."""

    def __init__(self, settings: Settings, engine: Engine | None = None, start: i64 = DEFAULT_START) -> None:
        self.engine: Engine = Shard() if engine is None else engine
        self._shard = self.engine if isinstance(self.engine, Shard) else None  # the same, for a direct call
        self.writer = CommandWriter()
        self.directory = Directory()
        self.router = Router(settings.routing, settings.rules.seed, self.writer, self.directory)
        #: Each is given every batch of events, and each of the second list every batch of commands.
        self.taps: list[Callable[[bytes], None]] = []
        self.command_taps: list[Callable[[bytes], None]] = []
        self._trade_file = SpooledTemporaryFile(_TRADES_IN_MEMORY)  # noqa: SIM115 - `close` closes it
        self._trades = TradeStore(cast(BinaryIO, self._trade_file))
        names = OrderNames()
        self.encoder = CommandEncoder(self.writer, self.directory, names, 0, self._trades)
        self._decoder = EventDecoder(self.directory, names)
        self._router_due: i64 = NEVER
        open_log(self.writer, self.directory, settings, start, False)

    def submit(self, command: Command) -> list[Event]:
        self.encoder.encode(command)
        return self.flush()

    def flush(self) -> list[Event]:
        """Carries out what has been written, and whatever the router then does at once."""
        events = self._process()
        while self._router_due <= self.writer.time:
            self.router.advance(self.writer.time)
            self._router_due = self.router.next_due
            events += self._process()
        return events

    def advance(self, time: i64) -> list[Event]:
        """Stops at each timer on the way, since the router may answer one before the next."""
        if time < self.writer.time:
            raise InputError(f"time cannot run backward, from {format_time(self.writer.time)} to {format_time(time)}")
        events = self.flush()
        while True:
            engine_due: i64 = self.engine.next_due
            self.writer.time = max(self.writer.time, min(time, min(engine_due, self._router_due)))
            if engine_due <= self.writer.time:
                self.writer.clock(self.writer.time)
            elif self._router_due > time:
                return events
            events += self.flush()

    def let_router_finish(self, latest: i64) -> list[Event]:
        """Moves time on only as far as the router has work due by `latest`."""
        events = self.flush()
        while self._router_due <= latest:
            events += self.advance(self._router_due)
        return events

    def close(self) -> None:
        self.engine.close()
        self._trade_file.close()

    def _process(self) -> list[Event]:
        commands = self.writer.take()
        if not len(commands):
            return []
        for tap in self.command_taps:
            tap(commands)
        batch = self.engine.process(commands) if self._shard is None else self._shard.process(commands)
        events, kinds = self._decoder.decode(batch), self._decoder.kinds
        if kinds & _OF_TRADES:
            self._trades.on_events(batch)
        for tap in self.taps:
            tap(batch)
        if kinds & (inbox.KINDS | _OF_TRADES) and len(inbox.routing_events(batch)):
            self.router.on_events(batch)
            self._router_due = self.router.next_due
        return events

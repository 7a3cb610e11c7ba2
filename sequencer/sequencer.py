"""The sequencer's loop: stamp, read clients, send to the shards, journal, and hand the merged events on.

The journal is written while the shards work. Nothing that they emit leaves before its command is journaled.
"""

import logging
import time
from collections import deque
from collections.abc import Callable
from typing import Final, Protocol, final

from mypy_extensions import i64

from ..core.clock import DAY, NEVER
from ..core.command_writer import CommandWriter
from ..core.directory import Directory
from ..core.roles import Follower, Gateway, Timed
from ..transport.counters import Counters
from ..transport.reactor import Reactor
from .fanout import Fanout
from .journal import Journal
from .live_clock import LiveClock
from .pipeline import Batch, Pipeline
from .publisher import Publisher
from .quarantine import Quarantined
from .snapshots import Manifest

_LONGEST_SLEEP: Final = 0.25
_RETRY_SECONDS: Final = 0.2
#: How often time is moved again while the shards have not yet answered the last move.
_CLOCK_SECONDS: Final = 0.001
_log: Final = logging.getLogger(__name__)
_monotonic: Final = time.monotonic
_nanoseconds: Final = time.perf_counter_ns


class Pool(Protocol):
    """The gateways in other processes."""

    def step(self) -> None: ...

    def is_backed_up(self) -> bool: ...


@final
class Sequencer:
    def __init__(
        self,
        reactor: Reactor,
        directory: Directory,
        fanout: Fanout,
        journal: Journal,
        publisher: Publisher,
        counters: Counters,
    ) -> None:
        self.writer = CommandWriter()
        self.clock = LiveClock(0, paused=True)
        self.pipeline = Pipeline(fanout, counters, self._deliver)
        self.journal = journal
        self.publisher = publisher
        self.quarantined = Quarantined(journal.directory)
        self.followers: list[Follower] = []  # in this process, the gateways among them
        self.gateways: list[Gateway] = []
        self.timed: list[Timed] = []
        self.pool: Pool | None = None
        #: No command is stamped later than this, whatever the clock says.
        self.time_limit: i64 = NEVER
        #: Whether it makes new commands. Until then it replays a journal, its own or a primary's.
        self.is_live = False
        #: While this is set, what is in the pipeline is finished and nothing more is taken.
        self.is_draining = False
        #: Why the journal cannot be written, if it cannot.
        self.journal_error = ""
        #: The last command that a standby has, if reports wait for one.
        self.replicated_seq: i64 = NEVER
        self.on_journaled: Callable[[], None] | None = None
        self._reactor = reactor
        self._directory = directory
        self._deferred: deque[Callable[[], None]] = deque()
        self._callbacks: deque[tuple[int, Callable[[], None]]] = deque()
        self._unjournaled: Batch | None = None
        self._retry_at = 0.0
        self._clock_seq: i64 = 0
        self._clock_at = 0.0
        self._commands = counters.counter("commands_total", "Commands sequenced.")
        self._trades = counters.counter("trades_total", "Trades made here.")
        self._rejects = counters.counter("rejects_total", "Orders and actions rejected.")
        self._stalls = counters.counter("stalls_total", "Times that a full pipeline pushed back on clients.")
        self._journal_bytes = counters.counter("journal_bytes_total", "Bytes of commands journaled.")
        self._in_journal = counters.stage("journal")
        self._in_reports = counters.stage("report")
        self._in_venue = counters.stage("sequenced_to_reported")
        self._match: i64 = 0
        self._rejected: i64 = 0
        reactor.on_wake = self._stamp

    def restore(self, snapshot: Manifest) -> None:
        fanout = self.pipeline.fanout
        for symbol, load in zip(snapshot.symbols, snapshot.loads, strict=True):
            fanout.loads[self._directory.add(symbol)] = load
        self.writer.resume(snapshot.seq, snapshot.time)
        self.pipeline.delivered_seq, fanout.time = snapshot.seq, snapshot.time
        self.pipeline.merger.match = self._match = snapshot.match

    def turn(self) -> None:
        """Waits for something to do, and does it."""
        reactor, publisher = self._reactor, self.publisher
        if self.pool is not None:
            self.pool.step()
        is_open = self.is_live and self.has_room()
        reactor.holds_sockets = not is_open
        reactor.poll(self._patience(is_open))
        if is_open and not self.is_draining:
            for _ in range(len(self._deferred)):
                self._deferred.popleft()()
            for part in self.timed:
                if part.next_due <= self.writer.time:
                    part.advance(self.writer.time)
        self.commit()
        if publisher.due and publisher.due <= _monotonic():
            publisher.flush()

    def has_room(self) -> bool:
        if self.is_draining or self._unjournaled is not None or self.pipeline.is_full():
            return False
        return self.pool is None or not self.pool.is_backed_up()

    def is_idle(self) -> bool:
        """Whether every command written has been answered."""
        return self.pipeline.is_empty() and self.writer.pending() == 0

    def defer(self, write: Callable[[], None]) -> None:
        """Calls `write` when commands are being taken."""
        self._deferred.append(write)

    def when_answered(self, callback: Callable[[], None]) -> None:
        """Calls back when the commands written so far have been answered."""
        self._callbacks.append((self.writer.seq, callback))

    def when_time_is(self, time: int, callback: Callable[[], None]) -> None:
        """Calls back when the shards have got to a time that the clock has passed."""

        def step() -> None:
            self.move_time()
            if self.writer.time >= time:
                self.when_answered(callback)
            else:
                self.defer(step)

        self.defer(step)

    def move_time(self) -> None:
        """Lets timers fire. A long jump goes a day at a time, so that no one batch looks like a hang."""
        writer, now = self.writer, min(self.clock.now(), self.time_limit)
        writer.clock(min(now, writer.time + DAY) if writer.time else now)
        self._clock_seq, self._clock_at = writer.seq, _monotonic()

    def commit(self) -> None:
        """Sends what has been written on its way."""
        if self._unjournaled is not None:
            if _monotonic() >= self._retry_at:
                self._journal(self._unjournaled)
        elif self.writer.pending():
            self._journal(self.pipeline.submit(self.writer.take()))
            if self.pipeline.is_full():
                self._stalls.add()

    def replay(self, commands: bytes) -> None:
        """Takes a batch from a journal, when it `has_room`. A primary's batch is journaled here too."""
        batch = self.pipeline.submit(commands, False, self._disarm if self.quarantined.seqs else None)
        self.writer.resume(batch.last_seq, self.pipeline.fanout.time)
        if batch.last_seq > self.journal.seq:
            self._journal(batch)
        else:
            self.release()

    def release(self) -> None:
        self.pipeline.durable_seq = min(i64(self.journal.seq), self.replicated_seq)
        self.pipeline.release()

    def _patience(self, is_open: bool) -> float:
        seconds = _LONGEST_SLEEP
        if self.publisher.due:
            seconds = min(seconds, self.publisher.due - _monotonic())
        if self.writer.pending() and self._unjournaled is None:
            return 0.0
        if not is_open:
            return seconds
        if self._deferred:
            return 0.0
        for part in self.timed:
            seconds = self.clock.seconds_until(part.next_due, seconds)
        if self._clock_seq > self.pipeline.delivered_seq:
            return seconds  # the shards' reply will wake it, with their next timers
        return self.clock.seconds_until(min(self.pipeline.next_due, self.writer.time + DAY), seconds)

    def _stamp(self) -> None:
        """Sets the time of this turn's commands. What is due by then goes first."""
        if self._reactor.holds_sockets:
            return
        now = min(self.clock.now(), self.time_limit)
        if now - self.writer.time >= DAY or (
            now >= self.pipeline.next_due
            and (self._clock_seq <= self.pipeline.delivered_seq or _monotonic() - self._clock_at >= _CLOCK_SECONDS)
        ):
            self.move_time()
        else:
            self.writer.time = now

    def _disarm(self, share: bytes) -> bytes:
        return self.quarantined.disarm(share, self.pipeline.fanout.seq, self._directory)

    def _journal(self, batch: Batch) -> None:
        start: i64 = _nanoseconds()
        try:
            self.journal.append(batch.commands, batch.last_seq)
        except OSError as error:
            if not self.journal_error:
                _log.error("order entry has stopped, because the journal cannot be written: %s", error.strerror)
            self.journal_error = str(error.strerror)
            self._unjournaled, self._retry_at = batch, _monotonic() + _RETRY_SECONDS
            return
        if self._unjournaled is not None:
            _log.warning("the journal can be written again")
            self._unjournaled, self.journal_error = None, ""
        self._in_journal.observe(_nanoseconds() - start, batch.count)
        self._journal_bytes.add(len(batch.commands))
        self._commands.add(batch.count)
        if self.on_journaled is not None:
            self.on_journaled()
        self.release()

    def _deliver(self, batch: Batch, events: bytes) -> None:
        start: i64 = _nanoseconds()
        if not batch.is_new:
            for gateway in self.gateways:
                gateway.recall(batch.commands)
        if events:
            for follower in self.followers:
                follower.on_events(events)
            self.publisher.publish(events)
        while self._callbacks and self._callbacks[0][0] <= batch.last_seq:
            self._callbacks.popleft()[1]()
        merger = self.pipeline.merger
        if batch.is_new:
            end: i64 = _nanoseconds()
            self._in_reports.observe(end - start, batch.count)
            self._in_venue.observe(end - batch.sent_at, batch.count)
            if merger.match != self._match or merger.rejects != self._rejected:
                self._trades.add(merger.match - self._match)
                self._rejects.add(merger.rejects - self._rejected)
        self._match, self._rejected = merger.match, merger.rejects

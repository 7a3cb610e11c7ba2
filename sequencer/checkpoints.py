"""Takes snapshots while the venue runs.

Order entry waits only until the pipeline is empty and each process has forked. The parts then come in over
the links, and a thread does the slow work with the disk.
"""

import logging
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from msgspec import msgpack

from ..core.directory import Directory
from ..core.errors import CrossbookError
from ..core.files import sync
from ..core.roles import Follower
from ..core.settings.live import Live
from ..transport import messages
from ..transport.counters import Counters
from ..transport.reactor import Reactor
from ..transport.snapshot_job import SnapshotJob
from . import journal, snapshots
from .gateway_pool import GatewayPool
from .sequencer import Sequencer
from .snapshots import BadSnapshotError, Draft, Manifest, Snapshot

ROLE = "sequencer"
_log = logging.getLogger(__name__)


def encode_parts(parts: Mapping[str, Follower]) -> bytes:
    return msgpack.encode({name: part.snapshot() for name, part in parts.items()})


def flush_parts(parts: Mapping[str, Follower]) -> None:
    """Lets them write their files, which the forked child that encodes them must not do."""
    for part in parts.values():
        if flush := getattr(part, "flush", None):
            flush()


def restore_parts(parts: Mapping[str, Follower], state: bytes) -> None:
    saved = msgpack.decode(state, type=dict[str, bytes]) if state else {}
    try:
        for name, part in parts.items():
            part.restore(saved.get(name, b""))
    except Exception as error:  # whatever is wrong with it, the journal can stand in
        if not state:
            raise
        raise BadSnapshotError(str(error)) from error


class Checkpoints:
    def __init__(
        self,
        sequencer: Sequencer,
        parts: Mapping[str, Follower],
        *,
        reactor: Reactor,
        directory: Directory,
        path: Path,
        latest: Snapshot,
        live: Live,
        counters: Counters,
        pool: GatewayPool | None,
    ) -> None:
        self.latest = latest
        self._pool = pool
        self._sequencer = sequencer
        self._parts = parts
        self._reactor = reactor
        self._directory = directory
        self._path = path
        self._live = live
        self._draft: Draft | None = None
        self._finishing: Future[Snapshot] | None = None
        self._chores = ThreadPoolExecutor(1)
        self._next_base = 0
        self._tried_seq, self._tried_at = latest.seq, time.monotonic()
        self._due_seq = latest.seq + live.snapshot_commands
        self._held_at = 0
        self._asking: list[Callable[[object], None]] = []  # for the next snapshot
        self._waiting: list[Callable[[object], None]] = []  # for the one being taken
        self._taken = counters.counter("snapshots_total", "Snapshots completed.")
        self._failed = counters.counter("snapshot_failures_total", "Snapshots given up.")
        self._stall = counters.stage("snapshot_stall")
        reactor.every(1, self._check_age, urgent=True)

    def request(self, on_done: Callable[[object], None]) -> None:
        """`on_done` gets the snapshot's number, or a CrossbookError."""
        self._asking.append(on_done)
        self._due_seq = 0

    def step(self) -> None:
        """Call it after each turn of the sequencer."""
        if self._finishing and self._finishing.done():
            self._adopt(self._finishing)
        sequencer = self._sequencer
        if sequencer.writer.seq < self._due_seq or self._draft or self._finishing:
            return
        if not all(lane.link for lane in sequencer.pipeline.lanes):
            self._let_go()
            return
        if not self._held_at:
            self._held_at = time.perf_counter_ns()
            if sequencer.is_live:
                sequencer.move_time()
        sequencer.is_draining = self._pool is None or self._pool.hold()
        if sequencer.is_draining and sequencer.is_idle():
            self._begin()
            self._stall.observe(time.perf_counter_ns() - self._held_at)
            self._let_go()

    def on_part(self, role: str, kind: int, seq: int, payload: bytes) -> None:
        draft = self._draft
        if kind == messages.BAD_SNAPSHOT:
            raise BadSnapshotError(f"{role} cannot restore it: {payload.decode()}")
        if draft is None or draft.seq != seq:
            return
        if kind == messages.NO_PART:
            self.abandon(f"{role}: {payload.decode()}")
            return
        try:
            draft.add(role, payload)
        except OSError as error:
            self.abandon(str(error.strerror))
            return
        if not draft.awaited:
            self._draft, self._finishing = None, self._chores.submit(self._finish, draft)
            self._finishing.add_done_callback(lambda _: self._reactor.wake())

    def on_rejoin(self, role: str) -> None:
        """A follower starts again from the last snapshot, and will be asked for its part again."""
        if self._draft:
            self._draft.start_again(role)

    def on_shard_loss(self, role: str) -> None:
        if self._draft and role in self._draft.awaited:
            self.abandon(f"{role} has gone")

    def abandon(self, cause: str) -> None:
        if self._draft:
            self._draft.discard()
        self._draft = None
        _log.warning("a snapshot was given up: %s", cause)
        self._failed.add()
        self._answer(CrossbookError(f"the snapshot was given up: {cause}"))

    def close(self) -> None:
        self._chores.shutdown()
        if self._draft:
            self._draft.discard()

    def _let_go(self) -> None:
        self._sequencer.is_draining, self._held_at = False, 0
        if self._pool:
            self._pool.release()

    def _check_age(self) -> None:
        if time.monotonic() - self._tried_at >= self._live.snapshot_seconds:
            self._due_seq = min(self._due_seq, self._tried_seq + 1)
        publisher = self._sequencer.publisher
        for file in publisher.spool.trim(publisher.oldest_needed()):
            self._chores.submit(file.close)

    def _begin(self) -> None:
        sequencer, pipeline = self._sequencer, self._sequencer.pipeline
        seq, is_repeat = sequencer.writer.seq, sequencer.writer.seq == self._tried_seq
        self._tried_seq, self._tried_at, self._due_seq = seq, time.monotonic(), seq + self._live.snapshot_commands
        self._waiting, self._asking = self._asking, []
        if is_repeat:  # a standby that has had nothing new
            self._answer(self.latest.seq)
            return
        symbols = tuple(self._directory.symbols[1:])
        loads = tuple(pipeline.fanout.loads[1 : len(symbols) + 1])
        manifest = Manifest(seq, pipeline.fanout.time, pipeline.merger.match, symbols, loads)
        roles = (ROLE, *self._live.shard_roles, *self._live.gateway_roles, *sequencer.publisher.subscribers)
        try:
            self._draft = Draft(self._path, manifest, roles)
            flush_parts(self._parts)
        except OSError as error:
            self.abandon(str(error.strerror))
            return
        for lane in pipeline.lanes:
            assert lane.link
            lane.link.send(messages.SNAPSHOT, seq)
        if self._pool:
            self._pool.tell_all(messages.SNAPSHOT, seq, b"")
        self._next_base = sequencer.publisher.mark(messages.SNAPSHOT, seq)
        SnapshotJob(self._reactor, seq, partial(encode_parts, self._parts), partial(self.on_part, ROLE))

    def _finish(self, draft: Draft) -> Snapshot:
        """Runs in the thread."""
        live = self._live
        try:
            if live.fsync:  # the parts refer to files that are not otherwise synced
                _sync_all(path for path in self._path.parent.rglob("*") if path.is_file() or path.is_dir())
            snapshot = draft.finish(live.fsync)
        except OSError:
            draft.discard()
            raise
        snapshots.remove_old(self._path, live.keep_snapshots)
        kept = snapshots.snapshot_paths(self._path)
        if live.prune and len(kept) == live.keep_snapshots:
            journal.prune(self._sequencer.journal.directory, int(kept[-1].name))
        return snapshot

    def _adopt(self, finished: Future[Snapshot]) -> None:
        self._finishing = None
        try:
            self.latest = finished.result()
        except OSError as error:
            self.abandon(str(error.strerror))
            return
        self._sequencer.publisher.base = self._next_base
        self._taken.add()
        self._answer(self.latest.seq)

    def _answer(self, answer: object) -> None:
        waiting, self._waiting = self._waiting, []
        for on_done in waiting:
            on_done(answer)


def _sync_all(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(FileNotFoundError):
            sync(path)

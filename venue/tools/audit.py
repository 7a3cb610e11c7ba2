"""Reads a data directory from outside: checks it, replays it and prunes it. The venue may be running meanwhile."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from ...core.clock import format_time
from ...core.command_layout import ACTION
from ...core.directory import Directory
from ...core.errors import CrossbookError, InputError
from ...core.records import TIME, each_record, int64
from ...sequencer import journal
from ...sequencer.journal_reader import Frame, JournalReader
from ...sequencer.listings import learn_symbols
from ...sequencer.quarantine import Quarantined
from ...sequencer.snapshots import BadSnapshotError, Snapshot, snapshot_paths
from ...shards import parts, state
from ...shards.shard import Shard
from ..live.data_dir import DataDir
from ..scenarios.explain import explain


@dataclass
class Findings:
    segments: int
    first_seq: int
    last_seq: int
    last_time: str | None
    torn: str | None
    #: By last command: "ok", or what is wrong with it.
    snapshots: dict[int, str]
    quarantined: list[int]


@dataclass
class Replayed:
    #: The snapshot that it started from, or 0 for the start of the journal.
    from_seq: int
    seq: int = 0
    trades: int = 0
    digest: str = ""
    #: For each snapshot on the way, by its last command: whether the replay had the same digest there.
    snapshots: dict[int, bool] = field(default_factory=dict)


def digest_of(snapshot: Snapshot) -> str:
    return state.digest(*parts.decode(*snapshot.shard_parts()))


class Audit:
    def __init__(self, data_dir: str | os.PathLike[str]) -> None:
        self._data = data = DataDir(data_dir)
        if data.journal.exists() and not os.access(data.journal, os.R_OK):
            raise CrossbookError(f"the journal in {data.path} belongs to another user")
        self._segments = journal.segments(data.journal)
        if not self._segments:
            raise InputError(f"there is no journal in {data.path}")
        self.first_seq = journal.first_seq(self._segments[0])
        self.size = sum(segment.stat().st_size for segment in self._segments)
        #: Takes the size of each frame as it is read.
        self.on_progress: Callable[[int], None] = lambda _: None
        self._quarantined = Quarantined(data.journal)

    def verify(self) -> Findings:
        """Raises CrossbookError at damage in the journal."""
        verdicts = {int(path.name): _verdict(path) for path in snapshot_paths(self._data.snapshots)[::-1]}
        reader, last = JournalReader(self._data.journal), b""
        for frame in reader:
            last = frame.batch
            self.on_progress(len(last))
        verdicts |= {seq: "the journal ends before it" for seq in verdicts if seq > reader.seq}
        time = format_time(int64(list(each_record(last))[-1], TIME)) if last else None
        torn = reader.torn and str(reader.torn)
        quarantined = sorted(self._quarantined.seqs)
        return Findings(len(self._segments), self.first_seq, reader.seq, time, torn or None, verdicts, quarantined)

    def snapshot(self, seq: int) -> Snapshot:
        return Snapshot(self._data.snapshots / f"{seq:020d}")

    def base(self) -> Snapshot:
        """The earliest state that the journal leads on from: the empty one, unless it has been pruned."""
        if self.first_seq == 1:
            return Snapshot()
        for seq in self._sound_snapshots():
            if seq + 1 >= self.first_seq:
                return self.snapshot(seq)
        raise CrossbookError(f"the journal starts at command {self.first_seq}, and no sound snapshot leads into it")

    def frames(self, directory: Directory, after: int | None = None) -> Iterator[Frame]:
        """The batches as they were journaled. It keeps an empty `directory` up to date."""
        for symbol in self.base().manifest.symbols:
            directory.add(symbol)
        for frame in JournalReader(self._data.journal, after):
            learn_symbols(directory, frame.batch, ACTION)
            self.on_progress(len(frame.batch))
            yield frame

    def batches(self, directory: Directory, after: int = 0) -> Iterator[tuple[bytes, int]]:
        """The batches as the shards had them, each with its last command's number."""
        for frame in self.frames(directory, after):
            yield self._quarantined.disarm(frame.batch, frame.last_seq, directory), frame.last_seq

    def engine(self) -> tuple[Shard, int]:
        """A single shard in the state of `base`, and the number of the last command in that."""
        shard, base = Shard(), self.base()
        if base.path:
            state.load(shard, *parts.decode(*base.shard_parts()))
            shard.out.match = base.manifest.match
        return shard, base.seq

    def replay(self) -> Replayed:
        """Plays the journal through one shard, and compares the state with each snapshot's."""
        expected = {seq: digest_of(self.snapshot(seq)) for seq in self._sound_snapshots()}
        shard, seq = self.engine()
        found = Replayed(seq, seq)
        for batch, found.seq in self.batches(Directory(), seq):
            shard.process(batch)
            if found.seq in expected:
                found.snapshots[found.seq] = _digest(shard) == expected[found.seq]
        found.trades, found.digest = shard.out.match, _digest(shard)
        shard.close()
        return found

    def explain(self, order_id: str) -> list[str]:
        """Plays whole batches until the id first appears, since telling a story goes command by command."""
        shard, seq = self.engine()
        directory, name = Directory(), order_id.encode(errors="replace")
        batches = (batch for batch, _ in self.batches(directory, seq))
        for batch in batches:
            if name in batch:
                with suppress(InputError):  # the id was only part of something else
                    return explain(chain([batch], batches), order_id, shard, directory)
                break
            shard.process(batch)
        raise InputError(f"no order has the id {order_id!r}" + (" in what is left of the journal" if seq else ""))

    def prune(self, archive: Path | None) -> list[Path]:
        """Keeps every segment that the oldest sound snapshot needs."""
        sound = self._sound_snapshots()
        if not sound:
            raise CrossbookError("there is no sound snapshot, so the whole journal is needed")
        try:
            return journal.prune(self._data.journal, sound[0], archive)
        except OSError as error:
            raise CrossbookError(f"{error.filename}: {error.strerror}") from None

    def _sound_snapshots(self) -> list[int]:
        """The oldest first."""
        return [int(path.name) for path in snapshot_paths(self._data.snapshots)[::-1] if _verdict(path) == "ok"]


def _digest(shard: Shard) -> str:
    return state.digest(state.save_common(shard), state.save_symbols(shard))


def _verdict(path: Path) -> str:
    try:
        Snapshot(path).verify()
    except BadSnapshotError as error:
        return str(error)
    return "ok"

"""Brings a shard that has joined, or joined again, to where its lane is, and finds a command that keeps killing it."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from ..core.directory import Directory
from ..core.errors import CrossbookError
from ..core.records import LOCATE, SEQ, each_record, int64, uint16
from ..shards import parts
from ..transport import messages
from ..transport.link import Handler, Link
from .journal_reader import JournalReader
from .pipeline import Lane, Pipeline
from .quarantine import Quarantined
from .snapshots import Snapshot

_CATCH_UP_BYTES = 1 << 18
_CATCH_UP_WINDOW = 4
#: After this many deaths on a batch, its commands go one at a time. After as many again on one, it is set aside.
_DEATHS = 2
_log = logging.getLogger(__name__)


class ShardKeeper:
    def __init__(
        self, lane: Lane, pipeline: Pipeline, directory: Directory, journal_dir: Path, quarantined: Quarantined
    ) -> None:
        self.link: Link | None = None
        #: Takes the shard's messages about snapshots.
        self.on_part: Handler
        self.on_loss: Callable[[], None]
        self._lane = lane
        self._pipeline = pipeline
        self._directory = directory
        self._journal_dir = journal_dir
        self._quarantined = quarantined
        self._history: Iterator[bytes] = iter(())
        self._catching_up = 0  # messages not yet answered
        self._singles: list[bytes] = []  # the commands of the oldest batch that are still to be answered
        self._single_events: list[bytes] = []
        self._deaths: Counter[tuple[str, int]] = Counter()

    def admit(self, link: Link, snapshot: Snapshot) -> None:
        lane, fanout = self._lane, self._pipeline.fanout
        state = parts.select(snapshot.shard_parts(), lambda locate: fanout.owner_of(locate) == lane.number)
        self.link = link
        link.on_message, link.on_close = self._on_message, self.lose
        link.send(messages.WELCOME, lane.number == 0, state)
        waiting = set(lane.unanswered)
        answered = [batch.slices[lane.number] for batch in self._pipeline.batches if batch not in waiting]
        self._history = self._slices(snapshot.seq, self._pipeline.delivered_seq, answered)
        self._catching_up = 0
        self._catch_up()

    def lose(self) -> None:
        lane = self._lane
        _log.warning("shard-%d has gone", lane.number)
        if lane.unanswered and not self._catching_up:
            if self._singles:
                self._blame(self._singles[0])
            else:
                self._deaths["batch", lane.unanswered[0].last_seq] += 1
        self.link = lane.link = None
        self._singles = []
        self.on_loss()

    def _on_message(self, kind: int, number: int, payload: bytes) -> None:
        if kind != messages.EVENTS:
            self.on_part(kind, number, payload)
        elif self._lane.link:
            self._pipeline.answer(self._lane, number, payload)
        elif self._catching_up:
            self._catching_up -= 1
            self._pipeline.set_due(self._lane, number)
            self._catch_up()
        else:
            self._single_events.append(payload)
            self._singles.pop(0)
            if not self._singles:
                self._pipeline.answer(self._lane, number, b"".join(self._single_events))
            self._go_on()

    def _slices(self, after: int, last_seq: int, answered: list[bytes]) -> Iterator[bytes]:
        """All that the shard has answered since the snapshot. The last may be empty, to learn of its timers."""
        gathered: list[bytes] = []
        size = 0
        for frame in JournalReader(self._journal_dir, after) if after < last_seq else ():
            gathered.append(self._quarantined.disarm(frame.batch, frame.last_seq, self._directory))
            size += len(frame.batch)
            if size >= _CATCH_UP_BYTES or frame.last_seq == last_seq:
                yield self._pipeline.fanout.select(b"".join(gathered), self._lane.number)
                gathered, size = [], 0
            if frame.last_seq == last_seq:
                break
        yield b"".join(answered)

    def _catch_up(self) -> None:
        assert self.link
        while self._catching_up < _CATCH_UP_WINDOW and (commands := next(self._history, None)) is not None:
            self.link.send(messages.CATCH_UP, 0, commands)
            self._catching_up += 1
        if not self._catching_up:
            self._go_on()

    def _go_on(self) -> None:
        assert self.link
        lane = self._lane
        if not self._singles and lane.unanswered and self._deaths["batch", lane.unanswered[0].last_seq] >= _DEATHS:
            self._singles = list(each_record(lane.unanswered[0].slices[lane.number]))
            self._single_events = []
        if self._singles:
            self.link.send(messages.COMMANDS, 0, self._singles[0])
        else:
            lane.open(self.link)

    def _blame(self, command: bytes) -> None:
        seq, locate = int64(command, SEQ), uint16(command, LOCATE)
        self._deaths["command", seq] += 1
        if self._deaths["command", seq] < _DEATHS:
            return
        lane = self._lane
        if not 0 < locate < len(self._directory.symbols) or seq in self._quarantined.seqs:
            raise CrossbookError(
                f"command {seq} keeps killing shard-{lane.number}, and no one symbol can be halted for it; "
                "if the shard is only slow, raise live.hang_seconds"
            )
        _log.error(
            "command %d kept killing shard-%d, so %s is halted", seq, lane.number, self._directory.symbols[locate]
        )
        self._quarantined.add([seq])
        del self._deaths["command", seq]
        batch = lane.unanswered[0]
        share = self._pipeline.fanout.select(batch.commands, lane.number)
        batch.slices[lane.number] = self._quarantined.disarm(share, batch.last_seq, self._directory)

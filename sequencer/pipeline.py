"""Batches on their way through the shards. Many may be out at once, and they come back in order."""

import time
from collections import deque
from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from ..core.clock import NEVER
from ..core.records import SEQ, int64
from ..transport import messages
from ..transport.counters import Counters
from ..transport.link import Link
from .fanout import Fanout
from .merge import Merger

#: The window. When it is full the sequencer reads no more from clients, and TCP pushes back on them.
MAX_BATCHES: Final = 256
MAX_BYTES: Final = 1 << 19

_nanoseconds: Final = time.perf_counter_ns


@final
class Batch:
    def __init__(self, commands: bytes, slices: list[bytes], last_seq: i64, is_new: bool, sent_at: i64) -> None:
        self.commands = commands
        self.slices = slices
        self.replies = [b""] * len(slices)
        self.last_seq = last_seq
        self.count: i64 = last_seq - int64(commands, SEQ) + 1
        #: False if it comes from a journal.
        self.is_new = is_new
        self.sent_at = sent_at
        self.awaited: i64 = 0


@final
class Lane:
    """The way to one shard. While it has no link, its batches wait."""

    def __init__(self, number: i64, counters: Counters) -> None:
        self.number = number
        self.link: Link | None = None
        self.unanswered: deque[Batch] = deque()
        self.next_due: i64 = NEVER
        self.commands = counters.counter("shard_commands_total", "Commands sent to each shard.", shard=str(number))

    def open(self, link: Link) -> None:
        """The shard has answered everything before the unanswered batches."""
        self.link = link
        for batch in self.unanswered:
            link.send(messages.COMMANDS, 0, batch.slices[self.number])


@final
class Pipeline:
    def __init__(self, fanout: Fanout, counters: Counters, deliver: Callable[[Batch, bytes], None]) -> None:
        self.fanout = fanout
        self.merger = Merger(fanout.shards, fanout.owners)
        self.lanes = [Lane(number, counters) for number in range(fanout.shards)]
        self.batches: deque[Batch] = deque()
        #: No event leaves until its command is within this.
        self.durable_seq: i64 = 0
        self.delivered_seq: i64 = 0
        #: The earliest timer of any shard.
        self.next_due: i64 = NEVER
        self._bytes: i64 = 0
        self._deliver = deliver
        self._in_shards = counters.stage("shard_round_trip")
        self._in_merge = counters.stage("merge")

    def is_full(self) -> bool:
        return self._bytes >= MAX_BYTES or len(self.batches) >= MAX_BATCHES

    def is_empty(self) -> bool:
        return self._bytes == 0

    def submit(self, commands: bytes, is_new: bool = True, amend: Callable[[bytes], bytes] | None = None) -> Batch:
        """`amend` may change what each shard sees of the batch."""
        sent_at: i64 = _nanoseconds()
        slices = self.fanout.split(commands)
        batch = Batch(commands, [amend(each) for each in slices] if amend else slices, self.fanout.seq, is_new, sent_at)
        for lane in self.lanes:
            share = batch.slices[lane.number]
            if share:
                if lane.link is not None:
                    lane.link.send(messages.COMMANDS, 0, share)
                batch.awaited += 1
                lane.unanswered.append(batch)
                lane.commands.add(self.fanout.counts[lane.number])
        self.batches.append(batch)
        self._bytes += len(commands)
        return batch

    def answer(self, lane: Lane, next_due: i64, events: bytes) -> None:
        """A shard's reply to its oldest unanswered batch."""
        batch = lane.unanswered.popleft()
        batch.replies[lane.number] = events
        batch.awaited -= 1
        self.set_due(lane, next_due)
        self.release()

    def set_due(self, lane: Lane, next_due: i64) -> None:
        if next_due != lane.next_due:
            lane.next_due = next_due
            self.next_due = min([each.next_due for each in self.lanes])

    def release(self) -> None:
        """Delivers the batches that are both answered and durable."""
        while self._bytes:
            batch = self.batches[0]
            if batch.awaited or batch.last_seq > self.durable_seq:
                return
            self.batches.popleft()
            self._bytes -= len(batch.commands)
            self.delivered_seq = batch.last_seq
            answered_at: i64 = _nanoseconds()
            events = self.merger.merge(batch.commands, batch.replies)
            merged_at: i64 = _nanoseconds()
            self._deliver(batch, events)
            if batch.is_new:
                self._in_shards.observe(answered_at - batch.sent_at, batch.count)
                self._in_merge.observe(merged_at - answered_at, batch.count)

"""Puts the shards' events into the order in which a single shard would have emitted them."""

from typing import final

from librt.strings import BytesWriter, write_i64_le
from librt.vecs import vec
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.records import LOCATE, SEQ, TIME, copy_words, int64, kind_of, size_of, uint16


@final
class Merger:
    """Numbers the trades as it goes. `owners` is the fan-out's."""

    def __init__(self, shards: i64, owners: vec[i64]) -> None:
        self.match: i64 = 0
        self.rejects: i64 = 0
        self._owners = owners
        self._cursors = vec[i64]([0] * shards)
        self._out = BytesWriter()

    def merge(self, commands: bytes, replies: list[bytes]) -> bytes:
        """Walks the commands, which say whose turn it is, so its cost does not grow with the number of shards."""
        cursors = self._cursors
        at: i64 = 0
        while at < len(commands):
            seq = int64(commands, at + SEQ)
            shard = self._owners[uint16(commands, at + LOCATE)] - 1
            if shard < 0:
                self._interleave(seq, replies)
            else:
                events, cursor = replies[shard], cursors[shard]
                while cursor < len(events) and int64(events, cursor + SEQ) == seq:
                    cursor = self._copy(events, cursor)
                cursors[shard] = cursor
            at += size_of(commands, at)
        for shard in range(i64(len(replies))):
            if cursors[shard] != len(replies[shard]):
                raise AssertionError(f"shard {shard} emitted an event out of sequence")
            cursors[shard] = 0
        merged = self._out.getvalue()
        self._out.truncate(0)
        return merged

    def _interleave(self, seq: i64, replies: list[bytes]) -> None:
        """The events of a command that went to every shard, by time and then by locate."""
        cursors = self._cursors
        while True:
            first: i64 = -1
            first_time: i64 = 0
            first_locate: i64 = 0
            for shard in range(i64(len(replies))):
                events, at = replies[shard], cursors[shard]
                if at < len(events) and int64(events, at + SEQ) == seq:
                    time, locate = int64(events, at + TIME), uint16(events, at + LOCATE)
                    if first < 0 or time < first_time or (time == first_time and locate < first_locate):
                        first, first_time, first_locate = shard, time, locate
            if first < 0:
                return
            cursors[first] = self._copy(replies[first], cursors[first])

    def _copy(self, events: bytes, at: i64) -> i64:
        end = at + size_of(events, at)
        kind = kind_of(events, at)
        if kind == layout.TRADE or (kind == layout.EXECUTED and int64(events, at + layout.VENUE) == 0):
            if kind == layout.TRADE:
                self.match += 1
            copy_words(self._out, events, at, at + layout.MATCH)
            write_i64_le(self._out, self.match)
            at += layout.MATCH + 8
        elif kind == layout.REJECTED:
            self.rejects += 1
        copy_words(self._out, events, at, end)
        return end

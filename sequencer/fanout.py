"""Gives each shard the commands for its range of symbols."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import final

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i64

from ..core.command_layout import ACTION
from ..core.directory import MAX_SYMBOLS, Directory
from ..core.records import LOCATE, SEQ, TIME, copy_words, int64, size_of, uint16
from .listings import learn_symbols
from .ranges import balanced_bounds


@final
class Fanout:
    """Unless it is given bounds, it balances the symbols that are listed when it first needs them."""

    def __init__(self, shards: i64, directory: Directory, bounds: Sequence[str] = ()) -> None:
        self.shards = shards
        self.bounds = list(bounds)
        #: By locate: its shard plus one, or 0 before its first command; and how many commands it has had.
        self.owners = vec[i64]([0] * (MAX_SYMBOLS + 1))
        self.loads = vec[i64]([0] * (MAX_SYMBOLS + 1))
        #: Of the batch last split: each shard's share, and the last command's number and time.
        self.counts = vec[i64]([0] * shards)
        self.seq: i64 = 0
        self.time: i64 = 0
        self._directory = directory
        self._writers = [BytesWriter() for _ in range(shards)]

    def split(self, batch: bytes) -> list[bytes]:
        """A batch for each shard, which may be empty."""
        owners, loads, counts, writers = self.owners, self.loads, self.counts, self._writers
        shards = self.shards
        for shard in range(shards):
            counts[shard] = 0
        at: i64 = 0
        last: i64 = 0
        while at < len(batch):
            end = at + size_of(batch, at)
            locate = uint16(batch, at + LOCATE)
            if locate == 0:
                for shard in range(shards):
                    counts[shard] += 1
                    copy_words(writers[shard], batch, at, end)
            else:
                if owners[locate] == 0 and locate >= len(self._directory.symbols):
                    learn_symbols(self._directory, batch, ACTION)
                shard = owners[locate] - 1 if owners[locate] else self.owner_of(locate)
                loads[locate] += 1
                counts[shard] += 1
                copy_words(writers[shard], batch, at, end)
            last, at = at, end
        self.seq, self.time = int64(batch, last + SEQ), int64(batch, last + TIME)
        slices = []
        for shard in range(shards):
            slices.append(writers[shard].getvalue())
            writers[shard].truncate(0)
        return slices

    def select(self, batch: bytes, shard: i64) -> bytes:
        """One shard's share of a batch that has been split before."""
        out = BytesWriter()
        at: i64 = 0
        while at < len(batch):
            end = at + size_of(batch, at)
            locate = uint16(batch, at + LOCATE)
            if locate == 0 or self.owners[locate] == shard + 1:
                copy_words(out, batch, at, end)
            at = end
        return out.getvalue()

    def owner_of(self, locate: i64) -> i64:
        if self.owners[locate] == 0:
            symbols = self._directory.symbols
            if not self.bounds:
                self.bounds = balanced_bounds(dict.fromkeys(symbols[1:], 1), self.shards)
            self.owners[locate] = 1 + bisect_right(self.bounds, symbols[locate] if locate < len(symbols) else "")
        return self.owners[locate] - 1

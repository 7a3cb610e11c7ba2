"""The record of our own trades, kept in a file so that memory stays flat. Reviews and clearing read it."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO, Final, final

from librt.strings import BytesWriter
from msgspec import msgpack
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.errors import CrossbookError
from ..core.records import copy_words, int64, kind_of, size_of

_SNAPSHOT_VERSION: Final = 1
_FLUSH_BYTES: Final = 1 << 16


@final
class TradeStore:
    """A follower that keeps each TRADE record at the place given by its match number."""

    def __init__(self, file: BinaryIO) -> None:
        self.count: i64 = 0
        self.broken: set[int] = set()
        self._file = file
        self._unwritten = BytesWriter()

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while at < len(batch):
            kind = kind_of(batch, at)
            if kind == layout.TRADE:
                self.count += 1
                copy_words(self._unwritten, batch, at, at + layout.TRADE_SIZE)
            elif kind == layout.BROKEN:
                self.broken.add(int64(batch, at + layout.MATCH))
            at += size_of(batch, at)
        if len(self._unwritten) >= _FLUSH_BYTES:
            with suppress(OSError):  # on a full disk they stay in memory until there is room
                self.flush()

    def standing(self, match: int) -> bytes | None:
        """The trade's record, unless there is no such trade or it was broken."""
        if not 1 <= match <= self.count or match in self.broken:
            return None
        self.flush()
        self._file.seek((match - 1) * layout.TRADE_SIZE)
        return self._file.read(layout.TRADE_SIZE)

    def all_standing(self, first_match: int = 1) -> Iterator[bytes]:
        for match in range(first_match, int(self.count) + 1):
            trade = self.standing(match)
            if trade is not None:
                yield trade

    def flush(self) -> None:
        """Call it before a snapshot."""
        self._file.seek(self.count * layout.TRADE_SIZE - len(self._unwritten))
        self._file.write(self._unwritten.getvalue())
        self._file.flush()
        self._unwritten.truncate(0)

    def snapshot(self) -> bytes:
        return msgpack.encode((_SNAPSHOT_VERSION, self.count, sorted(self.broken)))

    def restore(self, snapshot: bytes) -> None:
        _, count, broken = msgpack.decode(snapshot) if snapshot else (_SNAPSHOT_VERSION, 0, [])
        if self._file.seek(0, os.SEEK_END) < count * layout.TRADE_SIZE:
            raise CrossbookError(f"the trade file has fewer than the snapshot's {count} trades")
        self.count, self.broken = count, set(broken)
        self._unwritten.truncate(0)
        self._file.truncate(count * layout.TRADE_SIZE)

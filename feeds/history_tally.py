"""Counts what the engine made of history that it played alone."""

from typing import final

from librt.vecs import vec
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.command_layout import BODY, body
from ..core.directory import MAX_SYMBOLS
from ..core.reasons import UNKNOWN_ORDER
from ..core.records import AUX, LOCATE, PRICE, QTY, SEQ, int32, int64, uint8, uint16
from .itch_messages import decode


@final
class HistoryTally:
    def __init__(self) -> None:
        self.unknown: i64 = 0  # messages that named an order which was not open
        self.refused: i64 = 0  # messages with an impossible size or price, or a reference in use
        self._volumes = vec[i64]([0] * (MAX_SYMBOLS + 1))
        self._books: dict[int, list[int]] = {}
        self._refused_seq: i64 = 0

    def volume(self, locate: i64) -> i64:
        return self._volumes[locate]

    def book(self, locate: i64) -> list[int]:
        """From the answer to a `book` action: the open orders, the best bid and the best ask."""
        return self._books.get(locate) or [0, 0, 0]

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while at < len(batch):
            first = int64(batch, at)
            kind = first >> 16 & 0xFF
            if kind == layout.TRADE:
                if not uint8(batch, at + AUX) & layout.IN_CROSS:
                    self._volumes[uint16(batch, at + LOCATE)] += int32(batch, at + QTY)
            elif kind == layout.CANCEL_REJECTED or kind == layout.REJECTED:
                self._count_refusal(batch, at)
            elif kind == layout.BOOK_ROW:
                self._count_row(batch, at)
            elif kind == layout.MEMO and uint8(batch, at + BODY) == ord("Q"):
                self._volumes[uint16(batch, at + LOCATE)] += decode(body(batch, at))["shares"] & 0xFFFFFFFF
            at += (first & 0xFFFF) << 3

    def _count_refusal(self, batch: bytes, at: i64) -> None:
        if int64(batch, at + SEQ) == self._refused_seq:
            return  # a replace is refused twice over
        self._refused_seq = int64(batch, at + SEQ)
        if int32(batch, at + layout.REASON) == UNKNOWN_ORDER:
            self.unknown += 1
        else:
            self.refused += 1

    def _count_row(self, batch: bytes, at: i64) -> None:
        book = self._books.setdefault(uint16(batch, at + LOCATE), [0, 0, 0])
        book[0] += 1
        row = uint8(batch, at + AUX)
        if row != layout.ROW_HELD and not book[1 + row]:
            book[1 + row] = int32(batch, at + PRICE)

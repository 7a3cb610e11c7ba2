"""Runs ahead in a batch and asks for the memory that its commands will touch. It changes nothing but speed.

A command follows a chain of objects, and would wait for each in turn. Each pass here asks for one link of the chains of
many commands, so that their waits overlap.
"""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from ..core import codes
from ..core import command_layout as layout
from ..core.prefetch import prefetch, prefetch_byte
from ..core.records import HEADER_SIZE, PRICE, REF, int32, int64, uint8
from .book import Book
from .order_table import OrderTable

#: How far it runs ahead: enough for the first answers to have come by the next pass.
_REACH_BYTES: Final = 4096
_MOST_COMMANDS: Final = _REACH_BYTES // HEADER_SIZE + 1
#: Fewer books than this stay in the cache by themselves, and so do the levels and queues of so few orders.
_MANY_BOOKS: Final = 32
_MANY_ORDERS: Final = 1 << 14
_BOOK_BYTES: Final = 96
_SIDE_BYTES: Final = 144


@final
class Scout:
    def __init__(self, orders: OrderTable) -> None:
        self._orders = orders
        self._locates = vec[i64]([0] * _MOST_COMMANDS)
        self._refs = vec[i64]([0] * _MOST_COMMANDS)  # of the orders that are cancelled or replaced
        self._entries = vec[i64]([0] * _MOST_COMMANDS)  # where the commands start that bring an order

    def run_ahead(self, books: vec[Book | None], batch: bytes, start: i64) -> i64:
        """Returns how far it got."""
        refs = self._refs
        count: i64 = 0
        at, end = start, min(start + _REACH_BYTES, i64(len(batch)))
        while at < end:
            # Kinds follow no pattern that the processor could predict, so they are counted with and not tested.
            first = int64(batch, at)
            prefetch_byte(batch, at + _REACH_BYTES)
            kind = first >> 16 & 0xFF
            replaces = i64(kind == layout.REPLACE)
            refs[count] = int64(batch, at + REF + replaces * (layout.OLD_REF - REF))
            count += replaces | i64(kind == layout.CANCEL)
            at += (first & 0xFFFF) << 3
        self._orders.expect_orders(refs, count)
        if len(books) >= _MANY_BOOKS or self._orders.count >= _MANY_ORDERS:
            self._expect_entries(books, batch, start, end)
        self._orders.expect_neighbours(refs, count)
        return at

    def _expect_entries(self, books: vec[Book | None], batch: bytes, at: i64, end: i64) -> None:
        locates, entries = self._locates, self._entries
        count: i64 = 0
        entry_count: i64 = 0
        while at < end:
            first = int64(batch, at)
            locates[count] = first >> 32 & 0xFFFF
            entries[entry_count] = at
            count += 1
            entry_count += i64(first >> 16 & 0xFF <= layout.REPLACE)
            at += (first & 0xFFFF) << 3
        if len(books) >= _MANY_BOOKS:
            _expect_books(books, locates, count)
            self._expect_places(books, batch, entry_count, False)
        self._expect_places(books, batch, entry_count, True)

    def _expect_places(self, books: vec[Book | None], batch: bytes, count: i64, with_queues: bool) -> None:
        entries, orders = self._entries, self._orders
        for number in range(count):
            at = entries[number]
            locate = int64(batch, at) >> 32 & 0xFFFF
            book = books[locate] if locate < len(books) else None
            if book is not None:
                side = book.sides[i64(uint8(batch, at + layout.SIDE) != codes.BUY)]
                key = side.sign * int32(batch, at + PRICE)
                if not with_queues:
                    side.expect_level(key)
                elif key > side.top:
                    book.opposite(side).expect_first()
                else:
                    side.expect_queue(key)
                    orders.expect_chain(int64(batch, at + REF))


def _expect_books(books: vec[Book | None], locates: vec[i64], count: i64) -> None:
    for number in range(count):
        if locates[number] < len(books):
            prefetch(books[locates[number]], _BOOK_BYTES)
    for number in range(count):
        book = books[locates[number]] if locates[number] < len(books) else None
        if book is not None:
            prefetch(book.sides[0], _SIDE_BYTES)
            prefetch(book.sides[1], _SIDE_BYTES)

"""Orders and queues as rows of words: the bulk of a snapshot. A change here needs a new `STATE_VERSION`."""

from typing import Final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64

from ..core.records import int64
from .book import Book
from .ladder import Ladder
from .order import AWAY, HELD, Order

_ROW_SIZE: Final = 136


def pack_orders(orders: list[Order]) -> bytes:
    out = BytesWriter()
    for order in orders:
        write_i64_le(out, order.ref)
        write_i64_le(out, order.side)
        write_i64_le(out, order.leaves)
        write_i64_le(out, order.qty)
        write_i64_le(out, order.done)
        write_i64_le(out, order.limit)
        write_i64_le(out, order.key)
        write_i64_le(out, order.display)
        write_i64_le(out, order.shown_ref)
        write_i64_le(out, order.stamp)
        write_i64_le(out, order.expires)
        write_i64_le(out, order.state)
        write_i64_le(out, order.flags)
        write_i64_le(out, order.type)
        write_i64_le(out, order.tif)
        write_i64_le(out, order.mpid)
        write_i64_le(out, order.session)
    return out.getvalue()


def load_orders(book: Book, rows: bytes) -> None:
    """Without their terms, and not yet in their queues."""
    at: i64 = 0
    while at < len(rows):
        order = Order(0, 0, 0, 0)
        order.ref = int64(rows, at)
        order.side = int64(rows, at + 8)
        order.leaves = int64(rows, at + 16)
        order.qty = int64(rows, at + 24)
        order.done = int64(rows, at + 32)
        order.limit = int64(rows, at + 40)
        order.key = int64(rows, at + 48)
        order.display = int64(rows, at + 56)
        order.shown_ref = int64(rows, at + 64)
        order.stamp = int64(rows, at + 72)
        order.expires = int64(rows, at + 80)
        order.state = int64(rows, at + 88)
        order.flags = int64(rows, at + 96)
        order.type = int64(rows, at + 104)
        order.tif = int64(rows, at + 112)
        order.mpid = int64(rows, at + 120)
        order.session = int64(rows, at + 128)
        order.locate = book.locate
        book.orders.add(order)
        if order.state == HELD:
            book.held[order.ref] = order
        elif order.state == AWAY:
            book.away[order.ref] = order
        at += _ROW_SIZE


def pack_queue(ladder: Ladder) -> bytes:
    """The reference of each entry in execution order, negated for a reserve order's next display."""
    out = BytesWriter()
    for entry in ladder.entries():
        write_i64_le(out, entry.ref if entry.owner is None else -entry.ref)
    return out.getvalue()


def load_queue(book: Book, ladder: Ladder, queue: bytes) -> None:
    slices_linked: dict[int, int] = {}
    at: i64 = 0
    while at < len(queue):
        ref = int64(queue, at)
        entry = loaded_order(book, max(ref, -ref))
        if ref < 0:
            slices_linked[ref] = slices_linked.get(ref, 0) + 1
            entry = entry.terms.slices[slices_linked[ref] - 1]
        ladder.link(entry)
        at += 8


def loaded_order(book: Book, ref: i64) -> Order:
    order = book.orders.find(ref, book.locate)
    assert order is not None, "the saved state names an order that it does not hold"
    return order

"""Answers a `book` action."""

from mypy_extensions import i64

from ..core import event_layout as layout
from .book import Book, Side, wholes
from .keys import price_of
from .order import Order, by_stamp


def write_book(book: Book, session: i64) -> None:
    out = book.out
    for row, side in ((layout.ROW_BID, book.bids), (layout.ROW_ASK, book.asks)):
        for order in _in_execution_order(side):
            price, display = price_of(order.key), price_of(order.display_key())
            out.book_row(row, order.session, order.ref, price, order.leaves, display, order.displayed_qty())
    for order in sorted([*book.held.values(), *book.away.values()], key=by_stamp):
        out.book_row(layout.ROW_HELD, order.session, order.ref, price_of(order.limit), order.leaves, 0, 0)
    out.book_end(session)


def _in_execution_order(side: Side) -> list[Order]:
    """Supplemental orders come last at their price."""
    return sorted(wholes(side.entries()) + side.supplemental.entries(), key=lambda order: -order.key)

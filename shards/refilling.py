"""What a resting order does once the incoming order that drained it is done."""

from mypy_extensions import i64

from ..core import reasons
from .book import Book
from .keys import UNBOUNDED
from .matching import meets_minimum
from .order import ADJUSTED_ONCE, RESTING, WORKING, Order
from .placement import work
from .pricing import taking_bound
from .resting import add_slice, lift, report_posted, slice_size


def refill_drained(book: Book) -> None:
    drained, book.drained = book.drained, []
    for order in drained:
        if order.state == WORKING and not order.leaves:
            _refresh_quote(book, order)
        elif order.state == RESTING and order.terms.slice_display:
            _replenish(book, order)
        elif order.state == RESTING and order.leaves < order.terms.min_qty and book.trading:
            _retry_minimum(book, order)


def _refresh_quote(book: Book, quote: Order) -> None:
    """Automatic Quote Refresh, Rule 4751(d)(2)."""
    quote.leaves = quote.qty = quote.terms.refresh_qty
    quote.terms.cap = UNBOUNDED
    quote.flags &= ~ADJUSTED_ONCE
    _work_anew(book, quote, reasons.QUOTE_REFRESHED)


def _replenish(book: Book, order: Order) -> None:
    """The new display takes a new timestamp; the reserve and any odd lot still showing keep theirs, Rule 4751(f)(2)."""
    if not order.qty or order.displayed_qty() >= book.round_lot:
        return
    if book.trading and order.terms.slice_display + book.contra(order).protected >= 0:
        _work_anew(book, order, reasons.REPLENISHED)  # a new display may not lock an away quote
        return
    size = min(order.qty, slice_size(book, order))
    book.own(order).shrink(order, size)
    book.stamps += 1
    add_slice(book, order, size, book.stamps)
    report_posted(book, order, reasons.REPLENISHED)


def _retry_minimum(book: Book, order: Order) -> None:
    """Its minimum fell with its size, so orders that rest against it may now meet it."""
    if meets_minimum(book, order, taking_bound(book, order, order.key)):
        _work_anew(book, order, 0)


def _work_anew(book: Book, order: Order, reason: i64) -> None:
    lift(book, order)
    book.stamp(order)
    work(book, order, reason)

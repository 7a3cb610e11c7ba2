"""The Supplemental Process, Rules 4751(f)(14) and 4757(a)(1)(D)."""

from mypy_extensions import i64

from ..core import reasons
from .book import Book
from .keys import NO_QUOTE, price_of
from .matching import is_self_match, trade
from .nbbo import national
from .order import Order
from .resting import cancel
from .schedule import MARKET_HOURS


def take_supplemental(book: Book, order: Order, reach: i64, best: i64) -> None:
    """Fills all that is left of a routable order at `best`, the other side's national best, or none of it."""
    contra = book.contra(order)
    if not order.qty or best == NO_QUOTE or contra.supplemental.top < best or book.phase != MARKET_HOURS:
        return
    if reach + best < 0 or national(book, book.own(order)) + best >= 0:
        return
    entries = [
        each for each in contra.supplemental.entries(best) if not (order.terms.stp and is_self_match(order, each))
    ]
    if sum(each.qty for each in entries) < order.leaves:
        return
    for entry in entries:
        if order.qty:
            trade(book, order, entry, price_of(best), 0)
            cancel_if_odd_lot(book, entry)


def cancel_if_odd_lot(book: Book, supplemental: Order) -> None:
    if 0 < supplemental.leaves < book.round_lot:
        cancel(book, supplemental, reasons.SUPPLEMENTAL_ODD_LOT)

"""What a routable order meets before it leaves: discretionary ranges, then supplemental orders. Rule 4757(a)(1)."""

from mypy_extensions import i64

from ..core import reasons
from .book import Book
from .keys import NO_QUOTE, price_of
from .matching import is_self_match, minimum, trade
from .nbbo import national
from .order import Order, by_stamp
from .placement import work
from .pricing import permitted_key, taking_bound
from .resting import cancel, lift
from .schedule import MARKET_HOURS


def take_discretionary(book: Book, order: Order, reach: i64, best: i64) -> None:
    """Paragraph (C). Orders whose ranges reach `best`, the other side's national best, take it there, oldest first."""
    if best == NO_QUOTE or reach + best < 0:
        return
    for other in sorted(book.contra(order).discretionary.values(), key=by_stamp):
        is_willing = best <= taking_bound(book, other, permitted_key(book, other, other.terms.discretion))
        is_barred = (order.terms.stp or other.terms.stp) and is_self_match(order, other)
        if order.qty and is_willing and not is_barred and order.qty >= minimum(other):
            lift(book, other)
            book.stamp(other)
            trade(book, other, order, price_of(best), 0)
            if other.leaves:
                work(book, other, reasons.DISCRETION_REPOSTED)


def take_supplemental(book: Book, order: Order, reach: i64, best: i64) -> None:
    """Paragraph (D). Fills all that is left of a routable order at `best`, or none of it."""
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

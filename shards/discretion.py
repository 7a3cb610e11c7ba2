"""Discretionary orders, Rule 4751(f)(1)."""

from mypy_extensions import i64

from ..core import reasons
from .book import Book, Side
from .keys import NO_QUOTE
from .matching import meets_minimum
from .order import Order, by_stamp
from .placement import execute, work
from .pricing import permitted_key, taking_bound
from .resting import lift


def triggered_orders(book: Book, just_tried: list[Order]) -> list[Order]:
    """Those that can reach displayed shares, or in whose range a sale has printed since they last tried."""
    triggered: list[Order] = []
    for side in book.sides:
        if side.discretionary:
            _add_triggered(book, side, just_tried, triggered)
    book.prints.clear()
    return triggered


def try_ranges(book: Book, orders: list[Order]) -> None:
    """Each becomes an IOC order at the end of its range, oldest first, and the rest posts again."""
    for order in sorted(orders, key=by_stamp):
        if order.leaves:
            lift(book, order)
            book.stamp(order)
            execute(book, order, order.terms.discretion)
            if order.leaves:
                work(book, order, reasons.DISCRETION_REPOSTED)


def _add_triggered(book: Book, side: Side, just_tried: list[Order], triggered: list[Order]) -> None:
    displayed = -book.opposite(side).quote(1, True)
    prints = [side.sign * i64(price) for price in book.prints]
    if displayed > side.reach and all(key > side.reach for key in prints):
        return
    tried = {order.ref for order in just_tried}
    side.reach = NO_QUOTE
    for order in side.discretionary.values():
        reach = order.terms.discretion
        side.reach = max(side.reach, reach)
        has_print = order.ref not in tried and any(order.key < key <= reach for key in prints)
        if has_print or (order.key < displayed <= reach and _can_take(book, order, displayed)):
            triggered.append(order)


def _can_take(book: Book, order: Order, key: i64) -> bool:
    bound = taking_bound(book, order, permitted_key(book, order, order.terms.discretion))
    return key <= bound and meets_minimum(book, order, bound)

"""Tells the watch lists which changes of quote could move an order."""

from mypy_extensions import i64

from ..core import codes
from . import market_maker_peg, nbbo
from .book import Book, Side
from .keys import NO_QUOTE, UNBOUNDED
from .nbbo import signal
from .order import PEGGED, SUSPENDED, Order
from .pricing import is_restricted, wanted_key
from .watch import Watch


def watch(book: Book, order: Order) -> None:
    """For a resting or suspended order. A band may be too narrow, but never too wide."""
    side = book.own(order)
    if order.terms.discretion and not order.flags & SUSPENDED:
        side.discretionary[order.ref] = order
        side.reach = max(side.reach, order.terms.discretion)
        book.unsettled = True
    is_settled = order.display_key() == min(order.limit, order.terms.cap) == order.key
    if order.type == codes.SUPPLEMENTAL or (is_settled and not order.flags & PEGGED):
        return
    wanted = wanted_key(book, order)
    is_capped = wanted >= signal(book, side, nbbo.CEILING)
    if not (order.flags & PEGGED or is_capped or is_restricted(book, order)):
        return
    book.tickets += 1
    order.own_terms().ticket = book.tickets
    book.unsettled = True
    if order.flags & PEGGED:
        _watch_peg(book, side, order, wanted)
    if is_capped:
        _add(book, side, order, nbbo.CEILING, 0, -1)
    if is_restricted(book, order):
        if order.display_key() == order.key:
            _add(book, side, order, nbbo.SHORT_BOUND, NO_QUOTE, order.key)
        else:
            _add(book, side, order, nbbo.SHORT_BOUND, wanted + 1, UNBOUNDED)


def woken_orders(book: Book) -> list[Order]:
    woken: list[Order] = []
    for side in book.sides:
        for kind in range(len(side.watches)):
            each = side.watches[kind]
            if each.size:
                each.wake(signal(book, side, kind), woken)
    return woken


def is_watching(side: Side) -> bool:
    return any(each.size for each in side.watches)


def _watch_peg(book: Book, side: Side, order: Order, wanted: i64) -> None:
    terms = order.terms
    if order.type == codes.MARKET_MAKER_PEG:
        low, high = market_maker_peg.resting_band(book, order)
        _add(book, side, order, codes.PRIMARY_PEG, low, high)
        if signal(book, side, codes.PRIMARY_PEG) == NO_QUOTE:
            _add(book, side, order, nbbo.LAST_SALE, low, high)
    elif wanted == order.limit:
        _add(book, side, order, terms.peg, order.limit - terms.offset, UNBOUNDED)
    else:
        _add(book, side, order, terms.peg, 0, -1)


def _add(book: Book, side: Side, order: Order, kind: i64, low: i64, high: i64) -> None:
    """A band that does not hold the signal's value gives way to that value alone."""
    if not side.watches:
        side.watches = [Watch() for _ in range(nbbo.SIGNALS)]
    value = signal(book, side, kind)
    if not low <= value <= high:
        low = high = value
    side.watches[kind].add(order, low, high)

"""The price of an order: what it wants, what the rules permit, and where it may rank and show."""

from typing import Final

from mypy_extensions import i64

from ..core import codes, reasons
from ..core.price import DOLLAR, floor_tick
from . import market_maker_peg
from .book import Book
from .keys import NO_QUOTE, UNBOUNDED, behind, is_price, price_of
from .nbbo import CROSSED, SHORT_BOUND, national, signal
from .order import PEGGED, SWEEPING, UNDISPLAYED, Order
from .rulebook import FEE_UNITS, allowance

# With NO_QUOTE and CROSSED, the values of `wanted_key` that are not keys
OFF_SCALE: Final = CROSSED + 1
TOO_LOW: Final = CROSSED + 2
UNPRICEABLE: Final = TOO_LOW


def wanted_key(book: Book, order: Order) -> i64:
    """Its limit, or its peg within its limit, Rule 4703(d). No more than UNPRICEABLE if it can have no price now."""
    terms = order.terms
    limit = min(order.limit, terms.cap)
    if not order.flags & PEGGED:
        return limit
    key = signal(book, book.own(order), terms.peg) if terms.peg else market_maker_peg.pegged_key(book, order)
    if key <= CROSSED:
        return key
    if terms.peg and terms.offset:
        key = floor_tick(key + terms.offset)
    key = min(key, limit)
    if order.type == codes.MIDPOINT_POST_ONLY and price_of(key) <= DOLLAR:
        return TOO_LOW
    return key if is_price(key, order.sign()) else i64(OFF_SCALE)


def why_unpriceable(wanted: i64) -> i64:
    if wanted == NO_QUOTE:
        return reasons.NO_REFERENCE
    if wanted == CROSSED:
        return reasons.CROSSED_MARKET
    return reasons.MIDPOINT_TOO_LOW if wanted == TOO_LOW else reasons.NO_VALID_PRICE


def is_restricted(book: Book, order: Order) -> bool:
    return book.short_test and order.side == codes.SHORT


def permitted_key(book: Book, order: Order, wanted: i64) -> i64:
    """A short sale at or below the national best bid takes the Permitted Price, Rule 4763(e)."""
    if not is_restricted(book, order):
        return wanted
    bound = signal(book, book.asks, SHORT_BOUND)
    return behind(bound) if wanted >= bound and bound != UNBOUNDED else wanted


def resting_keys(book: Book, order: Order, key: i64) -> tuple[i64, i64]:
    """Where an order that asks for `key` ranks and shows, given the protected quotes (Rule 610(d))."""
    ceiling = -book.contra(order).protected
    if order.flags & UNDISPLAYED:
        return min(key, ceiling), 0
    if key < ceiling or order.flags & SWEEPING:
        return key, key
    if is_price_to_display(order):
        return behind(ceiling), behind(ceiling)
    return ceiling, behind(ceiling)


def is_price_to_display(order: Order) -> bool:
    return order.type == codes.PRICE_TO_DISPLAY or order.flags & codes.ATTRIBUTABLE != 0


def is_exempt(book: Book, order: Order) -> bool:
    """Whether Rule 611(b) lets the order trade through the away quote: it is a sweep, or that quote is crossed."""
    return order.flags & SWEEPING != 0 or national(book, book.own(order)) + book.contra(order).protected > 0


def taking_bound(book: Book, order: Order, key: i64) -> i64:
    """The furthest key at which an order that asks for `key` may trade here."""
    bound = min(key, order.terms.collar)
    if order.type == codes.MIDPOINT_POST_ONLY:
        return bound - 1
    ceiling = -book.contra(order).protected
    if order.type == codes.POST_ONLY:
        if not order.flags & codes.CANCEL_ON_LOCK:
            ceiling = resting_keys(book, order, key)[0]
        bound = min(bound, _improved_key(book, order.limit))
        return bound if order.flags & SWEEPING else min(bound, ceiling)
    return bound if bound <= ceiling or is_exempt(book, order) else ceiling


def _improved_key(book: Book, limit: i64) -> i64:
    """The furthest key at which taking pays a Post-Only order more than posting, Rule 4702(b)(4)(A)."""
    rules, price = book.context.rules, price_of(limit)
    if price >= DOLLAR:
        return limit - rules.post_only_improvement
    # Compared over many shares, so that no fraction of a fee is lost.
    shares: i64 = 100
    key = limit
    while (limit - key) * FEE_UNITS * shares < rules.take_fee(price_of(key), shares) + rules.rebate(price, shares):
        key -= 1
    return key


def collar_key(book: Book, order: Order) -> i64:
    """How far an unpriced order that arrives now may go, Rule 4751(f)(13). NO_QUOTE if nothing gives a price."""
    contra = book.contra(order)
    best = national(book, contra)
    if best == NO_QUOTE:
        best = contra.top
    if best == NO_QUOTE:
        return NO_QUOTE
    settings = book.context.rules.settings.orders
    return allowance(price_of(best), settings.collar, settings.collar_percent) - best


def is_collared(order: Order) -> bool:
    return order.type == codes.MARKET or (order.terms.peg == codes.MARKET_PEG and order.limit == UNBOUNDED)

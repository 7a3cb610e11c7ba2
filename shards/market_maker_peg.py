"""The Market Maker Peg, Rules 4702(b)(7) and 4751(f)(15)."""

from mypy_extensions import i64

from ..core.codes import PRIMARY_PEG
from ..core.price import DOLLAR, floor_tick
from .book import Book
from .keys import NO_QUOTE, ceil_tick, price_of
from .nbbo import LAST_SALE, signal
from .order import PEGGED_TO_SALE, Order
from .rulebook import WHOLE, rate
from .sales import in_pause_hours, pause_trigger


def reference_key(book: Book, order: Order) -> i64:
    """The Reference Price. An order with its own offset follows the national best alone."""
    best = signal(book, book.own(order), PRIMARY_PEG)
    return best if best != NO_QUOTE or order.terms.offset else signal(book, book.own(order), LAST_SALE)


def pegged_key(book: Book, order: Order) -> i64:
    reference = reference_key(book, order)
    if reference == NO_QUOTE:
        return NO_QUOTE
    if order.terms.offset:
        return floor_tick(reference + order.terms.offset)
    return ceil_tick(reference - designated_distance(book, reference))


def designated_distance(book: Book, reference: i64) -> i64:
    return price_of(reference) * _designated_rate(book) // WHOLE


def stands(book: Book, order: Order) -> bool:
    """Whether a resting one keeps its price."""
    best = signal(book, book.own(order), PRIMARY_PEG)
    if best == NO_QUOTE and order.terms.offset:
        return False
    is_best = order.key >= best and order.displayed_qty() >= book.round_lot
    if is_best and not (best == NO_QUOTE and order.flags & PEGGED_TO_SALE):
        return True  # until a more aggressive Reference Price is established
    low, high = resting_band(book, order)
    return low <= reference_key(book, order) <= high


def resting_band(book: Book, order: Order) -> tuple[i64, i64]:
    """The Reference Prices that leave it short of the Defined Limit, and of too much drift toward them."""
    if order.terms.offset:
        return order.key - order.terms.offset, order.key - order.terms.offset
    settings = book.context.rules.settings.orders
    designated = _designated_rate(book)
    nearest = designated - max(rate(settings.drift_points), pause_trigger(book) // 4)
    furthest = designated + rate(settings.defined_limit_points)
    scaled, sign = order.key * WHOLE, order.sign()
    return scaled // (WHOLE - sign * nearest) + 1, (scaled - 1) // (WHOLE - sign * furthest)


def _designated_rate(book: Book) -> i64:
    settings, security = book.context.rules.settings.orders, book.security
    if security.kind in ("right", "warrant") or (security.tier == 2 and 0 < book.prev_close < DOLLAR):
        return rate(settings.designated_percent_under_dollar)
    if security.tier == 2:
        return rate(settings.designated_percent_tier2)
    return rate(settings.designated_percent_tier1 if in_pause_hours(book) else settings.designated_percent_tier1_wide)

"""Which terms an order may combine. Each refusal has its own reason."""

from typing import Final

from mypy_extensions import i64

from ..core import codes, reasons
from ..core.price import MAX_PRICE, on_tick
from ..core.records import pack_text
from .book import Book
from .keys import UNBOUNDED, price_of
from .order import Order

# Sets of order types, a bit for each
_LIMITS: Final = 1 << codes.LIMIT | 1 << codes.HIDDEN | 1 << codes.PRICE_TO_DISPLAY
_UNPRICED: Final = 1 << codes.MARKET | 1 << codes.MOO | 1 << codes.MOC
_NEVER_DISPLAYED: Final = 1 << codes.HIDDEN | 1 << codes.MIDPOINT_POST_ONLY | 1 << codes.SUPPLEMENTAL
_MAY_SWEEP: Final = _LIMITS | 1 << codes.POST_ONLY
_MAY_HAVE_MINIMUM: Final = _LIMITS | 1 << codes.MIDPOINT_POST_ONLY | 1 << codes.MARKET
_MAY_ROUTE: Final = 1 << codes.LIMIT | 1 << codes.HIDDEN | 1 << codes.MARKET


def field_refusal(order: Order) -> i64:
    """The checks that every market makes: each field on its own."""
    if not 1 <= order.leaves <= codes.MAX_SHARES:
        return reasons.BAD_SIZE
    if order.side > codes.SHORT_EXEMPT:
        return reasons.BAD_SIDE
    if order.limit != UNBOUNDED and not on_tick(price_of(order.limit)):
        return reasons.BAD_PRICE
    if order.type > codes.TAKEOUT or order.tif > codes.MGTC:
        return reasons.BAD_FIELD
    terms = order.terms
    return (
        i64(0) if 0 <= terms.peg <= codes.MIDPOINT_PEG and 0 <= terms.stp <= codes.CANCEL_NEWEST else reasons.BAD_FIELD
    )


def terms_refusal(book: Book, order: Order) -> i64:
    """For an order whose fields have passed."""
    if order.type >= codes.MARKER or order.terms.directed_to or order.flags & codes.CONFIRM:
        return reasons.OTHER_MARKET
    if (order.tif == codes.SHEX) != (order.terms.expire != 0) or order.terms.expire < 0:
        return reasons.BAD_EXPIRY
    return (
        _price_refusal(order)
        or _peg_refusal(order)
        or _type_refusal(book, order)
        or _size_refusal(book, order)
        or _route_refusal(book, order)
        or _quote_refusal(book, order)
    )


def is_undisplayed(order: Order) -> bool:
    terms = order.terms
    if _is(order, _NEVER_DISPLAYED) or terms.min_qty or terms.peg == codes.MIDPOINT_PEG:
        return True
    return terms.peg == codes.PRIMARY_PEG and terms.offset != 0 and not order.flags & codes.ATTRIBUTABLE


def _is(order: Order, types: i64) -> bool:
    return types >> order.type & 1 != 0


def _price_refusal(order: Order) -> i64:
    terms = order.terms
    if _is(order, _UNPRICED):
        if order.limit != UNBOUNDED:
            return reasons.PRICE_NOT_ALLOWED
    elif order.limit == UNBOUNDED and not terms.peg and order.type != codes.MIDPOINT_POST_ONLY:
        return reasons.PRICE_REQUIRED
    if terms.discretion:
        is_range = on_tick(price_of(terms.discretion)) and (terms.peg != 0 or terms.discretion > order.limit)
        if not is_range or not _is(order, _LIMITS):
            return reasons.BAD_DISCRETION
    return 0


def _peg_refusal(order: Order) -> i64:
    peg = order.terms.peg
    is_own = peg == (codes.MIDPOINT_PEG if order.type == codes.MIDPOINT_POST_ONLY else codes.MARKET_PEG)
    if peg and not _is(order, _LIMITS) and not (is_own and order.type in (codes.MIDPOINT_POST_ONLY, codes.MOO)):
        return reasons.PEG_NOT_ALLOWED
    takes_offset = peg == codes.PRIMARY_PEG or peg == codes.MARKET_PEG or order.type == codes.MARKET_MAKER_PEG
    if order.terms.offset and not (takes_offset and -MAX_PRICE <= order.terms.offset <= MAX_PRICE):
        return reasons.BAD_OFFSET
    return 0


def _type_refusal(book: Book, order: Order) -> i64:
    flags = order.flags
    if flags & codes.ISO and (order.terms.peg or not _is(order, _MAY_SWEEP)):
        return reasons.ISO_NOT_ALLOWED
    if flags & codes.ATTRIBUTABLE and is_undisplayed(order) and not (order.terms.min_qty and order.is_immediate()):
        return reasons.BAD_DISPLAY
    if order.type == codes.SUPPLEMENTAL and (order.leaves < book.round_lot or order.is_immediate()):
        return reasons.BAD_SUPPLEMENTAL
    if order.type == codes.MARKET_MAKER_PEG:
        if order.mpid not in book.market_makers:
            return reasons.NOT_MARKET_MAKER
        if flags & codes.OUCH_PORT or order.is_immediate() or order.terms.route:
            return reasons.BAD_MARKET_MAKER_PEG
    return 0


def _size_refusal(book: Book, order: Order) -> i64:
    terms = order.terms
    if terms.min_qty:
        if not _is(order, _MAY_HAVE_MINIMUM):
            return reasons.MIN_QTY_NOT_ALLOWED
        may_rest = not order.is_immediate() and order.type != codes.MARKET
        if not (book.round_lot if may_rest else i64(1)) <= terms.min_qty <= order.leaves:
            return reasons.BAD_MIN_QTY
    if terms.display_qty or terms.display_range:
        lots = terms.display_qty // book.round_lot
        if terms.display_qty <= 0 or not 0 <= terms.display_range < max(1, lots * book.round_lot):
            return reasons.BAD_RESERVE
        if order.type >= codes.MARKET:
            return reasons.BAD_RESERVE
    return 0


def _route_refusal(book: Book, order: Order) -> i64:
    terms, context = order.terms, book.context
    if not terms.route:
        return reasons.ROUTE_NOT_ALLOWED if terms.destination else i64(0)
    plan = context.plans.get(terms.route)
    if plan is None:
        return reasons.UNKNOWN_ROUTE
    kinds = [step.kind for step in plan.steps]
    if "direct" in kinds:
        if terms.destination not in context.venues:
            return reasons.UNKNOWN_VENUE
        if terms.destination in context.down:
            return reasons.VENUE_DOWN
        if order.flags & codes.ISO and not order.is_immediate():
            return reasons.DIRECTED_ISO_NOT_IOC
    elif order.flags & codes.ISO:
        return reasons.ISO_NOT_ALLOWED
    elif terms.destination:
        goes_to_nyse = plan.auctions == "nyse" or "rest" in kinds
        if not goes_to_nyse or terms.destination not in (pack_text("NYSE"), pack_text("AMEX")):
            return reasons.ROUTE_NOT_ALLOWED if terms.destination in context.venues else reasons.UNKNOWN_VENUE
    if plan.auctions == "primary" and order.tif in (codes.SGTC, codes.MGTC):
        return reasons.LIST_GTC
    is_for_auction = plan.auctions != "none" and order.type in (codes.MOO, codes.LOO, codes.MOC, codes.LOC)
    if not (_is(order, _MAY_ROUTE) or is_for_auction) or terms.min_qty or order.flags & codes.ATTRIBUTABLE:
        return reasons.ROUTE_NOT_ALLOWED
    return 0


def _quote_refusal(book: Book, order: Order) -> i64:
    terms = order.terms
    if order.flags & codes.QUOTE and order.mpid not in book.market_makers:
        return reasons.NOT_MARKET_MAKER
    if terms.refresh_qty or terms.refresh_step or order.flags & codes.REFRESH:
        is_size = terms.refresh_qty == 0 or book.round_lot <= terms.refresh_qty <= codes.MAX_SHARES
        if not is_size or terms.refresh_step < 0 or not order.flags & codes.QUOTE:
            return reasons.BAD_REFRESH
    return 0

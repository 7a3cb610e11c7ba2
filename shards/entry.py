"""A new order's way in: checked, put into the form that the rules give it, accepted and admitted."""

from typing import Final

from mypy_extensions import i64

from ..core import codes, event_layout, reasons
from ..core.clock import DAY, from_datetime, to_datetime
from ..core.price import on_tick
from ..core.records import unpack_text
from . import history, market_maker_peg
from .admission import admit, is_just_before_open, why_it_waits
from .book import EXPIRY, Book
from .keys import NO_QUOTE, price_of
from .listing_auctions import auction_ahead
from .order import PEGGED, REROUTES, SELECTIVE, SWEEPING, UNDISPLAYED, Order
from .placement import work
from .pricing import UNPRICEABLE, collar_key, is_collared, wanted_key, why_unpriceable
from .rulebook import units
from .schedule import MARKET_HOURS, POST_MARKET
from .trip import Trip
from .validation import field_refusal, is_undisplayed, terms_refusal
from .windows import describe_window, entry_refusal

_NEEDS_CHECKS: Final[i64] = (
    codes.HAS_TERMS | codes.ATTRIBUTABLE | codes.ISO | codes.QUOTE | codes.REFRESH | codes.CONFIRM | codes.HISTORY
)


def enter(book: Book, order: Order) -> None:
    if is_ordinary(book, order):
        book.out.accepted(order.session, order.ref, price_of(order.limit), order.leaves)
        start_ordinary(book, order)
    elif order.flags & codes.HISTORY:
        history.enter(book, order)
    else:
        refusal = prepare(book, order)
        if refusal:
            reject(book, order, refusal)
        else:
            book.out.accepted(order.session, order.ref, price_of(order.limit), order.leaves)
            start(book, order)


def is_ordinary(book: Book, order: Order) -> bool:
    """A valid day or IOC limit order with no attribute, while trading is on. It needs no further check."""
    if order.flags & _NEEDS_CHECKS or order.type > codes.HIDDEN or order.tif > codes.SIOC or not book.trading:
        return False
    return 0 < order.leaves <= codes.MAX_SHARES and order.side <= codes.SHORT_EXEMPT and on_tick(price_of(order.limit))


def start_ordinary(book: Book, order: Order) -> None:
    if order.type == codes.HIDDEN:
        order.flags |= UNDISPLAYED
    book.orders.add(order)
    book.stamp(order)
    work(book, order)


def prepare(book: Book, order: Order) -> i64:
    """Returns the reason to refuse the order, or else 0, having readied it for `start`."""
    refusal = field_refusal(order) or terms_refusal(book, order)
    if refusal:
        return refusal
    _convert(book, order)
    refusal = entry_refusal(book, order)
    if refusal:
        return refusal
    _classify(book, order)
    return _pricing_refusal(book, order)


def start(book: Book, order: Order) -> None:
    book.orders.add(order)
    book.stamp(order)
    if order.tif == codes.SHEX and not order.expires:
        order.expires = book.out.time + min(order.terms.expire, DAY)
    elif order.tif == codes.SGTC or order.tif == codes.MGTC:
        order.expires = _year_after(book.out.time)
    set_expiry_timer(book, order)
    admit(book, order)


def set_expiry_timer(book: Book, order: Order) -> None:
    """Only for today. Each morning sees to the orders that have lasted the night."""
    if 0 < order.expires < book.context.day.system_close:
        book.set_timer(order.expires, EXPIRY, order.ref)


def reject(book: Book, order: Order, reason: i64) -> None:
    detail = describe_window(book, order, reason)
    if reason in (reasons.UNKNOWN_VENUE, reasons.VENUE_DOWN):
        detail = unpack_text(order.terms.destination)
    elif reason in (reasons.UNKNOWN_ROUTE, reasons.ROUTE_NOT_ALLOWED):
        detail = unpack_text(order.terms.route)
    elif reason == reasons.OTHER_MARKET:
        named = "directed_to" if order.terms.directed_to else "confirm"
        detail = codes.TYPES[order.type] if order.type >= codes.MARKER else named
    book.out.notice(event_layout.REJECTED, order.session, order.ref, reason, detail)


def _convert(book: Book, order: Order) -> None:
    """The cases in which a rule turns one kind of order into another."""
    if order.tif == codes.GTMC and book.phase == POST_MARKET:
        order.tif = codes.SIOC  # Rule 4751(h)(8)
    if order.type == codes.MIDPOINT_POST_ONLY:
        order.own_terms().peg = codes.MIDPOINT_PEG
    if order.terms.route:
        _begin_trip(book, order)
    if order.type != codes.MOO:
        return
    # Rule 4702(b)(8)(B)
    if order.is_immediate() and book.phase == MARKET_HOURS and not order.flags & codes.OUCH_PORT:
        order.type = codes.HIDDEN
        order.own_terms().peg = codes.MARKET_PEG
    elif order.terms.peg and not order.is_immediate() and (is_just_before_open(book) or book.phase == MARKET_HOURS):
        order.type, order.tif = codes.LIMIT, codes.MDAY
        order.terms.expire = 0


def _begin_trip(book: Book, order: Order) -> None:
    plan = book.context.plans[order.terms.route]
    is_listed_here = plan.auctions == "primary" and book.security.listing == "NASDAQ"
    if order.type >= codes.MOO and (is_listed_here or book.phase == POST_MARKET):
        return  # it is simply an order for our own cross
    trip = Trip(plan, (plan.steps_book_first if order.flags & codes.CHECK_BOOK else ()) or plan.steps)
    if order.type >= codes.MOO:
        trip.auction = codes.CHILD_ON_CLOSE if order.type >= codes.MOC else codes.CHILD_ON_OPEN
        order.type = codes.LIMIT if order.type in (codes.LOO, codes.LOC) or order.terms.peg else codes.MARKET
    if plan.reroutes:
        order.flags |= REROUTES
    order.terms.trip = trip


def _classify(book: Book, order: Order) -> None:
    terms, lot = order.terms, book.round_lot
    if is_undisplayed(order):
        order.flags |= UNDISPLAYED
    if terms.peg or order.type == codes.MARKET_MAKER_PEG:
        order.flags |= PEGGED
    if terms.min_qty or order.type == codes.MIDPOINT_POST_ONLY:
        order.flags |= SELECTIVE
    if order.flags & codes.ISO:
        order.flags |= SWEEPING
    if order.type == codes.MARKET_MAKER_PEG:
        order.flags |= codes.ATTRIBUTABLE
    if terms.display_qty:
        # A mixed lot rounds down, and an odd lot shows the whole order, Rule 4703(h).
        terms.display_qty -= terms.display_qty % lot
        terms.display_range -= terms.display_range % lot
    if order.flags & codes.REFRESH:
        defaults = book.context.rules.settings.orders
        terms = order.own_terms()
        terms.refresh_qty = terms.refresh_qty or defaults.refresh_qty
        terms.refresh_step = terms.refresh_step or max(1, units(defaults.refresh_step))


def _pricing_refusal(book: Book, order: Order) -> i64:
    """An order that is to be priced from the quotes now needs a quote."""
    if (
        not (order.flags & PEGGED or order.type == codes.MARKET)
        or auction_ahead(book, order)
        or why_it_waits(book, order)
    ):
        return 0
    if is_collared(order) and not book.trading:
        return 0
    if order.type == codes.MARKET:
        return reasons.NO_QUOTE if collar_key(book, order) == NO_QUOTE else i64(0)
    wanted = wanted_key(book, order)
    if wanted <= UNPRICEABLE:
        return why_unpriceable(wanted)
    if order.type == codes.MARKET_MAKER_PEG and order.terms.offset:
        reference = market_maker_peg.reference_key(book, order)
        if -order.terms.offset > market_maker_peg.designated_distance(book, reference):
            return reasons.MARKET_MAKER_OFFSET
    return 0


def _year_after(time: int) -> int:
    moment = to_datetime(time)
    day = 28 if (moment.month, moment.day) == (2, 29) else moment.day
    return from_datetime(moment.replace(year=moment.year + 1, day=day))

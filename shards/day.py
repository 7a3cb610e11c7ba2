"""What each step of the trading day does to one symbol: Rules 4617, 4751(h), 4752 and 4754."""

from mypy_extensions import i64

from ..core import codes, events, reasons
from ..core.clock import DAY
from ..core.events import CrossKind
from ..core.price import dollars
from . import halts, schedule
from .admission import is_on_close, is_on_open
from .amending import apply_deferred
from .book import Book
from .children import withdraw
from .cross_book import CrossBook
from .crosses import execute_cross, publish_indicator
from .entry import set_expiry_timer
from .keys import UNBOUNDED
from .listing_auctions import move_resting_to_auction
from .nbbo import refresh_away
from .order import ADJUSTED_ONCE, AWAY, PEGGED, RESTING, Order, by_stamp
from .refilling import refill_drained
from .reopening import begin_trading
from .resting import cancel, hold, lift, publish, retract
from .sales import announce_short_test, forget_recent_sales, set_thresholds


def take_step(book: Book, step: i64) -> None:
    if step == schedule.OPEN_INDICATOR or step == schedule.CLOSE_INDICATOR:
        if book.held and book.halt is None:
            publish_indicator(book, "open" if step == schedule.OPEN_INDICATOR else "close")
        return
    book.indicator_is_current = False
    if step == schedule.START_DAY:
        _start_day(book)
    elif step == schedule.OPEN:
        _open(book)
    elif step == schedule.CLOSE:
        _close(book)
    elif step == schedule.END_DAY:
        _end_day(book)
    elif step == schedule.LIST_TO_CLOSE:
        move_resting_to_auction(book, codes.CHILD_ON_CLOSE)
    else:
        set_thresholds(book)
        if book.market_makers:
            book.review_all = book.unsettled = True  # the Designated Percentage has changed


def _start_day(book: Book) -> None:
    book.phase = schedule.PRE_MARKET
    book.trading = book.halt is None
    if book.short_test:
        announce_short_test(book, True, reasons.TEST_CONTINUES)
    for order in book.live_orders():
        if 0 < order.expires <= book.out.time:
            withdraw(book, order, reasons.EXPIRED)
        else:
            set_expiry_timer(book, order)
    if book.overnight:
        book.overnight = False
        for entry in displayed_entries(book):
            publish(book, entry)
    begin_trading(book)
    halt = book.halt
    if halt is not None and halt.resumes_next_day:
        halt.resumes_next_day = False
        halts.resume(book, halt)


def _open(book: Book) -> None:
    book.phase = schedule.MARKET_HOURS
    book.awaits_opening_price = True
    _cross(book, "open")
    refresh_away(book)
    apply_deferred(book, book.suspended)
    book.suspended = []
    begin_trading(book)


def _close(book: Book) -> None:
    _cross(book, "close")
    if book.last_trade:
        book.out.note(events.OfficialPrice(*book.heading(), "close", dollars(book.last_trade)))
    book.phase = schedule.POST_MARKET
    book.awaits_opening_price = False
    refresh_away(book)
    refill_drained(book)
    for order in book.live_orders():
        _leave_market_hours(book, order)


def _cross(book: Book, kind: CrossKind) -> None:
    if book.halt is None:
        execute_cross(CrossBook(book, kind))
    left = reasons.LEFT_BY_OPEN if kind == "open" else reasons.LEFT_BY_CLOSE
    for order in sorted(book.held.values(), key=by_stamp):
        if is_on_open(order) if kind == "open" else is_on_close(order):
            cancel(book, order, left if book.halt is None else reasons.HALTED_AT_CROSS)


def _leave_market_hours(book: Book, order: Order) -> None:
    if order.tif == codes.MDAY or order.tif == codes.MIOC or order.tif == codes.GTMC:
        withdraw(book, order, reasons.EXPIRED, codes.CHILD_ON_CLOSE)
    elif order.type == codes.SUPPLEMENTAL:
        cancel(book, order, reasons.SUPPLEMENTAL_HOURS)
    elif order.flags & PEGGED and not _becomes_fixed(order):
        withdraw(book, order, reasons.PEG_ENDED, codes.CHILD_ON_CLOSE)
    elif order.tif == codes.MGTC and order.state == RESTING:
        lift(book, order)
        if order.terms.cap != UNBOUNDED:
            order.terms.cap = UNBOUNDED  # tomorrow's quotes price it afresh
            order.flags &= ~ADJUSTED_ONCE
        hold(book, order, reasons.AWAITS_MARKET_HOURS)


def _becomes_fixed(order: Order) -> bool:
    """A midpoint order from an OUCH port stays at its last price, as a non-displayed order, Rule 4703(d)."""
    is_fixed = order.flags & codes.OUCH_PORT != 0 and order.terms.peg == codes.MIDPOINT_PEG
    if not is_fixed or order.type == codes.MIDPOINT_POST_ONLY or order.state != RESTING or order.tif == codes.MGTC:
        return False
    order.flags &= ~PEGGED
    order.type = codes.HIDDEN
    order.limit = order.key
    order.terms.peg = 0
    return True


def _end_day(book: Book) -> None:
    for order in book.live_orders():
        if not (order.tif == codes.SGTC or order.tif == codes.MGTC) or order.state == AWAY:
            withdraw(book, order, reasons.EXPIRED)
    for entry in displayed_entries(book):
        retract(book, entry, entry.qty)
    book.phase = schedule.CLOSED
    book.trading = False
    book.overnight = True
    halt = book.halt
    if halt is not None:
        halts.carry_overnight(book, halt)
    if book.short_test and book.out.time // DAY >= book.short_test_until:
        announce_short_test(book, False, reasons.TEST_ENDED)
    book.short_test_carried = book.short_test
    # With no trade today, the last close stands, Rule 4763(c)(2).
    book.prev_close = book.last_trade or book.prev_close
    book.last_trade = book.last_execution = book.last_sale = book.triggers = 0
    forget_recent_sales(book)
    set_thresholds(book)


def displayed_entries(book: Book) -> list[Order]:
    return [entry for entry in book.bids.entries() + book.asks.entries() if entry.display]

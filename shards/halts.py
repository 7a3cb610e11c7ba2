"""Halts, pauses and the way back to trading, Rules 4120 and 4753."""

from typing import Final, Literal

from mypy_extensions import i64

from ..core import codes, events, reasons
from ..core.clock import MILLISECOND, format_time
from ..core.events import CrossKind
from ..core.price import optional_dollars
from .admission import release_held
from .book import HALT_END, HALT_INDICATOR, HALT_RELEASE, HALT_SAMPLE, Book
from .cross_book import CrossBook
from .crosses import execute_cross, publish_indicator
from .halt_state import HaltState
from .keys import UNBOUNDED
from .listing_auctions import move_resting_to_auction, recall_from_reopening
from .nbbo import national
from .reopening import begin_trading
from .rulebook import allowance, nanoseconds
from .sales import forget_recent_sales
from .schedule import CLOSED

_State = Literal["trading", "halted", "quoting", "paused"]

#: Rule 4120(c)(7)(A) gives these no Display Only Period.
_RESUME_AT_ONCE: Final = (reasons.HALT_LISTING_MARKET, reasons.HALT_OPERATIONAL, reasons.HALT_INDEX_WARRANT)
#: It gives these one even in a symbol that another market lists.
_ALWAYS_QUOTE: Final = (reasons.HALT_NET_ASSET_VALUE, reasons.HALT_REQUIRED_VALUE)


def halt(book: Book, cause: i64, offering_price: i64 = 0) -> None:
    earlier = book.halt
    book.serial += 1
    state = HaltState(cause, book.serial, national(book, book.bids) if earlier is None else earlier.bid, offering_price)
    book.halt = state
    book.trading = book.pause_due = False
    if cause != reasons.HALT_PAUSE:
        _announce(book, "halted", cause, offering_price=offering_price)
    elif book.security.listing == "NASDAQ" and book.phase != CLOSED:
        _start_quoting(book, state)
    else:
        until = book.out.time + nanoseconds(book.context.rules.settings.halts.listing_pause_seconds)
        book.set_timer(until, HALT_RELEASE, state.serial)
        _announce(book, "paused", cause, until)
    move_resting_to_auction(book, codes.CHILD_ON_REOPEN)


def resume(book: Book, state: HaltState) -> None:
    is_ours = book.security.listing == "NASDAQ"
    if state.cause in _RESUME_AT_ONCE or not (is_ours or state.cause in _ALWAYS_QUOTE):
        _reopen(book, state)
    elif book.phase == CLOSED:
        state.resumes_next_day = True
    else:
        _start_quoting(book, state)


def carry_overnight(book: Book, state: HaltState) -> None:
    """A Display Only Period that the end of the day cuts short starts afresh in the morning."""
    if state.quoting:
        book.serial += 1
        book.halt = HaltState(state.cause, book.serial, state.bid, state.offering_price, resumes_next_day=True)
        _announce(book, "halted", state.cause)


def on_timer(book: Book, kind: i64, serial: i64) -> None:
    state = book.halt
    if state is None or state.serial != serial:
        return
    if kind == HALT_INDICATOR:
        _indicate(book, state)
    elif kind == HALT_SAMPLE:
        state.earlier_reference = _clearing(CrossBook(book, _kind(state)))[0]
    elif kind == HALT_END:
        _end_period(book, state)
    else:
        _reopen(book, state)


def _start_quoting(book: Book, state: HaltState) -> None:
    settings = book.context.rules.settings.halts
    state.quoting = True
    if state.cause == reasons.HALT_PAUSE:
        _set_period(book, state, settings.pause_seconds, reasons.HALT_PAUSE)
    elif state.cause == reasons.HALT_IPO:
        _set_period(book, state, settings.ipo_display_only_seconds, reasons.IPO_DISPLAY_ONLY)
    else:
        _set_period(book, state, settings.display_only_seconds, reasons.DISPLAY_ONLY)
    release_held(book)
    book.indicator_is_current = False
    _indicate(book, state)


def _set_period(book: Book, state: HaltState, seconds: float, reason: i64) -> None:
    now = book.out.time
    until = now + nanoseconds(seconds)
    lookback = nanoseconds(book.context.rules.settings.halts.imbalance_lookback_seconds)
    book.set_timer(max(now, until - lookback), HALT_SAMPLE, state.serial)
    book.set_timer(until, HALT_END, state.serial)
    _announce(book, "paused" if state.cause == reasons.HALT_PAUSE else "quoting", reason, until, state.offering_price)


def _indicate(book: Book, state: HaltState) -> None:
    publish_indicator(book, _kind(state))
    interval = nanoseconds(book.context.rules.settings.crosses.indicator_seconds)
    book.set_timer(book.out.time + interval, HALT_INDICATOR, state.serial)


def _end_period(book: Book, state: HaltState) -> None:
    settings, is_ipo = book.context.rules.settings.halts, state.cause == reasons.HALT_IPO
    if state.extensions < (settings.ipo_extensions if is_ipo else settings.extensions) and _is_imbalanced(book, state):
        state.extensions += 1
        seconds = settings.ipo_extension_seconds if is_ipo else settings.extension_seconds
        _set_period(book, state, seconds, reasons.EXTENDED)
    elif is_ipo:
        delay = book.draw(nanoseconds(settings.ipo_delay_seconds) // MILLISECOND + 1) * MILLISECOND
        book.set_timer(book.out.time + delay, HALT_RELEASE, state.serial)
    else:
        _reopen(book, state)


def _is_imbalanced(book: Book, state: HaltState) -> bool:
    """Rule 4120(c)(7)(C): the reference price has just jumped, or a market order would be left."""
    settings = book.context.rules.settings.halts
    price, leaves_market_order = _clearing(CrossBook(book, _kind(state)))
    earlier: i64 = state.earlier_reference
    limit = allowance(earlier, settings.imbalance_move, settings.imbalance_move_percent)
    return leaves_market_order or (price != 0 and earlier != 0 and max(price - earlier, earlier - price) > limit)


def _clearing(cross: CrossBook) -> tuple[i64, bool]:
    """The price, or 0 if nothing would trade, and whether shares of a market order would be left."""
    outcome, bought, sold = cross.clear()
    filled = sum(each.filled for each in bought + sold if each.key == UNBOUNDED)
    return outcome.price if outcome is not None and outcome.volume else i64(0), filled < cross.market_shares()


def _reopen(book: Book, state: HaltState) -> None:
    cross = CrossBook(book, _kind(state)) if state.quoting else None
    book.halt = None
    book.indicator_is_current = False
    book.trading = book.phase != CLOSED
    book.awaits_opening_price = book.last_trade == 0
    forget_recent_sales(book)
    if cross is not None:
        execute_cross(cross)
    _announce(book, "trading", reasons.RESUMED)
    begin_trading(book)
    recall_from_reopening(book)


def _kind(state: HaltState) -> CrossKind:
    return "ipo" if state.cause == reasons.HALT_IPO else "halt"


def _announce(book: Book, state: _State, reason: i64, until: i64 = 0, offering_price: i64 = 0) -> None:
    cause = reasons.REASONS[reason]
    end = format_time(until) if until else None
    book.out.note(events.Status(*book.heading(), state, cause.rule, cause.code, end, optional_dollars(offering_price)))

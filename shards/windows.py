"""When each kind of order may be entered, changed and cancelled. A cut-off excludes its own instant."""

from mypy_extensions import i64

from ..core import codes, reasons
from ..core.clock import format_time, format_time_of_day
from .book import Book
from .order import Order
from .schedule import CLOSED, MARKET_HOURS, POST_MARKET, PRE_MARKET


def entry_refusal(book: Book, order: Order) -> i64:
    if book.phase == CLOSED:
        return reasons.SYSTEM_CLOSED
    halt = book.halt
    if halt is not None and not halt.quoting:
        is_held_for_ipo = halt.cause == reasons.HALT_IPO and order.tif == codes.MDAY and order.type < codes.MOO
        if not is_held_for_ipo or book.out.time < book.context.day.ipo_orders_from:
            return reasons.HALTED
    if order.type >= codes.MOO:
        return _cross_reason(order) if book.out.time >= _entry_cutoff(book, order) else i64(0)
    if book.phase == POST_MARKET and order.type == codes.SUPPLEMENTAL:
        return reasons.SUPPLEMENTAL_HOURS
    if book.phase == POST_MARKET and (order.tif == codes.MIOC or order.tif == codes.MDAY):
        return reasons.MARKET_CLOSED
    is_peg = order.terms.peg or order.type == codes.MARKET_MAKER_PEG
    if is_peg and book.phase != MARKET_HOURS and not _is_held_for_open(book, order):
        return reasons.PEG_OUTSIDE_HOURS
    return 0


def change_refusal(book: Book, order: Order, corrects_error: bool = False, adds_shares: bool = False) -> i64:
    """For a cancel, a reduction or a replace. `adds_shares`: the size goes up and all else stays."""
    if book.phase == CLOSED:
        return reasons.SYSTEM_CLOSED
    if order.type < codes.MOO or (adds_shares and (order.type == codes.OIO or order.type == codes.IO)):
        return 0
    cutoff = _change_cutoff(book, order)
    if corrects_error and order.type >= codes.MOC:
        cutoff = max(cutoff, book.context.day.close_error_cutoff)
    return _cross_reason(order) if book.out.time >= cutoff else i64(0)


def describe_window(book: Book, order: Order, reason: i64) -> str:
    """The times that go with a refusal, if it is about time."""
    day = book.context.day
    if reason == reasons.SYSTEM_CLOSED:
        return f"it opens at {format_time(day.system_open)[:19]}"
    if reason == reasons.PEG_OUTSIDE_HOURS:
        return f"from {_clock(day.market_open)} to {_clock(day.market_close)}"
    if reason in (reasons.MARKET_CLOSED, reasons.SUPPLEMENTAL_HOURS):
        return f"entry is from {_clock(day.system_open)} to {_clock(day.market_close)}"
    if order.type < codes.MOO or reason != _cross_reason(order):
        return ""
    window = (
        f"entry is before {_clock(_entry_cutoff(book, order))}, changes before {_clock(_change_cutoff(book, order))}"
    )
    return f"{window}, error cancels before {_clock(day.close_error_cutoff)}" if order.type >= codes.MOC else window


def _is_held_for_open(book: Book, order: Order) -> bool:
    """A market peg may wait for an opening, ours or the listing market's."""
    plan = book.context.plans.get(order.terms.route)
    waits = order.tif >= codes.MIOC or (plan is not None and plan.auctions != "none")
    return waits and order.terms.peg == codes.MARKET_PEG and book.phase == PRE_MARKET


def _entry_cutoff(book: Book, order: Order) -> i64:
    day = book.context.day
    if order.type <= codes.OIO:
        return day.market_open if order.type == codes.OIO else day.open_cutoff
    return day.io_entry_cutoff if order.type == codes.IO else day.close_entry_cutoff


def _change_cutoff(book: Book, order: Order) -> i64:
    day = book.context.day
    if order.type <= codes.OIO:
        return day.moo_cancel_cutoff if order.type == codes.MOO else day.open_cutoff
    return day.close_cancel_cutoff


def _cross_reason(order: Order) -> i64:
    return reasons.MOO_WINDOW + order.type - codes.MOO  # the reasons are numbered in the order of the types


def _clock(time: int) -> str:
    return format_time_of_day(time)

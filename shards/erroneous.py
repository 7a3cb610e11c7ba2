"""Clearly erroneous trades: Rule 4762, by the guidelines of Rule 11890."""

from mypy_extensions import i64

from ..core import event_layout as layout
from ..core import events, reasons
from ..core.clock import DAY
from ..core.operations import Ruling
from ..core.records import AUX, PRICE, QTY, REF, TIME, int32, int64, uint8, uint16
from .book import Book
from .rulebook import WHOLE, nanoseconds, rate, units
from .sales import announce_short_test, forget_sale


def ruling_refusal(book: Book, ruling: Ruling) -> i64:
    if ruling.forced:
        return 0
    trade = ruling.trade
    if book.out.time - int64(trade, TIME) > nanoseconds(book.context.rules.settings.erroneous.filing_seconds):
        return reasons.FILED_LATE
    price, reference = int32(trade, PRICE), int32(trade, layout.REFERENCE_PRICE)
    distance = max(price - reference, reference - price)
    is_beyond = reference != 0 and distance * WHOLE >= reference * _guideline(book, ruling, reference)
    return i64(0) if is_beyond else reasons.WITHIN_GUIDELINE


def break_trade(book: Book, ruling: Ruling, rule: str = "4762") -> None:
    """The trade is void. Its orders do not get their shares back."""
    trade, reason = ruling.trade, reasons.OPERATOR if ruling.forced else reasons.CLEARLY_ERRONEOUS
    price, qty, match = int32(trade, PRICE), int32(trade, QTY), int64(trade, layout.MATCH)
    for session_at, ref_at in ((layout.BUY_SESSION, REF), (layout.SELL_SESSION, layout.SELL_REF)):
        book.out.broken(uint16(trade, session_at), int64(trade, ref_at), price, qty, match, reason)
    book.out.note(events.Broken(*book.heading(), match, rule, reasons.REASONS[reason].code))
    if int64(trade, TIME) // DAY == book.out.time // DAY:
        _undo_sale(book, trade)


def _guideline(book: Book, ruling: Ruling, reference: i64) -> i64:
    settings = book.context.rules.settings.erroneous
    if ruling.securities >= settings.many_stock_from:
        return rate(settings.many_stock_percent)
    if ruling.securities >= settings.multi_stock_from:
        return rate(settings.multi_stock_percent)
    if reference <= units(settings.low_price_until):
        percent = settings.low_price_percent
    elif reference <= units(settings.middle_price_until):
        percent = settings.middle_price_percent
    else:
        percent = settings.high_price_percent
    return rate(percent * settings.extended_hours_factor if _is_extended(ruling.trade) else percent)


def _undo_sale(book: Book, trade: bytes) -> None:
    price, reference = int32(trade, PRICE), int32(trade, layout.REFERENCE_PRICE)
    if book.last_sale == price:
        book.last_sale = reference
        book.unsettled = True
    if book.last_execution == price:
        book.last_execution = reference
    if _is_extended(trade):
        return
    if book.last_trade == price:
        book.last_trade = reference
    forget_sale(book, int64(trade, TIME), price)
    if price <= book.trigger_price and book.triggers:
        book.triggers -= 1
        if not book.triggers and book.short_test_carried:
            book.short_test_until = book.out.time // DAY
        elif not book.triggers and book.short_test:
            announce_short_test(book, False, reasons.TEST_LIFTED)  # Rule 4763(d)(1)


def _is_extended(trade: bytes) -> bool:
    return uint8(trade, AUX) & layout.EXTENDED_HOURS != 0

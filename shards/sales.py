"""What follows from a sale: the short-sale price test (Rule 4763) and the single-stock pause (Rule 4120(a)(11))."""

from mypy_extensions import i64

from ..core import events, reasons
from ..core.clock import DAY
from ..core.price import DOLLAR, dollars
from .book import Book
from .keys import UNBOUNDED
from .rulebook import WHOLE, rate
from .schedule import MARKET_HOURS, next_trading_day


def record_trade(book: Book, price: i64) -> None:
    """A trade of our own."""
    book.last_execution = price
    if book.phase == MARKET_HOURS:
        book.last_trade = price
        if book.awaits_opening_price:
            book.awaits_opening_price = False
            book.out.note(events.OfficialPrice(*book.heading(), "open", dollars(price)))
    record_sale(book, price)


def record_sale(book: Book, price: i64) -> None:
    """A consolidated sale, here or elsewhere."""
    book.last_sale = price
    if book.bids.watched_from != UNBOUNDED:
        book.unsettled = True
    if book.bids.discretionary or book.asks.discretionary:
        book.prints.append(price)
    if book.phase != MARKET_HOURS or book.halt is not None:
        return
    if price <= book.trigger_price:
        book.triggers += 1
        if book.triggers == 1:
            start_short_test(book)
    now = book.out.time
    since = now - book.context.rules.pause_window
    high, low = book.highs.add(now, price, since), -book.lows.add(now, -price, since)
    move = book.pause_rate
    if move and ((high - price) * WHOLE >= high * move or (price - low) * WHOLE >= low * move):
        book.pause_due = book.unsettled = True


def forget_recent_sales(book: Book) -> None:
    book.highs.reset([])
    book.lows.reset([])


def forget_sale(book: Book, time: int, price: int) -> None:
    """Each window has dropped the sales that a later one outdid, so it gets back those that the other has kept."""
    highs, lows = book.highs.cells(), book.lows.cells()
    sales = {(cells[at], abs(cells[at + 1])) for cells in (highs, lows) for at in range(0, len(cells), 2)}
    forget_recent_sales(book)
    for its_time, its_price in sorted(sales - {(time, price)}):
        book.highs.add(its_time, its_price, 0)
        book.lows.add(its_time, -its_price, 0)


def set_thresholds(book: Book) -> None:
    """Call it when the previous close, the listing, the settings or the hours of pauses change."""
    security, settings = book.security, book.context.rules.settings
    is_ours = security.listing == "NASDAQ"
    book.trigger_price = (
        book.prev_close * (WHOLE - rate(settings.orders.short_sale_percent)) // WHOLE if is_ours else i64(0)
    )
    pauses = settings.halts.pauses and is_ours and security.kind not in ("right", "warrant")
    book.pause_rate = pause_trigger(book) if pauses and in_pause_hours(book) else i64(0)


def in_pause_hours(book: Book) -> bool:
    day = book.context.day
    return day.pauses_from <= int(book.out.time) < day.pauses_until


def pause_trigger(book: Book) -> i64:
    halts = book.context.rules.settings.halts
    if book.security.tier == 1:
        return rate(halts.pause_percent_tier1)
    return rate(halts.pause_percent_under_dollar if 0 < book.prev_close < DOLLAR else halts.pause_percent_tier2)


def start_short_test(book: Book) -> None:
    """It lasts for the rest of today and the next trading day, Rule 4763(d)."""
    context = book.context
    today = context.day.system_open // DAY
    book.short_test_until = next_trading_day(context.rules.settings, context.calendar, today)
    announce_short_test(book, True, reasons.TEST_TRIGGERED)


def announce_short_test(book: Book, active: bool, reason: i64) -> None:
    book.short_test = active
    book.review_all = book.unsettled = True
    cause = reasons.REASONS[reason]
    book.out.note(events.ShortSaleTest(*book.heading(), active, cause.rule, cause.code))

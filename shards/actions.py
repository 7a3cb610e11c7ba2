"""Carries out the actions of operators and market makers on one symbol."""

from ..core import codes, events, operations, reasons
from ..core.clock import DAY, from_time, parse_time
from ..core.command_writer import CommandWriter
from ..core.commands import Command, MarketMaker, Withdraw
from ..core.price import to_price
from ..core.records import pack_text
from . import halts
from .amending import cancel_shares
from .book import Book
from .children import withdraw
from .corporate_actions import apply_corporate_action
from .erroneous import break_trade, ruling_refusal
from .order import Order
from .rulebook import nanoseconds
from .sales import announce_short_test, set_thresholds, start_short_test

HALT_CAUSES = {reasons.REASONS[cause].code: cause for cause in range(reasons.HALT_NEWS, reasons.HALT_FAULT)}
CANCEL_CAUSES = {
    "operator": reasons.OPERATOR,
    "system_fault": reasons.SYSTEM_FAULT,
    "user": reasons.USER_REQUEST,
    "disconnect": reasons.DISCONNECTED,
}


def act(book: Book, action: Command) -> int:
    """Returns the reason to refuse the action, or 0."""
    match action:
        case MarketMaker(exposure=None) | Withdraw():
            return _register(book, action.mpid, isinstance(action, MarketMaker))
        case operations.Halt():
            return _halt(book, HALT_CAUSES[action.reason], to_price(action.price))
        case operations.Quarantine():
            halts.halt(book, reasons.HALT_FAULT)
        case operations.Resume():
            if book.halt is None or book.halt.quoting:
                return reasons.NOT_HALTED
            halts.resume(book, book.halt)
        case operations.News():
            _give_notice(book, action)
        case operations.CorporateAction():
            apply_corporate_action(book, action)
        case operations.SetShortSaleTest():
            _set_short_test(book, action)
        case operations.Ruling():
            if refusal := ruling_refusal(book, action):
                return refusal
            break_trade(book, action)
        case operations.MassCancel():
            _mass_cancel(book, action)
        case _:
            return reasons.OTHER_MARKET
    return 0


def _register(book: Book, mpid: str, active: bool) -> int:
    packed = pack_text(mpid, 4)
    if active:
        book.market_makers.add(packed)
    elif packed in book.market_makers:
        book.market_makers.remove(packed)
        for order in book.live_orders():
            if order.mpid == packed and (order.flags & codes.QUOTE or order.type == codes.MARKET_MAKER_PEG):
                withdraw(book, order, reasons.WITHDRAWN)
    else:
        return reasons.NOT_MARKET_MAKER
    book.out.note(events.Registration(*book.heading(), mpid, active))
    return 0


def _halt(book: Book, cause: int, offering_price: int) -> int:
    is_ours = book.security.listing == "NASDAQ"
    if cause == (reasons.HALT_LISTING_MARKET if is_ours else reasons.HALT_IPO):
        return reasons.HALT_NOT_ALLOWED
    if cause == reasons.HALT_NEWS and not is_ours:
        cause = reasons.HALT_LISTING_MARKET
    halts.halt(book, cause, offering_price if cause == reasons.HALT_IPO else 0)
    return 0


def _give_notice(book: Book, news: operations.News) -> None:
    """Rule 5250(b)(1): ten minutes ahead of news in the daytime, and by early morning for news in the night."""
    settings, now = book.context.rules.settings.halts, book.out.time
    release = parse_time(news.release, now)
    time_of_day = release % DAY
    if from_time(settings.news_hours_from) <= time_of_day <= from_time(settings.news_hours_until):
        timely = now <= release - nanoseconds(settings.news_notice_seconds)
    else:
        morning = release - time_of_day + (DAY if time_of_day > from_time(settings.news_hours_until) else 0)
        timely = now < morning + from_time(settings.news_overnight_deadline)
    cause = reasons.REASONS[reasons.NOTICE_TIMELY if timely else reasons.NOTICE_LATE]
    book.out.note(events.NewsNotice(*book.heading(), timely, cause.rule, cause.code))
    if news.halt:
        _halt(book, reasons.HALT_NEWS, 0)


def _set_short_test(book: Book, action: operations.SetShortSaleTest) -> None:
    book.prev_close = to_price(action.prev_close) or book.prev_close
    set_thresholds(book)
    if action.active:
        start_short_test(book)
    elif book.short_test:
        book.triggers, book.short_test_carried = 0, False
        announce_short_test(book, False, reasons.TEST_LIFTED)


def _mass_cancel(book: Book, action: operations.MassCancel) -> None:
    """The venue may cancel any order. An owner's mass cancel is held to the same windows as any other."""
    reason = CANCEL_CAUSES[action.cause]
    requests = CommandWriter()
    for order in book.live_orders():
        if fits(order, action) and action.cause in ("operator", "system_fault"):
            withdraw(book, order, reason)
        elif fits(order, action):
            requests.cancel(book.locate, order.session, order.ref, 0, 0, reason)
            cancel_shares(book, requests.take(), 0)


def fits(order: Order, action: operations.MassCancel) -> bool:
    return (
        (action.mpid is None or order.mpid == pack_text(action.mpid, 4))
        and (action.side is None or (order.side == codes.BUY) == (action.side == "buy"))
        and (action.session is None or order.session == action.session)
    )

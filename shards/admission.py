"""Whether an accepted order goes to work now or waits, and what ends its wait (Rules 4751(h) and 4752(a)(7))."""

from mypy_extensions import i64

from ..core import codes, reasons
from .book import Book
from .listing_auctions import auction_ahead, follows_listing, send_to_auction
from .order import HELD, LATE, REROUTES, RESTING, SUSPENDED, Order, by_stamp
from .placement import work
from .pricing import is_collared
from .resting import hold, lift
from .routing import route
from .schedule import MARKET_HOURS, PRE_MARKET
from .settling import settle


def admit(book: Book, order: Order, reason: i64 = 0) -> None:
    """Takes a working order that has its timestamp."""
    auction = auction_ahead(book, order)
    if auction:
        send_to_auction(book, order, auction)
        return
    wait = why_it_waits(book, order)
    if wait:
        if is_for_market_hours(order) and is_just_before_open(book):
            order.flags |= LATE
        hold(book, order, wait)
    elif order.terms.trip is None:
        work(book, order, reason)
    else:
        route(book, order, reason)


def why_it_waits(book: Book, order: Order) -> i64:
    if order.type >= codes.MOO:
        return reasons.AWAITS_OPEN if is_on_open(order) else reasons.AWAITS_CLOSE
    halt = book.halt
    if halt is not None and (not halt.quoting or _never_posts(order)):
        return reasons.AWAITS_IPO if halt.cause == reasons.HALT_IPO else reasons.AWAITS_REOPENING
    if is_for_market_hours(order) and (book.phase != MARKET_HOURS or len(book.suspended) > 0):
        return reasons.AWAITS_MARKET_HOURS  # what a suspended request enters joins the book after the older orders
    return reasons.AWAITS_OPEN if book.phase == PRE_MARKET and follows_listing(order) else i64(0)


def _never_posts(order: Order) -> bool:
    trip = order.terms.trip
    return trip is not None and not trip.plan.posts


def is_on_open(order: Order) -> bool:
    return codes.MOO <= order.type <= codes.OIO


def is_on_close(order: Order) -> bool:
    return codes.MOC <= order.type <= codes.IO


def is_for_market_hours(order: Order) -> bool:
    return order.tif >= codes.MIOC and order.type < codes.MOO and order.type != codes.SUPPLEMENTAL


def is_just_before_open(book: Book) -> bool:
    return book.phase == PRE_MARKET and book.out.time >= book.context.day.open_cutoff


def release_held(book: Book) -> None:
    """The held orders that need wait no longer join the book, with the time priority of their entry."""
    joined: list[Order] = []
    for order in sorted(book.held.values(), key=by_stamp):
        if order.state != HELD or order.flags & SUSPENDED or why_it_waits(book, order):
            continue
        if book.trading or not (order.is_immediate() or is_collared(order)):
            if book.trading and order.limit + book.contra(order).top >= 0:
                restore_time_priority(book, joined)  # it may trade with them
                joined = []
            lift(book, order)
            order.flags &= ~LATE
            admit(book, order, reasons.RELEASED)
            if _may_be_out_of_turn(order):
                joined.append(order)
            if order.flags & REROUTES:
                book.away_moved = book.unsettled = True  # a quote may have come to lock it while it waited
            if book.needs_settling():
                settle(book)
    restore_time_priority(book, joined)


def _may_be_out_of_turn(order: Order) -> bool:
    ahead = order.ahead
    return len(order.terms.slices) > 0 or (ahead is not None and ahead.stamp > order.stamp)


def restore_time_priority(book: Book, joined: list[Order]) -> None:
    """For orders that went to the back of their queues, but keep an earlier timestamp."""
    queues = {(order.type == codes.SUPPLEMENTAL, order.key): order for order in joined if order.state == RESTING}
    for order in queues.values():
        book.ladder(order).restore_time_priority(order.key)

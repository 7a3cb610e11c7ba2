"""Carries out a routing option, Rule 4758(a)(1).

Where an order goes is decided here, because only the shard sees the book and the away quotes at one
instant. While any of its shares are away, the rest wait with them, off the book.
"""

from typing import Final

from mypy_extensions import i64

from ..core import reasons
from ..core.plans import Step
from . import routing_steps as steps
from .book import Book, Side, wholes
from .children import has_steps_left, mark_away, trip_of
from .listing_auctions import auction_after, follows_listing, send_to_auction
from .order import REROUTES, Order, by_stamp
from .placement import set_collar, work
from .pricing import UNPRICEABLE, wanted_key
from .resting import cancel, lift
from .schedule import POST_MARKET

#: How many times one step sweeps, as quotes fade or appear while shares are away.
MAX_SWEEPS: Final = 8


def route(book: Book, order: Order, reason: i64 = 0) -> None:
    """Takes a working order on from where its trip stands, until shares are away or the trip is over."""
    trip = trip_of(order)
    while not trip.children and _may_go_on(book, order):
        if not set_collar(book, order):
            return
        if not _take_step(book, order, trip.steps[trip.step]):
            trip.step += 1
            trip.turn = 0
            trip.visited.clear()
    if trip.children:
        mark_away(book, order)
    elif order.leaves and book.halt is not None and has_steps_left(order):
        work(book, order, reason)  # it waits for the Halt Cross, and its trip for the reopening
    elif order.leaves:
        _end_trip(book, order, reason)


def held_up_by_halt(book: Book) -> list[Order]:
    """The resting orders that have yet to route, and can trade away. The trips of those that cannot are over."""
    orders = []
    for order in wholes(book.bids.entries() + book.asks.entries()):
        if has_steps_left(order):
            if any(quote.key + order.key >= 0 for quote in book.contra(order).quotes):
                orders.append(order)
            else:
                trip_of(order).step = len(trip_of(order).steps)
    return orders


def reroute_locked(book: Book) -> bool:
    """Sends the orders that ask for it to a market that locks or crosses them. Returns whether any went."""
    has_routed = False
    for side in book.sides:
        for order in _locked_orders(book, side):
            trip = trip_of(order)
            sweeps = [place for place, step in enumerate(trip.steps) if step.kind == "sweep"]
            quotes = steps.sweepable_quotes(book, order, trip.steps[sweeps[-1]])[0] if sweeps and order.leaves else []
            if any(quote.displayed > quote.claimed for quote in quotes):
                lift(book, order)
                book.stamp(order)
                trip.step, trip.turn = sweeps[-1], 0
                route(book, order)
                has_routed = True
    return has_routed


def _may_go_on(book: Book, order: Order) -> bool:
    trip = trip_of(order)
    if not order.leaves or trip.step >= len(trip.steps) or not book.trading:
        return False
    return wanted_key(book, order) > UNPRICEABLE and not (follows_listing(order) and book.phase == POST_MARKET)


def _end_trip(book: Book, order: Order, reason: i64) -> None:
    trip = trip_of(order)
    trip.step = len(trip.steps)
    auction = auction_after(book, order)
    if auction:
        send_to_auction(book, order, auction)
    elif trip.plan.posts:
        work(book, order, reason)
    else:
        cancel(book, order, reasons.NOT_FILLED_AWAY)


def _take_step(book: Book, order: Order, step: Step) -> bool:
    """Returns whether the step goes on once its child orders are back."""
    trip = trip_of(order)
    if step.kind == "book":
        steps.check_book(book, order)
    elif step.kind == "visit":
        steps.visit(book, order, step)
        return bool(trip.children)
    elif step.kind == "sweep":
        steps.sweep(book, order, step)
        trip.turn += 1
        return bool(trip.children) and trip.turn < MAX_SWEEPS
    elif step.kind == "direct":
        steps.direct(book, order)
    elif step.kind == "rest":
        steps.leave_at_nyse(book, order)
    return False


def _locked_orders(book: Book, side: Side) -> list[Order]:
    away = book.opposite(side).away
    if side.top + away < 0:
        return []
    return sorted((order for order in wholes(side.entries(-away)) if order.flags & REROUTES), key=by_stamp)

"""Sends a routable order's shares to away markets as child orders, and calls them back."""

from mypy_extensions import i64

from ..core import codes, event_layout
from .book import Book
from .keys import price_of
from .nbbo import national
from .order import AWAY, Order
from .resting import cancel
from .trip import Child, Trip


def trip_of(order: Order) -> Trip:
    trip = order.terms.trip
    assert trip is not None, "the order does not route"
    return trip


def has_steps_left(order: Order) -> bool:
    """Of an order that is not away, it means that a halt has held its trip up."""
    trip = order.terms.trip
    return trip is not None and trip.step < len(trip.steps)


def send(book: Book, order: Order, venue: i64, key: i64, qty: i64, tif: i64, iso: bool = False) -> None:
    """Moves shares out of `order.qty`. An IOC child claims what it should take, so that no other goes for the same."""
    child = Child(venue, key, qty, tif)
    quote = book.contra(order).away_quote(venue)
    if tif == codes.CHILD_IOC and quote.key + key >= 0:
        child.claim = max(0, min(qty, quote.displayed - quote.claimed))
        quote.claimed += child.claim
    order.qty -= qty
    number = book.derived_ref()
    trip = trip_of(order)
    trip.children[number] = child
    report(book, order, event_layout.ROUTED, number, trip.plan.reason, iso)


def mark_away(book: Book, order: Order) -> None:
    order.state = AWAY
    book.away[order.ref] = order


def recall(book: Book, order: Order, reason: i64, spared: i64 = codes.CHILD_IOC) -> None:
    """Asks for the children that would otherwise stay away, save those of the kind `spared`."""
    for number, child in trip_of(order).children.items():
        if child.tif != codes.CHILD_IOC and child.tif != spared and not child.recalled:
            child.recalled = True
            report(book, order, event_layout.RECALLED, number, reason)


def withdraw(book: Book, order: Order, reason: i64, spared: i64 = codes.CHILD_IOC) -> None:
    """Cancels an order now, or when its shares are back."""
    if order.state == AWAY:
        trip = trip_of(order)
        trip.ends = trip.ends or reason
        recall(book, order, reason, spared)
    else:
        cancel(book, order, reason)


def report(book: Book, order: Order, kind: i64, number: i64, reason: i64, iso: bool = False) -> None:
    child = trip_of(order).children[number]
    book.out.child(
        kind,
        session=order.session,
        ref=order.ref,
        side=order.side,
        price=price_of(child.key),
        qty=child.qty,
        reason=reason,
        child=number,
        venue=child.venue,
        tif=child.tif,
        iso=iso,
        route=order.terms.route,
        national_bid=price_of(national(book, book.bids)),
        national_ask=price_of(national(book, book.asks)),
        parent_limit=price_of(order.limit),
        parent_qty=order.leaves,
        mpid=order.mpid,
        account=order.terms.account,
    )

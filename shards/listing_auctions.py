"""DOT and LIST orders in the opening, closing and re-opening of other markets, Rule 4758(a)(1)(A)(i) and (x)."""

from mypy_extensions import i64

from ..core import codes, reasons
from ..core.records import pack_text
from .book import Book
from .children import mark_away, recall, send, trip_of
from .order import AWAY, RESTING, Order
from .pricing import permitted_key
from .resting import lift
from .routing_steps import nyse_venue
from .schedule import MARKET_HOURS, PRE_MARKET


def follows_listing(order: Order) -> bool:
    trip = order.terms.trip
    return trip is not None and trip.plan.auctions == "primary"


def auction_ahead(book: Book, order: Order) -> i64:
    """The CHILD_ code of the auction that the order goes to before anything else, or 0."""
    trip = order.terms.trip
    if trip is None or trip.plan.auctions == "none":
        return 0
    if follows_listing(order) and book.halt is not None:
        auction = codes.CHILD_ON_REOPEN
    elif trip.auction == codes.CHILD_ON_CLOSE:
        auction = codes.CHILD_ON_CLOSE if book.phase in (PRE_MARKET, MARKET_HOURS) else 0
    else:
        auction = codes.CHILD_ON_OPEN if book.phase == PRE_MARKET else 0
    return auction if _may_join(book, order, auction) else 0


def auction_after(book: Book, order: Order) -> i64:
    """In the last minutes, what a LIST order has left goes to the close instead of posting."""
    is_late = book.phase == MARKET_HOURS and book.out.time >= book.context.day.list_to_close
    joins = is_late and follows_listing(order) and not order.is_immediate()
    return codes.CHILD_ON_CLOSE if joins and _may_join(book, order, codes.CHILD_ON_CLOSE) else 0


def send_to_auction(book: Book, order: Order, auction: i64) -> None:
    trip_of(order).auctions_tried.append(auction)
    send(book, order, _venue(book, order), permitted_key(book, order, order.limit), order.qty, auction)
    mark_away(book, order)


def move_resting_to_auction(book: Book, auction: i64) -> None:
    """Takes the LIST orders off the book, for the listing market's close or re-opening."""
    if book.security.listing == "NASDAQ":
        return
    for order in book.live_orders():
        if order.state == RESTING and follows_listing(order):
            trip_of(order).auctions_tried.clear()
            if _may_join(book, order, auction):
                lift(book, order)
                send_to_auction(book, order, auction)


def recall_from_reopening(book: Book) -> None:
    for order in book.live_orders() if book.away else []:
        if order.state == AWAY and any(each.tif == codes.CHILD_ON_REOPEN for each in trip_of(order).children.values()):
            recall(book, order, reasons.ROUTE_LIST)


def _may_join(book: Book, order: Order, auction: i64) -> bool:
    venue = _venue(book, order)
    is_open = venue in book.context.venues and venue not in book.context.down
    return auction != 0 and is_open and auction not in trip_of(order).auctions_tried


def _venue(book: Book, order: Order) -> i64:
    return pack_text(book.security.listing) if follows_listing(order) else nyse_venue(book, order)

"""What comes back from away markets: fills, and the shares that were not filled (Rule 4758(a)(1)(B))."""

from mypy_extensions import i64

from ..core import codes, event_layout, events, reasons
from ..core import command_layout as layout
from ..core.clock import SECOND
from ..core.price import dollars
from ..core.records import AUX, PRICE, QTY, REF, int32, int64, uint8, unpack_text
from .admission import admit
from .amending import apply_deferred
from .book import Book
from .children import recall, report, trip_of
from .order import AWAY, WORKING, Order
from .resting import cancel, finish
from .sales import record_sale


def away_fill(book: Book, batch: bytes, at: i64) -> None:
    """What no order can take goes to the error account, so that a customer is never overfilled."""
    number, price, qty = int64(batch, at + layout.CHILD), int32(batch, at + PRICE), int32(batch, at + QTY)
    order = _parent(book, batch, at)
    if uint8(batch, at + AUX) & layout.DUPLICATE_FILL:
        _note_error(book, batch, at, qty, reasons.DUPLICATE_FILL)
        return
    if order is None:
        _note_error(book, batch, at, qty, reasons.LATE_FILL)
        return
    child = trip_of(order).children[number]
    filled: i64 = min(qty, child.qty) if price > 0 and order.sign() * price <= child.key else i64(0)
    if filled < qty:
        _note_error(book, batch, at, qty - filled, reasons.EXCESS_FILL)
    if filled <= 0:
        return
    child.qty -= filled
    order.leaves -= filled
    order.done += filled
    fee = int64(batch, at + layout.CHILD_FEE) * filled // qty
    book.out.executed_away(
        order.session, order.ref, price, filled, order.leaves, codes.ROUTED_AWAY, fee, child.venue, number
    )
    record_sale(book, price)
    if not child.qty:
        _close_child(book, order, number)


def away_done(book: Book, batch: bytes, at: i64) -> None:
    order = _parent(book, batch, at)
    if order is None:
        return
    trip, number = trip_of(order), int64(batch, at + layout.CHILD)
    child, reason = trip.children[number], int32(batch, at + PRICE) or reasons.RETURNED_UNFILLED
    report(book, order, event_layout.RETURNED, number, reason)
    order.qty += child.qty
    quote = book.contra(order).away_quote(child.venue)
    if uint8(batch, at + AUX) & layout.STOPS_PARENT:
        trip.ends = reason
        child.recalled = True
        recall(book, order, reason)
    elif child.claim and quote.displayed and quote.key + child.key >= 0:
        quote.shunned_until = book.out.time + SECOND
    elif child.recalled and child.tif == codes.CHILD_DAY:
        trip.step -= 1  # what a reduction leaves goes back there
    elif child.recalled:
        trip.auctions_tried.clear()
    _close_child(book, order, number)


def _parent(book: Book, batch: bytes, at: i64) -> Order | None:
    order = book.orders.find(int64(batch, at + REF), book.locate)
    if order is None or order.state != AWAY or int64(batch, at + layout.CHILD) not in trip_of(order).children:
        return None
    return order


def _close_child(book: Book, order: Order, number: i64) -> None:
    trip = trip_of(order)
    child = trip.children.pop(number)
    book.contra(order).away_quote(child.venue).claimed -= child.claim
    book.away_moved = book.unsettled = True
    if trip.children:
        return
    del book.away[order.ref]
    order.state = WORKING
    book.stamp(order)
    if not order.leaves:
        finish(book, order)
    elif trip.ends:
        cancel(book, order, trip.ends)
    requests, trip.requests = trip.requests, []
    apply_deferred(book, requests)
    if order.state == WORKING:
        admit(book, order)


def _note_error(book: Book, batch: bytes, at: i64, qty: i64, reason: i64) -> None:
    cause = reasons.REASONS[reason]
    position = events.ErrorPosition(
        *book.heading(),
        venue=unpack_text(int64(batch, at + layout.CHILD_VENUE)),
        side="sell" if uint8(batch, at + AUX) & layout.CHILD_SOLD else "buy",
        qty=qty,
        price=dollars(int32(batch, at + PRICE)),
        ref=int64(batch, at + REF),
        child=int64(batch, at + layout.CHILD),
        rule=cause.rule,
        reason=cause.code,
    )
    book.out.note(position)

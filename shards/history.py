"""Orders and executions from a historical file. They are facts, so no rule of entry applies to them."""

from mypy_extensions import i64

from ..core import codes, command_layout, event_layout, reasons
from ..core.price import MAX_PRICE
from ..core.records import AUX, PRICE, QTY, REF, SESSION, int32, int64, uint8, uint16
from .book import Book
from .fills import fill, report_trade
from .keys import price_of
from .matching import take
from .order import RESTING, UNDISPLAYED, Order
from .resting import cancel, rest


def enter(book: Book, order: Order) -> None:
    refusal = refusal_of(book, order)
    if refusal:
        book.out.notice(event_layout.REJECTED, order.session, order.ref, refusal)
    else:
        book.out.accepted(order.session, order.ref, price_of(order.limit), order.leaves)
        start(book, order)


def refusal_of(book: Book, order: Order) -> i64:
    if order.leaves <= 0:
        return reasons.BAD_SIZE
    if not 0 < price_of(order.limit) <= MAX_PRICE:
        return reasons.BAD_PRICE
    return i64(0) if book.orders.find(order.ref, order.locate) is None else reasons.DUPLICATE_ID


def start(book: Book, order: Order) -> None:
    book.orders.add(order)
    book.stamp(order)
    if order.type == codes.HIDDEN:
        order.flags |= UNDISPLAYED
    if not order.flags & codes.REST_ONLY:
        take(book, order, order.limit)
    if order.leaves and order.is_immediate():
        cancel(book, order, reasons.IMMEDIATE_OR_CANCEL)
    elif order.leaves:
        rest(book, order, order.limit, i64(0) if order.flags & UNDISPLAYED else order.limit, 0)


def execute(book: Book, batch: bytes, at: i64) -> None:
    """Executes the order that the record names, wherever it is in its queue."""
    ref, price, qty = int64(batch, at + REF), int32(batch, at + PRICE), int32(batch, at + QTY)
    aux: i64 = event_layout.IN_CROSS if uint8(batch, at + AUX) & command_layout.NOT_PRINTABLE else 0
    reference = book.last_sale or book.prev_close
    order = book.orders.find(ref, book.locate) if ref else None
    if order is not None and order.state == RESTING and order.flags & codes.HISTORY and qty > 0:
        price = price or price_of(order.key)
        qty = min(qty, order.qty)
        is_buy = order.side == codes.BUY
        nobody = Order(0, codes.SELL if is_buy else codes.BUY, 0, 0)
        report_trade(book, order, nobody, price, qty, aux | event_layout.SELLER_TOOK if is_buy else aux, reference)
        fill(book, order, price, qty, codes.ADDED, 0)
    elif ref == 0 and qty > 0 and price > 0:
        report_trade(book, Order(0, codes.BUY, 0, 0), Order(0, codes.SELL, 0, 0), price, qty, aux, reference)
    else:
        book.out.notice(event_layout.CANCEL_REJECTED, uint16(batch, at + SESSION), ref, reasons.UNKNOWN_ORDER)
        return
    book.last_sale = price

"""The short way for most messages: a displayed limit order that rests without trading, and its cancel or replace.

It gives the events and the state that `entry` and `amending` would, without asking about rules that cannot apply.
"""

from mypy_extensions import i64

from ..core import codes, reasons
from ..core import command_layout as layout
from ..core.records import AUX, PRICE, QTY, REF, int32, int64, uint8
from . import entry
from .book import Book
from .keys import price_of
from .order import RESTING, WAS_SHOWN, Order
from .order_reader import read_order, read_successor
from .resting import retract


def carry_out(book: Book, kind: i64, batch: bytes, at: i64) -> bool:
    """Returns False, having changed nothing, if the command must go the long way."""
    if kind == layout.ENTER:
        _enter(book, read_order(batch, at, book.orders.take_spare()))
        return True
    if kind == layout.CANCEL:
        return _cancel(book, batch, at)
    return kind == layout.REPLACE and _replace(book, batch, at)


def _enter(book: Book, order: Order) -> None:
    if _rests_as_entered(book, order):
        book.out.accepted(order.session, order.ref, price_of(order.limit), order.leaves)
        _put_on(book, order)
    else:
        entry.enter(book, order)


def _cancel(book: Book, batch: bytes, at: i64) -> bool:
    order = book.orders.find(int64(batch, at + REF), book.locate)
    if order is None or not _is_plain(book, order) or int32(batch, at + QTY) or uint8(batch, at + AUX) & layout.BY_QTY:
        return False
    _take_off(book, order)
    book.out.cancelled(order.session, order.ref, order.leaves, 0, int32(batch, at + PRICE) or reasons.USER_REQUEST)
    return True


def _replace(book: Book, batch: bytes, at: i64) -> bool:
    old = book.orders.find(int64(batch, at + layout.OLD_REF), book.locate)
    if old is None or not _is_plain(book, old) or old.done:
        return False
    spare, restates = book.orders.take_spare(), uint8(batch, at + AUX) & layout.RESTATE != 0
    order = read_order(batch, at, spare) if restates else read_successor(old, batch, at, spare)
    if not _rests_as_entered(book, order):
        return False
    book.out.replaced(order.session, order.ref, price_of(order.limit), order.leaves, old.ref)
    _take_off(book, old)
    _put_on(book, order)
    return True


def _rests_as_entered(book: Book, order: Order) -> bool:
    if order.type != codes.LIMIT or order.tif != codes.SDAY or book.short_test or book.overnight:
        return False
    contra = book.contra(order)
    return entry.is_ordinary(book, order) and max(contra.top, contra.protected) + order.limit < 0


def _is_plain(book: Book, order: Order) -> bool:
    return order.state == RESTING and order.type == codes.LIMIT and not order.flags & codes.HAS_TERMS and book.trading


def _put_on(book: Book, order: Order) -> None:
    book.orders.add(order)
    book.stamp(order)
    order.key = order.display = order.limit
    order.shown_ref = order.ref
    order.state = RESTING
    order.flags |= WAS_SHOWN
    book.own(order).link(order)
    ref, price, qty = order.ref, price_of(order.limit), order.qty
    book.out.add(i64(order.side != codes.BUY), ref, price, qty, 0)
    book.out.posted(order.session, ref, price, qty, price, qty, ref, 0)


def _take_off(book: Book, order: Order) -> None:
    retract(book, order, order.qty)
    book.own(order).shrink(order, order.qty)
    book.orders.remove(order)

"""Cancels, reductions, replaces and re-markings, Rule 4756(a)(3)."""

from mypy_extensions import i64

from ..core import codes, event_layout, reasons
from ..core import command_layout as layout
from ..core.records import AUX, PRICE, QTY, REF, SESSION, int32, int64, kind_of, size_of, uint8, uint16
from . import entry, history
from .admission import is_for_market_hours, is_just_before_open
from .book import Book
from .children import recall, trip_of
from .keys import price_of
from .nbbo import SHORT_BOUND, signal
from .order import AWAY, PEGGED, RESTING, Order
from .order_reader import read_order, read_successor
from .resting import cancel, finish, shrink
from .schedule import CLOSED
from .settling import settle
from .supplemental import cancel_if_odd_lot
from .watching import watch
from .windows import change_refusal, describe_window


def cancel_shares(book: Book, batch: bytes, at: i64) -> None:
    ref = int64(batch, at + REF)
    order = book.orders.find(ref, book.locate)
    if order is None:
        _refuse(book, batch, at, ref, reasons.UNKNOWN_ORDER)
        return
    aux, qty = uint8(batch, at + AUX), int32(batch, at + QTY)
    if not _may_change_at_once(book, order):
        refusal = change_refusal(book, order, corrects_error=aux & layout.CORRECTS_ERROR != 0)
        if refusal:
            _refuse(book, batch, at, ref, refusal, describe_window(book, order, refusal))
        if refusal or _defers(book, order, batch, at):
            return
    reason = int32(batch, at + PRICE) or reasons.USER_REQUEST
    keep = order.leaves - qty if aux & layout.BY_QTY else qty - order.done if aux & layout.CHAIN_QTY else qty
    if qty < 0 or keep >= order.leaves:
        _refuse(book, batch, at, ref, reasons.BAD_SIZE if qty < 0 else reasons.NOT_A_REDUCTION)
    elif keep <= 0:
        cancel(book, order, reason)
    else:
        removed = order.leaves - keep
        shrink(book, order, removed)
        book.out.cancelled(order.session, ref, removed, keep, reason)
        if order.type == codes.SUPPLEMENTAL:
            cancel_if_odd_lot(book, order)


def replace(book: Book, batch: bytes, at: i64) -> None:
    old = book.orders.find(int64(batch, at + layout.OLD_REF), book.locate)
    if old is None:
        _refuse_replace(book, batch, at, reasons.UNKNOWN_ORDER)
        return
    aux = uint8(batch, at + AUX)
    order = read_order(batch, at) if aux & layout.RESTATE else read_successor(old, batch, at)
    if not _may_change_at_once(book, old):
        adds_shares = order.leaves > old.leaves and order.limit == old.limit and order.type == old.type
        refusal = change_refusal(book, old, adds_shares=adds_shares and order.side == old.side)
        if refusal:
            _refuse_replace(book, batch, at, refusal, describe_window(book, old, refusal))
        if refusal or _defers(book, old, batch, at):
            return
    order.done = old.done
    if aux & layout.CHAIN_QTY and int32(batch, at + QTY) > 0:
        order.leaves = order.qty = order.leaves - old.done
        if order.leaves <= 0:
            cancel(book, old, reasons.USER_REQUEST)
            book.out.notice(event_layout.REJECTED, order.session, order.ref, reasons.BAD_SIZE, "no shares are left")
            return
    if entry.is_ordinary(book, order):
        _retire(book, old, order)
        entry.start_ordinary(book, order)
    else:
        _replace_with_checks(book, old, order, batch, at)


def mark(book: Book, batch: bytes, at: i64) -> None:
    ref, side = int64(batch, at + REF), uint8(batch, at + AUX)
    order = book.orders.find(ref, book.locate)
    if order is None:
        _refuse(book, batch, at, ref, reasons.UNKNOWN_ORDER)
    elif order.side == codes.BUY or not codes.SELL <= side <= codes.SHORT_EXEMPT:
        _refuse(book, batch, at, ref, reasons.BAD_MARKING)
    elif book.phase == CLOSED:
        _refuse(book, batch, at, ref, reasons.SYSTEM_CLOSED, describe_window(book, order, reasons.SYSTEM_CLOSED))
    elif not _defers(book, order, batch, at):
        _mark(book, order, side)


def apply_deferred(book: Book, requests: list[bytes]) -> None:
    for request in requests:
        kind = kind_of(request, 0)
        if kind == layout.CANCEL:
            cancel_shares(book, request, 0)
        elif kind == layout.REPLACE:
            replace(book, request, 0)
        else:
            mark(book, request, 0)
        if book.needs_settling():
            settle(book)


def _replace_with_checks(book: Book, old: Order, order: Order, batch: bytes, at: i64) -> None:
    aux, is_history = uint8(batch, at + AUX), order.flags & codes.HISTORY != 0
    if not aux & layout.RESTATE:
        order.expires = old.expires
        if old.terms.trip is not None and trip_of(old).auction == codes.CHILD_ON_CLOSE:
            order.type = codes.MOC if order.type == codes.MARKET else codes.LOC  # as it was entered
    refusal = history.refusal_of(book, order) if is_history else entry.prepare(book, order)
    if refusal and aux & layout.CANCEL_IF_INVALID:
        cancel(book, old, reasons.USER_REQUEST)
        entry.reject(book, order, refusal)
    elif refusal:
        _refuse(book, batch, at, old.ref, refusal, describe_window(book, order, refusal))
        entry.reject(book, order, refusal)
    elif is_history:
        _retire(book, old, order)
        history.start(book, order)
    else:
        _retire(book, old, order)
        entry.start(book, order)


def _retire(book: Book, old: Order, order: Order) -> None:
    book.out.replaced(order.session, order.ref, price_of(order.limit), order.leaves, old.ref)
    finish(book, old)


def _mark(book: Book, order: Order, side: i64) -> None:
    becomes_short = side == codes.SHORT and order.side != codes.SHORT
    key = order.key if order.state == RESTING else order.limit
    if becomes_short and book.short_test and key >= signal(book, book.asks, SHORT_BOUND):
        cancel(book, order, reasons.SHORT_SALE_MARKED)  # Rule 4763(e)(3)
        return
    if order.side == codes.SHORT and side != codes.SHORT and order.state == RESTING and book.short_test:
        if order.flags & PEGGED:
            book.review_all = book.unsettled = True  # it is free to follow its peg again
        else:
            order.own_terms().cap = order.key  # marking may not change its price or its place
    order.side = side
    for piece in order.terms.slices:
        piece.side = side
    book.out.marked(order.session, order.ref, price_of(order.limit), order.leaves, side)
    if order.state == RESTING:
        watch(book, order)


def _may_change_at_once(book: Book, order: Order) -> bool:
    return (order.state == RESTING and book.phase != CLOSED) or order.flags & codes.HISTORY != 0


def _defers(book: Book, order: Order, batch: bytes, at: i64) -> bool:
    """Keeps the request until the order's shares are back, or until the Opening Cross is over."""
    request = batch[at : at + size_of(batch, at)]
    aux: i64 = event_layout.OF_REPLACE if kind_of(batch, at) == layout.REPLACE else 0
    if order.state == AWAY:
        trip_of(order).requests.append(request)
        book.out.notice(event_layout.HELD, order.session, order.ref, reasons.REQUEST_AWAITS_ROUTE, "", aux)
        recall(book, order, reasons.USER_REQUEST)
        return True
    if is_for_market_hours(order) and is_just_before_open(book):
        book.suspended.append(request)
        book.out.notice(event_layout.HELD, order.session, order.ref, reasons.REQUEST_SUSPENDED, "", aux)
        return True
    return False


def _refuse(book: Book, batch: bytes, at: i64, ref: i64, reason: i64, detail: str = "") -> None:
    book.out.notice(event_layout.CANCEL_REJECTED, uint16(batch, at + SESSION), ref, reason, detail)


def _refuse_replace(book: Book, batch: bytes, at: i64, reason: i64, detail: str = "") -> None:
    _refuse(book, batch, at, int64(batch, at + layout.OLD_REF), reason, detail)
    book.out.notice(event_layout.REJECTED, uint16(batch, at + SESSION), int64(batch, at + REF), reason, detail)

"""Orders and quotes come in, and are replaced or cancelled."""

from typing import Any

from ...core import codes, event_layout, reasons
from ...core import command_layout as layout
from ...core.records import AUX, PRICE, REF, SESSION, int32, int64, uint8, uint16
from ..amending import cancel_shares
from ..keys import UNBOUNDED, price_of
from ..order import Order
from ..order_reader import read_order, read_successor
from ..resting import cancel, finish
from ..schedule import CLOSED
from ..validation import field_refusal
from .floor import Floor
from .records import RefusalError, require
from .trading import admit, require_answered, work

_FOREIGN_TERMS = (
    "display_qty",
    "display_range",
    "min_qty",
    "discretion",
    "peg",
    "offset",
    "route",
    "destination",
    "stp",
)
_FLAG_NAMES = {codes.ISO: "iso", codes.HISTORY: "history", codes.CONFIRM: "confirm", codes.REFRESH: "refresh"}


def enter(floor: Floor[Any], batch: bytes, at: int) -> None:
    order = _read(batch, at)
    try:
        _check(floor, order, uint8(batch, at + layout.CAPACITY), None)
    except RefusalError as refusal:
        floor.book.out.notice(event_layout.REJECTED, order.session, order.ref, refusal.reason, refusal.detail)
        return
    floor.book.out.accepted(order.session, order.ref, price_of(order.limit), order.leaves)
    _start(floor, order)


def replace(floor: Floor[Any], batch: bytes, at: int) -> None:
    book, aux, session = floor.book, uint8(batch, at + AUX), uint16(batch, at + SESSION)
    old_ref = int64(batch, at + layout.OLD_REF)
    old = book.orders.find(old_ref, book.locate)
    may_cancel = False
    try:
        if old is None:
            raise RefusalError(reasons.UNKNOWN_ORDER)
        _check_change(floor, old)
        may_cancel = aux & layout.CANCEL_IF_INVALID != 0
        restates = aux & layout.RESTATE
        order = _read(batch, at) if restates else read_successor(old, batch, at)
        order.done = old.done
        if aux & layout.CHAIN_QTY:
            order.leaves = order.qty = order.leaves - old.done
        _check(floor, order, uint8(batch, at + layout.CAPACITY) if restates else codes.AGENCY, old)
    except RefusalError as refusal:
        if old is not None and may_cancel:
            cancel(book, old, reasons.USER_REQUEST)
        else:
            book.out.notice(event_layout.CANCEL_REJECTED, session, old_ref, refusal.reason, refusal.detail)
        book.out.notice(event_layout.REJECTED, session, int64(batch, at + REF), refusal.reason, refusal.detail)
        return
    book.out.replaced(order.session, order.ref, price_of(order.limit), order.leaves, old.ref)
    finish(book, old)
    _start(floor, order)


def cancel_order(floor: Floor[Any], batch: bytes, at: int) -> None:
    book, ref = floor.book, int64(batch, at + REF)
    order = book.orders.find(ref, book.locate)
    try:
        if order is not None:
            _check_change(floor, order)
    except RefusalError as refusal:
        book.out.notice(event_layout.CANCEL_REJECTED, uint16(batch, at + SESSION), ref, refusal.reason)
        return
    cancel_shares(book, batch, at)
    if order is not None and not order.leaves and (dealer := floor.quoter(order)):
        floor.on_quote_cancelled(dealer, int32(batch, at + PRICE) or reasons.USER_REQUEST)


def check_trading(floor: Floor[Any]) -> None:
    require(floor.book.phase != CLOSED, reasons.SYSTEM_CLOSED)
    require(not floor.state.halted, reasons.HALTED)


def _read(batch: bytes, at: int) -> Order:
    order = read_order(batch, at)
    if account := layout.order_account(batch, at):
        order.own_terms().account = account
    return order


def _check_change(floor: Floor[Any], order: Order) -> None:
    if order.flags & codes.QUOTE:
        require_answered(floor, order.mpid)
    floor.check_change(order)


def _check(floor: Floor[Any], order: Order, capacity: int, old: Order | None) -> None:
    _check_terms(floor, order)
    check_trading(floor)
    if order.flags & codes.QUOTE:
        dealer = floor.dealer(order.mpid)
        require_answered(floor, order.mpid)
        floor.check_quote(dealer, order)
    else:
        floor.check_order(order, capacity, old)


def _check_terms(floor: Floor[Any], order: Order) -> None:
    refusal = field_refusal(order)
    if refusal == reasons.BAD_PRICE and floor.is_increment(price_of(order.limit)):
        limit, order.limit = order.limit, UNBOUNDED  # the other fields have yet to pass
        refusal, order.limit = field_refusal(order), limit
    require(not refusal, refusal)
    require(order.type in floor.types, reasons.OTHER_MARKET, codes.TYPES[order.type])
    require(order.tif != codes.SHEX and not order.terms.expire, reasons.OTHER_MARKET, "shex")
    for name in _FOREIGN_TERMS:
        require(not getattr(order.terms, name), reasons.OTHER_MARKET, name)
    for flag, name in _FLAG_NAMES.items():
        require(not order.flags & flag & (floor.foreign_flags | codes.ISO | codes.HISTORY), reasons.OTHER_MARKET, name)
    if order.type == codes.MARKET:
        require(order.limit == UNBOUNDED, reasons.PRICE_NOT_ALLOWED)
    elif order.type != codes.TAKEOUT:
        require(order.limit != UNBOUNDED, reasons.PRICE_REQUIRED)


def _start(floor: Floor[Any], order: Order) -> None:
    admit(floor, order)
    dealer = floor.quoter(order)
    if dealer is None:
        work(floor, order)
        return
    if (previous := floor.quote(dealer, order.sign())) is not None:
        cancel(floor.book, previous, floor.cites.quote_changed)
    order.flags = order.flags & ~codes.CONFIRM | codes.ATTRIBUTABLE
    dealer.quotes[order.sign()] = order.ref
    dealer.excused_through = 0
    floor.place_quote(dealer, order)

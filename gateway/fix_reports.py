"""Execution Reports, for an order that came by any protocol."""

from decimal import Decimal

from ..core import event_layout as events
from ..core import reasons
from ..core.price import DOLLAR, dollars, optional_dollars
from ..core.records import PRICE, QTY, int32, int64, unpack_text
from . import fix_wire as wire
from .desk import Desk
from .orders import Order
from .reason_codes import LIQUIDITY_LETTERS, break_letter, fix_cancel_letter, reject_of
from .routes import market_code

#: Tag 54, in the order of `codes.SIDES`.
SIDES = ("1", "2", "5", "6")

# OrdStatus and ExecType
NEW = "0"
PARTLY_FILLED = "1"
FILLED = "2"
_DONE = "3"
CANCELLED = "4"
REPLACED = "5"
CANCEL_PENDING = "6"
REJECTED = "8"
_RESTATED = "D"

_ECHOED = (1, 18, 40, 44, 47, 59, 76, 110, 111, 211, 9140, 20107)

Report = dict[int, object]


def execution_report(desk: Desk, kind: int, order: Order, batch: bytes, at: int) -> Report | None:
    """None for an event that FIX does not report."""
    if kind == events.ACCEPTED:
        return plain_report(desk, order, NEW)
    if kind == events.EXECUTED:
        return _fill(desk, order, batch, at)
    if kind == events.CANCELLED:
        reason = int32(batch, at + events.REASON)
        if order.leaves:
            restated = {150: _RESTATED, 378: 5, 58: fix_cancel_letter(reason)}
            return plain_report(desk, order, status_of(order)) | restated
        cancelled = {38: order.filled + int32(batch, at + QTY), 58: fix_cancel_letter(reason)}
        return plain_report(desk, order, CANCELLED) | cancelled
    if kind == events.REPLACED:
        old = desk.orders.get(order.previous_ref)
        return plain_report(desk, order, REPLACED) | {41: old and old.id.decode("latin-1")}
    if kind == events.REJECTED:
        return _rejection(desk, order, int32(batch, at + events.REASON))
    if kind == events.BROKEN:
        return _bust(desk, order, batch, at)
    return None


def _bust(desk: Desk, as_filled: Order, batch: bytes, at: int) -> Report:
    """Of an order that has ended since, no more is kept than how it stood after that fill."""
    live = desk.orders.get(as_filled.ref)
    order = live or as_filled
    qty, price = int32(batch, at + QTY), int32(batch, at + PRICE)
    trade = {20: 1, 19: desk.broken_report, 32: qty, 31: dollars(price)}
    totals = {14: order.filled - qty, 6: _average(order.notional - qty * price, order.filled - qty)}
    report = plain_report(desk, order, status_of(order) if live or not order.leaves else _DONE)
    letter = break_letter(int32(batch, at + events.REASON))
    return report | trade | totals | {151: live.leaves if live else 0, 58: letter}


def plain_report(desk: Desk, order: Order, status: str) -> Report:
    entered = entered_fields(order)
    return {
        35: "8",
        37: order.first_ref,
        11: order.id.decode("latin-1"),
        17: desk.report,
        20: 0,
        150: status,
        39: status,
        55: desk.directory.symbols[order.locate],
        54: SIDES[order.side],
        38: order.filled + order.leaves,
        40: 2 if order.price else 1,
        44: optional_dollars(order.price),
        76: "INET",
        109: unpack_text(order.mpid),
        **{tag: entered[tag] for tag in _ECHOED if tag in entered},
        32: 0,
        31: 0,
        151: order.leaves,
        14: order.filled,
        6: _average(order.notional, order.filled),
        60: wire.venue_timestamp(desk.time),
    }


def entered_fields(order: Order) -> wire.Fields:
    """Its terms as the client sent them, or nothing if it came by another protocol."""
    return wire.decode(order.memo) if order.memo.startswith(b"35=") else {}


def status_of(order: Order) -> str:
    return (PARTLY_FILLED if order.leaves else FILLED) if order.filled else NEW


def explained(reason: int) -> str:
    """For tag 58: Nasdaq's letter, then our own code and the rule."""
    code, rule, text = reasons.REASONS[reason]
    return f"{reject_of(reason).fix} {code} {rule}: {text}"[:128]


def _fill(desk: Desk, order: Order, batch: bytes, at: int) -> Report:
    report = plain_report(desk, order, status_of(order))
    report |= {32: int32(batch, at + QTY), 31: dollars(int32(batch, at + PRICE))}
    report[9882] = chr(LIQUIDITY_LETTERS[int32(batch, at + events.LIQUIDITY)])
    if venue := int64(batch, at + events.VENUE):
        return report | {382: 1, 375: market_code(unpack_text(venue))}
    return report | {198: int64(batch, at + events.MATCH)}


def _rejection(desk: Desk, order: Order, reason: int) -> Report:
    entered = entered_fields(order)
    report = plain_report(desk, order, REJECTED) | {tag: entered[tag] for tag in (55, 54, 38, 109) if tag in entered}
    return report | {58: explained(reason), 22204: reject_of(reason).ouch50}


def _average(notional: int, shares: int) -> str:
    return f"{(Decimal(notional) / (shares * DOLLAR)).quantize(Decimal('1e-6')).normalize():f}" if shares else "0"

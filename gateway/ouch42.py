"""OUCH 4.2."""

from typing import Any, Final, final

from librt.strings import BytesWriter, read_i32_le, write_i32_le, write_i64_be, write_i64_le
from mypy_extensions import i32, i64

from ..core import codes, reasons
from ..core.clock import SECOND
from ..core.errors import InputError
from ..core.records import int32, int64, uint8
from ..core.ticket import Ticket
from . import terms
from .orders import Order
from .ouch import MARKET_PRICE, OuchSession, copy_name, state_of, uint32, write_byte, write_uint32
from .ouch_messages import INBOUND_42, OUTBOUND_42
from .reason_codes import reject_of

_TOKEN_SIZE: Final = 14
_FOUR_SPACES: Final = 0x20202020
_TOKEN: Final = 1  # of every message; in Replace Order, the existing one

_ENTER: Final = INBOUND_42.layouts["O"]
_ENTER_SIZE: Final[i64] = _ENTER.size
_SIDE: Final[i64] = _ENTER.offset("side")
_QTY: Final[i64] = _ENTER.offset("qty")
_SYMBOL: Final[i64] = _ENTER.offset("symbol")
_PRICE: Final[i64] = _ENTER.offset("price")
_TIF: Final[i64] = _ENTER.offset("tif")
_FIRM: Final[i64] = _ENTER.offset("firm")
_DISPLAY: Final[i64] = _ENTER.offset("display")
_CAPACITY: Final[i64] = _ENTER.offset("capacity")
_ISO: Final[i64] = _ENTER.offset("iso")
_MIN_QTY: Final[i64] = _ENTER.offset("min_qty")
_CROSS: Final[i64] = _ENTER.offset("cross")

_REPLACE: Final = INBOUND_42.layouts["U"]
_REPLACE_SIZE: Final[i64] = _REPLACE.size
_NEW_TOKEN: Final[i64] = _REPLACE.offset("token")
_NEW_QTY: Final[i64] = _REPLACE.offset("qty")
_NEW_PRICE: Final[i64] = _REPLACE.offset("price")  # and the time in force
_NEW_DISPLAY: Final[i64] = _REPLACE.offset("display")
_NEW_ISO: Final[i64] = _REPLACE.offset("iso")
_NEW_MIN_QTY: Final[i64] = _REPLACE.offset("min_qty")

_CANCEL_SIZE: Final[i64] = INBOUND_42.layouts["X"].size
_CANCEL_QTY: Final[i64] = INBOUND_42.layouts["X"].offset("qty")

_ACCEPTED_SIZE: Final[i64] = OUTBOUND_42.layouts["A"].size
_REPLACED_SIZE: Final[i64] = OUTBOUND_42.layouts["U"].size
_CANCELED_SIZE: Final[i64] = OUTBOUND_42.layouts["C"].size
_EXECUTED_SIZE: Final[i64] = OUTBOUND_42.layouts["E"].size

_MARKET_HOURS: Final = 99_998
_SYSTEM_HOURS: Final = 99_999
_TRADE_NOW: Final = b"N"  # a memo

_scratch: Final = BytesWriter()


@final
class Ouch42Session(OuchSession):
    # The door

    def on_message(self, data: bytes, start: i64, end: i64) -> None:
        size = end - start
        kind: i64 = data[start] if size else 0
        if kind == ord("O") and _ENTER_SIZE - 1 <= size <= _ENTER_SIZE:  # CustomerType is optional
            self._on_enter(data[start:end])
        elif kind == ord("X") and size == _CANCEL_SIZE:
            self.on_cancel(self._known_key(data, start), uint32(data, start + _CANCEL_QTY), reasons.USER_REQUEST)
        elif kind == ord("U") and size == _REPLACE_SIZE:
            self._on_replace(data, start)
        else:
            self._on_rare_message(data[start:end])

    def key_at(self, data: bytes, start: i64, end: i64) -> i64:
        return self._known_key(data, start) if end - start >= _CANCEL_SIZE else i64(0)

    def release(self, order: Order) -> None:
        self.tokens.release(order.key)

    def _on_rare_message(self, message: bytes) -> None:
        fields = INBOUND_42.decode(message)
        key = self._known_key(message, 0)
        if fields["type"] == "M":
            self.on_modify(key, ord(fields["side"] or " "), fields["qty"])
        elif fields["type"] == "N":
            order = self.find(key)
            if order is not None and self.customer.is_within_rate():
                self.remind(_TRADE_NOW, order)
        else:
            raise InputError("a message is malformed")

    def _known_key(self, data: bytes, start: i64) -> i64:
        return self.tokens.known_key_at(data, start + _TOKEN, _token_end(data, start + _TOKEN))

    def _on_enter(self, message: bytes) -> None:
        token = _token(message, _TOKEN)
        key = self.tokens.key(token)
        if not self.tokens.is_used(key):
            ticket = self.new_ticket(token, message)
            self.enter(ticket, key, self._read(message, ticket))

    def _on_replace(self, data: bytes, start: i64) -> None:
        old = self.find(self._known_key(data, start))
        if old is None:
            return
        token = _token(data, start + _NEW_TOKEN)
        key = self.tokens.key(token)
        if not self.tokens.is_used(key):
            message = _as_enter(old, data, start)
            ticket = self.new_ticket(token, message)
            self.replace_or_cancel(old, ticket, key, self._read(message, ticket))

    def _read(self, message: bytes, ticket: Ticket) -> i64:
        """Fills the ticket from an Enter Order. Returns the reason that it cannot be an order, or 0."""
        price, display = uint32(message, _PRICE), uint8(message, _DISPLAY)
        ticket.locate = self.desk.directory.locate_packed(int64(message, _SYMBOL))
        ticket.mpid = self.customer.firm(int32(message, _FIRM))
        ticket.side = terms.side_of(uint8(message, _SIDE))
        ticket.qty = terms.shares(uint32(message, _QTY))
        ticket.price = terms.limit(price)
        ticket.capacity = terms.capacity_of(uint8(message, _CAPACITY))
        ticket.flags = codes.OUCH_PORT
        if ticket.side < 0:
            return reasons.BAD_SIDE
        self._set_time_in_force(ticket, uint32(message, _TIF))
        terms.set_min_qty(ticket, uint32(message, _MIN_QTY))
        fault = (
            terms.set_display(ticket, display)
            or terms.set_iso(ticket, uint8(message, _ISO))
            or terms.set_cross(ticket, uint8(message, _CROSS), display, price == MARKET_PRICE, self.desk.halted)
        )
        self.customer.apply_defaults(ticket, True)
        return fault

    def _set_time_in_force(self, ticket: Ticket, seconds: i64) -> None:
        if seconds >= _SYSTEM_HOURS:
            ticket.tif = codes.SGTC if seconds > _SYSTEM_HOURS and self.customer.allows_gtc else codes.SDAY
        elif seconds == 0:
            ticket.tif = codes.SIOC
        elif seconds == _MARKET_HOURS:
            ticket.tif = codes.GTMC
        else:
            terms.set_expiry(ticket, seconds * SECOND)

    # The stream

    def on_memo(self, memo: bytes, seq: i64, order: Order | None) -> None:
        if memo == _TRADE_NOW and order is not None:
            self.tell("N", order, {})
        super().on_memo(memo, seq, order)

    def tell(self, kind: str, order: Order | None, fields: dict[str, Any]) -> None:
        token = order.id.decode("latin-1") if order else ""
        self.say(OUTBOUND_42.encode({"type": kind, "timestamp": self.desk.time_of_day, "token": token, **fields}))

    def tell_accepted(self, order: Order, old: Order | None, conforms: bool) -> None:
        message = order.memo
        out = self.start(_ACCEPTED_SIZE, ord("A")) if old is None else self.start(_REPLACED_SIZE, ord("U"))
        copy_name(out, message, _TOKEN)
        write_byte(out, uint8(message, _SIDE))
        write_uint32(out, order.leaves)
        write_i64_le(out, int64(message, _SYMBOL))
        write_uint32(out, order.ranked_price or uint32(message, _PRICE))
        seconds = uint32(message, _TIF)
        write_uint32(out, seconds if order.tif == codes.SGTC else min(seconds, i64(_SYSTEM_HOURS)))
        write_i32_le(out, i32(order.mpid))
        write_byte(out, ord("Z") if conforms else uint8(message, _DISPLAY))
        write_i64_be(out, order.ref)
        write_byte(out, terms.CAPACITY_LETTERS[terms.capacity_of(uint8(message, _CAPACITY))])
        write_byte(out, uint8(message, _ISO))
        write_i32_le(out, read_i32_le(message, _MIN_QTY))
        write_byte(out, uint8(message, _CROSS))
        write_byte(out, state_of(order))
        if old is not None:
            copy_name(out, old.memo, _TOKEN)
        out.append(ord(" "))

    def tell_executed(self, order: Order, qty: i64, price: i64, liquidity: i64, match: i64) -> None:
        out = self.start(_EXECUTED_SIZE, ord("E"))
        copy_name(out, order.memo, _TOKEN)
        write_uint32(out, qty)
        write_uint32(out, price)
        write_byte(out, liquidity)
        write_i64_be(out, match)

    def tell_cancelled(self, order: Order, qty: i64, reason: i64) -> None:
        out = self.start(_CANCELED_SIZE, ord("C"))
        copy_name(out, order.memo, _TOKEN)
        write_uint32(out, qty)
        write_byte(out, reason)

    def tell_rejected(self, order: Order, reason: i64) -> None:
        self.tell("J", order, {"reason": reject_of(reason).ouch42})

    def tell_redisplayed(self, order: Order, reason: i64, shown: i64) -> None:
        self.tell_priority(order)

    def display_of(self, order: Order) -> i64:
        return uint8(order.memo, _DISPLAY)


def _token(data: bytes, at: i64) -> bytes:
    return data[at : _token_end(data, at)]


def _token_end(data: bytes, at: i64) -> i64:
    end = at + _TOKEN_SIZE
    while end - 4 >= at and int32(data, end - 4) == _FOUR_SPACES:
        end -= 4
    while end > at and uint8(data, end - 1) == ord(" "):
        end -= 1
    return end


def _as_enter(old: Order, data: bytes, start: i64) -> bytes:
    """The Enter Order that a Replace Order amounts to."""
    out, entered = _scratch, old.memo
    out.truncate(0)
    out.append(ord("O"))
    copy_name(out, data, start + _NEW_TOKEN)
    write_byte(out, terms.SIDE_LETTERS[old.asked_side])
    write_i32_le(out, read_i32_le(data, start + _NEW_QTY))
    write_i64_le(out, int64(entered, _SYMBOL))
    write_i64_le(out, int64(data, start + _NEW_PRICE))
    write_i32_le(out, i32(old.mpid))
    write_byte(out, uint8(data, start + _NEW_DISPLAY))
    write_byte(out, uint8(entered, _CAPACITY))
    write_byte(out, uint8(data, start + _NEW_ISO))
    write_i32_le(out, read_i32_le(data, start + _NEW_MIN_QTY))
    write_byte(out, uint8(entered, _CROSS))
    return out.getvalue()

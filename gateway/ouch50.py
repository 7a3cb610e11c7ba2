"""OUCH 5.0."""

from typing import Any, Final, final

from librt.strings import (
    BytesWriter,
    read_i32_le,
    read_i64_be,
    read_u16_be,
    write_i32_le,
    write_i64_be,
    write_i64_le,
)
from librt.vecs import vec
from mypy_extensions import i64

from ..core import codes, reasons
from ..core.price import MAX_PRICE
from ..core.records import int64, pack_text, uint8, unpack_text
from ..core.ticket import Ticket
from . import terms
from .customer import Customer
from .desk import Desk
from .orders import Order
from .ouch import MARKET_PRICE, OuchSession, copy_name, state_of, uint32, write_byte, write_uint32
from .ouch50_options import apply_options, display_letter
from .ouch_messages import INBOUND_50, OUTBOUND_50, decode_options, encode_options
from .reason_codes import reject_of

_TOKEN: Final = 1  # of every message; in Replace Order, the original one

_ENTER: Final = INBOUND_50.layouts["O"]
_SIDE: Final[i64] = _ENTER.offset("side")
_QTY: Final[i64] = _ENTER.offset("qty")
_SYMBOL: Final[i64] = _ENTER.offset("symbol")
_PRICE: Final[i64] = _ENTER.offset("price")
_TIF: Final[i64] = _ENTER.offset("tif")
_DISPLAY: Final[i64] = _ENTER.offset("display")
_CAPACITY: Final[i64] = _ENTER.offset("capacity")
_ISO: Final[i64] = _ENTER.offset("iso")
_CROSS: Final[i64] = _ENTER.offset("cross")
_ID: Final[i64] = _ENTER.offset("id")
_APPENDAGE: Final[i64] = _ENTER.size

_REPLACE: Final = INBOUND_50.layouts["U"]
_NEW_TOKEN: Final[i64] = _REPLACE.offset("token")
_NEW_QTY: Final[i64] = _REPLACE.offset("qty")
_NEW_PRICE: Final[i64] = _REPLACE.offset("price")
_NEW_TIF: Final[i64] = _REPLACE.offset("tif")
_NEW_DISPLAY: Final[i64] = _REPLACE.offset("display")
_NEW_ISO: Final[i64] = _REPLACE.offset("iso")
_NEW_ID: Final[i64] = _REPLACE.offset("id")
_NEW_APPENDAGE: Final[i64] = _REPLACE.size

_CANCEL_SIZE: Final[i64] = INBOUND_50.layouts["X"].size
_CANCEL_QTY: Final[i64] = INBOUND_50.layouts["X"].offset("qty")

_ACCEPTED_SIZE: Final[i64] = OUTBOUND_50.layouts["A"].size
_REPLACED_SIZE: Final[i64] = OUTBOUND_50.layouts["U"].size
_CANCELED_SIZE: Final[i64] = OUTBOUND_50.layouts["C"].size
_EXECUTED_SIZE: Final[i64] = OUTBOUND_50.layouts["E"].size

_LENGTH_SIZE: Final = 2
_NO_OPTIONS: Final = b"\0\0"
_CHANNELS: Final = 256
_LAST_NUMBER: Final = 0xFFFFFFFF
_MARKET_PRICES: Final = (MARKET_PRICE, 2_000_000_000, _LAST_NUMBER, -1, 0x7FFFFFFFFFFFFFFF)
_CACHED_APPENDAGES: Final = 1024
_RESPONSES: Final = {"Q": "Q", "C": "X", "D": "G", "E": "K"}
_AIQ_LETTERS: Final = "NDOW"  # in the order of `codes.STPS`

_scratch: Final = BytesWriter()
_BARE: Final[dict[str, Any]] = {}
_decoded: Final[dict[bytes, dict[str, Any]]] = {}


@final
class Ouch50Session(OuchSession):
    """An order's key is its channel and its UserRefNum, plus one so that it is never 0."""

    def __init__(self, desk: Desk, protocol: str, number: i64, customer: Customer, day: i64) -> None:
        super().__init__(desk, protocol, number, customer, day)
        self._last_keys = vec[i64]([0] * _CHANNELS)

    def key_of(self, id: bytes, memo: bytes) -> i64:
        return _key(_channel_in(_options(memo, _APPENDAGE)), uint32(memo, _TOKEN))

    def use(self, key: i64) -> None:
        self._last_keys[_channel(key)] = max(key, self._last_keys[_channel(key)])

    def release(self, order: Order) -> None:
        if self._last_keys[_channel(order.key)] == order.key:
            self._last_keys[_channel(order.key)] -= 1

    def forget_names(self) -> None:
        self._last_keys = vec[i64]([0] * _CHANNELS)
        super().forget_names()

    def save(self) -> dict[str, Any]:
        return {**super().save(), "last_keys": [key for key in self._last_keys if key]}

    def load(self, state: dict[str, Any]) -> None:
        super().load(state)
        for key in state["last_keys"]:
            self.use(key)

    # The door

    def on_message(self, data: bytes, start: i64, end: i64) -> None:
        size = end - start
        kind: i64 = data[start] if size else 0
        if kind == ord("O") and size >= _APPENDAGE:
            self._on_enter(data[start:end])
        elif kind == ord("X") and size == _CANCEL_SIZE:
            key = _key(0, uint32(data, start + _TOKEN))
            self.on_cancel(key, uint32(data, start + _CANCEL_QTY), reasons.USER_REQUEST)
        elif kind == ord("U") and size >= _NEW_APPENDAGE:
            self._on_replace(data[start:end])
        else:
            self._on_rare_message(INBOUND_50.decode(data[start:end]))

    def key_at(self, data: bytes, start: i64, end: i64) -> i64:
        return _key(0, uint32(data, start + _TOKEN)) if end - start >= _CANCEL_SIZE else i64(0)

    def recall_memo(self, memo: bytes) -> None:
        if chr(memo[0]) in "CDE":
            self._note(INBOUND_50.decode(memo))

    def _is_new(self, key: i64) -> bool:
        return key > self._last_keys[_channel(key)]

    def _on_enter(self, message: bytes) -> None:
        key = self.key_of(b"", message)
        if self._is_new(key):
            ticket = self.new_ticket(b"%d" % uint32(message, _TOKEN), message)
            self.enter(ticket, key, self._read(message, ticket))

    def _on_replace(self, request: bytes) -> None:
        options = _options(request, _NEW_APPENDAGE)
        channel = _channel_in(options)
        old = self.find(_key(channel, uint32(request, _TOKEN)))
        key = _key(channel, uint32(request, _NEW_TOKEN))
        if old is not None and self._is_new(key):
            message = _as_enter(old, request, options)
            ticket = self.new_ticket(b"%d" % uint32(message, _TOKEN), message)
            fault = self._read(message, ticket)
            if (ticket.side == codes.BUY) != (old.asked_side == codes.BUY):
                fault = reasons.BAD_SIDE
            self.replace_or_cancel(old, ticket, key, fault)

    def _on_rare_message(self, request: dict[str, Any]) -> None:
        kind, channel = request["type"], request.get("options", {}).get("channel", 0)
        key = _key(channel, request.get("token", 0))
        if kind == "X":
            self.on_cancel(key, request["qty"], reasons.USER_REQUEST)
        elif kind == "M":
            self.on_modify(key, ord(request["side"] or " "), request["qty"])
        elif kind == "Q":
            self.customer.is_within_rate()
            following = max(self._last_keys[channel] - _key(channel, 0) + 1, 1)
            self.remind(b"Q" + min(following, _LAST_NUMBER).to_bytes(4, "big") + bytes([channel]))
        elif self._is_new(key):
            self._on_firm_request(request, key)

    def _on_firm_request(self, request: dict[str, Any], key: i64) -> None:
        """Mass Cancel, Disable Order Entry or Enable Order Entry."""
        self.customer.is_within_rate()
        options = request["options"]
        firm = self.customer.named_firm(request["firm"])
        if firm == 0:
            entered = INBOUND_50.encode({"type": "O", "token": request["token"], "options": options})
            self.refuse(self.new_ticket(b"%d" % request["token"], entered), key, reasons.BAD_MPID)
            return
        request["firm"] = unpack_text(firm)
        self._note(request)
        self.remind(INBOUND_50.encode(request))
        if request["type"] == "C":
            side = terms.side_of(ord(options.get("side") or " "))
            for order in self.orders_matching(firm, request["symbol"], side):
                group = _options(order.memo, _APPENDAGE).get("group_id")
                if options.get("group_id", group) == group and _channel(order.key) == _channel(key):
                    self.cancel(order, 0, reasons.USER_REQUEST)

    def _note(self, request: dict[str, Any]) -> None:
        self.use(_key(request["options"].get("channel", 0), request["token"]))
        if request["type"] != "C":
            self.set_firm_enabled(pack_text(request["firm"], 4), request["type"] == "E")

    def _read(self, message: bytes, ticket: Ticket) -> i64:
        """Fills the ticket from an Enter Order. Returns the reason that it cannot be an order, or 0."""
        options = _options(message, _APPENDAGE)
        price, display = read_i64_be(message, _PRICE), uint8(message, _DISPLAY)
        ticket.locate = self.desk.directory.locate_packed(int64(message, _SYMBOL))
        has_firm = len(options) > 0 and "firm" in options
        ticket.mpid = self.customer.named_firm(options["firm"]) if has_firm else self.customer.firm(0)
        ticket.side = terms.side_of(uint8(message, _SIDE))
        ticket.qty = terms.shares(uint32(message, _QTY))
        ticket.price = terms.limit(price)
        ticket.capacity = terms.capacity_of(uint8(message, _CAPACITY))
        ticket.flags = codes.OUCH_PORT
        if ticket.side < 0:
            return reasons.BAD_SIDE
        if display != ord("Y") and display != ord("N") and display != ord("A"):
            return reasons.UNKNOWN_DISPLAY
        if options:
            display = display_letter(chr(display), options)
        is_market = not 0 <= price <= MAX_PRICE and price in _MARKET_PRICES
        fault = (
            _set_time_in_force(ticket, uint8(message, _TIF))
            or terms.set_display(ticket, display)
            or terms.set_iso(ticket, uint8(message, _ISO))
            or (apply_options(ticket, options, self.customer) if options else 0)
            or terms.set_cross(ticket, uint8(message, _CROSS), display, is_market, self.desk.halted)
        )
        self.customer.apply_defaults(ticket, not options or options.get("aiq_strategy", "*") == "*")
        return fault

    # The stream

    def on_memo(self, memo: bytes, seq: i64, order: Order | None) -> None:
        kind = chr(memo[0])
        if kind == "Q":
            self.tell("Q", None, {"token": uint32(memo, 1), "options": {"channel": memo[5]} if memo[5] else {}})
        elif kind in _RESPONSES:
            self.tell(_RESPONSES[kind], None, {**INBOUND_50.decode(memo), "type": _RESPONSES[kind]})
        else:
            super().on_memo(memo, seq, order)

    def tell(self, kind: str, order: Order | None, fields: dict[str, Any]) -> None:
        message: dict[str, Any] = {"type": kind, "timestamp": self.desk.time_of_day, **fields}
        if order is not None:
            entered = INBOUND_50.decode(order.memo)
            message.update(token=entered["token"], id=entered["id"], aiq_strategy=_AIQ_LETTERS[order.stp])
            if "channel" in entered["options"]:
                message["options"] = {**fields.get("options", {}), "channel": entered["options"]["channel"]}
        self.say(OUTBOUND_50.encode(message))

    def tell_accepted(self, order: Order, old: Order | None, conforms: bool) -> None:
        message = order.memo
        appendage = message[_APPENDAGE:] if _has_options(order) else _NO_OPTIONS
        if old is None:
            out = self.start(_ACCEPTED_SIZE + len(appendage), ord("A"))
        else:
            out = self.start(_REPLACED_SIZE + len(appendage), ord("U"))
            write_i32_le(out, read_i32_le(old.memo, _TOKEN))
        write_i32_le(out, read_i32_le(message, _TOKEN))
        write_byte(out, uint8(message, _SIDE))
        write_uint32(out, order.leaves)
        write_i64_le(out, int64(message, _SYMBOL))
        write_i64_be(out, order.ranked_price or read_i64_be(message, _PRICE))
        write_byte(out, uint8(message, _TIF))
        write_byte(out, ord("Z") if conforms else uint8(message, _DISPLAY))
        write_i64_be(out, order.ref)
        write_byte(out, terms.CAPACITY_LETTERS[terms.capacity_of(uint8(message, _CAPACITY))])
        write_byte(out, uint8(message, _ISO))
        write_byte(out, uint8(message, _CROSS))
        write_byte(out, state_of(order))
        copy_name(out, message, _ID)
        out.write(appendage)

    def tell_executed(self, order: Order, qty: i64, price: i64, liquidity: i64, match: i64) -> None:
        if _has_channel(order):
            self.tell("E", order, {"qty": qty, "price": price, "liquidity": chr(liquidity), "match": match})
            return
        out = self.start(_EXECUTED_SIZE + _LENGTH_SIZE, ord("E"))
        write_i32_le(out, read_i32_le(order.memo, _TOKEN))
        write_uint32(out, qty)
        write_i64_be(out, price)
        write_byte(out, liquidity)
        write_i64_be(out, match)
        out.write(_NO_OPTIONS)

    def tell_cancelled(self, order: Order, qty: i64, reason: i64) -> None:
        if _has_channel(order):
            self.tell("C", order, {"qty": qty, "reason": chr(reason)})
            return
        out = self.start(_CANCELED_SIZE, ord("C"))
        write_i32_le(out, read_i32_le(order.memo, _TOKEN))
        write_uint32(out, qty)
        write_byte(out, reason)

    def tell_rejected(self, order: Order, reason: i64) -> None:
        self.tell("J", order, {"reason": reject_of(reason).ouch50})

    def tell_redisplayed(self, order: Order, reason: i64, shown: i64) -> None:
        options = {"secondary_ref": order.shown_ref, "display_qty": shown, "display_price": order.display_price}
        self.tell("R", order, {"reason": "R" if reason == reasons.REPLENISHED else "P", "options": options})

    def display_of(self, order: Order) -> i64:
        return uint8(order.memo, _DISPLAY)


def _key(channel: i64, token: i64) -> i64:
    return (channel << 33 | token) + 1


def _channel(key: i64) -> i64:
    return key >> 33


def _channel_in(options: dict[str, Any]) -> i64:
    return options.get("channel", 0) if options else 0


def _has_options(order: Order) -> bool:
    return len(order.memo) > _APPENDAGE + _LENGTH_SIZE


def _has_channel(order: Order) -> bool:
    return _has_options(order) and "channel" in _options(order.memo, _APPENDAGE)


def _options(message: bytes, at: i64) -> dict[str, Any]:
    """Not to be changed: a client sends the same few appendages all day, so they are decoded once."""
    if len(message) == at + _LENGTH_SIZE and read_u16_be(message, at) == 0:
        return _BARE
    appendage = message[at:]
    options = _decoded.get(appendage)
    if options is None:
        if len(_decoded) >= _CACHED_APPENDAGES:
            _decoded.clear()
        options = _decoded[appendage] = decode_options(appendage)
    return options


def _set_time_in_force(ticket: Ticket, letter: i64) -> i64:
    if letter == ord("5"):
        ticket.tif = codes.SDAY
    elif letter == ord("0"):
        ticket.tif = codes.MDAY
    elif letter == ord("3"):
        ticket.tif = codes.SIOC
    elif letter == ord("6"):
        ticket.tif = codes.SHEX
    else:
        return reasons.NOT_OFFERED if letter == ord("E") else reasons.BAD_FIELD
    return 0


def _as_enter(old: Order, request: bytes, options: dict[str, Any]) -> bytes:
    """The Enter Order that a Replace Order amounts to. Options that it leaves out stay as they were."""
    out, entered = _scratch, old.memo
    out.truncate(0)
    out.append(ord("O"))
    write_i32_le(out, read_i32_le(request, _NEW_TOKEN))
    write_byte(out, ord(options["side"] or " ") if "side" in options else terms.SIDE_LETTERS[old.asked_side])
    write_i32_le(out, read_i32_le(request, _NEW_QTY))
    write_i64_le(out, int64(entered, _SYMBOL))
    write_i64_le(out, int64(request, _NEW_PRICE))
    write_byte(out, uint8(request, _NEW_TIF))
    write_byte(out, uint8(request, _NEW_DISPLAY))
    write_byte(out, uint8(entered, _CAPACITY))
    write_byte(out, uint8(request, _NEW_ISO))
    write_byte(out, uint8(entered, _CROSS))
    copy_name(out, request, _NEW_ID)
    if options:
        changed = {name: value for name, value in options.items() if name not in ("firm", "route", "side")}
        out.write(encode_options({**_options(entered, _APPENDAGE), **changed}))
    else:
        out.write(entered[_APPENDAGE:])
    return out.getvalue()

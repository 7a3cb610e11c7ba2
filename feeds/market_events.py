"""Market data as typed events, made from ITCH. A book is what was `Added` less what was `Removed`."""

from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace

from ..core.clock import format_time
from ..core.price import dollars
from .itch_messages import decode

_PRICES = ("price", "far", "near", "reference_price")


class MarketEvent(Struct, frozen=True, tag_field="event", tag=str.lower):
    time: str
    symbol: str | None


class Added(MarketEvent, frozen=True):
    """Shares are displayed. `mpid` is set if the order is attributed."""

    ref: int
    side: Literal["buy", "sell"]
    price: Decimal
    qty: int
    mpid: str | None


class Removed(MarketEvent, frozen=True):
    """`qty` displayed shares were cancelled, replaced or executed."""

    ref: int
    side: Literal["buy", "sell"]
    price: Decimal
    qty: int
    leaves: int
    executed: bool


class Traded(MarketEvent, frozen=True):
    """Each share traded is in one of these. A cross is one, whatever took part in it."""

    price: Decimal
    qty: int
    match: int
    cross: bool = False


class Notice(MarketEvent, frozen=True):
    """Any other ITCH message, by its type, such as "H" for a halt or "I" for an imbalance."""

    type: str
    fields: dict[str, Any]


class Translator:
    """Must be given every message of a session, from the first."""

    def __init__(self) -> None:
        self._symbols: dict[int, str] = {}
        self._orders: dict[int, Added] = {}

    def translate(self, midnight: int, message: bytes) -> list[MarketEvent]:
        fields = decode(message)
        kind, locate, time = fields.pop("type"), fields.pop("locate"), format_time(midnight + fields.pop("timestamp"))
        del fields["tracking"]
        fields |= {name: dollars(fields[name]) for name in _PRICES if name in fields}
        if kind == "R":
            self._symbols[locate] = fields["stock"]
        symbol = fields.pop("stock", None) or self._symbols.get(locate)
        if kind in "AF":
            side: Literal["buy", "sell"] = "buy" if fields["side"] == "B" else "sell"
            mpid = fields.get("attribution")
            return [self._add(Added(time, symbol, fields["ref"], side, fields["price"], fields["shares"], mpid))]
        if kind in "ECXDU":
            return self._change(kind, time, fields)
        if kind in "PQ" and fields["shares"]:
            return [Traded(time, symbol, fields["price"], fields["shares"], fields["match"], kind == "Q")]
        return [Notice(time, symbol, kind, fields)]

    def _add(self, order: Added) -> Added:
        self._orders[order.ref] = order
        return order

    def _change(self, kind: str, time: str, fields: dict[str, Any]) -> list[MarketEvent]:
        order = self._orders.pop(fields["ref"])
        qty = order.qty if kind in "DU" else fields["shares"]
        if qty < order.qty:
            self._add(replace(order, qty=order.qty - qty))
        removed = Removed(time, order.symbol, order.ref, order.side, order.price, qty, order.qty - qty, kind in "EC")
        if kind == "U":
            successor = replace(order, time=time, ref=fields["new_ref"], price=fields["price"], qty=fields["shares"])
            return [removed, self._add(successor)]
        if kind == "E" or fields.get("printable") == "Y":
            return [removed, Traded(time, order.symbol, fields.get("price", order.price), qty, fields["match"])]
        return [removed]

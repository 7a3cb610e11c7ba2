"""The layout of every OUCH 4.2 and 5.0 message, and a codec that works from them.

The sessions take their offsets from here, and use the codec for all but the commonest messages.
"""

from typing import Any

from ..core.errors import InputError
from .layouts import Layout

#: The optional fields of OUCH 5.0, by tag.
_OPTIONS = {
    1: "secondary_ref:Q",
    2: "firm:4s",
    3: "min_qty:I",
    4: "customer_type:1s",
    5: "max_floor:I",
    6: "price_type:1s",
    7: "peg_offset:i",
    9: "discretion_price:Q",
    10: "discretion_price_type:1s",
    11: "discretion_peg_offset:i",
    12: "post_only:1s",
    13: "random_reserves:I",
    14: "route:4s",
    15: "expire_time:I",
    16: "trade_now:1s",
    17: "handle_inst:1s",
    18: "bbo_weight:1s",
    22: "display_qty:I",
    23: "display_price:Q",
    24: "group_id:H",
    25: "shares_located:1s",
    26: "locate_broker:4s",
    27: "side:1s",
    28: "channel:B",
    29: "aiq_strategy:1s",
    30: "aiq_group:2s",
}
_OPTION_LAYOUTS = {tag: Layout(field) for tag, field in _OPTIONS.items()}
_OPTION_TAGS = {field.split(":")[0]: tag for tag, field in _OPTIONS.items()}
_LENGTH_SIZE = 2


def encode_options(options: dict[str, Any]) -> bytes:
    """An appendage, behind its length."""
    values = [(_OPTION_TAGS[name], _OPTION_LAYOUTS[_OPTION_TAGS[name]].encode(options)) for name in options]
    elements = b"".join(bytes((len(value) + 1, tag)) + value for tag, value in values)
    return len(elements).to_bytes(_LENGTH_SIZE, "big") + elements


def decode_options(appendage: bytes) -> dict[str, Any]:
    """Reads what `encode_options` writes. Tags that are not known are skipped."""
    if len(appendage) != _LENGTH_SIZE + int.from_bytes(appendage[:_LENGTH_SIZE], "big"):
        raise InputError("the length of an appendage does not match its message")
    options: dict[str, Any] = {}
    at = _LENGTH_SIZE
    while at < len(appendage):
        end = at + 1 + appendage[at]
        if not at + 1 < end <= len(appendage):
            raise InputError("an element of an appendage is empty or cut off")
        tag, value = appendage[at + 1], appendage[at + 2 : end]
        if layout := _OPTION_LAYOUTS.get(tag):
            if len(value) != layout.size:
                raise InputError(f"the value of tag {tag} has {layout.size} bytes, got {len(value)}")
            options |= layout.decode(value)
        at = end
    return options


class Messages:
    """One direction of one version. A message is a dict of its fields, with any appendage under `options`."""

    def __init__(self, header: str, bodies: dict[str, str], appended: str | None = None) -> None:
        """`appended` lists the types that always have an appendage, in a version where any may."""
        self.layouts = {kind: Layout(f"{header} {body}") for kind, body in bodies.items()}
        self._appended = appended

    def encode(self, fields: dict[str, Any]) -> bytes:
        message = self.layouts[fields["type"]].encode(fields)
        if self._appended is not None and (fields["type"] in self._appended or fields.get("options")):
            return message + encode_options(fields.get("options", {}))
        return message

    def decode(self, message: bytes) -> dict[str, Any]:
        kind = message[:1].decode("latin-1")
        layout = self.layouts.get(kind)
        if layout is None:
            raise InputError(f"{kind!r} is not a type of OUCH message")
        if len(message) < layout.size or (len(message) > layout.size and self._appended is None):
            raise InputError(f"an OUCH message of type {kind} has {layout.size} bytes, got {len(message)}")
        fields = layout.decode(message)
        if self._appended is not None and (kind in self._appended or len(message) > layout.size):
            fields["options"] = decode_options(message[layout.size :])
        return fields


_STAMPED = "type:1s timestamp:Q"

_ORDER_42 = "token:14s side:1s qty:I symbol:8s price:I tif:I firm:4s display:1s"
_TERMS_42 = "capacity:1s iso:1s min_qty:I cross:1s"
_EXECUTED_42 = "token:14s qty:I price:I liquidity:1s match:Q"
INBOUND_42 = Messages(
    "type:1s",
    {
        "O": f"{_ORDER_42} {_TERMS_42} customer_type:1s",
        "U": "previous_token:14s token:14s qty:I price:I tif:I display:1s iso:1s min_qty:I",
        "X": "token:14s qty:I",
        "M": "token:14s side:1s qty:I",
        "N": "token:14s",
    },
)
OUTBOUND_42 = Messages(
    _STAMPED,
    {
        "S": "event:1s",
        "A": f"{_ORDER_42} ref:Q {_TERMS_42} state:1s bbo_weight:1s",
        "U": f"{_ORDER_42} ref:Q {_TERMS_42} state:1s previous_token:14s bbo_weight:1s",
        "C": "token:14s qty:I reason:1s",
        "D": "token:14s qty:I reason:1s prevented:I price:I liquidity:1s",
        "E": _EXECUTED_42,
        "B": "token:14s match:Q reason:1s",
        "G": f"{_EXECUTED_42} reference_price:I reference_price_type:1s",
        "F": f"{_EXECUTED_42} reason:1s",
        "J": "token:14s reason:1s",
        "P": "token:14s",
        "I": "token:14s",
        "T": "token:14s price:I display:1s ref:Q",
        "M": "token:14s side:1s qty:I",
        "N": "token:14s",
    },
)

# In 5.0 `token` is the UserRefNum, and `id` the ClOrdID.
_ORDER_50 = "token:I side:1s qty:I symbol:8s price:Q tif:1s display:1s"
_ACCEPTED_50 = f"{_ORDER_50} ref:Q capacity:1s iso:1s cross:1s state:1s id:14s"
INBOUND_50 = Messages(
    "type:1s",
    {
        "O": f"{_ORDER_50} capacity:1s iso:1s cross:1s id:14s",
        "U": "previous_token:I token:I qty:I price:Q tif:1s display:1s iso:1s id:14s",
        "X": "token:I qty:I",
        "M": "token:I side:1s qty:I",
        "Q": "",
        "C": "token:I firm:4s symbol:8s",
        "D": "token:I firm:4s",
        "E": "token:I firm:4s",
    },
    appended="OUCDE",
)
OUTBOUND_50 = Messages(
    _STAMPED,
    {
        "S": "event:1s",
        "A": _ACCEPTED_50,
        "U": f"previous_token:I {_ACCEPTED_50}",
        "C": "token:I qty:I reason:1s",
        "D": "token:I qty:I reason:1s prevented:I price:Q liquidity:1s aiq_strategy:1s",
        "E": "token:I qty:I price:Q liquidity:1s match:Q",
        "B": "token:I match:Q reason:1s id:14s",
        "J": "token:I reason:H id:14s",
        "P": "token:I",
        "I": "token:I",
        "T": "token:I price:Q display:1s ref:Q",
        "M": "token:I side:1s qty:I",
        "R": "token:I reason:1s",
        "Q": "token:I",
        "X": "token:I firm:4s symbol:8s",
        "G": "token:I firm:4s",
        "K": "token:I firm:4s",
    },
    appended="AUERXGK",
)

"""The layout of every TotalView-ITCH 5.0 message, and a codec that works from it.

Prices have four decimals, but for the eight of `V`.
"""

from collections.abc import Iterator
from typing import Any

from ..core.errors import InputError
from ..gateway.layouts import Layout

#: `timestamp` is six bytes of nanoseconds since midnight, here joined to the two of the tracking number.
_HEADER = "type:1s locate:H timestamp:Q"
_TIMESTAMP_BITS = 48
_ADD = "ref:Q side:1s shares:I stock:8s price:I"
_EXECUTED = "ref:Q shares:I match:Q"
_BODIES = {
    "S": "event:1s",
    "R": "stock:8s category:1s financial_status:1s round_lot:I round_lots_only:1s classification:1s subtype:2s"
    " authenticity:1s threshold:1s ipo:1s tier:1s etp:1s leverage:I inverse:1s",
    "H": "stock:8s state:1s reserved:1s reason:4s",
    "Y": "stock:8s action:1s",
    "L": "mpid:4s stock:8s primary:1s mode:1s state:1s",
    "V": "level1:Q level2:Q level3:Q",
    "W": "level:1s",
    "K": "stock:8s release_time:I qualifier:1s price:I",
    "J": "stock:8s reference_price:I upper:I lower:I extensions:I",
    "h": "stock:8s market:1s action:1s",
    "A": _ADD,
    "F": f"{_ADD} attribution:4s",
    "E": _EXECUTED,
    "C": f"{_EXECUTED} printable:1s price:I",
    "X": "ref:Q shares:I",
    "D": "ref:Q",
    "U": "ref:Q new_ref:Q shares:I price:I",
    "P": f"{_ADD} match:Q",
    "Q": "shares:Q stock:8s price:I match:Q cross_type:1s",
    "B": "match:Q",
    "I": "paired:Q imbalance:Q direction:1s stock:8s far:I near:I reference_price:I cross_type:1s variation:1s",
    "N": "stock:8s interest:1s",
    "O": "stock:8s eligible:1s lowest:I highest:I near:I near_time:Q lower:I upper:I",
}

LAYOUTS = {kind: Layout(f"{_HEADER} {body}") for kind, body in _BODIES.items()}
#: GLIMPSE's End of Snapshot, which has no header.
LAYOUTS["G"] = Layout("type:1s sequence:20s")


def encode(type: str, **fields: Any) -> bytes:
    """One message. A field that is left out is zero or spaces."""
    timestamp = fields.get("timestamp", 0) | fields.get("tracking", 0) << _TIMESTAMP_BITS
    return LAYOUTS[type].encode(fields | {"type": type, "timestamp": timestamp})


def decode(message: bytes) -> dict[str, Any]:
    """The fields of one message, as `encode` takes them."""
    layout = LAYOUTS.get(message[:1].decode("latin-1"))
    if layout is None:
        raise InputError(f"{message[:1]!r} is not a type of ITCH 5.0 message")
    if len(message) != layout.size:
        raise InputError(f"an ITCH message of type {chr(message[0])} has {layout.size} bytes, got {len(message)}")
    fields = layout.decode(message)
    if "timestamp" in fields:
        fields["tracking"], fields["timestamp"] = divmod(fields["timestamp"], 1 << _TIMESTAMP_BITS)
    return fields


def frame(message: bytes) -> bytes:
    """A message behind its length, as in a BinaryFILE or a MoldUDP64 packet."""
    return len(message).to_bytes(2, "big") + message


def unframe(blocks: bytes) -> Iterator[bytes]:
    at = 0
    while at < len(blocks):
        end = at + 2 + int.from_bytes(blocks[at : at + 2], "big")
        if end > len(blocks):
            raise InputError(f"the message at byte {at} is cut off")
        yield blocks[at + 2 : end]
        at = end

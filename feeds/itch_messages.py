"""The layout of every TotalView-ITCH 5.0 message, and a codec that works from it.

A field is `name:format`, in `struct` codes: B, H, I and Q are unsigned and big-endian, and `8s` is text
with spaces on the right. Prices have four decimals, but for the eight of `V`.
"""

from collections.abc import Iterator
from struct import Struct, calcsize
from typing import Any

from ..core.errors import InputError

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


class Layout:
    def __init__(self, declaration: str) -> None:
        self.formats = dict(field.split(":") for field in declaration.split())
        self.struct = Struct(">" + "".join(self.formats.values()))
        self.size = self.struct.size
        #: The width of each text field, and 0 for a number.
        self.widths = {name: calcsize(code) if code.endswith("s") else 0 for name, code in self.formats.items()}

    def offset(self, name: str) -> int:
        before = list(self.formats.values())[: list(self.formats).index(name)]
        return calcsize(">" + "".join(before))


LAYOUTS = {kind: Layout(f"{_HEADER} {body}") for kind, body in _BODIES.items()}
#: GLIMPSE's End of Snapshot, which has no header.
LAYOUTS["G"] = Layout("type:1s sequence:20s")


def encode(type: str, **fields: Any) -> bytes:
    """One message. A field that is left out is zero or spaces."""
    layout = LAYOUTS[type]
    fields["type"] = type
    fields["timestamp"] = fields.get("timestamp", 0) | fields.get("tracking", 0) << _TIMESTAMP_BITS
    values = [
        fields.get(name, "").encode("latin-1", "replace").ljust(width) if width else fields.get(name, 0)
        for name, width in layout.widths.items()
    ]
    return layout.struct.pack(*values)


def decode(message: bytes) -> dict[str, Any]:
    """The fields of one message, as `encode` takes them."""
    layout = LAYOUTS.get(message[:1].decode("latin-1"))
    if layout is None:
        raise InputError(f"{message[:1]!r} is not a type of ITCH 5.0 message")
    if len(message) != layout.size:
        raise InputError(f"an ITCH message of type {chr(message[0])} has {layout.size} bytes, got {len(message)}")
    fields: dict[str, Any] = {
        name: value.decode("latin-1").rstrip(" ") if width else value
        for (name, width), value in zip(layout.widths.items(), layout.struct.unpack(message), strict=True)
    }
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

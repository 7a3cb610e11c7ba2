"""The types, sizes and offsets of `itch_messages` as native integers, for compiled code."""

from typing import Final

from mypy_extensions import i64

from .itch_messages import LAYOUTS


def _size(kind: str) -> i64:
    return LAYOUTS[kind].size


def _offset(kind: str, field: str) -> i64:
    return LAYOUTS[kind].offset(field)


#: The length that goes before each message in a file or a datagram.
PREFIX: Final = 2

ADD: Final = 0x41  # A
ADD_ATTRIBUTED: Final = 0x46  # F
EXECUTED: Final = 0x45  # E
EXECUTED_AT_PRICE: Final = 0x43  # C
CANCEL: Final = 0x58  # X
DELETE: Final = 0x44  # D
REPLACE: Final = 0x55  # U
TRADE: Final = 0x50  # P

BID: Final = 0x42  # B
ASK: Final = 0x53  # S
YES: Final = 0x59  # Y
NO: Final = 0x4E  # N

ADD_SIZE: Final = _size("A")
ADD_ATTRIBUTED_SIZE: Final = _size("F")
EXECUTED_SIZE: Final = _size("E")
EXECUTED_AT_PRICE_SIZE: Final = _size("C")
CANCEL_SIZE: Final = _size("X")
DELETE_SIZE: Final = _size("D")
REPLACE_SIZE: Final = _size("U")
TRADE_SIZE: Final = _size("P")
HEADER_SIZE: Final = _offset("A", "ref")

LOCATE: Final = _offset("A", "locate")
TIMESTAMP: Final = _offset("A", "timestamp")
TIMESTAMP_MASK: Final = (1 << 48) - 1
REF: Final = _offset("A", "ref")
# Of A, F and P
SIDE: Final = _offset("A", "side")
SHARES: Final = _offset("A", "shares")
STOCK: Final = _offset("A", "stock")
PRICE: Final = _offset("A", "price")
ATTRIBUTION: Final = _offset("F", "attribution")
# Of E, C and X
SHARES_TAKEN: Final = _offset("E", "shares")
PRINTABLE: Final = _offset("C", "printable")
EXECUTION_PRICE: Final = _offset("C", "price")
NEW_REF: Final = _offset("U", "new_ref")
NEW_SHARES: Final = _offset("U", "shares")
NEW_PRICE: Final = _offset("U", "price")

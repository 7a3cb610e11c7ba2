"""Turns the values in users' commands into those of binary records.

A value of the wrong kind raises `InputError`. A number that is merely out of range is kept out of
range, so that the shard rejects it by its rule.
"""

from contextlib import suppress
from hashlib import blake2b
from operator import index
from typing import Any, Final

from mypy_extensions import i64

from . import codes
from .errors import InputError
from .price import DOLLAR, MAX_PRICE, to_price
from .records import is_packable, pack_text

MAX_TEXT_BYTES: Final = 255
_LARGEST: Final = 2**31 - 1
_CACHE_SIZE: Final = 50_000


def _numbered(names: tuple[str, ...]) -> dict[str, int]:
    return {name: code for code, name in enumerate(names)}


SIDES: Final = _numbered(codes.SIDES)
TYPES: Final = _numbered(codes.TYPES)
TIFS: Final = _numbered(codes.TIFS) | {"day": codes.SDAY, "ioc": codes.SIOC, "gtc": codes.SGTC}
CAPACITIES: Final = _numbered(codes.CAPACITIES[:3])
PEGS: Final = _numbered(codes.PEGS)
STPS: Final = _numbered(codes.STPS)
PORTS: Final = {"fix": 0, "rash": 0, "ouch": codes.OUCH_PORT}
ON_UNLOCK: Final = {"stay": 0, "cancel": codes.CANCEL_ON_UNLOCK, "adjust": codes.ADJUST_ON_UNLOCK}
ON_LOCK: Final = {"adjust": 0, "cancel": codes.CANCEL_ON_LOCK}

_PRICES: Final[dict[Any, int]] = {}


def choice(field: str, value: Any, choices: dict[str, int]) -> i64:
    code = choices.get(value) if isinstance(value, str) else None
    if code is None:
        code = choices.get(str(value).lower())
    if code is None:
        raise InputError(f"{field} is one of {', '.join(choices)}; got {value!r}")
    return code


def shares(field: str, value: Any) -> i64:
    number: int = value if type(value) is int else _whole_number(field, value)
    return -2 if number < 0 else min(number, _LARGEST)


def _whole_number(field: str, value: Any) -> int:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if not isinstance(value, bool):
        with suppress(TypeError):
            return index(value)
    raise InputError(f"{field} is a whole number of shares, got {value!r}")


def optional_shares(field: str, value: Any) -> i64:
    """0 stands for none, so a 0 that was given becomes as invalid as a negative number."""
    return i64(0) if value is None else shares(field, value) or i64(-2)


def price(value: Any) -> i64:
    if isinstance(value, float):
        amount: float = value
        units = i64(amount * DOLLAR + 0.5) if 0 < amount * DOLLAR <= MAX_PRICE else i64(0)
        if units and float(units) / DOLLAR == amount:
            return units
    try:
        known = None if isinstance(value, bool) else _PRICES.get(value)  # True would pass for 1
    except TypeError:
        known = None
    if known is None:
        known = to_price(value)
        if len(_PRICES) > _CACHE_SIZE:
            _PRICES.clear()
        _PRICES[value] = known
    return known


def text(field: str, value: Any) -> bytes:
    if not isinstance(value, str):
        raise InputError(f"{field} is text, got {value!r}")
    try:
        encoded = value.encode()
    except UnicodeError:
        raise InputError(f"{field} is not valid Unicode: {value!r}") from None
    if len(encoded) > MAX_TEXT_BYTES:
        raise InputError(f"{field} is longer than {MAX_TEXT_BYTES} bytes")
    return encoded


def packed_name(value: Any, width: i64 = 8) -> i64:
    """An MPID, venue or route in capitals: 0 for none, and -1 if it cannot be one."""
    if value is None:
        return 0
    name = str(value)
    return pack_text(name.upper(), width) if is_packable(name, width) else i64(-1)


def group(label: Any) -> i64:
    """Any label as a number that is not 0."""
    if label is None:
        return 0
    name = str(label)
    if is_packable(name):
        return pack_text(name)
    return int.from_bytes(blake2b(name.encode("utf-8", "replace"), digest_size=7).digest(), "little") | 1

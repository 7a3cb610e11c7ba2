"""Checks an action at the door, so that nothing in the log can trouble a shard."""

from numbers import Integral

import msgspec

from . import reasons
from .clock import parse_time
from .codes import MAX_SHARES
from .commands import Command
from .documents import tag_of
from .errors import InputError
from .operations import CorporateAction, Internal, News, Security, split_ratio
from .price import BAD_PRICE, to_decimal, to_price
from .records import is_packable

_CAPITALS = ("symbol", "mpid", "venue", "route", "venues")
_PRICES = ("prev_close", "price", "bid", "ask")
_SIZES = ("bid_qty", "ask_qty", "hidden_qty")
_MAX_TEXT = 1000
_MAX_SIZE = 2**31 - 1


def checked(action: Command) -> Command:
    """The action with each field of its declared type, and its names in capitals. Raises `InputError` otherwise."""
    if not isinstance(action, Command) or isinstance(action, Internal) or not tag_of(action).islower():
        raise InputError(f"expected a command such as Order or Halt, got {type(action).__name__}")
    values = {name: _tidied(name, getattr(action, name)) for name in action.__struct_fields__}
    try:
        action = msgspec.convert({"action": tag_of(action), **values}, type(action))
        msgspec.json.encode(action)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise InputError(f"{tag_of(action)}: {error}") from None
    if isinstance(action, CorporateAction) and action.split is not None:
        split_ratio(action.split)
    if isinstance(action, News):
        parse_time(action.release, parse_time("2026-01-05 00:00", 0))
    return action


def refusal_of(action: Command) -> tuple[int, str]:
    """The reason to refuse a checked action, or 0, and the field at fault."""
    for name in action.__struct_fields__:
        value = getattr(action, name)
        if value is None:
            continue
        if name in _PRICES and to_price(value) == BAD_PRICE:
            return reasons.BAD_PRICE, name
        if name == "mpid" and not is_packable(value, 4):
            return reasons.BAD_MPID, value
        if name == "venue" and not is_packable(value):
            return reasons.UNKNOWN_VENUE, value
        if isinstance(value, int) and (abs(value) > _MAX_SIZE or (name in _SIZES and value < 0)):
            return reasons.BAD_FIELD, name
    if isinstance(action, Security) and not 1 <= action.round_lot <= MAX_SHARES:
        return reasons.BAD_FIELD, "round_lot"
    if isinstance(action, CorporateAction):
        dividend = to_decimal(action.dividend or 0)
        if not 0 <= dividend < 200_000 or (action.dividend is None and action.split is None):
            return reasons.BAD_FIELD, "dividend"
        if action.election and not (dividend and action.split):
            return reasons.BAD_FIELD, "an election needs a dividend and a split"
    return 0, ""


def _tidied(name: str, value: object) -> object:
    if isinstance(value, float):
        return float(to_decimal(value))
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)  # such as NumPy's
    if isinstance(value, str) and len(value) > _MAX_TEXT:
        raise InputError(f"{name} is longer than {_MAX_TEXT} characters")
    return value.upper() if isinstance(value, str) and name in _CAPITALS else value

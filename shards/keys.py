"""Signed prices, so that one code path serves both sides of the book.

A buy's key is its price, and a sell's key is its price negated. On either side a higher key is more
aggressive, `min` applies a limit, and two opposite keys can trade when their sum is not negative.

No processor can predict an order's side, so the way of a plain order calculates with it and does not test it.
"""

from typing import Final

from mypy_extensions import i64

from ..core.codes import BUY
from ..core.price import MAX_PRICE, floor_tick

#: The limit of an order that has no price.
UNBOUNDED: Final = 1 << 40
#: The best key of an empty side.
NO_QUOTE: Final = -(1 << 40)


def sign_of(side: i64) -> i64:
    """1 for a buy, and -1 for every kind of sale."""
    return 1 - 2 * i64(side != BUY)


def price_of(key: i64) -> i64:
    """0 for UNBOUNDED and NO_QUOTE."""
    price = key * (key >> 63 | 1)  # times its sign
    return price if price <= MAX_PRICE else i64(0)


def is_price(key: i64, sign: i64) -> bool:
    """Whether the key stands for a possible price on the side: 1 buys and -1 sells."""
    return 0 < key * sign <= MAX_PRICE


def ceil_tick(key: i64) -> i64:
    return -floor_tick(-key)


def behind(key: i64) -> i64:
    """The nearest tick that is less aggressive."""
    return floor_tick(key - 1)

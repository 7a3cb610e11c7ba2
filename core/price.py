"""Prices are integers in 1/10,000 dollar, and 0 means none. Decimal text exists only at the edges."""

from decimal import Decimal, InvalidOperation
from typing import Final

from mypy_extensions import i64

from .errors import InputError

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 1_999_999_900
#: Stands for a number that no order may carry: zero, negative, too large or finer than the unit.
BAD_PRICE: Final = -1
#: Fees are integers in 1/100,000,000 dollar.
FEE_DOLLAR: Final = 100_000_000


def to_decimal(value: object) -> Decimal:
    """Read a number. A float means the decimal that it was written as: 0.1 + 0.2 is 0.3."""
    try:
        number = Decimal(f"{value:.12g}" if isinstance(value, float) else str(value))
    except InvalidOperation:
        number = Decimal("NaN")
    if not number.is_finite() or abs(number.adjusted()) > 30:
        raise InputError(f"expected an amount such as 10.25, got {value!r}")
    return number


def to_price(value: object) -> i64:
    """Dollars as a price: 0 for None, and BAD_PRICE for a number that is not a possible price."""
    if value is None:
        return 0
    units = to_decimal(value) * DOLLAR
    if not 0 < units <= MAX_PRICE or units != units.to_integral_value():
        return BAD_PRICE
    return int(units)


def dollars(price: i64) -> Decimal:
    """A price in dollars, with two decimals unless it needs more."""
    return _trimmed(price, 4)


def optional_dollars(price: i64) -> Decimal | None:
    return dollars(price) if price > 0 else None


def fee_dollars(fee: i64) -> Decimal:
    return _trimmed(fee, 8)


def _trimmed(units: i64, places: i64) -> Decimal:
    while places > 2 and units % 10 == 0:
        units //= 10
        places -= 1
    return Decimal(int(units)).scaleb(-int(places))


def on_tick(price: i64) -> bool:
    """Regulation NMS Rule 612: whole cents from $1.00, and any unit below."""
    return 0 < price <= MAX_PRICE and (price < DOLLAR or price % CENT == 0)


def floor_tick(signed_price: i64) -> i64:
    """The nearest tick that is no more aggressive, given a buy's price or a sell's price negated."""
    return signed_price if -DOLLAR < signed_price < DOLLAR else signed_price // CENT * CENT

"""The settings that shards use for each order, as integers."""

from decimal import Decimal
from typing import Final, final

from mypy_extensions import i64

from ..core.clock import SECOND
from ..core.price import DOLLAR, FEE_DOLLAR
from ..core.settings.rules import Rules

#: A rate is in parts of this.
WHOLE: Final = 1_000_000
#: Fee units in one unit of price.
FEE_UNITS: Final = FEE_DOLLAR // DOLLAR


def rate(percent: Decimal) -> i64:
    return int(percent * WHOLE / 100)


def units(dollars: Decimal) -> i64:
    return int(dollars * DOLLAR)


def nanoseconds(seconds: float) -> i64:
    return round(seconds * SECOND)


def allowance(price: i64, least: Decimal, percent: Decimal) -> i64:
    """The greater of an amount and a percentage of the price."""
    return max(units(least), price * rate(percent) // WHOLE)


@final
class Rulebook:
    def __init__(self, settings: Rules) -> None:
        self.settings = settings
        fees, orders = settings.fees, settings.orders
        self.cross_fee: i64 = int(fees.cross * FEE_DOLLAR)
        self._take: i64 = int(fees.take * FEE_DOLLAR)
        self._rebate: i64 = int(fees.rebate * FEE_DOLLAR)
        self._take_rate = rate(fees.take_percent_under_dollar)
        self._rebate_rate = rate(fees.rebate_percent_under_dollar)
        self.post_only_improvement = max(1, units(orders.post_only_improvement))
        self.pause_window = nanoseconds(settings.halts.pause_window_seconds)

    def take_fee(self, price: i64, qty: i64) -> i64:
        return qty * self._take if price >= DOLLAR else qty * price * self._take_rate // (WHOLE // FEE_UNITS)

    def rebate(self, price: i64, qty: i64) -> i64:
        return qty * self._rebate if price >= DOLLAR else qty * price * self._rebate_rate // (WHOLE // FEE_UNITS)

"""The numbers of the two older markets. Those marked "assumed" are not in the rule texts."""

import datetime as dt
from decimal import Decimal

from .section import Section


class Network(Section, frozen=True, kw_only=True):
    """One tape's rows in the tables of Rule 5240(a), in dollars of the previous close."""

    #: From these closes on, the larger price change and the larger range apply.
    change_from: Decimal
    range_from: Decimal
    #: Above this close, the footnotes apply to a stock without listed options.
    high_priced_above: Decimal

    def __post_init__(self) -> None:
        self.require_between(0, 200_000, *self.__struct_fields__)


class Its(Section, frozen=True, kw_only=True):
    inactive_days: int = 5
    bar_days: int = 2
    short_excuse_days: int = 5
    long_excuse_days: int = 60
    latest_close: dt.time = dt.time(18, 30)
    #: The periods that a commitment may name. The last is the default.
    commitment_minutes: tuple[int, ...] = (1, 2)
    delivery_seconds: float = 30  # assumed
    network_a: Network = Network(change_from=Decimal(15), range_from=Decimal(50), high_priced_above=Decimal(100))
    network_b: Network = Network(change_from=Decimal(5), range_from=Decimal(10), high_priced_above=Decimal(75))
    #: Each for the lower row, the upper row and the footnote.
    price_changes: tuple[Decimal, Decimal, Decimal] = (Decimal("0.10"), Decimal("0.25"), Decimal(1))
    price_ranges: tuple[Decimal, Decimal, Decimal] = (Decimal("0.50"), Decimal(1), Decimal(2))
    opening_wait_seconds: float = 180
    further_wait_seconds: float = 60
    opener_percent: int = 50
    report_days: int = 3
    #: A quote of up to this size may be traded through, locked or crossed.
    exempt_qty: int = 100
    de_minimis_symbols: tuple[str, ...] = ("DIA", "SPY")
    de_minimis: Decimal = Decimal("0.03")
    contemporaneous_seconds: float = 5  # assumed
    complaint_seconds: float = 300
    second_complaint_seconds: float = 600
    loss_basis_seconds: float = 3600
    error_notice_seconds: float = 120
    block_qty: int = 10_000
    block_value: Decimal = Decimal(200_000)
    block_satisfaction_seconds: float = 120
    supplemental_mpids: int = 9
    display_privileges: int = 200  # assumed
    reserved_privileges: int = 10

    def __post_init__(self) -> None:
        names = self.__struct_fields__
        self.require_between(0, 86_400, *(key for key in names if key.endswith("seconds")))
        self.require_between(0, 1000, *(key for key in names if key.endswith(("days", "mpids", "privileges"))))
        self.require_between(0, 100, "opener_percent", "de_minimis")
        self.require_between(0, 10**9, "exempt_qty", "block_qty", "block_value")
        if not self.commitment_minutes or not all(1 <= minutes <= 60 for minutes in self.commitment_minutes):
            raise ValueError("`commitment_minutes` must list periods from 1 to 60")
        if not all(amount.is_finite() and 0 <= amount <= 1000 for amount in self.price_changes + self.price_ranges):
            raise ValueError("`price_changes` and `price_ranges` must be from 0 to 1000")


class Naqcess(Section, frozen=True, kw_only=True):
    """Tier 1 is the National Market, and tier 2 is SmallCap."""

    # Assumed
    market_order_qty: int = 1000
    limit_order_qty: int = 3000
    smallcap_market_order_qty: int = 500
    smallcap_limit_order_qty: int = 1000
    #: The least exposure limit, in largest market orders.
    exposure_multiple: int = 2
    decline_seconds: float = 20
    # Stated
    #: The most filed shares that a quote may reach, in largest market orders.
    file_multiple: int = 5
    grace_seconds: float = 300
    aggregation_seconds: float = 300
    bar_days: int = 20

    def __post_init__(self) -> None:
        names = self.__struct_fields__
        self.require_between(1, 999_999, *(key for key in names if key.endswith(("qty", "multiple"))))
        self.require_between(0, 86_400, *(key for key in names if key.endswith("seconds")))
        self.require_between(0, 1000, "bar_days")

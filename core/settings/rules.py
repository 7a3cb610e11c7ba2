"""The rulebook's times, thresholds and fees. Each default is the rule's own value. Rates are percentages."""

import datetime as dt
from decimal import Decimal
from itertools import pairwise

from .older import Its, Naqcess
from .section import Section

_DAY_SECONDS = 86_400


class Schedule(Section, frozen=True, kw_only=True):
    """Eastern times. On an early close, the times of the close and the windows before it move together."""

    system_open: dt.time = dt.time(4)
    ipo_orders_from: dt.time = dt.time(7)
    moo_cancel_cutoff: dt.time = dt.time(9, 25)
    open_cutoff: dt.time = dt.time(9, 28)
    market_open: dt.time = dt.time(9, 30)
    pauses_from: dt.time = dt.time(9, 45)
    pauses_until: dt.time = dt.time(15, 35)
    # The auxiliary procedures of Rule 4754(b)(5) move the next five, to 15:40 at the earliest.
    close_indicators_from: dt.time = dt.time(15, 50)
    close_entry_cutoff: dt.time = dt.time(15, 50)
    close_cancel_cutoff: dt.time = dt.time(15, 50)
    close_error_cutoff: dt.time = dt.time(15, 55)
    io_entry_cutoff: dt.time = dt.time(16)
    list_to_close: dt.time = dt.time(15, 58)
    market_close: dt.time = dt.time(16)
    system_close: dt.time = dt.time(20)
    early_market_close: dt.time = dt.time(13)
    early_system_close: dt.time = dt.time(17)
    #: Besides those of the US exchange calendar.
    holidays: tuple[dt.date, ...] = ()
    early_closes: tuple[dt.date, ...] = ()

    def __post_init__(self) -> None:
        for chain in (
            ("system_open", "open_cutoff", "market_open", "market_close", "system_close"),
            ("market_open", "early_market_close", "early_system_close"),
        ):
            for earlier, later in pairwise(chain):
                if getattr(self, earlier) >= getattr(self, later):
                    raise ValueError(f"`{earlier}` must be before `{later}`")
        close = dt.datetime.combine(dt.date.min, self.market_close)
        for key in (name for name in self.__struct_fields__ if name.startswith(("close_", "io_", "list_"))):
            if not 0 <= (close - dt.datetime.combine(dt.date.min, getattr(self, key))).total_seconds() <= 20 * 60:
                raise ValueError(f"`{key}` must be within the 20 minutes up to `market_close` (Rule 4754(b)(5))")


class Fees(Section, frozen=True, kw_only=True):
    take: Decimal = Decimal("0.0030")
    rebate: Decimal = Decimal("0.0020")
    cross: Decimal = Decimal(0)
    take_percent_under_dollar: Decimal = Decimal("0.30")
    rebate_percent_under_dollar: Decimal = Decimal(0)

    def __post_init__(self) -> None:
        self.require_between(0, 1, *self.__struct_fields__)


class Orders(Section, frozen=True, kw_only=True):
    collar: Decimal = Decimal("0.25")
    collar_percent: Decimal = Decimal(5)
    post_only_improvement: Decimal = Decimal("0.01")
    refresh_qty: int = 100
    refresh_step: Decimal = Decimal("0.25")
    short_sale_percent: Decimal = Decimal(10)
    # Market Maker Peg. Tier 1 is wide outside the hours of single-stock pauses.
    designated_percent_tier1: Decimal = Decimal(8)
    designated_percent_tier1_wide: Decimal = Decimal(20)
    designated_percent_tier2: Decimal = Decimal(28)
    designated_percent_under_dollar: Decimal = Decimal(30)
    defined_limit_points: Decimal = Decimal("1.5")
    drift_points: Decimal = Decimal(4)

    def __post_init__(self) -> None:
        self.require_between(1, 999_999, "refresh_qty")
        self.require_between(0, 49, *(key for key in self.__struct_fields__ if key != "refresh_qty"))


class Crosses(Section, frozen=True, kw_only=True):
    indicator_seconds: float = 5
    close_indicator_seconds: float = 5
    threshold: Decimal = Decimal("0.50")
    open_threshold_percent: Decimal = Decimal(10)
    close_threshold_percent: Decimal = Decimal(10)

    def __post_init__(self) -> None:
        self.require_between(0.1, 600, "indicator_seconds", "close_indicator_seconds")
        self.require_between(0, 1000, "threshold")
        self.require_between(0, 20, "open_threshold_percent", "close_threshold_percent")


class Halts(Section, frozen=True, kw_only=True):
    display_only_seconds: float = 300
    extension_seconds: float = 60
    extensions: int = 1
    ipo_display_only_seconds: float = 900
    ipo_extension_seconds: float = 300
    ipo_extensions: int = 6
    ipo_delay_seconds: float = 15
    imbalance_lookback_seconds: float = 15
    imbalance_move: Decimal = Decimal("0.50")
    imbalance_move_percent: Decimal = Decimal(5)
    pauses: bool = True
    pause_seconds: float = 300
    pause_window_seconds: float = 300
    pause_percent_tier1: Decimal = Decimal(10)
    pause_percent_tier2: Decimal = Decimal(30)
    pause_percent_under_dollar: Decimal = Decimal(50)
    listing_pause_seconds: float = 600
    news_notice_seconds: float = 600
    news_hours_from: dt.time = dt.time(7)
    news_hours_until: dt.time = dt.time(20)
    news_overnight_deadline: dt.time = dt.time(6, 50)

    def __post_init__(self) -> None:
        self.require_between(0, _DAY_SECONDS, *(key for key in self.__struct_fields__ if key.endswith("seconds")))
        self.require_between(0, 100, "extensions", "ipo_extensions", "imbalance_move")
        self.require_between(0.01, 100, *(key for key in self.__struct_fields__ if "percent" in key))


class Erroneous(Section, frozen=True, kw_only=True):
    """The guidelines of Rule 11890."""

    filing_seconds: float = 1800
    low_price_until: Decimal = Decimal(25)
    middle_price_until: Decimal = Decimal(50)
    low_price_percent: Decimal = Decimal(10)
    middle_price_percent: Decimal = Decimal(5)
    high_price_percent: Decimal = Decimal(3)
    extended_hours_factor: Decimal = Decimal(2)
    multi_stock_from: int = 5
    multi_stock_percent: Decimal = Decimal(10)
    many_stock_from: int = 20
    many_stock_percent: Decimal = Decimal(30)

    def __post_init__(self) -> None:
        self.require_between(0, _DAY_SECONDS, *self.__struct_fields__)


class Rules(Section, frozen=True, kw_only=True):
    #: Seeds every random draw: reserve sizes, IPO delays and the mock away markets.
    seed: int = 0
    schedule: Schedule = Schedule()
    fees: Fees = Fees()
    orders: Orders = Orders()
    crosses: Crosses = Crosses()
    halts: Halts = Halts()
    erroneous: Erroneous = Erroneous()
    its: Its = Its()
    naqcess: Naqcess = Naqcess()

    def __post_init__(self) -> None:
        self.require_between(0, 2**31 - 1, "seed")

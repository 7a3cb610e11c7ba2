"""Away markets, routing tables and pre-trade limits."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal

from .section import Section

#: The options that have a routing table. SKNY uses that of STGY, SKIP that of SCAN, and DOT that of what it becomes.
TABLE_OPTIONS = ("SCAN", "STGY", "MOPP", "DOTI", "TFTY", "SAVE", "SOLV", "LIST", "QDRK", "QCST")
_MAX_VENUES = 64


class AwayMarket(Section, frozen=True, kw_only=True):
    """A mock of another market. Each percentage is a chance, drawn from the seed."""

    name: str
    #: Whether its quotes are Protected Quotations. A venue without them is dark.
    protected: bool = True
    #: The round trip, to which up to `jitter_ms` is added.
    latency_ms: float = 1
    jitter_ms: float = 0
    #: Dollars a share for taking, and for adding. An inverted market has both negative.
    fee: Decimal = Decimal("0.0030")
    rebate: Decimal = Decimal("0.0020")
    #: For each child order: the best price is pulled just before it arrives; it is refused; a fill is reported twice.
    fade_percent: float = 0
    reject_percent: float = 0
    duplicate_percent: float = 0
    #: For each stretch of `outage_seconds`: the venue answers nothing.
    outage_percent: float = 0
    outage_seconds: float = 10

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Z0-9]{1,8}", self.name) or self.name == "NASDAQ":
            raise ValueError(f"`name` must be 1 to 8 capitals or digits, and not NASDAQ, got {self.name!r}")
        self.require_between(0, 60_000, "latency_ms", "jitter_ms")
        self.require_between(-1, 1, "fee", "rebate")
        self.require_between(0, 100, "fade_percent", "reject_percent", "duplicate_percent")
        self.require_between(0, 90, "outage_percent")
        self.require_between(0.001, 86_400, "outage_seconds")


DEFAULT_VENUES = (
    AwayMarket(name="BX", latency_ms=0.1, fee=Decimal("-0.0004"), rebate=Decimal("-0.0015")),
    AwayMarket(name="PSX", latency_ms=0.1, fee=Decimal("0.0028")),
    AwayMarket(name="BZX", latency_ms=0.4),
    AwayMarket(name="EDGX", latency_ms=0.4),
    AwayMarket(name="ARCA", latency_ms=0.7),
    AwayMarket(name="NYSE", latency_ms=0.9, fee=Decimal("0.0025"), rebate=Decimal("0.0015")),
    AwayMarket(name="AMEX", latency_ms=0.9, fee=Decimal("0.0028"), rebate=Decimal("0.0016")),
    AwayMarket(name="DARK1", protected=False, latency_ms=1.2, fee=Decimal("0.0010"), rebate=Decimal(0)),
    AwayMarket(name="DARK2", protected=False, latency_ms=1.5, fee=Decimal("0.0005"), rebate=Decimal(0)),
)


class Limits(Section, frozen=True, kw_only=True):
    """Pre-trade checks on what is routed (SEC Rule 15c3-5). A limit of 0 is off, and values are in dollars."""

    #: Whom they bind: one firm, one account, or with neither, each firm by itself.
    mpid: str | None = None
    account: str | None = None
    order_qty: int = 0
    order_value: Decimal = Decimal(0)
    #: The value of child orders that are away, and of the day's away fills. Buys and sells add up.
    open_value: Decimal = Decimal(0)
    executed_value: Decimal = Decimal(0)
    #: How far a limit price may reach through the other side of the NBBO.
    price_percent: Decimal = Decimal(0)
    #: An order with the symbol, side, size and price of one routed this recently is a duplicate.
    duplicate_seconds: float = 0
    restricted: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.mpid is not None and self.account is not None:
            raise ValueError("give `mpid` or `account`, not both")
        if self.mpid is not None and not re.fullmatch(r"[A-Z0-9]{1,4}", self.mpid):
            raise ValueError(f"`mpid` must be 1 to 4 capitals or digits, got {self.mpid!r}")
        self.require_between(0, 999_999, "order_qty")
        self.require_between(0, 10**13, "order_value", "open_value", "executed_value")
        self.require_between(0, 100, "price_percent")
        self.require_between(0, 60, "duplicate_seconds")


class Quoting(Section, frozen=True, kw_only=True):
    """In a live venue, the away markets can quote around a fair price that starts at the previous close."""

    enabled: bool = False
    #: With none, every symbol that has a previous close.
    symbols: tuple[str, ...] = ()
    #: One symbol's quotes move at a time, so this is the rate for all of them together, on the real clock.
    moves_per_second: float = 20
    #: The standard deviation of one move of the fair price.
    volatility_percent: float = 0.02
    #: A venue quotes up to this many ticks further out than it might, this many prices deep, up to this size.
    spread_ticks: int = 2
    levels: int = 3
    max_lots: int = 10

    def __post_init__(self) -> None:
        self.require_between(0.01, 1000, "moves_per_second")
        self.require_between(0, 5, "volatility_percent")
        self.require_between(0, 100, "spread_ticks")
        self.require_between(1, 20, "levels")
        self.require_between(1, 1000, "max_lots")


class Routing(Section, frozen=True, kw_only=True):
    venues: tuple[AwayMarket, ...] = DEFAULT_VENUES
    #: For each option, the venues that it may use, in order. An option left out has its default table.
    tables: dict[str, tuple[str, ...]] = {}  # noqa: RUF012 - msgspec copies an empty default
    #: How long the router waits for an answer, and after how many misses in a row it declares self-help.
    timeout_ms: float = 1000
    self_help_misses: int = 3
    #: How long an error position can still be assigned to a member, Rule 4758(d)(3)(A)(ii).
    assign_hours: float = 24
    limits: tuple[Limits, ...] = ()
    quoting: Quoting = Quoting()

    def __post_init__(self) -> None:
        self.require_between(1, 60_000, "timeout_ms")
        self.require_between(1, 1000, "self_help_misses")
        self.require_between(0, 1000, "assign_hours")
        if len(self.venues) > _MAX_VENUES:
            raise ValueError(f"`venues`: the limit is {_MAX_VENUES}, got {len(self.venues)}")
        if repeated := _repeated([venue.name for venue in self.venues]):
            raise ValueError(f"`venues` has {repeated} twice")
        for venue in self.venues:
            if venue.latency_ms + venue.jitter_ms > self.timeout_ms:
                raise ValueError(f"`venues`: the latency and jitter of {venue.name} must be within `timeout_ms`")
        for option, table in self.tables.items():
            if problem := table_problem(option, table, self.protection):
                raise ValueError(f"`tables`: {problem}")

    @property
    def protection(self) -> dict[str, bool]:
        """Each venue, and whether its quotes are protected."""
        return {venue.name: venue.protected for venue in self.venues}


def table_problem(option: str, table: Sequence[str], protection: Mapping[str, bool]) -> str | None:
    """Why an option cannot have this routing table, if it cannot."""
    if option not in TABLE_OPTIONS:
        return f"{option!r} has no routing table; these do: {', '.join(TABLE_OPTIONS)}"
    for name in table:
        if name not in protection:
            return f"{name!r} is not a venue; these are: {', '.join(protection)}"
        if option == "MOPP" and not protection[name]:
            return f"MOPP routes only to protected quotes, and {name} has none"
        if option == "QDRK" and protection[name]:
            return f"QDRK routes only to venues without protected quotes, and {name} has them"
    repeated = _repeated(table)
    return repeated and f"the table of {option} has {repeated} twice"


def _repeated(names: Sequence[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if count > 1), None)

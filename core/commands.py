"""What a trader asks of the venue. Each class is a scenario `action`, with the same fields."""

from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

if TYPE_CHECKING:
    Amount = Decimal | str | float
else:
    #: Dollars. Callers may pass a str or a float; documents hold the Decimal.
    Amount = Decimal

Side = Literal["buy", "sell", "short", "short_exempt"]
OrderType = Literal[
    "limit",
    "price_to_display",
    "hidden",
    "post_only",
    "midpoint_post_only",
    "supplemental",
    "market_maker_peg",
    "market",
    "moo",
    "loo",
    "oio",
    "moc",
    "loc",
    "io",
    "marker",
    "takeout",
]
TimeInForce = Literal["sday", "day", "sioc", "ioc", "sgtc", "gtc", "shex", "mioc", "mday", "mgtc", "gtmc"]
Prevention = Literal["none", "decrement", "cancel_oldest", "cancel_newest"]

DEFAULT_MPID = "TEST"


class Command(Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="action"):
    """Anything that can be submitted."""


class Order(Command, frozen=True, kw_only=True, tag="order"):
    """A new order. Without an `id` it is given one."""

    id: str | None = None
    symbol: str
    side: Side
    qty: int
    price: Amount | None = None
    type: OrderType = "limit"
    tif: TimeInForce = "sday"
    expire: float | None = None
    mpid: str | None = None
    attributable: bool = False
    iso: bool = False
    capacity: Literal["agency", "principal", "riskless"] = "agency"
    account: str | None = None
    display_qty: int | None = None
    display_range: int | None = None
    min_qty: int | None = None
    discretion: Amount | None = None
    peg: Literal["none", "primary", "market", "midpoint"] | None = None
    offset: Amount | None = None
    port: Literal["fix", "rash", "ouch"] = "fix"
    on_unlock: Literal["stay", "cancel", "adjust"] = "stay"
    on_lock: Literal["adjust", "cancel"] = "adjust"
    stp: Prevention | None = None
    stp_group: str | None = None
    route: str | None = None
    destination: str | None = None
    check_book: bool | None = None
    do_not_reduce: bool = False
    do_not_increase: bool = False
    directed_to: str | None = None


class Quote(Command, frozen=True, kw_only=True, tag="quote"):
    """One side of a registered market maker's quote. With the `id` of a live quote, it takes that one's place."""

    id: str | None = None
    mpid: str | None = None
    symbol: str
    side: Side
    qty: int
    price: Amount
    display_qty: int | None = None
    refresh: bool = False
    refresh_qty: int | None = None
    refresh_step: Amount | None = None
    stp: Prevention | None = None
    stp_group: str | None = None
    confirm: bool = False


class Cancel(Command, frozen=True, kw_only=True, tag="cancel"):
    """Cancels what is left of an order. `error` asks to correct a legitimate error (Rule 4754(a))."""

    id: str
    error: bool = False


class Reduce(Command, frozen=True, kw_only=True, tag="reduce"):
    """Lowers an order's open size to `qty`. It keeps its place."""

    id: str
    qty: int


class Replace(Command, frozen=True, kw_only=True, tag="replace"):
    """Gives an order a new open size or price, and a new timestamp. What is left out stays as it was."""

    id: str
    new_id: str | None = None
    qty: int | None = None
    price: Amount | None = None


class Mark(Command, frozen=True, kw_only=True, tag="mark"):
    """Changes a sell order between long, short and short exempt. It keeps its place."""

    id: str
    side: Side


class MarketMaker(Command, frozen=True, kw_only=True, tag="market_maker"):
    """Registers a firm as a market maker in a symbol."""

    mpid: str
    symbol: str
    exposure: int | None = None


class Withdraw(Command, frozen=True, kw_only=True, tag="withdraw"):
    """Ends a registration, and cancels the firm's quotes in the symbol."""

    mpid: str
    symbol: str


class ShowBook(Command, frozen=True, kw_only=True, tag="book"):
    """Asks for a `Book` event."""

    symbol: str

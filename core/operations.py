"""What operators, other markets and the venue itself put into the log."""

import datetime as dt
import re
from typing import Literal

from .commands import Amount, Command, Side
from .errors import InputError
from .plans import Plan
from .settings.rules import Rules

Listing = Literal["NASDAQ", "NYSE", "AMEX", "ARCA"]
MarketName = Literal["nasdaq", "its", "naqcess"]
HaltReason = Literal[
    "news",
    "listing_market",
    "operational",
    "regulatory",
    "information",
    "extraordinary",
    "ipo",
    "index_warrant",
    "indicative_value",
    "net_asset_value",
    "pause",
    "required_value",
]


class Security(Command, frozen=True, kw_only=True, tag="security"):
    """Lists a symbol, or restates the terms of a listed one."""

    symbol: str
    prev_close: Amount | None = None
    listing: Listing = "NASDAQ"
    tier: Literal[1, 2] = 1
    round_lot: int = 100
    kind: Literal["stock", "etp", "right", "warrant"] = "stock"
    test_issue: bool = False
    network: Literal["A", "B"] | None = None


class Away(Command, frozen=True, kw_only=True, tag="away"):
    """Replaces an away market's interest in a symbol. `hidden_qty` is more at each price, not shown."""

    venue: str
    symbol: str
    bid: Amount | None = None
    bid_qty: int = 100
    ask: Amount | None = None
    ask_qty: int = 100
    hidden_qty: int = 0


class Venue(Command, frozen=True, kw_only=True, tag="venue"):
    """Declares self-help against an away market (Regulation NMS Rule 611(b)(1)), or lifts it."""

    venue: str
    state: Literal["up", "down"]
    cause: str | None = None


class LastSale(Command, frozen=True, kw_only=True, tag="last_sale"):
    """A consolidated trade on another market."""

    symbol: str
    price: Amount
    qty: int = 100


class Halt(Command, frozen=True, kw_only=True, tag="halt"):
    """Halts a symbol under Rule 4120. `price` is an IPO's offering price."""

    symbol: str
    reason: HaltReason = "news"
    price: Amount | None = None


class Resume(Command, frozen=True, kw_only=True, tag="resume"):
    """Starts a halted symbol's Display Only Period, or trading itself where the halt has none."""

    symbol: str


class News(Command, frozen=True, kw_only=True, tag="news"):
    """An issuer's notice of material news (Rule 5250(b)), to be made public at the time `release`."""

    symbol: str
    release: str
    halt: bool = False


class CorporateAction(Command, frozen=True, kw_only=True, tag="corporate_action"):
    """A cash dividend, a split such as "3:2", or both. With `election`, holders choose one of the two."""

    symbol: str
    dividend: Amount | None = None
    split: str | None = None
    election: Literal["cash", "stock"] | None = None


def split_ratio(split: str) -> tuple[int, int]:
    """The new shares, and the old ones that they are for."""
    found = re.fullmatch(r"\s*(\d{1,6})\s*(?::|/|-?for-?)\s*(\d{1,6})\s*", split, re.IGNORECASE)
    if not found or not int(found[1]) or not int(found[2]):
        raise InputError(f"expected a split such as 3:2, got {split!r}")
    return int(found[1]), int(found[2])


class SetShortSaleTest(Command, frozen=True, kw_only=True, tag="short_sale_test"):
    """Starts the test on a listing market's notice, or lifts it early (Rule 4763(d))."""

    symbol: str
    active: bool
    prev_close: Amount | None = None


class Review(Command, frozen=True, kw_only=True, tag="review"):
    """A clearly erroneous filing. `securities` counts the symbols of a multi-stock event."""

    match: int
    securities: int = 1


class Break(Command, frozen=True, kw_only=True, tag="break"):
    """An operator breaks a trade, whatever its price."""

    match: int


class MassCancel(Command, frozen=True, kw_only=True, tag="mass_cancel"):
    """Cancels every order that fits all the fields given."""

    symbol: str | None = None
    mpid: str | None = None
    side: Side | None = None
    session: int | None = None
    cause: Literal["operator", "user", "disconnect", "system_fault"] = "operator"


class QuoteMode(Command, frozen=True, kw_only=True, tag="quote_mode"):
    """Marks our own quotes manual, and so unprotected, or automated again (Rule 4756(c)(4))."""

    manual: bool


class Clock(Command, frozen=True, kw_only=True, tag="clock"):
    """A scenario row that only moves time."""


class Internal(Command, frozen=True, kw_only=True):
    """An action that the venue writes for itself. Users cannot submit one."""


class Configure(Internal, frozen=True, kw_only=True, tag="configure"):
    """Everything that shards need from the settings, so that a log replays as it was written."""

    market: MarketName
    rules: Rules
    #: Each away market, and whether its quotes are protected.
    venues: dict[str, bool]
    plans: dict[str, Plan]


class Holidays(Internal, frozen=True, kw_only=True, tag="holidays"):
    closed: tuple[dt.date, ...]
    early: tuple[dt.date, ...]


class Ruling(Internal, frozen=True, kw_only=True, tag="ruling"):
    """A `Review` or `Break` with the trade's own record, which shards do not keep."""

    trade: bytes
    forced: bool
    securities: int = 1


class Quarantine(Internal, frozen=True, kw_only=True, tag="quarantine"):
    """Halts a symbol because the command numbered `seq` kept killing its shard."""

    symbol: str
    seq: int

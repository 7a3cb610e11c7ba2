"""What the venue says. Each class is an `event` of `crossbook run`, with the same fields.

`time` is Eastern, as in 2026-01-05T09:30:00.250000000. Where a rule caused the event, `rule` is its
paragraph and `reason` a stable code.
"""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

CrossKind = Literal["open", "close", "halt", "ipo"]


class Event(Struct, frozen=True, omit_defaults=True, tag_field="event", gc=False):
    time: str
    symbol: str | None


class Accepted(Event, frozen=True, tag="accepted"):
    id: str


class Rejected(Event, frozen=True, tag="rejected"):
    """An order or an action broke a rule. `text` says how, in plain words."""

    id: str | None
    rule: str
    reason: str
    text: str
    mpid: str | None = None


class CancelRejected(Event, frozen=True, tag="cancel_rejected"):
    """A request about an order was refused, and the order is as it was."""

    id: str
    rule: str
    reason: str
    text: str


class Held(Event, frozen=True, tag="held"):
    """An order waits off the book, or a request about it waits its turn."""

    id: str
    rule: str
    reason: str


class Posted(Event, frozen=True, tag="posted"):
    """An order rests, or was repriced or refilled. It is ranked at `price`."""

    id: str
    price: Decimal
    display_price: Decimal | None
    qty: int
    display_qty: int
    rule: str | None = None
    reason: str | None = None


class Executed(Event, frozen=True, tag="executed"):
    """One side of a trade. `fee` is for the whole execution, and negative for a rebate."""

    id: str
    price: Decimal
    qty: int
    venue: str
    match: int | None
    liquidity: str
    fee: Decimal
    leaves: int
    #: ".T" outside market hours.
    modifier: str | None = None


class Cancelled(Event, frozen=True, tag="cancelled"):
    """`qty` shares were removed, and `leaves` are still open."""

    id: str
    qty: int
    leaves: int
    rule: str
    reason: str


class Replaced(Event, frozen=True, tag="replaced"):
    id: str
    new_id: str


class Marked(Event, frozen=True, tag="marked"):
    id: str
    side: str


class Routed(Event, frozen=True, tag="routed"):
    """Shares went to an away market. `price` is None at the market."""

    id: str
    venue: str
    qty: int
    price: Decimal | None
    rule: str
    reason: str
    iso: bool = False


class Returned(Event, frozen=True, tag="returned"):
    """Routed shares came back unfilled."""

    id: str
    venue: str
    qty: int
    price: Decimal | None
    rule: str
    reason: str


class Imbalance(Event, frozen=True, tag="imbalance"):
    """The Order Imbalance Indicator. Its first five fields are the snapshot subset."""

    kind: CrossKind
    reference_price: Decimal | None
    paired: int
    imbalance: int
    side: Literal["buy", "sell"] | None
    near: Decimal | None
    far: Decimal | None
    #: By how many percent each clearing price lies outside our quote.
    near_outside: Decimal | None = None
    far_outside: Decimal | None = None
    #: The side whose marketable shares would be left over: "market buy" or "market sell".
    market: Literal["buy", "sell"] | None = None


class Cross(Event, frozen=True, tag="cross"):
    kind: CrossKind
    price: Decimal
    qty: int


class OfficialPrice(Event, frozen=True, tag="official_price"):
    kind: Literal["open", "close"]
    price: Decimal


class Status(Event, frozen=True, tag="status"):
    state: Literal["trading", "halted", "quoting", "paused"]
    rule: str
    reason: str
    #: When a Display Only Period or a pause is due to end.
    until: str | None = None
    #: An IPO's offering price.
    price: Decimal | None = None


class ShortSaleTest(Event, frozen=True, tag="short_sale_test"):
    active: bool
    rule: str
    reason: str


class Broken(Event, frozen=True, tag="broken"):
    match: int
    rule: str
    reason: str


class Registration(Event, frozen=True, tag="registration"):
    """A firm became a market maker in the symbol, or ceased to be one."""

    mpid: str
    active: bool


class NewsNotice(Event, frozen=True, tag="news_notice"):
    timely: bool
    rule: str
    reason: str


class ErrorPosition(Event, frozen=True, tag="error_position"):
    """An away market's fill that no customer's order could take (Rule 4758(d)(2))."""

    venue: str
    side: Literal["buy", "sell"]
    qty: int
    price: Decimal
    #: The reference numbers of the order and the child order that the fill named.
    ref: int
    child: int
    rule: str
    reason: str


class Phase(Event, frozen=True, tag="phase"):
    """The whole venue moved on in its day. For feeds and the router; users do not see it."""

    phase: Literal["pre_market", "market", "post_market", "closed"]


class BookOrder(Struct, frozen=True, gc=False):
    id: str
    price: Decimal | None
    display_price: Decimal | None
    qty: int
    display_qty: int


class Book(Event, frozen=True, tag="book"):
    """Bids and asks in execution order, and the orders that are alive but not on the continuous book."""

    bids: tuple[BookOrder, ...]
    asks: tuple[BookOrder, ...]
    held: tuple[BookOrder, ...]

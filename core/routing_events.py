"""What the routing broker says about itself."""

from decimal import Decimal
from typing import Literal

from .events import Event


class SelfHelp(Event, frozen=True, tag="self_help"):
    """An away market's quotes are ignored from now on, or count again."""

    venue: str
    active: bool
    rule: str
    reason: str
    cause: str | None = None


class ErrorResolved(Event, frozen=True, tag="error_resolved"):
    """An error position left the error account at `price`: assigned to `mpid`, or else liquidated."""

    position: int
    venue: str
    side: Literal["buy", "sell"]
    qty: int
    price: Decimal
    rule: str
    reason: str
    mpid: str | None = None

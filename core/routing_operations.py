"""What operators tell the router and its mock away markets, and what the router writes for itself."""

from typing import Literal

from .commands import Command
from .operations import Internal

FaultKind = Literal["none", "silent", "late", "reject", "fade", "duplicate", "excess"]
Resolution = Literal["assign", "liquidate"]


class RoutingTable(Command, frozen=True, kw_only=True, tag="routing_table"):
    """Gives an option a new table, such as "BX PSX DARK1". Without `venues`, it has that of the settings again."""

    route: str
    venues: str | None = None

    @property
    def table(self) -> tuple[str, ...]:
        return tuple((self.venues or "").replace(",", " ").split())


class VenueFault(Command, frozen=True, kw_only=True, tag="venue_fault"):
    """Makes a mock away market misbehave for a while. The fault `none` ends that early."""

    venue: str
    fault: FaultKind
    seconds: float = 60


class KillSwitch(Command, frozen=True, kw_only=True, tag="kill_switch"):
    """Stops routing for a firm or an account and recalls what it has away (Rule 4758(c)), or allows it again."""

    mpid: str | None = None
    account: str | None = None
    active: bool = True


class CancelRouted(Command, frozen=True, kw_only=True, tag="cancel_routed"):
    """After a fault, cancels every order that has shares at a venue, or at any (Rule 4758(d)(1))."""

    venue: str | None = None


class ResolveErrors(Command, frozen=True, kw_only=True, tag="resolve_errors"):
    """Assigns or liquidates all the open error positions that came from one venue (Rule 4758(d)(3))."""

    venue: str
    method: Resolution


class Announce(Internal, frozen=True, kw_only=True, tag="announce"):
    """Carries an event of the router's to the shards, which alone emit events."""

    event: bytes

"""How far a routable order has come, and which of its shares are away."""

from msgspec import Struct, field

from ..core.plans import Plan, Step


class Child(Struct, array_like=True):
    venue: int
    key: int
    #: Shares that are neither filled nor back.
    qty: int
    tif: int
    #: How much of the venue's displayed size it was sent to take.
    claim: int = 0
    recalled: bool = False


class Trip(Struct, array_like=True):
    """It carries its own plan, so that a change of routing tables leaves orders under way alone."""

    plan: Plan
    steps: tuple[Step, ...]
    step: int = 0
    #: Within the step: how many times it has swept, or the venues that it has visited.
    turn: int = 0
    visited: list[int] = field(default_factory=list)
    #: The CHILD_ code of the auction that a DOT order names by its type, or 0.
    auction: int = 0
    #: The CHILD_ codes of the auctions that it has been sent to.
    auctions_tried: list[int] = field(default_factory=list)
    children: dict[int, Child] = field(default_factory=dict)
    #: Commands about the order that wait for its shares to come back.
    requests: list[bytes] = field(default_factory=list)
    #: If set, the reason to cancel what comes back.
    ends: int = 0

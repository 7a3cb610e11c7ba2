"""What market makers do in NAqcess alone."""

from typing import Literal

from .dealer_operations import DealerAction


class AcceptDirected(DealerAction, frozen=True, kw_only=True, tag="accept_directed"):
    """The market maker agrees to take orders that `firm` directs to it, or stops (paragraph B.2)."""

    firm: str
    active: bool = True


class ClearingArrangement(DealerAction, frozen=True, kw_only=True, tag="clearing_arrangement"):
    """The firm lost its clearing arrangement, gave it up by choice, or has one again (paragraph A.7)."""

    state: Literal["lost", "abandoned", "restored"]

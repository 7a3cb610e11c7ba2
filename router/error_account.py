"""The routing broker's error account, Rule 4758(d)(2) to (4).

Only an away market's fill can open a position, so no member can move one in. The open positions from one venue
make one issue, and leave the account together and in one way.
"""

from collections.abc import Callable

from msgspec import Struct, field

from ..core import reasons


class Position(Struct):
    """The record of one error position, and of what was decided about it. None is ever deleted."""

    number: int
    time: int
    venue: str
    symbol: str
    locate: int
    #: Negative for a short position.
    qty: int
    price: int
    #: The code of the reason that made it an error position.
    cause: str
    ref: int
    #: The member whose order the fill named, if that is known.
    mpid: str | None
    #: The orders that the issue affected were cancelled, so it cannot be assigned.
    orders_cancelled: bool = False
    #: ASSIGNED or LIQUIDATED, with when and at what price. 0 while it is open.
    outcome: int = 0
    closed_time: int = 0
    closed_price: int = 0


class ErrorAccount(Struct):
    positions: list[Position] = field(default_factory=list)

    def open_positions(self, venue: str | None = None) -> list[Position]:
        return [each for each in self.positions if not each.outcome and venue in (None, each.venue)]

    def note_cancellation(self, venue: str | None) -> None:
        for position in self.open_positions(venue):
            position.orders_cancelled = True

    def obstacle(self, venue: str, assigns: bool, oldest_assignable: int) -> int:
        """The reason why the venue's positions cannot be resolved in this way, or 0."""
        positions = self.open_positions(venue)
        if not positions:
            return reasons.NO_ERROR_POSITIONS
        if assigns and any(position.mpid is None for position in positions):
            return reasons.MEMBER_UNKNOWN
        if assigns and positions[0].time < oldest_assignable:
            return reasons.TOO_LATE_TO_ASSIGN
        if assigns and any(position.orders_cancelled for position in positions):
            return reasons.ORDERS_CANCELLED
        return 0

    def resolve(self, venue: str, assigns: bool, time: int, best_price: Callable[[int, int], int]) -> list[Position]:
        """A member takes a position at cost. The broker sells at the best away bid, or buys at the best offer."""
        positions = self.open_positions(venue)
        for position in positions:
            market = 0 if assigns else best_price(position.locate, 1 if position.qty > 0 else -1)
            position.outcome = reasons.ASSIGNED if assigns else reasons.LIQUIDATED
            position.closed_time, position.closed_price = time, market or position.price
        return positions

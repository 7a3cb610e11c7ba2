"""All that the router knows. It is a function of the log, and is what a snapshot holds."""

from msgspec import DecodeError, Struct, field, msgpack

from ..core.codes import CHILD_IOC, CHILD_ON_CLOSE, CHILD_ON_OPEN
from ..core.errors import CrossbookError
from .away_book import Level
from .children import Child
from .error_account import ErrorAccount
from .risk import Risk

_SNAPSHOT_VERSION = 1
#: For how many ended child orders it still knows the member, in case a fill comes late.
_REMEMBERED = 4096


class Tally(Struct):
    """What one option sent to one venue, and how it went."""

    children: int = 0
    routed: int = 0
    filled: int = 0
    returned: int = 0
    #: How much better than the NBBO at the time of routing the fills were, as prices times shares.
    improvement: int = 0
    fees: int = 0
    #: How many immediate-or-cancel children have ended, and the nanoseconds that they were away in all.
    timed: int = 0
    latency: int = 0


class Ledger(Struct):
    #: Empty until the log has named one.
    phase: str = ""
    halted: set[int] = field(default_factory=set)
    #: By symbol, the previous close.
    closes: dict[int, int] = field(default_factory=dict)
    #: By venue and symbol, the last bid and offer.
    quotes: dict[str, dict[int, tuple[Level, Level]]] = field(default_factory=dict)
    #: Venues under self-help, each with its cause.
    down: dict[str, str] = field(default_factory=dict)
    #: Venues that were told to misbehave: how, and until when.
    faults: dict[str, tuple[str, int]] = field(default_factory=dict)
    #: Routing tables that were changed while running, and the last `Configure` action.
    tables: dict[str, tuple[str, ...]] = field(default_factory=dict)
    configuration: bytes = b""
    children: dict[int, Child] = field(default_factory=dict)
    #: The MPIDs of the child orders that ended last: the older of two generations, then the newer.
    members: tuple[dict[int, str], dict[int, str]] = field(default_factory=lambda: ({}, {}))
    #: By option and venue.
    tallies: dict[tuple[str, str], Tally] = field(default_factory=dict)
    risk: Risk = field(default_factory=Risk)
    errors: ErrorAccount = field(default_factory=ErrorAccount)

    def open(self, child: Child) -> None:
        self.children[child.number] = child
        if not child.refused:
            tally = self.tallies.get((child.route, child.venue))
            if tally is None:
                tally = self.tallies[child.route, child.venue] = Tally()
            tally.children += 1
            tally.routed += child.qty
            self.risk.expose(child, child.qty)

    def fill(self, child: Child, price: int, qty: int, fee: int, time: int) -> None:
        if child.refused:  # the log was written under looser limits than it is replayed with
            child.refused, child.stop = False, 0
            self.open(child)
        tally = self.tallies[child.route, child.venue]
        tally.filled += qty
        tally.fees += fee
        if child.far_price and child.tif == CHILD_IOC:
            tally.improvement += child.sign * (child.far_price - price) * qty
        self.risk.expose(child, -qty)
        self.risk.execute(child, price, qty)
        child.qty -= qty
        if not child.qty:
            self.close(child, time)

    def close(self, child: Child, time: int) -> None:
        del self.children[child.number]
        if child.refused:
            return
        tally = self.tallies[child.route, child.venue]
        tally.returned += child.qty
        if child.tif == CHILD_IOC:
            tally.timed += 1
            tally.latency += time - child.time
        self.risk.expose(child, -child.qty)
        if len(self.members[1]) >= _REMEMBERED:
            self.members = (self.members[1], {})
        self.members[1][child.number] = child.mpid

    def member(self, number: int) -> str | None:
        """The MPID behind a child order that is open, or ended lately."""
        child = self.children.get(number)
        return child.mpid if child else self.members[1].get(number) or self.members[0].get(number)

    def fault(self, venue: str, time: int) -> str:
        fault, until = self.faults.get(venue, ("none", 0))
        return fault if time < until else "none"

    def auction_is_ahead(self, child: Child) -> bool:
        if child.tif == CHILD_ON_CLOSE:
            return self.phase not in ("post_market", "closed")
        return child.locate in self.halted or (child.tif == CHILD_ON_OPEN and self.phase in ("", "pre_market"))

    def best_price(self, locate: int, sign: int) -> int:
        """The best displayed bid (1) or offer (-1) of any venue that is up, or 0."""
        quotes = (quotes.get(locate) for venue, quotes in self.quotes.items() if venue not in self.down)
        levels = (quote[sign < 0] for quote in quotes if quote)
        return sign * max((sign * price for price, shown, _ in levels if price > 0 and shown > 0), default=0)


def save(ledger: Ledger) -> bytes:
    return bytes([_SNAPSHOT_VERSION]) + msgpack.encode(ledger)


def load(snapshot: bytes) -> Ledger:
    if not snapshot:
        return Ledger()
    if snapshot[0] != _SNAPSHOT_VERSION:
        raise CrossbookError(f"the router's snapshot has version {snapshot[0]}; this release reads {_SNAPSHOT_VERSION}")
    try:
        return msgpack.decode(snapshot[1:], type=Ledger)
    except DecodeError as error:
        raise CrossbookError(f"the router's snapshot is damaged: {error}") from None

"""The state that ITS/CAES keeps for a symbol. Snapshots store it: add fields at the end, with defaults."""

from msgspec import Struct, field

from ..dealers.records import FIRST_OWN_TIMER, Dealer, Roster

COMMITMENT_ENDS = FIRST_OWN_TIMER
MARKET_CLOSES = FIRST_OWN_TIMER + 1

#: The venue of our own market makers.
HOME = "NASDAQ"


class Shown(Struct, array_like=True, frozen=True):
    """A bid or an offer that a participant market displays."""

    venue: str
    #: The market maker, if the quote is one of ours.
    mpid: int
    key: int
    qty: int
    #: Orders the moments at which quotes took their prices.
    stamp: int

    @property
    def sign(self) -> int:
        return 1 if self.key > 0 else -1


class Interest(Struct, array_like=True, frozen=True):
    """Shares for an opening, at one price or at the market."""

    sign: int
    key: int
    agency: int
    principal: int


class Response(Struct, array_like=True):
    interest: list[Interest]
    #: Its market had not opened when it was sent.
    timely: bool
    confirmed: bool = False


class Opening(Struct, array_like=True):
    """A market maker's pre-opening, from its first notification until it opens."""

    low: int
    high: int
    not_before: int
    cancelled: bool = False
    #: The opening price for which second looks have gone out.
    second_look: int = 0
    responses: dict[str, Response] = field(default_factory=dict)


class Maker(Dealer, array_like=True):
    #: For a supplemental MPID, the firm's primary one.
    primary: int = 0
    displays: bool = True
    #: Shares traded under the MPID this month.
    volume: int = 0
    #: Until its first quote, the last day on which it may begin.
    quote_by: int = 0
    #: The time of day at which it closes, or 0 for the latest.
    closes: int = 0
    #: It has shown both sides since its quotes were last closed.
    two_sided: bool = False
    #: In a functional excused withdrawal: a side that it enters waits for the other.
    owes_both: bool = False
    failed: bool = False
    #: Since the day began or trading was halted: whether it has opened, and whether it has traded.
    opened: bool = False
    traded: bool = False
    opening: Opening | None = None


class Reported(Struct, array_like=True):
    """A market maker's recent trade."""

    time: int
    mpid: int
    key: int
    qty: int
    is_block: bool = False


class Sent(Struct, array_like=True):
    """A recent commitment that was for all of a displayed quote."""

    time: int
    mpid: int
    venue: str
    key: int
    qty: int


class Violation(Struct, array_like=True):
    """A trade-through that has not been put right."""

    time: int
    mpid: int
    quote: Shown
    price: int
    qty: int
    contra: str
    agency: bool = False
    block_size: bool = False
    #: The sign of the side that a customer had.
    customer: int = 0
    #: When a complaint was upheld, or 0.
    complained: int = 0


class Lock(Struct, array_like=True):
    """An open complaint of a locked or crossed market."""

    time: int
    mpid: int
    quote: Shown
    #: The size of the quote that locked it.
    qty: int
    must_ship: bool


class Obligation(Struct, array_like=True):
    """Our market maker's response to another market's notification, until the report of its part."""

    mpid: int
    venue: str
    interest: list[Interest]
    #: When that market opened or was asked for a report, the last moment for one.
    report_by: int = 0


class State(Roster[Maker], array_like=True):
    has_options: bool = False
    month: int = 0
    suspended: list[int] = field(default_factory=list)
    #: Supplemental and primary MPIDs that wait for a display privilege, first come first.
    waiting: list[int] = field(default_factory=list)
    # Other markets
    #: By venue and then sign, the key of its quote and the stamp of the moment at which it took it.
    away: dict[str, dict[int, tuple[int, int]]] = field(default_factory=dict)
    open_venues: list[str] = field(default_factory=list)
    unfirm_venues: list[str] = field(default_factory=list)
    #: By venue, the range of its pre-opening notification.
    notified: dict[str, tuple[int, int]] = field(default_factory=dict)
    obligations: list[Obligation] = field(default_factory=list)
    # Surveillance
    trades: list[Reported] = field(default_factory=list)
    sent: list[Sent] = field(default_factory=list)
    violations: list[Violation] = field(default_factory=list)
    locks: list[Lock] = field(default_factory=list)

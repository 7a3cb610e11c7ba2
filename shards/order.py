"""An order inside a shard."""

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64, mypyc_attr

from ..core.codes import HAS_TERMS, MIOC, SIOC
from .keys import UNBOUNDED, sign_of
from .trip import Trip

if TYPE_CHECKING:
    from .ladder import Level

# Where an order is
WORKING: Final = 0  # being handled, and nowhere else
RESTING: Final = 1
HELD: Final = 2
AWAY: Final = 3  # some of its shares are at away markets, and none is on the book
DONE: Final = 4

# Flags that the engine adds to those in `codes`. Snapshots store them: never renumber.
ENTRY_FLAGS: Final = (1 << 16) - 1
UNDISPLAYED: Final = 1 << 16
#: Its price follows the quotes, so its own quote is nobody's reference.
PEGGED: Final = 1 << 17
#: It has a minimum, or is Midpoint Peg Post-Only, and so may pass on an incoming order.
SELECTIVE: Final = 1 << 18
#: An intermarket sweep, until its first handling is over.
SWEEPING: Final = 1 << 19
#: Market data has used its own reference number.
WAS_SHOWN: Final = 1 << 20
#: A Late Market Hours Order, Rule 4752(a)(7).
LATE: Final = 1 << 21
#: An OUCH order that an away quote has repriced, Rule 4751(f)(7).
ADJUSTED_ONCE: Final = 1 << 22
#: A Market Maker Peg that was priced from a sale or the close.
PEGGED_TO_SALE: Final = 1 << 23
#: A peg that waits off the book while the market is crossed.
SUSPENDED: Final = 1 << 24
#: Routes again when an away market locks or crosses it.
REROUTES: Final = 1 << 25

# For `prefetch`: all of an order, the part that its neighbours touch, and a level
ORDER_BYTES: Final = 216
LINKS_BYTES: Final = 56
LEVEL_BYTES: Final = 96


@final
@mypyc_attr(acyclic=True)
class Terms:
    """What only some orders have. The others share `NO_TERMS`, which nothing may change."""

    def __init__(self) -> None:
        self.display_qty: i64 = 0
        self.display_range: i64 = 0
        self.min_qty: i64 = 0
        self.discretion: i64 = 0  # a key
        self.refresh_qty: i64 = 0
        self.refresh_step: i64 = 0
        self.offset: i64 = 0
        self.directed_to: i64 = 0
        self.expire: i64 = 0
        self.stp_group: i64 = 0
        self.route: i64 = 0
        self.destination: i64 = 0
        self.peg: i64 = 0
        self.stp: i64 = 0
        self.account = b""
        # What the engine learns
        self.cap: i64 = UNBOUNDED  # a key that it was adjusted to for good
        self.collar: i64 = UNBOUNDED
        self.slice_display: i64 = 0  # the key at which a reserve order shows
        self.slices: list[Order] = []  # its displays, oldest first
        self.trip: Trip | None = None
        self.ticket: i64 = 0  # which of its entries in the watch lists are current


NO_TERMS: Final = Terms()


@final
@mypyc_attr(acyclic=True)
class Order:
    """Also an entry in a level's queue. A reserve order is the entry for its reserve, and owns one for each display.

    The collector does not see orders, so whoever drops a book must unlink them.
    """

    def __init__(self, ref: i64, side: i64, qty: i64, limit: i64) -> None:
        # What a neighbour in a queue or a chain touches comes first, to share one cache line.
        self.ref = ref
        self.ahead: Order | None = None
        self.behind: Order | None = None
        self.chain: Order | None = None  # in the order table
        self.locate: i64 = 0
        self.level: Level | None = None  # the one that it is in
        self.side = side
        self.leaves = qty  # all its open shares
        self.qty = qty  # those in this entry: not in its slices, and not away
        self.done: i64 = 0  # executed or prevented, counting the orders that it replaced
        self.limit = limit
        self.key: i64 = 0  # where it ranks, and 0 until it first rests
        self.display: i64 = 0  # the key at which this entry shows, or 0
        self.shown_ref: i64 = 0
        self.stamp: i64 = 0  # time priority
        self.expires: i64 = 0
        self.state: i64 = WORKING
        self.flags: i64 = 0
        self.type: i64 = 0
        self.tif: i64 = 0
        self.mpid: i64 = 0
        self.session: i64 = 0
        self.terms = NO_TERMS
        self.owner: Order | None = None

    def renewed(self, ref: i64, side: i64, qty: i64, limit: i64) -> "Order":
        """Makes a spare order like a new one, but for the fields that every reader of records sets."""
        self.ref = ref
        self.side = side
        self.leaves = self.qty = qty
        self.limit = limit
        self.done = self.key = self.display = self.shown_ref = self.stamp = self.expires = 0
        self.state = WORKING
        return self

    def sign(self) -> i64:
        return sign_of(self.side)

    def is_immediate(self) -> bool:
        return self.tif == SIOC or self.tif == MIOC

    def whole(self) -> "Order":
        """The order that this entry is part of."""
        owner = self.owner
        return self if owner is None else owner

    def own_terms(self) -> Terms:
        """Terms that may be changed."""
        if not self.flags & HAS_TERMS:
            self.flags |= HAS_TERMS
            self.terms = Terms()
        return self.terms

    def display_key(self) -> i64:
        return self.display or self.terms.slice_display

    def displayed_qty(self) -> i64:
        if self.state != RESTING:
            return 0
        return self.qty if self.display else self.leaves - self.qty


def by_stamp(order: Order) -> int:
    return order.stamp

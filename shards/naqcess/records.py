"""The state that NAqcess keeps for a symbol. Snapshots store it: add fields at the end, with defaults."""

from msgspec import Struct, field

from ..dealers.records import FIRST_OWN_TIMER, Dealer, Roster

GRACE_ENDS = FIRST_OWN_TIMER


class Maker(Dealer, array_like=True):
    #: The exposure limit that it set, and the shares that are left of it.
    exposure_limit: int = 0
    exposure: int = 0
    #: By sign, the size at which it entered each quote.
    sizes: dict[int, int] = field(default_factory=dict)
    #: While its quote is closed for want of exposure, when the grace period ends.
    grace_ends: int = 0
    last_traded: int = 0
    #: The order entry firms whose directed orders it takes.
    directed_from: list[int] = field(default_factory=list)


class Entered(Struct, array_like=True):
    """An order that counts toward its account's later ones."""

    time: int
    ref: int
    qty: int


class State(Roster[Maker], array_like=True):
    #: By firm, side and account: the recent orders. The account that has been quiet longest comes first.
    recent: dict[bytes, list[Entered]] = field(default_factory=dict)
    #: Firms that have no clearing arrangement.
    uncleared: list[int] = field(default_factory=list)

"""The state that both older markets keep for a symbol. Snapshots store it: add fields at the end, with defaults."""

from typing import Generic, NamedTuple, TypeVar

from msgspec import Struct, field

# Timers. Each market numbers its own from FIRST_OWN_TIMER.
ANSWER_DUE = 0
FIRST_OWN_TIMER = 1

_Member = TypeVar("_Member")


class RefusalError(Exception):
    """A rule refuses the order or action in hand. Raise it before anything has changed."""

    def __init__(self, reason: int, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail


def require(holds: object, reason: int, detail: str = "") -> None:
    if not holds:
        raise RefusalError(reason, detail)


def with_member(members: list[_Member], member: _Member, belongs: bool) -> list[_Member]:
    """State uses lists for sets, because a set's order would not survive a snapshot."""
    return [each for each in members if each != member] + [member] * belongs


class Citations(NamedTuple):
    """A market's own reasons for the outcomes that both have."""

    unregistered: int
    barred: int
    withdrew: int
    quote_changed: int
    delivered: int


class Dealer(Struct, array_like=True):
    """A registered market maker."""

    mpid: int
    #: By sign, the reference of its latest bid and offer.
    quotes: dict[int, int] = field(default_factory=dict)
    takes_delivery: bool = False
    #: The last day of its excused withdrawal, or 0.
    excused_through: int = 0


class Delivered(Struct, array_like=True):
    """An order that is with a market maker."""

    mpid: int
    due: int
    #: The market makers that have declined it.
    declined: list[int]


D = TypeVar("D", bound=Dealer)


class Roster(Struct, Generic[D], array_like=True):
    #: By packed MPID, in order of registration.
    dealers: dict[int, D] = field(default_factory=dict)
    #: By packed MPID, the first day on which the firm may register again.
    barred: dict[int, int] = field(default_factory=dict)
    #: By order reference, oldest first.
    delivered: dict[int, Delivered] = field(default_factory=dict)
    halted: bool = False

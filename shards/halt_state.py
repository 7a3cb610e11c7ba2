"""Where a halted symbol stands on its way back to trading."""

from msgspec import Struct


class HaltState(Struct, array_like=True):
    #: The number of the reason that gives its cause.
    cause: int
    #: Tells this halt's timers from those of an earlier one.
    serial: int
    #: The national best bid when trading stopped, as a key. The short-sale test goes by it meanwhile.
    bid: int
    offering_price: int = 0
    #: Whether the Display Only Period has begun.
    quoting: bool = False
    extensions: int = 0
    #: The Current Reference Price shortly before the period ends.
    earlier_reference: int = 0
    resumes_next_day: bool = False

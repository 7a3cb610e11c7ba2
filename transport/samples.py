"""What a reader of `counters` gets."""

from typing import Final, Literal

from msgspec import Struct

Kind = Literal["counter", "gauge", "histogram"]

#: The upper bounds of a histogram's buckets, in nanoseconds: a microsecond to ten seconds. One more takes the rest.
BOUNDS: Final = (*(step * 10**power for power in range(2, 9) for step in (10, 15, 20, 30, 50, 70)), 10**10)


class Sample(Struct, frozen=True):
    #: The process that counted it.
    role: str
    kind: Kind
    name: str
    help: str
    labels: dict[str, str]
    #: For a histogram, the sum. Whatever has `_seconds` in its name is held in nanoseconds.
    value: int
    #: A histogram's count in each bucket, not cumulative.
    buckets: tuple[int, ...] = ()

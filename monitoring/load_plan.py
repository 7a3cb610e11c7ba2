"""What a load client is asked to do, and what it reports."""

from msgspec import Struct


class Shape(Struct, frozen=True, kw_only=True):
    """The flow, whatever its rate."""

    #: Each symbol and the price in cents that it trades around, the busiest first.
    symbols: dict[str, int]
    #: The symbol of rank k gets a share in proportion to 1 / k ** skew.
    skew: float = 1.0
    #: For a tenth of every 100 ms, the rate is this many times the mean.
    burst: float = 3.0
    seed: int = 1


class Job(Struct, frozen=True, kw_only=True):
    address: tuple[str, int]
    user: str
    password: str
    shape: Shape
    #: Among the clients of its step.
    number: int
    clients: int
    #: This client's requests a second.
    rate: float
    seconds: float
    #: When its schedule starts, in nanoseconds on the monotonic clock, which all the clients share.
    start: int


class Outcome(Struct, kw_only=True):
    #: How many measured requests it sent, and whether it stopped before the end of its schedule.
    sent: int
    gave_up: bool
    #: From the start of the schedule to the last measured reply.
    seconds: float
    cpu_seconds: float
    #: From when each request was due until its reply, and until it was handed to the socket's queue.
    latencies: dict[int, int]
    lags: dict[int, int]
    #: For each tenth of a second, the longest latency of the requests that were due in it.
    worst: list[int]
    ledger: dict[str, int]
    problems: list[str]

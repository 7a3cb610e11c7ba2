"""A whole trading day on a live venue, in seconds."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from ...core.clock import format_time, format_time_of_day, parse_time
from ...core.operations import Halt, Resume
from ..client import Client
from ..live.temporary import TemporaryVenue
from .crowd import Crowd

DATE = "2026-01-05"
CLOSES = {"AAPL": "270.00", "AMZN": "230.00", "CSCO": "76.00", "MSFT": "480.00", "NVDA": "188.00", "ZVZZT": "10.00"}
HALTED = "NVDA"

#: A longer day has more steps, and not slower ones.
_USUAL_SECONDS = 15
_REQUESTS_A_STEP = 12  # in each symbol
_CROSSES = {"open": "Opening Cross", "halt": "Halt Cross", "close": "Closing Cross"}
_SETTINGS = "".join(f'[[symbols]]\nsymbol = "{symbol}"\nprev_close = "{close}"\n' for symbol, close in CLOSES.items())


class Act(NamedTuple):
    until: str
    steps: int
    story: str
    #: The types of market and limit order that join a cross in this act.
    cross: tuple[str, str] | None = None
    action: Halt | Resume | None = None


_START = "08:00"
_DAY = (
    Act("09:27:00", 12, "Pre-market: trading is light, and orders gather for the Opening Cross.", ("moo", "loo")),
    Act("09:30:00", 8, "The imbalance indicator shows where each symbol would open."),
    Act("11:30:00", 26, "Market hours. Orders that find a better price elsewhere are routed to it."),
    Act("11:45:00", 6, f"{HALTED} is halted for news (Rule 4120).", action=Halt(symbol=HALTED)),
    Act("11:50:00", 10, f"{HALTED} takes orders, but does not trade, for five minutes.", action=Resume(symbol=HALTED)),
    Act("15:30:00", 30, "The afternoon."),
    Act("15:49:00", 6, "Orders gather for the Closing Cross.", ("moc", "loc")),
    Act("16:00:00", 8, "The imbalance indicator shows where each symbol would close."),
    Act("16:30:00", 4, "Post-market."),
)


@dataclass(frozen=True)
class Step:
    """The market after one step of the day."""

    time: str
    #: What has just happened, in words.
    news: list[str]
    #: Each symbol's answer to the `quote` query.
    quotes: list[dict[str, Any]]
    ends_act: bool


def demo_venue() -> TemporaryVenue:
    return TemporaryVenue(_SETTINGS, "--start", f"{DATE} {_START}")


class Day:
    """The clock moves only between steps. A slow machine skips some of them, and still ends on time."""

    def __init__(self, venue: TemporaryVenue, client: Client) -> None:
        self.crowd = Crowd(client, {symbol: Decimal(close) for symbol, close in CLOSES.items()})
        self._control = venue.control
        self._set_clock = partial(venue.control.ask, "sequencer", "clock", paused=True)

    def play(self, seconds: float) -> Iterator[Step]:
        """It takes `seconds`, or as long as the first and last steps of each act need."""
        scale = max(round(seconds / _USUAL_SECONDS), 1)
        pace, due = seconds / (scale * sum(act.steps for act in _DAY)), time.monotonic()
        start = parse_time(self._set_clock()["time"], 0)
        for act in _DAY:
            end, steps = parse_time(act.until, start), scale * act.steps
            news = [f"{format_time_of_day(start)}  {act.story}"]
            if act.action:
                self._control.submit(act.action)
            for step in range(1, steps + 1):
                due += pace
                if 1 < step < steps and time.monotonic() > due:
                    continue
                self._trade(act)
                now = self._set_clock(to=format_time(start + (end - start) * step // steps))["time"]
                quotes = [self._control.ask("feed", "quote", symbol=symbol) for symbol in CLOSES]
                yield Step(now, [*news, *self._new_crosses()], quotes, ends_act=step == steps)
                news = []
                time.sleep(max(due - time.monotonic(), 0))
            start = end

    def _trade(self, act: Act) -> None:
        for symbol in CLOSES:
            action = act.action if symbol == HALTED else None
            if isinstance(action, Halt):
                continue
            for quote in () if action else self.crowd.wander(symbol):
                self._control.submit(quote)
            for _ in range(_REQUESTS_A_STEP):
                self.crowd.trade(symbol, may_take=action is None)
            for _ in range(2 if act.cross or action else 0):
                self.crowd.join_cross(symbol, *(act.cross or ("", "limit")))

    def _new_crosses(self) -> Iterator[str]:
        self.crowd.listen()
        while self.crowd.crosses:
            cross = self.crowd.crosses.pop(0)
            name = _CROSSES[cross.kind]
            yield f"{cross.time[11:19]}    {name}: {cross.symbol}, {cross.qty:,} shares at {cross.price}"

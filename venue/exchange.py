"""The venue in the caller's process."""

import datetime as dt
import weakref
from os import PathLike
from typing import TYPE_CHECKING, Self

from msgspec import structs

from ..core.clock import LAST_YEAR, SECOND, parse_time, to_datetime
from ..core.commands import Command
from ..core.errors import InputError
from ..core.events import Event
from ..core.operations import MarketName
from ..core.price import to_decimal
from ..core.settings.loading import load_settings
from .quick_calls import QuickCalls, simulation_of
from .simulation import DEFAULT_START, Simulation
from .trading import Trading

Moment = str | dt.datetime | dt.time


class Exchange(Trading, QuickCalls):
    """The engine of a live venue, on a clock that only the caller moves. A symbol is listed on first use.

    `buy` and `sell` take a symbol, a size, a price, an id and any other field of `commands.Order`. `cancel` and
    `replace` take an id. Each returns the events that it caused; `Trading` describes them in full.

    Args:
        config: A TOML settings file.
        market: Whose rules apply, if not those that the settings name.
        start: Eastern time. By default 10:00 on Monday 2026-01-05, in market hours.
    """

    def __init__(
        self, config: str | PathLike[str] | None = None, *, market: MarketName | None = None, start: Moment = "10:00"
    ) -> None:
        settings = load_settings(config)
        if market not in (None, "nasdaq", "its", "naqcess"):
            raise InputError(f"market is nasdaq, its or naqcess, got {market!r}")
        if market is not None:
            settings = structs.replace(settings, market=market)
        simulation = Simulation(settings, None, parse_time(start, DEFAULT_START))
        simulation.flush()
        super().__init__(simulation)
        self._close = weakref.finalize(self, simulation.close)
        self._close.atexit = False

    if not TYPE_CHECKING:  # a checker keeps the signatures of `Trading`
        buy, sell, cancel, replace = QuickCalls.buy, QuickCalls.sell, QuickCalls.cancel, QuickCalls.replace

        def __init_subclass__(cls, **keywords: object) -> None:
            """A subclass with a `submit` of its own sees every command."""
            super().__init_subclass__(**keywords)
            for name in ("buy", "sell", "cancel", "replace"):
                if cls.submit is not Exchange.submit and getattr(cls, name) is getattr(QuickCalls, name):
                    setattr(cls, name, getattr(Trading, name))

    @property
    def now(self) -> dt.datetime:
        """Eastern time, with no zone attached."""
        return to_datetime(simulation_of(self).writer.time)

    def submit(self, command: Command) -> list[Event]:
        return simulation_of(self).submit(command)

    def advance(self, seconds: float | dt.timedelta) -> list[Event]:
        """Lets time pass, and returns what the schedule, the timers and the away markets did in it."""
        span = seconds.total_seconds() if isinstance(seconds, dt.timedelta) else seconds
        simulation = simulation_of(self)
        time = simulation.writer.time + int(to_decimal(span) * SECOND)
        if not 0 <= time <= parse_time(f"{LAST_YEAR}-12-31 23:59", 0):
            raise InputError(f"{seconds!r} would take the clock outside its range, which ends with {LAST_YEAR}")
        return simulation.advance(time)

    def advance_to(self, time: Moment) -> list[Event]:
        """As `advance`, to an Eastern time such as "16:00" or "2026-01-06 09:30"."""
        simulation = simulation_of(self)
        return simulation.advance(parse_time(time, simulation.writer.time))

    def close(self) -> None:
        """Frees the books now, which dropping the exchange does too."""
        self._close()
        self._simulation = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

"""The venue in the caller's process."""

import datetime as dt
import weakref
from os import PathLike
from typing import Any, Self

from msgspec import structs

from ..core.clock import LAST_YEAR, SECOND, parse_time, to_datetime
from ..core.codes import BUY, SELL
from ..core.commands import Amount, Command
from ..core.errors import CrossbookError, InputError
from ..core.events import Event
from ..core.operations import MarketName
from ..core.price import to_decimal
from ..core.settings.loading import load_settings
from .simulation import DEFAULT_START, Simulation
from .trading import Trading

Moment = str | dt.datetime | dt.time


class Exchange(Trading):
    """The engine of a live venue, on a clock that only the caller moves. A symbol is listed on first use.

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
        self._simulation = Simulation(settings, None, parse_time(start, DEFAULT_START))
        self._simulation.flush()
        self._close = weakref.finalize(self, self._simulation.close)
        self._close.atexit = False

    @property
    def now(self) -> dt.datetime:
        """Eastern time, with no zone attached."""
        return to_datetime(self._simulation.writer.time)

    def submit(self, command: Command) -> list[Event]:
        return self._simulation.submit(command)

    def advance(self, seconds: float | dt.timedelta) -> list[Event]:
        """Lets time pass, and returns what the schedule, the timers and the away markets did in it."""
        span = seconds.total_seconds() if isinstance(seconds, dt.timedelta) else seconds
        time = self._simulation.writer.time + int(to_decimal(span) * SECOND)
        if not 0 <= time <= parse_time(f"{LAST_YEAR}-12-31 23:59", 0):
            raise InputError(f"{seconds!r} would take the clock outside its range, which ends with {LAST_YEAR}")
        return self._simulation.advance(time)

    def advance_to(self, time: Moment) -> list[Event]:
        """As `advance`, to an Eastern time such as "16:00" or "2026-01-06 09:30"."""
        return self._simulation.advance(parse_time(time, self._simulation.writer.time))

    def close(self) -> None:
        """Frees the books now, which dropping the exchange does too."""
        self._close()
        self._simulation = _Closed()  # type: ignore[assignment]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # The commonest calls skip the command object.

    def buy(
        self, symbol: str, qty: int, price: Amount | None = None, id: str | None = None, **terms: Any
    ) -> list[Event]:
        if terms and (len(terms) > 1 or "tif" not in terms):
            return super().buy(symbol, qty, price, id, **terms)
        return self._simulation.limit_order(id, symbol, BUY, qty, price, terms["tif"] if terms else None)

    def sell(
        self, symbol: str, qty: int, price: Amount | None = None, id: str | None = None, **terms: Any
    ) -> list[Event]:
        if terms and (len(terms) > 1 or "tif" not in terms):
            return super().sell(symbol, qty, price, id, **terms)
        return self._simulation.limit_order(id, symbol, SELL, qty, price, terms["tif"] if terms else None)

    def cancel(self, id: str) -> list[Event]:
        return self._simulation.cancel(id)

    def replace(
        self, id: str, qty: int | None = None, price: Amount | None = None, new_id: str | None = None
    ) -> list[Event]:
        return self._simulation.replace(id, new_id, qty, price)


class _Closed:
    def __getattr__(self, name: str) -> Any:
        raise CrossbookError("the exchange is closed")

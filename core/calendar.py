"""Which days the venue trades. A day is a count of days since 1970-01-01."""

import datetime as dt
from collections.abc import Iterable
from functools import cache

from .clock import DAY, from_date, to_datetime


@cache
def exchange_holidays(year: int) -> tuple[tuple[dt.date, ...], tuple[dt.date, ...]]:
    """The days of a year on which US exchanges are closed, and those on which they close early."""
    from holidays.financial.ny_stock_exchange import NewYorkStockExchange

    closed, early = (
        tuple(sorted(NewYorkStockExchange(years=year, categories=kind))) for kind in ("public", "half_day")
    )
    return closed, early


class Calendar:
    """Weekdays, less the holidays that it has been told of."""

    def __init__(self) -> None:
        self.closed: set[int] = set()
        self.early: set[int] = set()

    def add(self, closed: Iterable[dt.date], early: Iterable[dt.date]) -> None:
        self.closed.update(from_date(date) // DAY for date in closed)
        self.early.update(from_date(date) // DAY for date in early)

    def trades_on(self, day: int) -> bool:
        return (day + 3) % 7 < 5 and day not in self.closed

    def trading_day_after(self, day: int, count: int = 1) -> int:
        while count:
            day += 1
            count -= self.trades_on(day)
        return day


def latest_trading_day(time: int, also_closed: Iterable[dt.date] = ()) -> int:
    """Midnight at the start of the last trading day that is not after `time`."""
    calendar = Calendar()
    calendar.add(also_closed, ())
    year = to_datetime(time).year
    for each in (year - 1, year):
        calendar.add(*exchange_holidays(each))
    day = time // DAY
    while not calendar.trades_on(day):
        day -= 1
    return day * DAY

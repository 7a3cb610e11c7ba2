"""The times of one trading day, and the steps that the venue takes in it (Rule 4617)."""

import datetime as dt
from typing import Final

from msgspec import Struct

from ..core.calendar import Calendar
from ..core.clock import DAY, from_date, from_time
from ..core.settings.rules import Rules
from .rulebook import nanoseconds

# Phases
CLOSED: Final = 0
PRE_MARKET: Final = 1
MARKET_HOURS: Final = 2
POST_MARKET: Final = 3
PHASES: Final = ("closed", "pre_market", "market", "post_market")

# Steps. The first four are numbered as the phases that they begin.
END_DAY: Final = 0
START_DAY: Final = 1
OPEN: Final = 2
CLOSE: Final = 3
OPEN_INDICATOR: Final = 4
CLOSE_INDICATOR: Final = 5
#: The hours of single-stock pauses begin or end.
PAUSE_HOURS: Final = 6
LIST_TO_CLOSE: Final = 7

#: On an early close these keep their distance from the close.
_BEFORE_CLOSE = ("pauses_until", "close_", "io_", "list_", "market_close")


class Day(Struct, frozen=True):
    """The settings' `Schedule` on one date, in venue time."""

    system_open: int
    ipo_orders_from: int
    moo_cancel_cutoff: int
    open_cutoff: int
    market_open: int
    pauses_from: int
    pauses_until: int
    close_indicators_from: int
    close_entry_cutoff: int
    close_cancel_cutoff: int
    close_error_cutoff: int
    io_entry_cutoff: int
    list_to_close: int
    market_close: int
    system_close: int

    def phase_at(self, time: int) -> int:
        if not self.system_open <= time < self.system_close:
            return CLOSED
        return PRE_MARKET if time < self.market_open else MARKET_HOURS if time < self.market_close else POST_MARKET


def current_day(rules: Rules, calendar: Calendar, time: int) -> Day:
    """The trading day under way at the time, or else the next one."""
    number = time // DAY - 1
    while True:
        number = next_trading_day(rules, calendar, number)
        day = _day(rules, number, number in calendar.early or number in _numbers(rules.schedule.early_closes))
        if time < day.system_close:
            return day


def next_trading_day(rules: Rules, calendar: Calendar, number: int) -> int:
    number = calendar.trading_day_after(number)
    while number in _numbers(rules.schedule.holidays):
        number = calendar.trading_day_after(number)
    return number


def steps_of(day: Day, rules: Rules) -> list[tuple[int, int]]:
    """Each time with its step, the latest first."""
    opening = range(day.open_cutoff, day.market_open, nanoseconds(rules.crosses.indicator_seconds))
    closing = range(day.close_indicators_from, day.market_close, nanoseconds(rules.crosses.close_indicator_seconds))
    steps = [
        (day.system_open, START_DAY),
        (day.market_open, OPEN),
        (day.pauses_from, PAUSE_HOURS),
        (day.pauses_until, PAUSE_HOURS),
        (day.list_to_close, LIST_TO_CLOSE),
        (day.market_close, CLOSE),
        (day.system_close, END_DAY),
        *((time, OPEN_INDICATOR) for time in opening),
        *((time, CLOSE_INDICATOR) for time in closing),
    ]
    return sorted((step for step in steps if day.system_open <= step[0] <= day.system_close), reverse=True)


def _day(rules: Rules, number: int, closes_early: bool) -> Day:
    schedule = rules.schedule
    times = {name: number * DAY + from_time(getattr(schedule, name)) for name in Day.__struct_fields__}
    if closes_early:
        shift = from_time(schedule.early_market_close) - from_time(schedule.market_close)
        times |= {name: time + shift for name, time in times.items() if name.startswith(_BEFORE_CLOSE)}
        times["system_close"] = number * DAY + from_time(schedule.early_system_close)
    return Day(**times)


def _numbers(dates: tuple[dt.date, ...]) -> list[int]:
    return [from_date(date) // DAY for date in dates]

"""Venue time: integer nanoseconds since 1970-01-01 00:00 on a wall clock in New York.

The rulebook speaks in Eastern wall time, so the engine counts in it and never meets a time zone.
Clocks change at 02:00 on a Sunday, when the venue is closed.
"""

import datetime as dt
import re
from functools import lru_cache
from typing import Final

from .errors import InputError

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MINUTE: Final = 60_000_000_000
HOUR: Final = 3_600_000_000_000
DAY: Final = 86_400_000_000_000
NEVER: Final = 9_000_000_000_000_000_000
ZONE: Final = "America/New_York"
FIRST_YEAR: Final = 1971
LAST_YEAR: Final = 2099

_EPOCH = dt.datetime(1970, 1, 1)
_TIME = re.compile(r"(?:^|[\sT,]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*(?:([AP])\.?M\.?)?(?:\s*ET)?$")
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)")
_DATE_FORMS = ("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%d %B %Y")
_DATE_FORMS_MONTH_FIRST = ("%b %d %Y", "%B %d %Y")


def from_date(date: dt.date) -> int:
    """Midnight at the start of a date."""
    return (date.toordinal() - _EPOCH.toordinal()) * DAY


def from_time(time: dt.time) -> int:
    """A time of day, as nanoseconds since midnight."""
    return time.hour * HOUR + time.minute * MINUTE + time.second * SECOND + time.microsecond * 1000


def from_datetime(moment: dt.datetime) -> int:
    """A naive datetime is Eastern; an aware one is converted."""
    if moment.tzinfo is not None:
        from zoneinfo import ZoneInfo

        moment = moment.astimezone(ZoneInfo(ZONE))
    return from_date(moment.date()) + from_time(moment.time())


def to_datetime(time: int) -> dt.datetime:
    return _EPOCH + dt.timedelta(microseconds=time // 1000)


def format_time(time: int) -> str:
    """As in 2026-01-05T09:30:00.250000000."""
    return f"{_format_second(time // SECOND)}.{time % SECOND:09d}"


def format_time_of_day(time: int) -> str:
    return _format_second(time // SECOND)[11:]


@lru_cache(maxsize=16)
def _format_second(second: int) -> str:
    return to_datetime(second * SECOND).isoformat()


def parse_time(value: str | dt.datetime | dt.time, today: int) -> int:
    """Read a time, with or without a date. Without one it falls on the day of `today`."""
    if isinstance(value, dt.time):
        return today - today % DAY + from_time(value)
    if isinstance(value, dt.datetime):
        return _in_range(from_datetime(value), value)
    text = " ".join(value.upper().split()) if isinstance(value, str) else ""
    found = _TIME.search(text)
    if not found:
        raise InputError(f"expected an Eastern time such as 09:30:00.25 or 2026-01-05 09:30, got {value!r}")
    hour, minute, second = (int(part or 0) for part in found.groups()[:3])
    half = found[5]
    if hour > (12 if half else 23) or minute > 59 or second > 59:
        raise InputError(f"{value!r} is not a time of day")
    if half:
        hour = hour % 12 + (12 if half == "P" else 0)
    midnight = from_date(parse_date(text[: found.start()])) if found.start() else today - today % DAY
    fraction = int((found[4] or "").ljust(9, "0"))
    return _in_range(midnight + hour * HOUR + minute * MINUTE + second * SECOND + fraction, value)


@lru_cache(maxsize=64)
def parse_date(text: str) -> dt.date:
    """Read a date. With slashes the month comes first, as in the US; with dots the day does."""
    if found := _NUMERIC_DATE.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), found[4]
        month, day = (second, first) if found[2] == "." else (first, second)
        candidates = [(f"{year}-{month}-{day}", "%Y-%m-%d" if len(year) == 4 else "%y-%m-%d")]
    else:
        candidates = [(text.replace(",", ""), form) for form in _DATE_FORMS + _DATE_FORMS_MONTH_FIRST]
    for spelling, form in candidates:
        try:
            return dt.datetime.strptime(spelling, form).date()
        except ValueError:
            continue
    raise InputError(f"expected a date such as 2026-01-05 or 1/5/2026 (month first), got {text!r}")


def _in_range(time: int, value: object) -> int:
    if not from_date(dt.date(FIRST_YEAR, 1, 1)) <= time < from_date(dt.date(LAST_YEAR + 1, 1, 1)):
        raise InputError(f"{value!r} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return time

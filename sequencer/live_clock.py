"""Venue time in a live venue. It can start anywhere, run at any speed, pause and jump, but it never goes back."""

import datetime as dt
import time
from typing import Final, final

from mypy_extensions import i64

from ..core.clock import LAST_YEAR, NEVER, SECOND, format_time, from_date, from_datetime
from ..core.errors import InputError

MAX_SPEED: Final = 100_000.0
_END_OF_TIME: Final[int] = from_date(dt.date(LAST_YEAR + 1, 1, 1))
_nanoseconds: Final = time.monotonic_ns


def wall_time() -> int:
    """The real time in New York."""
    return from_datetime(dt.datetime.now(dt.UTC))


@final
class LiveClock:
    def __init__(self, start: i64, speed: float = 1.0, paused: bool = False, follows_wall: bool = False) -> None:
        self.speed = speed
        self.paused = paused
        #: Whether it keeps to the real clock, through changes to and from summer time.
        self.follows_wall = follows_wall
        self._base = self._latest = start
        self._base_at: i64 = _nanoseconds()

    def now(self) -> i64:
        if not self.paused:
            elapsed: i64 = _nanoseconds() - self._base_at
            if self.speed != 1.0:
                elapsed = int(float(elapsed) * self.speed)
            self._latest = max(self._latest, min(self._base + elapsed, i64(_END_OF_TIME)))
        return self._latest

    def seconds_until(self, moment: i64, most: float) -> float:
        """In real time."""
        if moment == NEVER:
            return most
        wait = moment - self.now()
        if wait <= 0:
            return 0.0
        return most if self.paused else min(most, float(wait) / self.speed / SECOND)

    def set(self, moment: i64, speed: float, paused: bool) -> None:
        """Runs on from `moment`. If that is past, time stands still until it is reached again."""
        self._base, self._base_at = moment, _nanoseconds()
        self._latest = max(self._latest, moment)
        self.speed, self.paused = speed, paused

    def change(self, moment: int | None, speed: float | None, paused: bool | None) -> None:
        """An operator's change. What is None stays as it is."""
        now = self.now()
        if moment is not None and moment < now:
            raise InputError(f"the clock never goes back: it is {format_time(now)}, after {format_time(moment)}")
        if speed is not None:
            check_speed(speed)
        self.follows_wall = False
        self.set(moment or now, speed or self.speed, self.paused if paused is None else paused)

    def keep_to_wall(self) -> None:
        if self.follows_wall:
            self.set(wall_time(), 1.0, False)


def check_speed(speed: float) -> None:
    if not 0 < speed <= MAX_SPEED:
        raise InputError(f"the speed must be over 0 and at most {MAX_SPEED:,.0f}, got {speed:g}")

"""Where the live clock starts, and the operator's changes to it."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from msgspec import Struct

from ...core.calendar import latest_trading_day
from ...core.clock import DAY, HOUR, MINUTE, format_time, parse_time
from ...core.errors import InputError
from ...core.files import read_document, write_document
from ...core.settings.model import Settings
from ...sequencer.live_clock import LiveClock, check_speed, wall_time

NOW = "now"
_OPEN = 9 * HOUR + 30 * MINUTE
_LONGEST_JUMP_DAYS = 800
_VERSION = 1


class _Pace(Struct):
    speed: float
    paused: bool
    follows_wall: bool


def check_start(start: str | None, speed: float) -> None:
    check_speed(speed)
    if start is not None and start.lower() != NOW:
        parse_time(start, wall_time())
    elif start is not None and speed != 1:
        raise InputError("`--start now` follows the real clock, so it cannot have a `--speed`")


def start_clock(
    settings: Settings, start: str | None, speed: float, logged_time: int, path: Path, tell: Callable[[str], None]
) -> LiveClock:
    """`logged_time` is that of the last command, or 0. A restarted sequencer keeps the pace saved at `path`."""
    if pace := read_document(path, _Pace, _VERSION):
        return LiveClock(logged_time, pace.speed, pace.paused, pace.follows_wall)
    follows_wall = start is not None and start.lower() == NOW
    if follows_wall:
        moment = wall_time()
    else:
        today = logged_time or latest_trading_day(wall_time(), settings.rules.schedule.holidays) + _OPEN
        moment = today if start is None else parse_time(start, today)
    if moment < logged_time:
        tell(f"The clock never goes back: it goes on from {format_time(logged_time)[:19]}.")
    return LiveClock(max(moment, logged_time), speed, follows_wall=follows_wall and moment >= logged_time)


def save_pace(clock: LiveClock, path: Path) -> None:
    with suppress(OSError):  # on a full disk, a restart falls back on the command line's speed
        write_document(path, _Pace(clock.speed, clock.paused, clock.follows_wall), _VERSION)


def change_clock(clock: LiveClock, to: str | None, by: int, speed: float | None, paused: bool | None) -> None:
    """Jumps `to` a time, or `by` nanoseconds."""
    now = clock.now()
    moment = parse_time(to, now) if to is not None else now + by if by else None
    if moment is not None and moment - now > _LONGEST_JUMP_DAYS * DAY:
        raise InputError(f"a jump cannot be undone, so it is limited to {_LONGEST_JUMP_DAYS} days")
    clock.change(moment, speed, paused)


def describe_clock(clock: LiveClock, time: int) -> dict[str, Any]:
    return {"time": format_time(time), "speed": clock.speed, "paused": clock.paused}

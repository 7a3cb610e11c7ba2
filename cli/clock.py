"""The live venue's clock."""

import re
from pathlib import Path

import click

from ..core.errors import InputError
from .live import clock_text
from .options import data_dir_option, json_option, print_json

_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86_400}
_PART = r"(\d{1,9}(?:\.\d{1,9})?)(ms|[smhd])"


@click.command()
@click.option("--jump", "--to", metavar="TIME", help="Jump forward to an Eastern time, or by a span such as +1h30m.")
@click.option("--speed", type=float, metavar="X", help="Run this many times faster than real time.")
@click.option("--pause/--resume", "paused", default=None, help="Stop time, or start it again. Orders are still taken.")
@data_dir_option
@json_option
def clock(jump: str | None, speed: float | None, paused: bool | None, data_dir: Path, as_json: bool) -> None:
    """Show the live clock, or pause it, change its speed or jump forward.

    A jump plays all that the schedule holds on the way, such as crosses and expiries, before it returns.

    \b
    Examples:
      crossbook clock --jump 15:49:30 --speed 10
      crossbook clock --jump +5m
      crossbook clock --pause
    """
    from ..venue.live.control import Control

    to, by = (None, _span(jump)) if jump and jump.startswith(("+", "-")) else (jump, 0)
    found = Control(data_dir, timeout=300).ask("sequencer", "clock", to=to, by=by, speed=speed, paused=paused)
    if as_json:
        print_json(found)
    else:
        click.echo(clock_text(found))


def _span(text: str) -> int:
    """In nanoseconds."""
    if text.startswith("-"):
        raise InputError(f"the clock never goes back, so it cannot jump by {text}")
    if not re.fullmatch(rf"\+({_PART})+", text.lower()):
        raise InputError(f"expected a span such as +90s, +5m, +1h30m or +2d, got {text!r}")
    return sum(round(float(count) * _SECONDS[unit] * 1e9) for count, unit in re.findall(_PART, text.lower()))

"""For commands that run a while: a display that redraws itself, and a clean end on a signal."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

import click

from .options import json_option, print_json

if TYPE_CHECKING:
    from rich.console import RenderableType

_Frame = TypeVar("_Frame")


def refresh_options(command: Callable[..., Any]) -> Callable[..., Any]:
    every = click.option(
        "--every", type=between(0.05, 3600), default=1.0, show_default=True, metavar="SECONDS", help="How often."
    )
    frames = click.option(
        "--count",
        "frames",
        type=click.IntRange(1),
        metavar="N",
        help="Stop after this many.  [default: on a terminal, at Ctrl-C; otherwise 1]",
    )
    return every(frames(json_option(command)))


def between(least: float, most: float) -> Callable[[str], float]:
    """An option's type. Unlike click's own range, it refuses `nan`."""

    def convert(text: str) -> float:
        with suppress(ValueError):
            if least <= float(text) <= most:
                return float(text)
        raise click.BadParameter(f"expected a number from {least:g} to {most:g}, got {text!r}")

    return convert


def keep_showing(
    look: Callable[[], _Frame],
    draw: "Callable[[_Frame], RenderableType]",
    every: float,
    frames: int | None,
    as_json: bool,
) -> None:
    """Redraws in place on a terminal. Otherwise the frames follow one another, with JSON one to a line."""
    from rich.console import Console
    from rich.live import Live

    console = Console()

    def looks() -> Iterator[_Frame]:
        for number in range(frames or 1) if frames or not console.is_terminal else count():
            time.sleep(every if number else 0)
            yield look()

    with suppress(KeyboardInterrupt):
        if as_json:
            for frame in looks():
                print_json(frame)
        elif console.is_terminal:
            with Live(console=console, auto_refresh=False) as live:
                for frame in looks():
                    live.update(draw(frame), refresh=True)
        else:
            for frame in looks():
                Console(width=240).print(draw(frame))


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """SIGTERM and SIGHUP unwind the command as Ctrl-C does, and a second signal cannot cut its clean-up short."""
    numbers = [
        each for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP) if signal.getsignal(each) != signal.SIG_IGN
    ]
    heard: list[int] = []

    def interrupt(number: int, _: object) -> None:
        heard.append(number)
        if len(heard) == 1:
            raise KeyboardInterrupt

    before = [signal.signal(number, interrupt) for number in numbers]
    try:
        yield
    except KeyboardInterrupt:
        click.echo("\nStopped.", err=True)
        raise SystemExit(128 + heard[0]) from None
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)

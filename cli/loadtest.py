"""`crossbook loadtest`."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import click

from ..core.errors import CrossbookError, InputError
from .options import MAX_SHARDS, address, config_option, json_option, print_json
from .screen import between, ending_cleanly

_Command = TypeVar("_Command", bound=Callable[..., Any])
_WIDTHS = (10, 11, 8, 8, 8, 8, 8, 8, 14)


def _numbers(most: int) -> Callable[[str], tuple[int, ...]]:
    def convert(text: str) -> tuple[int, ...]:
        parts = [part.strip().lower().replace("k", "000") for part in text.split(",")]
        if not all(part.isdecimal() and len(part) < 12 and part[0] != "0" and int(part) <= most for part in parts):
            raise click.BadParameter(f"expected whole numbers from 1 to {most}, as in 1,2,4, got {text!r}")
        return tuple(map(int, parts))

    return convert


def _amount(
    name: str, least: float, most: float, default: float, metavar: str, help: str
) -> Callable[[_Command], _Command]:
    return click.option(name, type=between(least, most), default=default, show_default=True, metavar=metavar, help=help)


@click.command()
@click.option(
    "--rate",
    type=_numbers(20_000_000),
    metavar="N[,N...]",
    help="Requests a second, such as 5000 or 10k,50k.  [default: search for the highest that holds]",
)
@click.option("--shards", type=_numbers(MAX_SHARDS), metavar="N[,N...]", help="Repeat the test with each count.")
@_amount("--seconds", 0.1, 86_400, 3, "N", "How long each step lasts.")
@_amount("--p99", 0.001, 60_000, 10, "MS", "A rate holds if 99% of the replies come within this long.")
@click.option("--clients", type=click.IntRange(1, 256), metavar="N", help="Client processes.  [default: 2]")
@click.option("--symbols", type=click.IntRange(1, 17_000), default=200, show_default=True, metavar="N", help="At most.")
@_amount("--skew", 0, 5, 1, "X", "The symbol of rank k gets a share of 1/k^X. With 0, all are alike.")
@_amount("--burst", 1, 9, 3, "X", "For 10 ms in every 100, the rate is X times the mean.")
@click.option("--seed", type=int, default=1, show_default=True, metavar="N", help="Seeds the symbols and the flow.")
@click.option("--connect", type=address, metavar="HOST:PORT", help="Load the running venue whose ouch42 port this is.")
@config_option
@click.option("--report", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write HTML here.")
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write JSON here.")
@json_option
def loadtest(
    rate: tuple[int, ...] | None,
    shards: tuple[int, ...] | None,
    p99: float,
    clients: int | None,
    connect: tuple[str, int] | None,
    config: Path | None,
    report: Path | None,
    output: Path | None,
    as_json: bool,
    **flow: Any,
) -> None:
    """Load a venue from real OUCH clients, time every reply and reconcile every order.

    It starts a venue of its own, unless --connect names one; then --config gives that venue's accounts
    and symbols. Requests go on a schedule and are timed from when they were due, so a stall counts
    in full. If an order cannot be accounted for, the exit status is 1.

    \b
    Examples:
      crossbook loadtest --shards 1,2,4 --report load.html
      crossbook loadtest --rate 20k --seconds 60 --connect 127.0.0.1:15000
    """
    from msgspec import json

    from ..core.settings.loading import load_settings
    from ..monitoring.load_report import COLUMNS, as_html, conclusions, row_of
    from ..venue.tools.loadtest import LoadTest

    if connect and shards:
        raise click.UsageError("--shards is for a venue of its own, so it cannot go with --connect")
    for path in filter(None, (report, output)):
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"cannot write {path}")
    settings = load_settings(config)
    clients = clients or (1 if connect and len(settings.accounts) < 2 else 2)
    test = LoadTest(settings=settings, address=connect, rates=rate or (), p99_milliseconds=p99, clients=clients, **flow)
    found = test.new_report()
    with ending_cleanly():
        try:
            for count in shards or [None if connect else settings.live.shards]:
                for number, step in enumerate(test.run(found, count)):
                    if not number:
                        click.echo(f"{found.runs[-1].name}\n{_line(name.lstrip('>') for name in COLUMNS)}", err=as_json)
                    click.echo(_line(row_of(step)), err=as_json)
        finally:  # the steps so far are worth having, whatever ended the test
            if found.runs:
                click.echo("\n" + "\n".join(conclusions(found)), err=as_json)
                _save(report, as_html(found).encode())
                _save(output, json.format(json.encode(found)) + b"\n")
    if as_json:
        print_json(found)
    if not found.reconciled:
        raise CrossbookError("some orders could not be reconciled")


def _line(cells: Iterable[str]) -> str:
    *numbers, verdict = cells
    return " ".join(cell.rjust(width) for cell, width in zip(numbers, _WIDTHS, strict=True)) + f"  {verdict}"


def _save(path: Path | None, content: bytes) -> None:
    if path:
        try:
            path.write_bytes(content)
        except OSError as error:
            raise CrossbookError(f"cannot write {path}: {error.strerror}") from None
        click.echo(f"Wrote {path}.", err=True)

"""`crossbook demo`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from .options import make_table, print_table
from .screen import between, ending_cleanly

if TYPE_CHECKING:
    from ..venue.live.temporary import TemporaryVenue
    from ..venue.tools.crowd import Crowd
    from ..venue.tools.demo import Step

_COLUMNS = ("Symbol", ">Bid", ">Ask", ">Last", ">Volume")


@click.command()
@click.option(
    "--seconds", type=between(0, 86_400), default=15, show_default=True, metavar="N", help="How long the day lasts."
)
def demo(seconds: float) -> None:
    """Play a whole trading day on a live venue, and clear it away.

    It starts every process on free ports, in a temporary directory. A TCP client sends generated orders
    through the pre-market, the open, a halt and its cross, and the close.

    \b
    Examples:
      crossbook demo
      crossbook demo --seconds 300    # slowly, to follow it in the web view
    """
    from ..venue.client import Client
    from ..venue.tools.demo import Day, demo_venue

    with ending_cleanly(), demo_venue() as venue, Client("{}:{}".format(*venue.address("client"))) as client:
        status = venue.control.status()
        mode = "compiled" if status["compiled"] else "as plain Python"
        click.echo(f"Crossbook is running {mode}: {', '.join(each['role'] for each in status['processes'])}.")
        click.echo(f"Web view: http://{status['endpoints']['web']}/")
        click.echo(f"Metrics:  http://{status['endpoints']['metrics']}/metrics\n")
        day = Day(venue, client)
        last = _show(day.play(seconds))
        click.echo("\nThe day's summary")
        print_table(_COLUMNS, _rows(last))
        _summarize(venue, day.crowd)
    click.echo("The venue has stopped, and its files are gone. `crossbook up` starts one of your own.")


def _show(steps: "Iterator[Step]") -> "Step":
    """A terminal gets a board that moves. Anything else gets the latest prices as each part of the day ends."""
    from rich.console import Console
    from rich.live import Live

    console = Console(markup=False, highlight=False, soft_wrap=True)
    with Live(console=console, auto_refresh=False, transient=True) as live:
        for step in steps:
            for line in step.news:
                console.print(line)
            if console.is_terminal:
                live.update(make_table(_COLUMNS, _rows(step), f"\n{step.time[11:19]} Eastern"), refresh=True)
            elif step.ends_act:
                sales = [f"{quote['symbol']} {quote['last']}" for quote in step.quotes if quote["last"]]
                console.print(f"{step.time[11:19]}    Last sales: {', '.join(sales) or 'none yet'}")
    return step


def _rows(step: "Step") -> list[tuple[object, ...]]:
    return [
        (quote["symbol"], quote["nbbo"]["bid"], quote["nbbo"]["ask"], quote["last"], f"{quote['volume']:,}")
        for quote in step.quotes
    ]


def _summarize(venue: "TemporaryVenue", crowd: "Crowd") -> None:
    from ..monitoring.readings import Interval, Reading
    from ..venue.tools.activity import read_metrics

    counts, reading = crowd.counts, read_metrics(venue.control)
    away = {market: shares for market, shares in crowd.executed.items() if market != "NASDAQ"}
    median = Interval(Reading([], 0), reading).microseconds(0.5, "stage_latency_seconds", stage="sequenced_to_reported")
    click.echo(
        f"\n{counts['requests']:,} requests: {counts['accepted']:,} orders accepted, {counts['rejected']:,} rejected,"
        f" {counts['replaced']:,} replaced.\n"
        f"{reading.total('trades_total'):,} trades of {crowd.executed['NASDAQ'] // 2:,} shares here,"
        f" with {counts['cross']} crosses.\n"
        f"{sum(away.values()):,} shares were filled at {len(away)} other markets.\n"
        f"{reading.total('commands_total'):,} commands were journaled, and answered in a median of {median:,.0f} µs."
    )

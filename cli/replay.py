"""`replay` and `history`: real market data through the engine."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from .options import MAX_SHARDS, data_dir_option, json_option, print_json, print_table

if TYPE_CHECKING:
    from ..feeds.history_file import HistoryFile
    from ..venue.replay import Replayed

_MOST_ROWS = 40


@click.command("replay")
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@click.option(
    "--shards", type=click.IntRange(0, MAX_SHARDS), default=0, metavar="N", help="Matching processes, or 0 for none."
)
@click.option("--symbol", "--symbols", "symbols", multiple=True, metavar="A,B", help="Play only these symbols.")
@click.option("--itch", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write our own ITCH 5.0.")
@click.option("--rematch", is_flag=True, help="Turn each execution into an IOC order, and see whom it meets.")
@json_option
def replay(file: Path, shards: int, symbols: tuple[str, ...], itch: Path | None, rematch: bool, as_json: bool) -> None:
    """Play an ITCH 5.0 or LOBSTER file, plain or gzipped, through the engine. FILE may be - for standard input.

    \b
    Examples:
      crossbook replay 01302020.NASDAQ_ITCH50.gz --symbol AAPL,MSFT
      crossbook replay AAPL_2012-06-21_34200000_57600000_message_10.csv --rematch
    """
    from ..feeds.history_file import HistoryFile
    from ..feeds.itch_framing import CutOffError
    from ..venue.replay import replay as play

    file = Path("/dev/stdin") if file == Path("-") else file
    wanted = frozenset(" ".join(symbols).replace(",", " ").upper().split())
    with HistoryFile(file, min(wanted, default=None)) as history, _progress(history) as on_progress:
        result = play(history, shards=shards, symbols=wanted, itch=itch, rematch=rematch, on_progress=on_progress)
    if as_json:
        print_json(result)
    else:
        _print_summary(result)
    if absent := sorted(wanted - set(result.symbols)):
        click.echo(f"Warning: {file} has nothing for {', '.join(absent)}", err=True)
    if isinstance(history.fault, CutOffError):
        click.echo(f"Warning: {history.fault}. The {result.messages:,} messages before it were played.", err=True)
    elif history.fault:
        raise history.fault


@click.command("history")
@data_dir_option
@json_option
def history(data_dir: Path, as_json: bool) -> None:
    """Show how far `up --replay` has got, and how clients have changed its course.

    \b
    Example:
      crossbook history --json
    """
    from ..core.errors import CrossbookError
    from ..feeds.history_conflicts import CONFLICTS
    from ..transport.requests import UnknownQueryError
    from ..venue.live.control import Control

    try:
        answer = Control(data_dir).ask("sequencer", "history")
    except UnknownQueryError:
        raise CrossbookError(f"the venue in {data_dir} was not started with `--replay`") from None
    if as_json:
        print_json(answer)
        return
    state = "finished" if answer["finished"] else f"next at {answer['next']}" if answer["next"] else "playing"
    click.echo(f"{answer['file']}: {answer['messages']:,} messages played; {answer['fault'] or state}.")
    print_table((">count", "of"), [(f"{answer[name]:,}", meaning) for name, meaning in CONFLICTS.items()])


@contextmanager
def _progress(file: "HistoryFile") -> Iterator[Callable[[int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    import time

    from rich.console import Console
    from rich.progress import Progress

    # No thread refreshes it, because shard processes are forked while it shows.
    with Progress(console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task("", total=file.size or None)
        due = 0.0

        def show(messages: int) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + 0.1
                bar.update(task, completed=file.position(), description=f"{messages:,} messages", refresh=True)

        yield show


def _print_summary(result: "Replayed") -> None:
    from ..feeds.rematch import MISSES, NOT_TRIED

    busiest = sorted(result.symbols.items(), key=lambda item: -item[1].volume)[:_MOST_ROWS]
    rows = [(symbol, f"{end.open_orders:,}", end.bid, end.ask, f"{end.volume:,}") for symbol, end in busiest]
    print_table(("symbol", ">open orders", ">bid", ">ask", ">volume"), rows)
    if len(rows) < len(result.symbols):
        click.echo(f"These are the busiest of {len(result.symbols):,} symbols; --json has them all.")
    counts = (
        (result.unknown_orders, "named an unknown order"),
        (result.refused, "had an impossible size, price or reference"),
        (result.filtered, "were for other symbols"),
        (result.skipped, "were of a type that is not played"),
    )
    others = [f"{count:,} {what}" for count, what in counts if count]
    click.echo("; ".join([f"\n{result.messages:,} messages", *others]) + ".")
    if verdict := result.rematch:
        rate = "" if verdict.rate is None else f" ({verdict.rate:.2%})"
        click.echo(
            f"{verdict.same_order:,} of {verdict.executions:,} executions met the same order as in history{rate}."
        )
        for label, found, causes in (("missed", verdict.misses, MISSES), ("not tried", verdict.not_tried, NOT_TRIED)):
            for cause in filter(found.get, causes):
                click.echo(f"{found[cause]:>9,} {label}: {causes[cause]}")

"""Starts, inspects and stops a live venue."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .options import (
    MAX_GATEWAYS,
    MAX_SHARDS,
    address,
    config_option,
    data_dir_option,
    detach_option,
    json_option,
    key_option,
    market_option,
    print_json,
    print_table,
)

if TYPE_CHECKING:
    from ..core.events import BookOrder

_ANNOUNCED = ("ouch42", "ouch50", "fix", "itch", "glimpse", "client", "events", "metrics", "web")


@click.command()
@data_dir_option
@config_option
@market_option
@click.option("--shards", type=click.IntRange(1, MAX_SHARDS), metavar="N", help="Matching processes.  [default: 2]")
@click.option(
    "--gateways",
    type=click.IntRange(0, MAX_GATEWAYS),
    metavar="N",
    help="Order-entry processes; with 0 the sequencer serves clients itself.  [default: 0]",
)
@click.option(
    "--start", metavar="TIME", help='Eastern time, with or without a date, or "now" to follow the real clock.'
)
@click.option("--speed", type=float, default=1.0, metavar="X", help="How many times faster than real time.")
@click.option("--base-port", type=int, metavar="P", help="Every port lies in P..P+19.  [default: 15000]")
@click.option(
    "--replay",
    type=click.Path(exists=True, dir_okay=False, resolve_path=True, path_type=Path),
    metavar="FILE",
    help="Play ITCH or LOBSTER history among the live orders.",
)
@click.option(
    "--standby-of",
    type=address,
    metavar="HOST:PORT",
    help="Follow the primary whose cluster port this is, until promoted.",
)
@key_option
@detach_option
def up(
    data_dir: Path,
    config: Path | None,
    market: str | None,
    shards: int | None,
    gateways: int | None,
    start: str | None,
    speed: float,
    base_port: int | None,
    replay: Path | None,
    standby_of: tuple[str, int] | None,
    key: Path | None,
    detach: bool,
) -> None:
    """Run the live venue.

    On a data directory that has been used before it recovers by itself, with the settings of the last
    run unless --config is given. A new venue's clock starts at 09:30 of the latest trading day.

    \b
    Examples:
      crossbook up --detach
      crossbook up --data-dir rehearsal --start 09:25 --speed 10
    """
    from ..venue.live.data_dir import DataDir
    from ..venue.live.host import PORTS
    from ..venue.live.launch import choose_settings, run_venue
    from ..venue.live.plan import Plan

    data = DataDir(data_dir)
    settings = choose_settings(
        data, config, market, shards=shards, gateways=gateways, base_port=base_port, key_file=key and str(key)
    )

    def on_ready(notes: list[str]) -> None:
        for note in notes:
            click.echo(note)
        click.echo(f"Crossbook is up in {data.path}{' as a standby' if standby_of else ''}.")
        for name in () if standby_of else _ANNOUNCED:
            address = f"{settings.live.host}:{settings.live.base_port + PORTS[name]}"
            click.echo(
                f"  {name:<8} {({'metrics': 'http://{}/metrics', 'web': 'http://{}/'}).get(name, '{}').format(address)}"
            )
        click.echo("Stop it with `crossbook down`." if detach else "Stop it with Ctrl-C.")

    run_venue(Plan(settings, data, start, speed, replay), on_ready, detach, standby_of)


@click.command()
@data_dir_option
@json_option
def status(data_dir: Path, as_json: bool) -> None:
    """Show a live venue's state, ports and processes.

    \b
    Example:
      crossbook status --json
    """
    from ..venue.live.control import Control

    found = Control(data_dir).status()
    if as_json:
        print_json(found)
        return
    click.echo(
        f"The venue in {found['data_dir']} is {found['state']} ({'compiled' if found['compiled'] else 'plain Python'})."
    )
    if "seq" in found:
        click.echo(f"Clock: {clock_text(found['clock'])}")
        click.echo(f"Journal: {found['seq']:,} commands; last snapshot at {found['snapshot_seq']:,}.")
    if found.get("standby_seq") is not None:
        click.echo(f"Standby: has {found['standby_seq']:,} commands.")
    if found.get("quarantined"):
        click.echo(f"Set aside for killing a shard: command {', '.join(map(str, found['quarantined']))}.")
    click.echo()
    print_table(["Process", ">PID", ">Restarts", "Symbols from"], _process_rows(found))
    if found["endpoints"]:
        click.echo()
        print_table(["Endpoint", "Address"], found["endpoints"].items())


@click.command()
@click.argument("symbol")
@data_dir_option
@json_option
def book(symbol: str, data_dir: Path, as_json: bool) -> None:
    """Show every order in a symbol, hidden ones too, in execution order.

    \b
    Example:
      crossbook book ZVZZT
    """
    from ..core.commands import ShowBook
    from ..core.errors import InputError
    from ..core.events import Book
    from ..venue.live.control import Control

    events = Control(data_dir).submit(ShowBook(symbol=symbol.strip().upper()))
    found = next((event for event in events if isinstance(event, Book)), None)
    if found is None:
        raise InputError(f"the symbol {symbol!r} is not listed")
    if as_json:
        print_json(found)
        return
    sides = (("bid", found.bids), ("ask", found.asks), ("held", found.held))
    rows = [_order_row(side, order) for side, orders in sides for order in orders]
    title = f"{found.symbol} at {found.time[:23].replace('T', ' ')}"
    if rows:
        print_table(["Side", "Order", ">Price", ">Shown at", ">Open", ">Shown"], rows, title)
    else:
        click.echo(f"{title} has no orders.")


@click.command()
@data_dir_option
def down(data_dir: Path) -> None:
    """Stop a live venue cleanly. It takes a last snapshot, and keeps its books.

    \b
    Example:
      crossbook down
    """
    from ..venue.live.control import Control

    Control(data_dir).stop()
    click.echo("Crossbook is down.")


def clock_text(clock: dict[str, Any]) -> str:
    pace = ", paused" if clock["paused"] else "" if clock["speed"] == 1 else f", at {clock['speed']:g} times real speed"
    return f"{clock['time'][:23].replace('T', ' ')} Eastern{pace}"


def _process_rows(status: dict[str, Any]) -> list[tuple[object, ...]]:
    local = {each["role"]: (each["pid"], each["restarts"]) for each in status["processes"]}
    others = {role: ("remote" if joined else "absent", None) for role, joined in status.get("joined", {}).items()}
    ranges = {role: first or "the first" for role, first in status.get("ranges", {}).items()}
    return [(role, *(local.get(role) or others[role]), ranges.get(role)) for role in local | others]


def _order_row(side: str, order: "BookOrder") -> tuple[object, ...]:
    return side, order.id, order.price, order.display_price, f"{order.qty:,}", f"{order.display_qty:,}"

"""`top`, `watch` and `accounts`: what a live venue is doing."""

from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .options import data_dir_option, json_option, make_table, print_json, print_table
from .screen import keep_showing, refresh_options

if TYPE_CHECKING:
    from rich.console import RenderableType


@click.command()
@data_dir_option
@refresh_options
def top(data_dir: Path, every: float, frames: int | None, as_json: bool) -> None:
    """Show rates, the latency of each stage and the load on each process, as they change.

    \b
    Examples:
      crossbook top
      crossbook top --json --every 10 --count 6
    """
    import time

    from ..monitoring.readings import Interval
    from ..venue.live.control import Control
    from ..venue.tools.activity import describe_activity, read_metrics

    control = Control(data_dir)
    readings = [read_metrics(control)]
    time.sleep(every)

    def look() -> dict[str, Any]:
        readings.append(read_metrics(control))
        return describe_activity(Interval(readings.pop(0), readings[0]))

    keep_showing(look, _draw_activity, every, frames, as_json)


@click.command()
@click.argument("symbol", type=str.upper)
@click.option("--levels", type=click.IntRange(1, 1000), default=10, show_default=True, metavar="N", help="Rows.")
@data_dir_option
@refresh_options
def watch(symbol: str, levels: int, data_dir: Path, every: float, frames: int | None, as_json: bool) -> None:
    """Follow a symbol's displayed book, national best bid and offer, and latest sales.

    \b
    Example:
      crossbook watch AAPL --every 0.25
    """
    from ..venue.live.control import Control

    control = Control(data_dir)

    def look() -> dict[str, Any]:
        depth: dict[str, Any] = control.ask("feed", "depth", symbol=symbol, levels=levels)
        quote: dict[str, Any] = control.ask("feed", "quote", symbol=symbol)
        return depth | quote | {"tape": control.ask("feed", "tape", symbol=symbol, limit=levels)}

    keep_showing(look, _draw_book, every, frames, as_json)


@click.command()
@data_dir_option
@json_option
def accounts(data_dir: Path, as_json: bool) -> None:
    """List the accounts, with each one's sessions, clients and open orders.

    \b
    Example:
      crossbook accounts --json
    """
    from ..venue.live.control import Control

    found = Control(data_dir).ask("sequencer", "accounts")
    if as_json:
        print_json(found)
        return
    rows = [
        (
            *(account["user"], " ".join(account["mpids"]), account["comp_id"], account["rate_limit"] or None),
            session["protocol"],
            *(f"{session[key]:,}" for key in ("clients", "open_orders", "messages_in", "messages_out")),
        )
        for account in found
        for session in account["sessions"]
    ]
    print_table(("User", "MPIDs", "CompID", ">Rate limit", "Protocol", ">Clients", ">Orders", ">In", ">Out"), rows)


def _draw_activity(now: dict[str, Any]) -> "RenderableType":
    from rich.console import Group

    rates = now["per_second"]
    state = "taking orders" if now["taking_orders"] else "NOT TAKING ORDERS"
    headline = f"{now['time'][:19].replace('T', ' ')} Eastern, {state}."
    headline += f" Clients: {now['clients']}. Halted symbols: {now['halted_symbols']}."
    latencies = [
        (stage.replace("_", " "), *(None if each is None else f"{each:,.0f}" for each in quantiles.values()))
        for stage, quantiles in now["latency_microseconds"].items()
    ]
    processes = [
        (
            *(each["role"], f"{each['cpu_percent']}%", f"{each['memory_bytes'] >> 20:,}"),
            None if each["commands_per_second"] is None else f"{each['commands_per_second']:,}",
            *(f"{each['backlog_bytes']:,}", each["restarts"]),
        )
        for each in now["processes"]
    ]
    return Group(
        f"{headline}\n",
        make_table([f">{name.replace('_', ' ')}/s" for name in rates], [[f"{rate:,}" for rate in rates.values()]]),
        "",
        make_table(("Latency, µs", ">p50", ">p99", ">p99.9"), latencies),
        "",
        make_table(("Process", ">CPU", ">MiB", ">Commands/s", ">Backlog bytes", ">Restarts"), processes),
    )


def _draw_book(now: dict[str, Any]) -> "RenderableType":
    rows = [
        (
            *((f"{bid['qty']:,}", bid["price"]) if bid else (None, None)),
            *((ask["price"], f"{ask['qty']:,}") if ask else (None, None)),
            *((sale["time"][11:23], sale["price"], f"{sale['qty']:,}") if sale else ()),
        )
        for bid, ask, sale in zip_longest(now["bids"], now["asks"], now["tape"][::-1])
    ]
    bid, ask, last = (price or "none" for price in (now["nbbo"]["bid"], now["nbbo"]["ask"], now["last"]))
    title = f"{now['symbol']}: NBBO {bid} / {ask}, last {last}, volume {now['volume']:,}"
    return make_table((">Shares", ">Bid", ">Ask", ">Shares", ">Sold at", ">Price", ">Shares"), rows, title)

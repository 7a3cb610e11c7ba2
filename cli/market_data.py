"""`quote`, `depth`, `tape` and `clearing`: the market data of a live venue."""

from itertools import zip_longest
from pathlib import Path
from typing import Any

import click

from .options import data_dir_option, json_option, print_json, print_table

_QUOTE_FIELDS = ("bid_qty", "bid", "ask", "ask_qty")


@click.command("quote")
@click.argument("symbol", type=str.upper)
@data_dir_option
@json_option
def quote(symbol: str, data_dir: Path, as_json: bool) -> None:
    """Show the NBBO, each market's quote and the last sale.

    \b
    Example:
      crossbook quote AAPL
    """
    answer = _ask(data_dir, "quote", symbol=symbol)
    if as_json:
        print_json(answer)
        return
    quotes = [{"venue": "NBBO", "protected": True} | answer["nbbo"], *answer["quotes"]]
    rows = [
        (each["venue"], *(each[field] or None for field in _QUOTE_FIELDS), None if each["protected"] else "unprotected")
        for each in quotes
    ]
    print_table(("market", ">size", ">bid", ">ask", ">size", ""), rows)
    click.echo(f"Last sale {answer['last']}, volume {answer['volume']:,}." if answer["last"] else "No sale today.")


@click.command("depth")
@click.argument("symbol", type=str.upper)
@click.option("--levels", type=click.IntRange(1), default=10, show_default=True, metavar="N", help="Prices a side.")
@data_dir_option
@json_option
def depth(symbol: str, levels: int, data_dir: Path, as_json: bool) -> None:
    """Show the displayed shares at each price, as the public sees them.

    \b
    Example:
      crossbook depth AAPL --levels 5
    """
    answer = _ask(data_dir, "depth", symbol=symbol, levels=levels)
    if as_json:
        print_json(answer)
        return
    fields = ("orders", "qty", "price")
    rows = [
        (*(bid and bid[field] for field in fields), *(ask and ask[field] for field in reversed(fields)))
        for bid, ask in zip_longest(answer["bids"], answer["asks"])
    ]
    print_table((">orders", ">size", ">bid", ">ask", ">size", ">orders"), rows)


@click.command("tape")
@click.argument("symbol", type=str.upper, required=False)
@click.option("--limit", type=click.IntRange(1, 10**6), default=20, show_default=True, metavar="N", help="How many.")
@data_dir_option
@json_option
def tape(symbol: str | None, limit: int, data_dir: Path, as_json: bool) -> None:
    """Show today's latest sales, here and on other markets.

    \b
    Example:
      crossbook tape AAPL --limit 5
    """
    sales = _ask(data_dir, "tape", symbol=symbol, limit=limit)
    if as_json:
        print_json(sales)
    elif sales:
        fields = ("symbol", "price", "qty", "match", "condition")
        rows = [(sale["time"][11:], *(sale[each] for each in fields), "broken" * sale["broken"]) for sale in sales]
        print_table(("time", "symbol", ">price", ">qty", ">match", "condition", ""), rows)
    else:
        click.echo("No sale today.")


@click.command("clearing")
@click.option("--date", metavar="DATE", help="The trade date.  [default: today, so far]")
@data_dir_option
@json_option
def clearing(date: str | None, data_dir: Path, as_json: bool) -> None:
    """Write each firm's file of locked-in trades now. The venue does so by itself when a day ends.

    \b
    Example:
      crossbook clearing --date 2026-01-05
    """
    answer = _ask(data_dir, "clearing", date=date)
    if as_json:
        print_json(answer)
    else:
        click.echo("\n".join(str(Path(answer["folder"], name)) for name in answer["files"]) or "No trade to clear.")


def _ask(data_dir: Path, name: str, **arguments: object) -> Any:
    from ..venue.live.control import Control

    return Control(data_dir, timeout=600 if name == "clearing" else 30).ask("feed", name, **arguments)

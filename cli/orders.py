"""The operator's own orders, and everyone's."""

import os
from pathlib import Path
from typing import Any

import click

from ..core.errors import InputError
from .desk import act, desk_options
from .options import print_json, print_table

#: Each symbol that `orders` looks at costs a command in the journal.
_MOST_SYMBOLS = 500


@click.command()
@click.argument("side", type=click.Choice(["buy", "sell", "short", "short_exempt"], case_sensitive=False))
@click.argument("symbol", type=str.upper)
@click.argument("qty")
@click.argument("price", required=False)
@click.option("--id", metavar="ID", help="Its name.  [default: a random one]")
@click.option("--type", metavar="TYPE", help="Such as hidden, post_only, market, moo or loc.  [default: limit]")
@click.option("--tif", metavar="TIF", help="Such as ioc or gtc.  [default: sday]")
@click.option("--mpid", metavar="MPID", help="The firm.  [default: TEST]")
@click.option("--route", metavar="OPTION", help="A routing option, such as SCAN.")
@click.option("--with", "more", multiple=True, metavar="FIELD=VALUE", help="Any other field of a scenario's order.")
@desk_options
def order(more: tuple[str, ...], data_dir: Path, as_json: bool, **fields: str | None) -> None:
    """Enter an order, and show what became of it. If it is rejected, the exit status is 1.

    \b
    Examples:
      crossbook order buy ZVZZT 100 9.99 --id first
      crossbook order sell ZVZZT 1000 10.01 --with display_qty=200
    """
    fields["id"] = fields["id"] or os.urandom(4).hex()  # the venue's own would start with #, which a shell drops
    for pair in more:
        name, _, value = pair.partition("=")
        if not value:
            raise InputError(f"--with takes FIELD=VALUE, got {pair!r}")
        fields[name.strip().lower().replace("-", "_")] = value
    act("order", data_dir, as_json, **fields)


@click.command()
@click.argument("id", required=False)
@click.option("--error", is_flag=True, help="To correct a legitimate error in an on-close order, Rule 4754(a).")
@click.option("--all", "every", is_flag=True, help="Cancel clients' orders too: all that fit the next three options.")
@click.option("--symbol", type=str.upper, metavar="SYMBOL", help="With --all: only in this symbol.")
@click.option("--mpid", type=str.upper, metavar="MPID", help="With --all: only this firm's.")
@click.option("--side", metavar="SIDE", help="With --all: only on this side.")
@desk_options
def cancel(id: str | None, error: bool, every: bool, data_dir: Path, as_json: bool, **filters: str | None) -> None:
    """Cancel an order that `crossbook order` entered, or many of anyone's.

    \b
    Examples:
      crossbook cancel first
      crossbook cancel --all --symbol ZVZZT --mpid DEMO
    """
    if "" in filters.values():
        raise InputError("--symbol, --mpid and --side cannot be empty")
    if every and id is None and not error:
        act("mass_cancel", data_dir, as_json, **filters)
    elif id is not None and not every and not any(filters.values()):
        act("cancel", data_dir, as_json, id=id, error=error)
    else:
        raise click.UsageError("give an order's ID, or else --all with any of --symbol, --mpid and --side")


@click.command()
@click.argument("id")
@click.argument("qty")
@desk_options
def reduce(**given: Any) -> None:
    """Lower an order's open size to QTY. It keeps its place in line.

    \b
    Example:
      crossbook reduce first 50
    """
    act("reduce", **given)


@click.command()
@click.argument("id")
@click.option("--qty", metavar="N", help="The new open size.")
@click.option("--price", metavar="PRICE", help="The new price.")
@click.option("--new-id", metavar="ID", help="A new name.")
@desk_options
def replace(**given: Any) -> None:
    """Change an order's size or price. It goes to the back of the line.

    \b
    Example:
      crossbook replace first --price 9.98
    """
    if given["qty"] is None and given["price"] is None:
        raise click.UsageError("give --qty, --price or both")
    act("replace", **given)


@click.command()
@click.argument("symbols", metavar="[SYMBOL]...", type=str.upper, nargs=-1)
@desk_options
def orders(symbols: tuple[str, ...], data_dir: Path, as_json: bool) -> None:
    """List everyone's open orders, hidden and held ones too, in some symbols or in all.

    \b
    Example:
      crossbook orders ZVZZT AAPL
    """
    from msgspec.structs import asdict

    from ..core.commands import ShowBook
    from ..core.events import Book
    from ..venue.live.control import Control

    control = Control(data_dir)
    wanted = list(dict.fromkeys(symbols)) or control.ask("monitor", "symbols")
    if len(wanted) > _MOST_SYMBOLS:
        raise InputError(f"name at most {_MOST_SYMBOLS} symbols; that would be {len(wanted):,}")
    found = []
    for symbol in wanted:
        book = next((each for each in control.submit(ShowBook(symbol=symbol)) if isinstance(each, Book)), None)
        if book is None:
            raise InputError(f"{symbol!r} is not listed")
        sides = {"bid": book.bids, "ask": book.asks, "held": book.held}
        found += [{"symbol": symbol, "side": side} | asdict(each) for side in sides for each in sides[side]]
    if as_json:
        print_json(found)
    elif found:
        print_table(
            ("Symbol", "Side", "Order", ">Price", ">Shown at", ">Open", ">Shown"), [[*each.values()] for each in found]
        )
    else:
        click.echo("No open orders.")

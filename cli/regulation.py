"""MarketWatch's commands: halts, news, corporate actions, erroneous trades and the short sale test."""

from pathlib import Path
from typing import Any

import click

from .desk import act, desk_options
from .options import print_json, print_table

_symbol = click.argument("symbol", type=str.upper)


@click.command()
@_symbol
@click.option(
    "--reason",
    metavar="REASON",
    help="news, ipo, regulatory, operational, information, extraordinary, listing_market, pause, index_warrant, "
    "indicative_value, net_asset_value or required_value.  [default: news]",
)
@click.option("--price", metavar="PRICE", help="An IPO's offering price.")
@desk_options
def halt(**given: Any) -> None:
    """Halt a symbol (Rule 4120).

    \b
    Examples:
      crossbook halt ZVZZT
      crossbook halt AAPL --reason ipo --price 22.00
    """
    act("halt", **given)


@click.command()
@_symbol
@desk_options
def resume(**given: Any) -> None:
    """Start a halted symbol's Display Only Period, which ends in the Halt Cross.

    A halt that has no such period ends at once.

    \b
    Example:
      crossbook resume ZVZZT
    """
    act("resume", **given)


@click.command()
@desk_options
def halts(data_dir: Path, as_json: bool) -> None:
    """List the symbols that are halted, paused or in a Display Only Period.

    \b
    Example:
      crossbook halts --json
    """
    from ..venue.live.control import Control

    found = Control(data_dir).ask("monitor", "halts")
    rows = [
        (each["symbol"], each["state"], each["time"][11:19], each.get("until", "")[11:19], each["reason"], each["rule"])
        for each in found
    ]
    if as_json:
        print_json(found)
    elif rows:
        print_table(("Symbol", "State", "Since", "Until", "Reason", "Rule"), rows)
    else:
        click.echo("No symbol is halted.")


@click.command()
@_symbol
@click.option("--release", required=True, metavar="TIME", help="When the issuer will make the news public.")
@click.option("--halt", is_flag=True, help="Halt the symbol too.")
@desk_options
def news(**given: Any) -> None:
    """Record an issuer's notice of material news, and say whether it came in time (Rule 5250(b)).

    \b
    Example:
      crossbook news ZVZZT --release 14:30 --halt
    """
    act("news", **given)


@click.command("corporate-action")
@_symbol
@click.option("--dividend", metavar="DOLLARS", help="Cash for each share.")
@click.option("--split", metavar="NEW:OLD", help="Such as 3:2, or 1:10 for a reverse split.")
@click.option("--election", metavar="cash|stock", help="With both, what holders chose.")
@desk_options
def corporate_action(**given: Any) -> None:
    """Apply a dividend or a split to a symbol's open orders, now (Rule 4761).

    \b
    Example:
      crossbook corporate-action ZVZZT --dividend 0.25
    """
    if given["dividend"] is None and given["split"] is None:
        raise click.UsageError("give --dividend, --split or both")
    act("corporate_action", **given)


@click.command()
@click.argument("match")
@click.option("--securities", metavar="N", help="How many symbols a multi-stock event involves.")
@desk_options
def review(**given: Any) -> None:
    """File a trade as clearly erroneous. It is broken if it meets the guideline (Rule 11890).

    MATCH is the trade's number, as `crossbook tape` shows it.

    \b
    Example:
      crossbook review 1
    """
    act("review", **given)


@click.command("break")
@click.argument("match")
@desk_options
def break_trade(**given: Any) -> None:
    """Break a trade, whatever its price.

    MATCH is the trade's number, as `crossbook tape` shows it.

    \b
    Example:
      crossbook break 1
    """
    act("break", **given)


@click.command("short-sale-test")
@_symbol
@click.argument("state", type=click.Choice(["on", "off"], case_sensitive=False))
@click.option("--prev-close", metavar="PRICE", help="A corrected previous close.")
@desk_options
def short_sale_test(state: str, **given: Any) -> None:
    """Start a symbol's short sale price test, or lift it early (Rule 4763).

    \b
    Example:
      crossbook short-sale-test ZVZZT on
    """
    act("short_sale_test", active=state == "on", **given)

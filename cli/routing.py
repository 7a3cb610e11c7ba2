"""`venues`, `routes` and `error-account`: the router of a live venue."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .desk import act, desk_options
from .options import config_option, data_dir_option, json_option, print_json, print_table

if TYPE_CHECKING:
    from ..core.commands import Command

_FAULTS = ("silent", "late", "reject", "fade", "duplicate", "excess", "none")
_AMOUNTS = ("price", "fee", "fees", "value", "improvement", "profit")


def _listing(name: str, query: str, nothing: str) -> Callable[[Callable[[], None]], click.Group]:
    """A group that, given no subcommand, prints the answer to a query. Its subcommands inherit its options."""

    def decorate(documented: Callable[[], None]) -> click.Group:
        @click.group(name, help=documented.__doc__, invoke_without_command=True)
        @data_dir_option
        @json_option
        @click.pass_context
        def group(context: click.Context, /, data_dir: Path, as_json: bool) -> None:
            if context.invoked_subcommand:
                context.default_map = {context.invoked_subcommand: {"data_dir": data_dir, "as_json": as_json}}
            else:
                _print(_ask(data_dir, query), as_json, nothing)

        return group

    return decorate


@_listing("venues", "venues", "No away markets are configured.")
def venues() -> None:
    """List the away markets, or change their state.

    \b
    Example:
      crossbook venues
      crossbook venues down ARCA
    """


@venues.command("quote")
@click.argument("venue", type=str.upper)
@click.argument("symbol", type=str.upper)
@click.option("--bid", metavar="PRICE", help="Without it, the venue has no bid.")
@click.option("--bid-qty", metavar="N", help="[default: 100]")
@click.option("--ask", metavar="PRICE", help="Without it, the venue has no offer.")
@click.option("--ask-qty", metavar="N", help="[default: 100]")
@desk_options
def venues_quote(**given: Any) -> None:
    """Replace a venue's quote in a symbol.

    Example: crossbook venues quote ARCA ZVZZT --bid 9.99 --ask 10.01
    """
    act("away", **given)


@venues.command("down")
@click.argument("venue", type=str.upper)
@data_dir_option
def venues_down(venue: str, data_dir: Path) -> None:
    """Declare self-help against a venue.

    Example: crossbook venues down ARCA
    """
    from ..core.operations import Venue

    _submit(data_dir, Venue(venue=venue, state="down"), f"{venue} is under self-help.")


@venues.command("up")
@click.argument("venue", type=str.upper)
@data_dir_option
def venues_up(venue: str, data_dir: Path) -> None:
    """Lift self-help.

    Example: crossbook venues up ARCA
    """
    from ..core.operations import Venue

    _submit(data_dir, Venue(venue=venue, state="up"), f"{venue} is up.")


@venues.command("fault")
@click.argument("venue", type=str.upper)
@click.argument("fault", type=click.Choice(_FAULTS, case_sensitive=False))
@click.option("--seconds", type=click.IntRange(1, 86_400), default=60, show_default=True, help="In venue time.")
@data_dir_option
def venues_fault(venue: str, fault: Any, seconds: int, data_dir: Path) -> None:
    """Make a mock away market misbehave.

    Example: crossbook venues fault BZX silent --seconds 30
    """
    from ..core.routing_operations import VenueFault

    done = f"{venue} behaves again." if fault == "none" else f"{venue} has the fault {fault} for {seconds} seconds."
    _submit(data_dir, VenueFault(venue=venue, fault=fault, seconds=seconds), done)


@venues.command("cancel")
@click.argument("venue", type=str.upper, required=False)
@data_dir_option
def venues_cancel(venue: str | None, data_dir: Path) -> None:
    """Cancel the orders that have shares at a venue, or at any.

    Their owners are told that a system fault was the cause (Rule 4758(d)(1)).

    Example: crossbook venues cancel NYSE
    """
    from ..core.routing_operations import CancelRouted

    _submit(data_dir, CancelRouted(venue=venue), f"Orders with shares at {venue or 'any venue'} are being cancelled.")


@_listing("routes", "routes", "No routing options are configured.")
def routes() -> None:
    """List the routing options, change their tables, or see how they did.

    \b
    Example:
      crossbook routes
      crossbook routes set TFTY DARK1 BX NYSE
      crossbook routes report
    """


@routes.command("set")
@click.argument("option", type=str.upper)
@click.argument("table", metavar="VENUE...", type=str.upper, nargs=-1, required=True)
@data_dir_option
def routes_set(option: str, table: tuple[str, ...], data_dir: Path) -> None:
    """Give an option a new routing table.

    Example: crossbook routes set TFTY DARK1 BX NYSE
    """
    from ..core.routing_operations import RoutingTable

    names = " ".join(table)
    _submit(data_dir, RoutingTable(route=option, venues=names), f"The table of {option} is {names}.")


@routes.command("reset")
@click.argument("option", type=str.upper)
@data_dir_option
def routes_reset(option: str, data_dir: Path) -> None:
    """Give an option the table of the settings again.

    Example: crossbook routes reset TFTY
    """
    from ..core.routing_operations import RoutingTable

    _submit(data_dir, RoutingTable(route=option), f"{option} has the table of the settings.")


@routes.command("report")
@click.argument("scenario", type=click.Path(dir_okay=False, path_type=Path), required=False)
@config_option
@data_dir_option
@json_option
def routes_report(scenario: Path | None, config: Path | None, data_dir: Path, as_json: bool) -> None:
    """Fill rate, price improvement, fees and latency, by option and venue.

    It reports on the live venue, or plays a scenario file and reports on that.

    Example: crossbook routes report examples/routing.csv
    """
    if scenario is None and config is not None:
        raise click.UsageError("--config goes with a scenario file; a live venue has its own settings")
    if scenario is None:
        rows = _ask(data_dir, "routing_report")
    else:
        from ..core.settings.loading import load_settings
        from ..venue.live.routing import report_on_scenario

        rows = report_on_scenario(scenario, load_settings(config))
    _print(rows, as_json, "Nothing has been routed.")


@routes.command("exposure")
@data_dir_option
@json_option
def routes_exposure(data_dir: Path, as_json: bool) -> None:
    """What each firm and account has open and filled at away markets.

    Example: crossbook routes exposure --json
    """
    _print(_ask(data_dir, "exposure"), as_json, "Nobody has any exposure.")


@routes.command("kill")
@click.option("--mpid", type=str.upper, metavar="MPID", help="A firm.")
@click.option("--account", help="An account, as orders name it.")
@click.option("--lift", is_flag=True, help="Allow routing again.")
@data_dir_option
def routes_kill(mpid: str | None, account: str | None, lift: bool, data_dir: Path) -> None:
    """The kill switch: stop routing for a firm or an account.

    What it has at away markets is recalled and cancelled (Rule 4758(c)).

    Example: crossbook routes kill --mpid DEMO
    """
    from ..core.routing_operations import KillSwitch

    if bool(mpid) == bool(account):
        raise click.UsageError("give one of --mpid and --account")
    done = f"Routing is {'allowed' if lift else 'off'} for {mpid or account}."
    _submit(data_dir, KillSwitch(mpid=mpid, account=account, active=not lift), done)


@_listing("error-account", "error_account", "The error account has never held a position.")
def error_account() -> None:
    """Show the router's error positions, or resolve them.

    \b
    Example:
      crossbook error-account
      crossbook error-account liquidate ARCA
    """


@error_account.command("assign")
@click.argument("venue", type=str.upper)
@data_dir_option
def errors_assign(venue: str, data_dir: Path) -> None:
    """Assign all open positions from a venue to the members affected.

    Example: crossbook error-account assign ARCA
    """
    _resolve(data_dir, venue, "assign")


@error_account.command("liquidate")
@click.argument("venue", type=str.upper)
@data_dir_option
def errors_liquidate(venue: str, data_dir: Path) -> None:
    """Have a broker close all open positions from a venue.

    Example: crossbook error-account liquidate ARCA
    """
    _resolve(data_dir, venue, "liquidate")


def _resolve(data_dir: Path, venue: str, method: Any) -> None:
    from ..core.routing_operations import ResolveErrors

    if obstacle := _ask(data_dir, "error_obstacle", venue=venue, method=method):
        raise click.ClickException(f"cannot {method} the positions from {venue}: {obstacle}")
    _submit(data_dir, ResolveErrors(venue=venue, method=method), f"The positions from {venue} leave the error account.")


def _ask(data_dir: Path, query: str, **arguments: str) -> Any:
    from ..core.errors import CrossbookError
    from ..transport.requests import UnknownQueryError
    from ..venue.live.control import Control

    try:
        return Control(data_dir).query(query, **arguments)
    except UnknownQueryError:
        raise CrossbookError(f"no router is running in {data_dir}; ask a remote one by its own --data-dir") from None


def _submit(data_dir: Path, action: "Command", done: str) -> None:
    from ..core.events import Rejected
    from ..venue.live.control import Control

    for event in Control(data_dir).submit(action):
        if isinstance(event, Rejected) and event.id is None:
            raise click.ClickException(f"{event.text} (Rule {event.rule})")
    click.echo(done)


def _print(rows: list[dict[str, Any]], as_json: bool, nothing: str) -> None:
    if as_json:
        print_json(rows)
    elif not rows:
        click.echo(nothing)
    else:
        columns = [(">" if _is_number(key, value) else "") + key.replace("_", " ") for key, value in rows[0].items()]
        print_table(columns, ([_cell(value) for value in row.values()] for row in rows))


def _is_number(key: str, value: object) -> bool:
    return type(value) in (int, float) or key.endswith(_AMOUNTS)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return " > ".join(value) if isinstance(value, list) else value

"""Commands for a venue that spans several hosts."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .options import MAX_SHARDS, address, config_option, data_dir_option, detach_option, key_file


def _joiner_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = (
        click.option(
            "--join",
            type=address,
            metavar="HOST:PORT",
            required=True,
            help="The venue's cluster port: its base port plus 19.",
        ),
        click.option("--key", type=key_file, required=True, metavar="FILE", help="A copy of the venue's key."),
        click.option(
            "--data-dir",
            type=click.Path(file_okay=False, path_type=Path),
            metavar="DIR",
            help="For its log and its control channel, which `status` and `down` use.  [default: crossbook-ROLE]",
        ),
        config_option,
        detach_option,
    )
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@click.argument("number", type=click.IntRange(0, MAX_SHARDS - 1))
@_joiner_options
def shard(number: int, **options: Any) -> None:
    """Run one shard of a venue that is on another host.

    The venue's settings must name it under `live.remote`. It gets its state from the venue, and joins
    again by itself when the link breaks.

    \b
    Example:
      crossbook shard 1 --join venue.example:15019 --key cluster.key
    """
    _join(f"shard-{number}", **options)


@click.command()
@_joiner_options
def router(**options: Any) -> None:
    """Run the router of a venue that is on another host.

    The venue's settings must name it under `live.remote`.

    \b
    Example:
      crossbook router --join venue.example:15019 --key cluster.key
    """
    _join("router", **options)


@click.command()
@data_dir_option
def promote(data_dir: Path) -> None:
    """Make a standby the primary. It refuses while the primary still answers.

    \b
    Example:
      crossbook promote --data-dir standby
    """
    from ..venue.live.control import Control

    click.echo(f"Promoted after command {Control(data_dir).promote():,}. The venue takes orders.")


def _join(
    role: str, join: tuple[str, int], key: Path, data_dir: Path | None, config: Path | None, detach: bool
) -> None:
    from ..core.settings.loading import load_settings
    from ..transport.cluster_key import read_key
    from ..transport.joining import Address
    from ..venue.live.data_dir import DataDir
    from ..venue.live.launch import run_joiner

    venue, data = Address(join, read_key(key)), DataDir(data_dir or f"crossbook-{role}")
    click.echo(f"Joining the venue at {venue} as {role}.")
    run_joiner(role, venue, data, load_settings(config).live, lambda _: click.echo("Joined."), detach)

"""The options that several commands share, and how they print."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..core.text import printable

if TYPE_CHECKING:
    from rich.table import Table

MAX_SHARDS = 64
MAX_GATEWAYS = 64

data_dir_option = click.option(
    "--data-dir",
    type=click.Path(file_okay=False, path_type=Path),
    default="crossbook-data",
    envvar="CROSSBOOK_DATA_DIR",
    show_default=True,
    show_envvar=True,
    metavar="DIR",
    help="The venue's data directory.",
)
config_option = click.option(
    "--config", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="A TOML settings file."
)
market_option = click.option(
    "--market", type=click.Choice(["nasdaq", "its", "naqcess"], case_sensitive=False), help="Whose rules apply."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
detach_option = click.option("--detach", is_flag=True, help="Run in the background, and return once it is ready.")
key_file = click.Path(exists=True, dir_okay=False, resolve_path=True, path_type=Path)
key_option = click.option("--key", type=key_file, metavar="FILE", help="The secret that the hosts of a cluster share.")


def address(value: str) -> tuple[str, int]:
    """An option's type."""
    host, _, port = value.removeprefix("tcp://").rpartition(":")
    if not host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise click.BadParameter(f"expected HOST:PORT, got {value!r}")
    return host.strip("[]"), int(port)


def print_json(value: object) -> None:
    """One line of JSON. Commands, events and decimals may be anywhere in `value`."""
    from msgspec import json

    click.echo(json.encode(value).decode())


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    from rich.console import Console

    console = Console()
    (console if console.is_terminal else Console(width=240)).print(make_table(columns, rows, title))


def make_table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> "Table":
    """A column whose name starts with ">" is aligned to the right. Cells stay text, and None is empty."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(title=title and Text(title), title_justify="left", box=box.SIMPLE_HEAD, show_edge=False)
    for name in columns:
        table.add_column(Text(name.lstrip(">")), justify="right" if name.startswith(">") else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text("" if cell is None else printable(str(cell))) for cell in row))
    return table

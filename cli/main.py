"""The root of the command line.

Every top-level click command in this package is found here. Those modules import the rest of
Crossbook inside their functions, so that `crossbook --help` answers at once.
"""

from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import click

from ..core.errors import CrossbookError, InputError

#: The parts of `--help`. A command that is not named here comes last.
_SECTIONS = {
    "Without a running venue": "demo run replay bench loadtest config doctor completion",
    "Running a venue": "up down status top clock accounts snapshot journal history clearing shard router promote",
    "Orders": "order cancel reduce replace orders book explain",
    "Market data": "watch quote depth tape",
    "Regulation": "halt resume halts news corporate-action review break short-sale-test",
    "Routing": "venues routes error-account",
}


class _BadInput(click.ClickException):
    exit_code = 2


@cache
def _commands() -> dict[str, click.Command]:
    names = (module.name for module in iter_modules([str(Path(__file__).parent)]) if module.name != "main")
    values = (value for name in names for value in vars(import_module(f"{__package__}.{name}")).values())
    found = [value for value in values if isinstance(value, click.Command)]
    nested = [command for group in found if isinstance(group, click.Group) for command in group.commands.values()]
    return {str(command.name): command for command in found if command not in nested}


class _Root(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_commands())

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _commands().get(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        left = dict(_commands())
        width = max(map(len, left))
        for title, names in (*_SECTIONS.items(), ("Other", " ".join(sorted(left)))):
            rows = [
                (name.ljust(width), left.pop(name).get_short_help_str(120)) for name in names.split() if name in left
            ]
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None
        except CrossbookError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Root, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="crossbook")
def main() -> None:
    """Crossbook simulates the Nasdaq Market Center. It is not affiliated with Nasdaq."""

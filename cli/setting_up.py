"""`config`, `doctor` and `completion`."""

from pathlib import Path

import click

from ..core.errors import CrossbookError, InputError
from .options import config_option, data_dir_option, json_option, print_json, print_table

_file = click.argument("file", type=click.Path(dir_okay=False, path_type=Path), default="crossbook.toml")


@click.group()
def config() -> None:
    """Write or check a settings file.

    \b
    Example:
      crossbook config init venue.toml
    """


@config.command()
@_file
def init(file: Path) -> None:
    """Write a settings file that shows every key and its default. It never overwrites one.

    FILE is crossbook.toml by default, and - prints it.

    \b
    Example:
      crossbook config init venue.toml
    """
    import os

    from ..venue.tools.settings_text import default_settings_text

    if str(file) == "-":
        click.echo(default_settings_text(), nl=False)
        return
    try:
        with open(file, "x", encoding="utf-8", opener=lambda path, flags: os.open(path, flags, 0o600)) as out:
            out.write(default_settings_text())
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}") from None
    click.echo(f"Wrote {file}. Only you can read it, since it may come to hold passwords.")


@config.command()
@_file
@json_option
def check(file: Path, as_json: bool) -> None:
    """Check a settings file, and the symbol files that it names.

    \b
    Example:
      crossbook config check venue.toml
    """
    from ..core.settings.loading import load_settings
    from ..venue.tools.checkup import summarize_settings

    found = summarize_settings(load_settings(file))
    if as_json:
        print_json(found)
    else:
        click.echo(f"{file} is sound. " + ", ".join(f"{key.replace('_', ' ')}: {found[key]}" for key in found))


@click.command()
@data_dir_option
@config_option
@json_option
def doctor(data_dir: Path, config: Path | None, as_json: bool) -> None:
    """Check the build, cores, shared memory, disk and ports. If a venue could not run, the exit status is 1.

    \b
    Example:
      crossbook doctor --config venue.toml
    """
    from ..core.build import IS_COMPILED
    from ..venue.live.data_dir import DataDir
    from ..venue.live.launch import choose_settings
    from ..venue.tools.checkup import examine

    data = DataDir(data_dir)
    findings = list(examine(choose_settings(data, config, None), data))
    if as_json:
        print_json({"compiled": IS_COMPILED, "checks": [finding._asdict() for finding in findings]})
    else:
        print_table(("Check", "Verdict", "Detail"), findings)
    if failed := [finding.check for finding in findings if finding.verdict == "error"]:
        raise CrossbookError(f"a venue could not run here: see {' and '.join(failed)}")


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that completes commands and options in a shell.

    \b
    Examples:
      eval "$(crossbook completion bash)"
      crossbook completion fish > ~/.config/fish/completions/crossbook.fish
    """
    from click.shell_completion import get_completion_class

    completer = get_completion_class(shell)
    assert completer
    click.echo(completer(context.find_root().command, {}, "crossbook", "_CROSSBOOK_COMPLETE").source())

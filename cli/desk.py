"""How the operator's commands reach a live venue, and how its answers are shown."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from ..core.errors import InputError
from .options import data_dir_option, json_option, print_json


def desk_options(command: Callable[..., Any]) -> Callable[..., Any]:
    return data_dir_option(json_option(command))


def act(action: str, data_dir: Path, as_json: bool, **fields: object) -> None:
    """Submits a scenario action, whose fields are read as a scenario's are. A refusal gives exit status 1."""
    from ..core.events import CancelRejected, Rejected
    from ..venue.live.control import Control
    from ..venue.scenarios.cells import actions
    from ..venue.scenarios.event_text import formatter

    kind = actions()[action]
    events = Control(data_dir).submit(kind(**_read(kind, fields)))
    if as_json:
        print_json(events)
    else:
        lines = formatter("table")[1](events).splitlines()[1:]  # without the date
        click.echo("\n".join(lines) or "Done. It changed no order, and no symbol's state.")
    if any(isinstance(event, CancelRejected) and event.reason == "unknown_order" for event in events):
        click.echo("An id reaches only what `crossbook order` entered. For clients, use `cancel --all`.", err=True)
    if any(isinstance(event, Rejected | CancelRejected) for event in events):
        raise SystemExit(1)


def _read(kind: Any, fields: Mapping[str, object]) -> dict[str, object]:
    from ..venue.scenarios.values import readers_of

    readers, values = readers_of(kind), {}
    for name, given in fields.items():
        if name not in readers:
            raise InputError(f"{name!r} is not a field; these are: {', '.join(readers)}")
        if given is not None:
            try:
                values[name] = readers[name](str(given).encode(errors="replace").decode(), False)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
    return values

"""Settings as TOML. The annotated file is made from the settings' own classes, so that it cannot go stale."""

import datetime as dt
import inspect
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from msgspec import structs

from ...core.settings.access import Account
from ...core.settings.model import SETTINGS_VERSION, Settings
from ...core.settings.routing import Limits
from ...core.settings.section import Section
from ...core.settings.symbols import Symbol

_HEADING = f"""\
# Settings for Crossbook. Every key is shown with its default: remove the "# " to change one.
# Where a table's heading has a "# " too, give the whole table or none of it.
# A [[table]] is an example, and may be repeated. Giving one replaces all the defaults of its kind.
# `crossbook config check FILE` checks this file, and `crossbook up --config FILE` uses it.

version = {SETTINGS_VERSION}
"""
_SELDOM_CHANGED = ("rules", "routing")  # so they go last
_EXAMPLES: dict[str, Section] = {
    "symbols": Symbol(symbol="ZVZZT", prev_close=Decimal("10.00")),
    "accounts": Account(user="acme", password="change-me", mpids=("ACME",), comp_id="ACME"),
    "routing.limits": Limits(mpid="ACME", order_qty=10_000),
}


def settings_text(settings: Settings) -> str:
    return "".join(f"{key} = {_toml(value)}\n" for key, value in structs.asdict(settings).items())


def default_settings_text() -> str:
    return _HEADING + "".join(f"{line}\n" for line in _table(Settings(), ""))


def _table(section: Section, prefix: str) -> Iterator[str]:
    remarks = _remarks(type(section))
    below: list[str] = []
    for key, value in sorted(structs.asdict(section).items(), key=lambda item: item[0] in _SELDOM_CHANGED):
        path = prefix + key
        first = value[0] if isinstance(value, tuple) and value else _EXAMPLES.get(path)
        if isinstance(value, Section):
            is_all_or_nothing = any(field.required for field in structs.fields(value))
            below += ["", f"{'# ' * is_all_or_nothing}[{path}]", *_table(value, f"{path}.")]
        elif isinstance(first, Section):
            below += ["", f"# [[{path}]]", *_table(first, f"{path}.")]
        elif path != "version":
            yield from remarks.get(key, ())
            yield f"## {key} is not set" if value is None else f"# {key} = {_toml(value)}"
    yield from below


def _remarks(kind: type[Section]) -> dict[str, list[str]]:
    """The `#:` comments above each field."""
    with suppress(OSError):
        found = re.findall(r"((?: +#: .*\n)+) +(\w+):", inspect.getsource(kind))
        return {key: [line.strip().replace("#:", "##") for line in lines.splitlines()] for lines, key in found}
    return {}


def _toml(value: object) -> str:
    if isinstance(value, Section):
        value = {key: each for key, each in structs.asdict(value).items() if each is not None}
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return (
        value.isoformat()
        if isinstance(value, dt.time | dt.date)
        else json.dumps(value, default=str, ensure_ascii=False)
    )

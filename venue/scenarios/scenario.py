"""Reads a scenario whole, so that a value that cannot be read stops the run before it starts, and plays it."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from msgspec import structs

from ...core.action_checks import checked
from ...core.clock import DAY, SECOND, format_time, parse_date, parse_time
from ...core.commands import Cancel, Command, Order
from ...core.errors import InputError
from ...core.events import Event
from ...core.operations import CorporateAction, News, Security
from ..simulation import DEFAULT_START, Simulation
from .cells import REMARKS, Cells, actions, columns, read_cells
from .values import readers_of, snake_case

#: People fill these in on every row. An action that has no use for one ignores it.
_HARMLESS = REMARKS | {"date", "time", "action", "id", "symbol", "side", "mpid"}
#: How long a row with no time, and the end of the run, wait for shares that are on their way to away markets.
_PATIENCE = SECOND
#: Spreadsheets save a date with this after it.
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")


class Row(NamedTuple):
    #: None if it follows the row before it.
    time: int | None
    command: Command


class Scenario(NamedTuple):
    start: int
    rows: list[Row]
    #: The time of its last timed row.
    end: int


def read_scenario(path: Path) -> Scenario:
    rows: list[Row] = []
    start: int | None = None
    now = day = DEFAULT_START
    for cells in read_cells(path):
        where = f"{path}, line {cells.line}"
        command, time = _command(where, cells), None
        if "date" in cells.values:
            day = _day(where, str(cells.values["date"]))
        if "time" in cells.values:
            time = _time(where, str(cells.values["time"]), day, None if start is None else now)
            if "date" in cells.values and time // DAY != day // DAY:
                raise InputError(f"{where}, column time: it is on another day than the column date")
            now = day = time
        elif day // DAY != now // DAY:
            if start is not None:
                raise InputError(f"{where}, column time: a row on a new date needs a time")
            now = day + now % DAY
        if start is None and (time is not None or not isinstance(command, Security)):
            start = now  # listings with no time may lead a scenario that starts at any hour
        rows.append(Row(time, command))
    return Scenario(now if start is None else start, rows, now)


def play(
    scenario: Scenario, simulation: Simulation, until: int | None = None, on_row: Callable[[], None] | None = None
) -> Iterator[list[Event]]:
    """Rows after `until` are left out."""
    deadlines = iter([*(row.time for row in scenario.rows if row.time is not None), until])
    deadline = next(deadlines)
    for time, command in scenario.rows:
        if until is not None and max(time or 0, scenario.start) > until:
            break
        if time is None:
            yield simulation.let_router_finish(min(each for each in (_soon(simulation), deadline, until) if each))
        else:
            deadline = next(deadlines)
            yield simulation.advance(time)
        yield simulation.submit(command)
        if on_row is not None:
            on_row()
    if until is None:
        yield simulation.let_router_finish(_soon(simulation))
    else:
        yield simulation.advance(max(until, simulation.writer.time))


def _soon(simulation: Simulation) -> int:
    return simulation.writer.time + _PATIENCE


def _day(where: str, text: str) -> int:
    try:
        return parse_time(dt.datetime.combine(parse_date(_MIDNIGHT.sub("", text)), dt.time()), 0)
    except InputError as error:
        raise InputError(f"{where}, column date: {error}") from None


def _time(where: str, text: str, day: int, now: int | None) -> int:
    try:
        time = parse_time(text, day)
    except InputError as error:
        raise InputError(f"{where}, column time: {error}") from None
    if now is not None and time < now:
        raise InputError(f"{where}, column time: time runs backward, from {format_time(now)} to {format_time(time)}")
    return time


def _command(where: str, cells: Cells) -> Command:
    tag = str(cells.values.get("action", "order"))
    kind = actions().get(tag) or actions().get(snake_case(tag))
    if kind is None:
        raise InputError(f"{where}, column action: expected one of {', '.join(sorted(actions()))}; got {tag[:40]!r}")
    readers, values = readers_of(kind), {}
    for name, cell in cells.values.items():
        if name in readers:
            try:
                values[name] = readers[name](cell, cells.decimal_comma)
            except InputError as error:
                raise InputError(f"{where}, column {name}: {error}") from None
        elif name not in _HARMLESS and not (kind is Cancel and name in Order.__struct_fields__):
            fault = f"the action {tag} has no such field" if name in columns() else "no action has such a field"
            raise InputError(f"{where}, column {name[:40]}: {fault}")
    for name in _required(kind):
        if name not in values:
            raise InputError(f"{where}, column {name}: the action {tag} needs a value here")
    command = kind(**values)
    if isinstance(command, CorporateAction | News):
        try:
            checked(command)
        except InputError as error:
            raise InputError(f"{where}, column {'release' if kind is News else 'split'}: {error}") from None
    return command


@cache
def _required(kind: type[Command]) -> list[str]:
    return [field.name for field in structs.fields(kind) if field.required]

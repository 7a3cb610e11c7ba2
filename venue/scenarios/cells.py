"""Splits a scenario file into rows of named cells. It is CSV with a header, or JSON Lines."""

import csv
import io
import logging
from collections.abc import Iterator
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

import msgspec

from ...core.commands import Command
from ...core.documents import documents_by_tag
from ...core.errors import InputError
from ...core.operations import Internal
from ...core.text import read_text
from .values import snake_case

MAX_BYTES = 256 << 20
#: Columns for the reader's own remarks.
REMARKS = frozenset(("comment", "comments", "remarks", "note", "notes"))

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
_JSON = msgspec.json.Decoder(float_hook=Decimal)


class Cells(NamedTuple):
    line: int
    #: By column, without the empty ones.
    values: dict[str, object]
    decimal_comma: bool = False


@cache
def actions() -> dict[str, type[Command]]:
    return {tag: kind for tag, kind in documents_by_tag(Command).items() if not issubclass(kind, Internal)}


@cache
def columns() -> frozenset[str]:
    fields = (name for kind in actions().values() for name in kind.__struct_fields__)
    return frozenset(("date", "time", "action", *fields))


def read_cells(path: Path) -> Iterator[Cells]:
    lines = read_text(path, MAX_BYTES).split("\n")
    first = next((line.strip() for line in lines if line.strip() and not _is_comment(line)), None)
    if first is None:
        raise InputError(f"{path}: the file has no rows")
    return _json_cells(path, lines) if first.startswith(("{", "[")) else _csv_cells(path, lines)


def _is_comment(line: str) -> bool:
    """An id such as #1 in the first column is not one."""
    return line.lstrip()[:2].strip() in ("#", "##")


def _json_cells(path: Path, lines: list[str]) -> Iterator[Cells]:
    for number, line in enumerate(lines, 1):
        if not line.strip() or _is_comment(line):
            continue
        try:
            row = _JSON.decode(line)
        except (msgspec.DecodeError, RecursionError) as error:
            raise InputError(f"{path}, line {number}: expected one JSON object on the line: {error}") from None
        if not isinstance(row, dict):
            raise InputError(f"{path}, line {number}: expected one JSON object on the line")
        cells = ((_column(name), cell.strip() if isinstance(cell, str) else cell) for name, cell in row.items())
        yield Cells(number, {name: cell for name, cell in cells if cell is not None and cell != ""})


def _csv_cells(path: Path, lines: list[str]) -> Iterator[Cells]:
    start, delimiter, names = _header(path, lines)
    reader = csv.reader(
        io.StringIO("\n".join(lines[start + 1 :])), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = start + 2
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and not _is_comment(lines[number - 1]) and list(map(_column, cells[:3])) != names[:3]:
                yield Cells(number, _named(f"{path}, line {number}", names, cells), delimiter == ";")
            number = start + 2 + reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: not valid CSV: {error}") from None


def _named(where: str, names: list[str], cells: list[str]) -> dict[str, object]:
    for place, cell in enumerate(cells):
        if cell and (place >= len(names) or not names[place]):
            raise InputError(
                f"{where}, column {place + 1}: {cell[:40]!r} is under no heading; quote a value like 1,000"
            )
    return {name: cell for name, cell in zip(names, cells, strict=False) if cell}


def _header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """The first line that is mostly known column names. Titles may come before it."""
    nearest, most_known = 0, 1
    unknown: list[str] = []
    for place, line in enumerate(lines[:_TITLE_LINES]):
        delimiter = max(_DELIMITERS, key=line.count)
        names = [
            _column(cell) for cell in next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
        ]
        given = [name for name in names if name]
        known = [name for name in given if name in columns() or name in REMARKS]
        if 2 * len(known) > len(given) and (len(known) > 1 or known[0] in ("time", "action")):
            return place, delimiter, [_checked(f"{path}, line {place + 1}", name, given) for name in names]
        if len(known) > most_known:
            nearest, most_known = place, len(known)
            unknown = [name[:40] for name in given if name not in known]
    hint = f"; these are not fields: {', '.join(map(repr, unknown[:10]))}" if unknown else ""
    raise InputError(f"{path}, line {nearest + 1}: no header row, such as time,action,id,symbol,side,qty,price{hint}")


def _checked(where: str, name: str, names: list[str]) -> str:
    """A column of the user's own counts as remarks, unless it looks like a misspelt field."""
    if name in columns() and names.count(name) > 1:
        raise InputError(f"{where}, column {name!r}: it appears twice")
    if not name or name in columns() or name in REMARKS:
        return name
    if meant := get_close_matches(name[:40], sorted(columns()), 1, 0.75):
        raise InputError(f"{where}, column {name[:40]!r}: it is not a field of any action; is it {meant[0]!r}?")
    logging.getLogger("crossbook").warning("%s: the column %r is not a field, and is ignored", where, name[:40])
    return "comment"


@cache
def _known_spellings() -> dict[str, str]:
    return {name.replace("_", ""): name for name in columns()} | {"quantity": "qty"}


def _column(heading: str) -> str:
    if heading in columns():
        return heading
    name = snake_case(heading)
    return _known_spellings().get(name.replace("_", ""), name)

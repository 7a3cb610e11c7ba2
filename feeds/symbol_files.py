"""Reads Nasdaq's symbol directories, nasdaqlisted.txt and otherlisted.txt."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from ..core.codes import MAX_SHARES
from ..core.errors import InputError
from ..core.operations import Listing, Security
from ..core.records import is_packable
from ..core.text import read_text

MAX_BYTES = 32 << 20

#: In order of preference: the NASDAQ Symbol is the spelling that OUCH and ITCH use.
_SYMBOL_COLUMNS = ("nasdaqsymbol", "symbol", "actsymbol")
_DELIMITERS = "|\t;,"
_LISTINGS: dict[str, Listing] = {"": "NASDAQ", "Q": "NASDAQ", "N": "NYSE", "A": "AMEX", "P": "ARCA"}
#: Markets that the rulebook does not know list on the same tape as NYSE Arca, and are treated as it is.
_OTHER_LISTING: Listing = "ARCA"
_FLAGS = {"Y": True, "YES": True, "TRUE": True, "N": False, "NO": False, "FALSE": False, "": False}
_LOT = re.compile(r"(\d{1,3}(?:[, ]\d{3})?|\d{1,6})(?:[.,]0{1,2})?")
_INSTRUMENT = re.compile(r"\b(unit|share|stock|right|warrant)s?\b", re.IGNORECASE)


def read_symbol_file(path: Path) -> list[Security]:
    """Every symbol in the file, in its order."""
    securities = []
    for line, row in _rows(path):
        try:
            securities.append(_security(row))
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    if not securities:
        raise InputError(f"{path}: it lists no symbol")
    return securities


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    columns: list[str] = []
    delimiter = ""
    for number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), 1):
        try:
            if not columns:
                delimiter, columns = _header(line)
                continue
            cells = _cells(line, delimiter)
        except csv.Error as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        if not any(cells) or _is_remark(cells) or _names(cells) == columns:
            continue
        if len(cells) < len(columns) or any(cells[len(columns) :]):
            raise InputError(f"{path}, line {number}: expected {len(columns)} columns, got {len(cells)}")
        yield number, dict(zip(columns, cells, strict=False))
    if not columns:
        raise InputError(f"{path}: no header with a Symbol column, as in nasdaqlisted.txt or otherlisted.txt")


def _is_remark(cells: list[str]) -> bool:
    """A comment, Nasdaq's closing line, or a spreadsheet's row of totals."""
    words = [cell.lower() for cell in cells if any(map(str.isalpha, cell))]
    is_closing_line = any(word.startswith("file creation time") for word in words)
    return cells[0].startswith("# ") or is_closing_line or (words == ["total"] and len(cells) > 1)


def _header(line: str) -> tuple[str, list[str]]:
    """The delimiter and the columns' names; no names if the line is not the header."""
    delimiter = max(_DELIMITERS, key=line.count)
    names = _names(_cells(line, delimiter))
    return delimiter, names if set(names) & set(_SYMBOL_COLUMNS) else []


def _cells(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _names(cells: list[str]) -> list[str]:
    names = [re.sub("[^a-z]", "", cell.lower()) for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _security(row: dict[str, str]) -> Security:
    symbol = next((row[column] for column in _SYMBOL_COLUMNS if row.get(column)), "").upper()
    if not is_packable(symbol):
        raise InputError(f"a symbol is 1 to 8 ASCII characters with no space, got {symbol!r}")
    exchange = row.get("exchange", row.get("listingexchange", "")).upper()
    if len(exchange) > 1:
        raise InputError(f"Exchange is one letter, such as N, A or P, got {exchange!r}")
    return Security(
        symbol=symbol,
        listing=_LISTINGS.get(exchange, _OTHER_LISTING),
        round_lot=_round_lot(row.get("roundlotsize") or "100"),
        kind="etp" if _flag("ETF", row.get("etf", "")) else _kind(row.get("securityname", "")),
        test_issue=_flag("Test Issue", row.get("testissue", "")),
    )


def _round_lot(text: str) -> int:
    found = _LOT.fullmatch(text)
    shares = int(re.sub("[, ]", "", found[1])) if found else 0
    if not 1 <= shares <= MAX_SHARES:
        raise InputError(f"Round Lot Size is a whole number from 1 to {MAX_SHARES:,}, got {text!r}")
    return shares


def _flag(column: str, text: str) -> bool:
    if text.upper() not in _FLAGS:
        raise InputError(f"{column} is Y or N, got {text!r}")
    return _FLAGS[text.upper()]


def _kind(name: str) -> Literal["stock", "right", "warrant"]:
    """The files have no column for it. A name gives the instrument first, and then what it converts to."""
    found = _INSTRUMENT.search(name.rpartition(" - ")[2])
    word = found[1].lower() if found else ""
    return "right" if word == "right" else "warrant" if word == "warrant" else "stock"

"""Turns a LOBSTER message file back into the ITCH that it was made from."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from decimal import Decimal
from struct import Struct
from typing import Final, final

from mypy_extensions import i64

from ..core.clock import DAY, HOUR, SECOND
from ..core.errors import InputError
from ..core.text import encoding_of
from .itch_framing import CutOffError
from .itch_messages import LAYOUTS, encode, frame

_ADD: Final = 1
_CANCEL: Final = 2
_DELETE: Final = 3
_EXECUTE: Final = 4
_HIDDEN: Final = 5
_CROSS: Final = 6
_HALT: Final = 7

_COLUMNS: Final = ("time", "type", "order id", "size", "price", "direction")
#: How a header may name each column. LOBSTER's own files have none.
_NAMES: Final = ("time|sec", "type|event$", "id$|ref", "size|qty|quant|share|vol", "price", "dir|side")
_DELIMITERS: Final = "\t;|,"
_MAX_LINE: Final = 4096
_MAX_TITLE_LINES: Final = 20
_MAX_FIELD: Final = (1 << 31) - 1
_MAX_ID: Final = 1 << 60
_LOCATE: Final = 1
_STATES: Final = {-1: "H", 0: "Q", 1: "T"}
_CLEAN_ROW: Final = re.compile(r"(\d{1,5})\.(\d{1,9}),(\d),(\d{1,18}),(\d{1,9}),(\d{1,9}),(-?1)(?:,.*)?", re.ASCII)
_TIME: Final = re.compile(r"(\d{1,2}[, .']\d{3}(?=[.,])|\d{1,5})(?:[.,](\d*))?", re.ASCII)
_WHOLE: Final = re.compile(r"([+-]?(?:[1-9]\d{0,2}(?:[, .']\d{3}){1,5}|\d{1,18}))(?:[.,]0{1,2})?", re.ASCII)
_SCIENTIFIC: Final = re.compile(r"-?\d[.,](\d{1,25})[eE]\+?(\d\d?)", re.ASCII)
_FRAMED: Final = {kind: Struct(">H" + LAYOUTS[kind].codes) for kind in "AXDEP"}


def lobster_blocks(chunks: Iterator[bytes], symbol: str) -> Iterator[bytes]:
    rows = _Rows(symbol)
    decoder: io.IncrementalNewlineDecoder | None = None
    rest = ""
    for chunk in chunks:
        if decoder is None:
            decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding_of(chunk))("replace"), True)
        lines = (rest + decoder.decode(chunk)).split("\n")
        rest = lines.pop()
        fault = rows.read(lines if len(rest) <= _MAX_LINE else [*lines, rest])
        yield rows.take()
        if fault:
            raise InputError(fault)
    fault = rows.read([rest])
    yield rows.take()
    if fault:
        raise CutOffError(f"cut off in line {rows.line:,}") if rows.is_short else InputError(fault)


@final
class _Rows:
    def __init__(self, symbol: str) -> None:
        self.line: i64 = 0
        self.is_short = False  # whether a row that could not be read lacks its end
        self._symbol = symbol
        self._stock = symbol.encode().ljust(8)
        self._has_begun = False
        self._delimiter = ","
        self._places = list(range(len(_COLUMNS)))
        self._is_plain = True
        self._messages: list[bytes] = []

    def take(self) -> bytes:
        messages, self._messages = self._messages, []
        return b"".join(messages)

    def read(self, lines: list[str]) -> str:
        """Returns what is wrong with the first line that it cannot read."""
        for line in lines:
            self.line += 1
            found = _CLEAN_ROW.fullmatch(line) if self._is_plain else None
            try:
                if found is None:
                    self._read_loosely(line)
                else:
                    seconds, fraction, kind, ref, size, price, side = found.groups()
                    self._add(_time(seconds, fraction), int(kind), int(ref), int(size), int(price), int(side))
            except (InputError, csv.Error) as error:
                hint = "" if self._has_begun else "neither ITCH 5.0 nor a LOBSTER message file: "
                return f"{hint}line {self.line:,}: {error}"
        return ""

    def _read_loosely(self, line: str) -> None:
        """A row as a spreadsheet or a data frame saves it, or what comes before the rows."""
        if len(line) > _MAX_LINE or "\0" in line:
            raise InputError("not a row of text")
        line = " ".join(re.split("[ \xa0\u202f]+", line.strip("\ufeff\x1a \xa0"))).replace("\u2212", "-")
        if not line.strip(_DELIMITERS + '" ') or line.startswith("# "):
            return
        if not self._has_begun:
            self._delimiter = next((each for each in _DELIMITERS if line.count(each) >= len(_COLUMNS) - 1), " ")
        cells = [_plain(cell) for cell in next(csv.reader([line], delimiter=self._delimiter, skipinitialspace=True))]
        if not self._has_begun and self.line <= _MAX_TITLE_LINES and sum(cell[-1:].isdigit() for cell in cells) < 4:
            self._read_header(cells)
            return
        last = max(self._places)
        if len(cells) <= last or cells[last] in ("", "-"):
            self.is_short = self._has_begun
            raise InputError(f"expected the columns {', '.join(_COLUMNS)}, got {line[:60]!r}")
        time = _TIME.fullmatch(cells[self._places[0]])
        if time is None:
            raise InputError(f"column time: expected seconds after midnight, got {cells[self._places[0]]!r}")
        kind, ref, size, price, side = [_whole(_COLUMNS[at], cells[self._places[at]]) for at in range(1, len(_COLUMNS))]
        self._add(_time(re.sub(r"\D", "", time[1]), (time[2] or "")[:9]), kind, ref, size, price, side)

    def _read_header(self, cells: list[str]) -> None:
        places = [[at for at, cell in enumerate(cells) if re.search(name, cell.lower())] for name in _NAMES]
        if all(places) and len({each[0] for each in places}) == len(_COLUMNS):
            self._places = [each[0] for each in places]
            self._is_plain = self._places == list(range(len(_COLUMNS)))

    def _add(self, time: i64, kind: i64, ref: i64, size: i64, price: i64, direction: i64) -> None:
        if time >= DAY:
            raise InputError(f"column time: a day has 86400 seconds, got {time // SECOND}")
        if not _ADD <= kind <= _HALT:
            raise InputError(f"column type: expected 1 to 7, got {kind}")
        if kind == _HALT:
            _require("price", price, -1, 1)
            self._note("H", time, {"state": _STATES[price]})
            return
        _require("size", size, 0, _MAX_FIELD)
        _require("price", price, 0, _MAX_FIELD)
        if kind == _CROSS:
            cross_type = "C" if time >= 16 * HOUR else "O" if time < 10 * HOUR else "H"
            self._note("Q", time, {"shares": size, "price": price, "cross_type": cross_type})
        elif kind == _HIDDEN:
            self._pack("P", time, (0, b"B", size, self._stock, price, 0))
        else:
            _require("order id", ref, 0, _MAX_ID)
            if direction != 1 and direction != -1:
                raise InputError(f"column direction: expected 1 or -1, got {direction}")
            if kind == _ADD:
                self._pack("A", time, (ref, b"B" if direction == 1 else b"S", size, self._stock, price))
            elif kind == _DELETE:
                self._pack("D", time, (ref,))
            elif kind == _CANCEL:
                self._pack("X", time, (ref, size))
            else:
                self._pack("E", time, (ref, size, 0))

    def _pack(self, kind: str, time: i64, fields: tuple[object, ...]) -> None:
        framed = _FRAMED[kind]
        self._messages.append(framed.pack(framed.size - 2, kind.encode(), _LOCATE, time, *fields))
        self._has_begun = True

    def _note(self, kind: str, time: i64, fields: dict[str, object]) -> None:
        self._messages.append(frame(encode(kind, locate=_LOCATE, timestamp=time, stock=self._symbol, **fields)))
        self._has_begun = True


def _time(seconds: str, fraction: str) -> i64:
    return int(seconds) * SECOND + int(fraction.ljust(9, "0"))


def _plain(cell: str) -> str:
    """Writes out a number with an exponent, as NumPy saves it, unless a spreadsheet has rounded digits away."""
    found = _SCIENTIFIC.fullmatch(cell.strip())
    if found is None or len(found[1]) < int(found[2]):
        return cell.strip()
    return f"{Decimal(found[0].replace(',', '.')).normalize():f}"


def _whole(column: str, text: str) -> int:
    found = _WHOLE.fullmatch(text)
    if found is None:
        unit = ", in 1/10,000 dollar" if column == "price" else ""
        raise InputError(f"column {column}: expected a whole number{unit}, got {text!r}")
    return int(re.sub("[, .']", "", found[1]))


def _require(column: str, value: i64, low: i64, high: i64) -> None:
    if not low <= value <= high:
        raise InputError(f"column {column}: expected {low} to {high:,}, got {value}")

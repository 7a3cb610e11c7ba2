"""Opens a file of history, ITCH 5.0 or LOBSTER, plain or gzipped, and reads it as ITCH in constant memory."""

import datetime as dt
import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Self

from ..core.clock import FIRST_YEAR, LAST_YEAR
from ..core.errors import InputError
from .itch_framing import CutOffError, is_itch, itch_blocks
from .lobster import lobster_blocks

_CHUNK_BYTES = 1 << 16
_GZIP = b"\x1f\x8b"
_OTHER_ARCHIVES = {
    b"PK\3\4": "a zip file or workbook",
    b"7z\xbc\xaf": "a 7z archive",
    b"BZh": "a bzip2 file",
    b"\xfd7zXZ": "an xz file",
    b"\x28\xb5\x2f\xfd": "a zstd file",
}
#: As in AAPL_2012-06-21_..., AAPL_20200130.itch, 01302020.NASDAQ_ITCH50 and S013020-v50.txt.
_DATES = (
    (r"\d{4}-\d\d-\d\d", "%Y-%m-%d"),
    (r"(?<!\d)(?:19|20)\d{6}(?!\d)", "%Y%m%d"),
    (r"(?<!\d)\d{8}(?!\d)", "%m%d%Y"),
    (r"(?<=^S)\d{6}(?=-v50)", "%m%d%y"),
)
_SYMBOL = re.compile(r"[A-Za-z.]{1,8}(?=_\d{4}-)|[A-Z]{1,5}(?=[_.-])")
_NO_SYMBOL = "UNKNOWN"


class HistoryFile:
    """`symbol` is for a LOBSTER file whose name does not give it. The file may be a pipe."""

    def __init__(self, path: Path, symbol: str | None = None) -> None:
        self.path = path
        self.date = _date_in(path.name)
        #: Why `blocks` ended early, if it did. It is a CutOffError if the file merely stops.
        self.fault: InputError | None = None
        self._symbol = found[0].upper() if (found := _SYMBOL.match(path.name)) else symbol or _NO_SYMBOL
        self._cut_gzip = False
        try:
            self._file = path.open("rb")
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        self.size = os.fstat(self._file.fileno()).st_size

    def position(self) -> int:
        """How much of `size` has been read."""
        return self._file.tell() if self._file.seekable() else 0

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def blocks(self) -> Iterator[bytes]:
        """Runs of whole messages, each behind its length. A fault before the first one is raised."""
        has_begun = False
        try:
            for blocks in self._translate():
                has_begun = True
                yield blocks
            if self._cut_gzip:
                raise CutOffError("cut off after a whole message")
            if not has_begun:
                raise InputError("it holds no ITCH 5.0 message and no LOBSTER row")
        except InputError as error:
            cause = f"; the gzip data stops at byte {self.position():,}" if self._cut_gzip else ""
            self.fault = type(error)(f"{self.path}: {error}{cause}")
            if not has_begun:
                raise self.fault from None

    def _translate(self) -> Iterator[bytes]:
        rest = self._chunks()
        first = next(rest, b"")
        for mark, kind in _OTHER_ARCHIVES.items():
            if first.startswith(mark):
                raise InputError(f"{kind}; unpack it, or save it as CSV")
        chunks = chain([first], rest)
        return filter(None, itch_blocks(chunks) if is_itch(first) else lobster_blocks(chunks, self._symbol))

    def _chunks(self) -> Iterator[bytes]:
        chunk, fault = b"", ""
        try:
            file = gzip.GzipFile(fileobj=self._file) if self._file.peek(2).startswith(_GZIP) else self._file
            while data := file.read1(_CHUNK_BYTES):  # `read` would lose what came before a fault
                chunk += data
                if len(chunk) >= _CHUNK_BYTES:
                    yield chunk
                    chunk = b""
        except EOFError:
            self._cut_gzip = True
        except (OSError, zlib.error) as error:
            fault = f"unreadable near byte {self.position():,}: {error}"
        if chunk:
            yield chunk
        if fault:
            raise InputError(fault)


def _date_in(name: str) -> dt.date | None:
    for pattern, form in _DATES:
        if found := re.search(pattern, name):
            with suppress(ValueError):
                date = dt.datetime.strptime(found[0], form).date()
                if FIRST_YEAR <= date.year <= LAST_YEAR:
                    return date
    return None

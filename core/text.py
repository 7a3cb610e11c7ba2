"""Reads a user's text file, however it was saved."""

import codecs
from pathlib import Path

from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(start: bytes) -> str:
    """The encoding that a file's first bytes show: by its mark, by the zeros of UTF-16, or else UTF-8."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:64]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[offset::2].count(0) > len(sample) // 4:
            return encoding
    return "utf-8-sig"


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text, with plain newlines. What is not Unicode is read as Windows-1252, as spreadsheets write."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > max_bytes
            data = b"" if too_large else file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if too_large or len(data) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes >> 20} MiB")
    if data.startswith(b"PK\3\4"):
        raise InputError(f"{path}: a workbook or zip file, not text; save it as CSV")
    encoding = encoding_of(data)
    for attempt in (encoding, "cp1252") if encoding == "utf-8-sig" else (encoding,):
        try:
            text = data.decode(attempt)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    raise InputError(f"{path}: not text in UTF-8, UTF-16 or Windows-1252")


def csv_safe(text: str) -> str:
    """Keeps a spreadsheet from running a user's text as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def printable(text: str) -> str:
    """Keeps a terminal from obeying control characters in a user's text."""
    return text if text.isprintable() else text.encode("unicode_escape").decode()

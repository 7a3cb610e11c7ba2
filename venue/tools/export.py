"""Writes rows to a CSV or a Parquet file, in flat memory."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from itertools import islice
from pathlib import Path
from typing import Any

from msgspec import json

from ...core.errors import CrossbookError, InputError
from ...core.text import csv_safe
from .journal_rows import Row

_ROWS_A_GROUP = 65_536
_INTEGERS = ("seq", "session", "ref", "qty", "match")
_PRICE_UNIT = Decimal("0.0001")


def export(rows: Iterable[Row], columns: Sequence[str], path: Path) -> int:
    """The file's ending picks the format. Returns the number of rows. A failure leaves no file."""
    write = {".csv": _write_csv, ".parquet": _write_parquet}.get(path.suffix.lower())
    if write is None:
        raise InputError(f"{path}: the name must end in .csv or .parquet")
    draft = path.with_name(f"{path.name}.part")
    try:
        try:
            count = write((_flat(row, columns) for row in rows), columns, draft)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise CrossbookError(f"cannot write {path}: {error.strerror or error}") from None
    return count


def _flat(row: Row, columns: Sequence[str]) -> Row:
    """A refused action may hold a number that fits no column. That goes in `details` too."""
    flat = {key: value for key, value in row.items() if key in columns and _fits(key, value)}
    details = {key: value for key, value in row.items() if key not in flat}
    return flat | {"details": json.encode(details).decode() if details else None}


def _fits(column: str, value: Any) -> bool:
    if value is not None and column == "price":
        try:
            return Decimal(value).quantize(_PRICE_UNIT) == Decimal(value) and abs(Decimal(value)) < 10**14
        except InvalidOperation:
            return False
    return value is None or column not in _INTEGERS or abs(value) < 1 << 63


def _write_csv(rows: Iterator[Row], columns: Sequence[str], path: Path) -> int:
    count = 0
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        for row in rows:
            writer.writerow({key: csv_safe(value) if isinstance(value, str) else value for key, value in row.items()})
            count += 1
    return count


def _write_parquet(rows: Iterator[Row], columns: Sequence[str], path: Path) -> int:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise CrossbookError("Parquet needs pyarrow: pip install 'crossbook[parquet]'") from None
    plain = pyarrow.schema([(name, pyarrow.int64() if name in _INTEGERS else pyarrow.string()) for name in columns])
    richer = {"time": pyarrow.timestamp("ns"), "price": pyarrow.decimal128(18, 4)}
    schema = pyarrow.schema([(field.name, richer.get(field.name, field.type)) for field in plain])
    count = 0
    with parquet.ParquetWriter(path, schema) as writer:
        while group := list(islice(rows, _ROWS_A_GROUP)):
            writer.write_table(pyarrow.Table.from_pylist(group, plain).cast(schema))
            count += len(group)
    return count

"""Finds the few events that the monitor has to decode."""

from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.records import kind_of, size_of


def notable(batch: bytes) -> list[int]:
    """Where each note, echo and reject starts."""
    found: list[int] = []
    at: i64 = 0
    while at < len(batch):
        kind = kind_of(batch, at)
        if kind == layout.NOTE or kind == layout.ECHO or kind == layout.REJECTED:
            found.append(at)
        at += size_of(batch, at)
    return found

"""Picks the router's events out of the stream. It is the only part of the router that sees every event."""

from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.records import int64, kind_of, size_of


def routing_events(batch: bytes) -> list[int]:
    """Where each of them starts."""
    found: list[int] = []
    at: i64 = 0
    while at < len(batch):
        kind = kind_of(batch, at)
        if (
            layout.ROUTED <= kind <= layout.RECALLED
            or kind == layout.AWAY_QUOTED
            or layout.ECHO <= kind <= layout.NOTE
            or (kind == layout.EXECUTED and int64(batch, at + layout.VENUE) != 0)
        ):
            found.append(at)
        at += size_of(batch, at)
    return found

"""Picks the router's events out of the stream. It is the only part of the router that sees every event."""

from typing import Final

from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.records import int64, kind_of, kind_set, size_of

#: The kinds of which the router reads every event. It also reads the fills of its child orders.
KINDS: Final = kind_set(layout.ROUTED, layout.RETURNED, layout.RECALLED, layout.AWAY_QUOTED, layout.ECHO, layout.NOTE)


def routing_events(batch: bytes) -> list[int]:
    """Where each of them starts."""
    found: list[int] = []
    at: i64 = 0
    while at < len(batch):
        kind = kind_of(batch, at)
        if KINDS >> kind & 1 or (kind == layout.EXECUTED and int64(batch, at + layout.VENUE) != 0):
            found.append(at)
        at += size_of(batch, at)
    return found

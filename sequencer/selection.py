"""What each follower process is sent of the event stream. Most events are reports that only a gateway reads."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.records import copy_words, int64, kind_of, kind_set, size_of

#: No follower process reads these. A fill at an away market is kept all the same, for the router.
PRIVATE: Final = kind_set(layout.ACCEPTED, layout.POSTED, layout.EXECUTED, layout.CANCELLED, layout.REPLACED)
#: What a follower does without, besides.
UNREAD: Final = {"router": kind_set(layout.ADD, layout.REMOVE, layout.TRADE)}


def copy_without(out: BytesWriter, events: bytes, kinds: i64) -> None:
    at: i64 = 0
    while at < len(events):
        kind, end = kind_of(events, at), at + size_of(events, at)
        if not kinds >> kind & 1 or (kind == layout.EXECUTED and int64(events, at + layout.VENUE) != 0):
            copy_words(out, events, at, end)
        at = end

"""Which trades belong to which day, and which days' clearing files are still to be written."""

from typing import Final, final

from msgspec import msgpack
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core import events
from ..core.clock import DAY
from ..core.command_layout import body
from ..core.documents import decode_event
from ..core.errors import CrossbookError
from ..core.records import LOCATE, TIME, int64, kind_of, size_of, uint16

_VERSION: Final = 1


@final
class TradingDays:
    """A follower. A day falls due when it ends, and again if one of its trades is broken after that."""

    def __init__(self) -> None:
        self.due: set[int] = set()
        self._firsts: dict[int, int] = {}  # the first match of each day that has one
        self._ended: i64 = 0  # the last day that did
        self._day: i64 = 0  # of the last trade
        self._match: i64 = 0

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while at < len(batch):
            kind = kind_of(batch, at)
            if kind == layout.TRADE:
                self._match = int64(batch, at + layout.MATCH)
                if int64(batch, at + TIME) // DAY != self._day:
                    self._day = int64(batch, at + TIME) // DAY
                    self._firsts[self._day] = self._match
            elif kind == layout.BROKEN:
                day = self._day_of(int64(batch, at + layout.MATCH))
                if day <= self._ended:
                    self.due.add(day)
            elif kind == layout.NOTE and uint16(batch, at + LOCATE) == 0:
                self._note(batch, at)
            at += size_of(batch, at)

    def matches(self, day: int) -> range:
        later = [first for each, first in self._firsts.items() if each > day]
        end = min(later) if later else int(self._match) + 1
        return range(self._firsts.get(day, end), end)

    def snapshot(self) -> bytes:
        return msgpack.encode((_VERSION, sorted(self.due), self._firsts, self._ended, self._day, self._match))

    def restore(self, snapshot: bytes) -> None:
        version, due, firsts, ended, day, match = msgpack.decode(snapshot or TradingDays().snapshot())
        if version != _VERSION:
            raise CrossbookError(f"the clearing snapshot has version {version}, not {_VERSION}")
        self.due, self._firsts, self._ended, self._day, self._match = set(due), firsts, ended, day, match

    def _day_of(self, match: int) -> int:
        return max([day for day, first in self._firsts.items() if first <= match])

    def _note(self, batch: bytes, at: i64) -> None:
        event = decode_event(body(batch, at))
        if isinstance(event, events.Phase) and event.phase == "closed" and self._day > self._ended:
            self._ended = self._day
            self.due.add(self._day)

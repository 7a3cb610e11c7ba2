"""`up --replay`: plays history into a live venue, at the pace of its clock, while clients trade against it."""

import logging
from pathlib import Path
from typing import Any

from msgspec import Struct, msgpack

from ...core.calendar import latest_trading_day
from ...core.clock import DAY, NEVER, format_time, from_date
from ...core.command_writer import CommandWriter
from ...core.errors import CrossbookError
from ...feeds.history_conflicts import CONFLICTS, Conflicts
from ...feeds.history_file import HistoryFile
from ...feeds.history_writer import HISTORY_SESSION, HistoryWriter, time_of_day
from ...feeds.itch_messages import unframe
from ...sequencer.live_clock import wall_time
from .host import Host

_VERSION = 1
_COUNT_SECONDS = 1.0
_log = logging.getLogger(__name__)


class _Place(Struct, array_like=True):
    """How far a file has been played. It is journaled with the commands, so a restart repeats and skips none."""

    version: int = _VERSION
    name: str = ""
    messages: int = 0
    midnight: int = 0


class HistoryPlayer:
    """A gateway with a timetable. The file's times are times of the day on which the venue starts to play it."""

    def __init__(self, host: Host, path: Path) -> None:
        symbols = frozenset(symbol.upper() for symbol in host.settings.feeds.replay_symbols)
        self._host = host
        self._file = HistoryFile(path, min(symbols, default=None))
        self._blocks = self._file.blocks()
        self._current, self._at = b"", 0
        self._draft = CommandWriter()
        self._history = HistoryWriter(self._draft, host.directory, symbols, is_live=True)
        self._conflicts = Conflicts()
        self._place = _Place()
        #: The time of the first order, on the file's own date.
        self.start = self._find_start(path)
        self.next_due = 0
        host.queries["history"] = self._describe

    def advance(self, time: int) -> None:
        """Writes what is due, up to the end of one block of the file."""
        history, writer = self._history, self._host.writer
        if self._place.name != self._file.path.name:
            self._place = _Place(name=self._file.path.name, midnight=time - time % DAY)
        if self._at == len(self._current) and not self._read():
            return
        place = self._place
        history.midnight = place.midnight
        self._draft.resume(writer.seq, time)
        if history.messages < place.messages:  # played before a restart, and read again only for its symbols
            self._at = history.write(self._current, self._at, last=place.messages)
            self._draft.take()
            return
        self._at = history.write(self._current, self._at, until=time)
        self.next_due = 0 if history.next_time == NEVER else history.next_time
        if history.messages > place.messages:
            place.messages = history.messages
            self._draft.memo(0, HISTORY_SESSION, 0, msgpack.encode(place))
            commands = self._draft.take()
            self._conflicts.expect(commands)
            writer.append(commands)

    def recall(self, commands: bytes) -> None:
        if memo := self._conflicts.expect(commands):
            self._place = _known(msgpack.decode(memo, type=_Place))

    def on_events(self, batch: bytes) -> None:
        self._conflicts.on_events(batch)

    def snapshot(self) -> bytes:
        return msgpack.encode((self._place, self._conflicts.snapshot()))

    def restore(self, snapshot: bytes) -> None:
        place, conflicts = msgpack.decode(snapshot, type=tuple[_Place, bytes]) if snapshot else (_Place(), b"")
        self._place = _known(place)
        self._conflicts.restore(conflicts)

    def listen(self) -> None:
        self._host.reactor.every(_COUNT_SECONDS, self._count)

    def close(self) -> None:
        self._file.close()

    def _read(self) -> bool:
        self._current, self._at = next(self._blocks, b""), 0
        if not self._current:
            self.next_due = NEVER
            if self._file.fault:
                _log.warning("history ends early: %s", self._file.fault)
        return bool(self._current)

    def _find_start(self, path: Path) -> int:
        with HistoryFile(path) as file:
            orders = (each for blocks in file.blocks() for each in unframe(blocks) if each[:1] in b"AFECXDUPQ")
            first = next(orders, None)
        day = latest_trading_day(
            from_date(file.date) if file.date else wall_time(), self._host.settings.rules.schedule.holidays
        )
        return day + time_of_day(first, 0) if first else 0

    def _counts(self) -> dict[str, int]:
        return {"messages": self._place.messages} | self._conflicts.counts

    def _describe(self) -> dict[str, Any]:
        return {
            "file": str(self._file.path),
            "finished": self.next_due == NEVER,
            "next": format_time(self.next_due) if 0 < self.next_due < NEVER else None,
            "fault": self._file.fault and str(self._file.fault),
        } | self._counts()

    def _count(self) -> None:
        for name, count in self._counts().items():
            meaning = CONFLICTS.get(name, "messages played")
            self._host.counters.counter(f"history_{name}_total", f"Replay: {meaning}.").set(count)


def _known(place: _Place) -> _Place:
    if place.version != _VERSION:
        raise CrossbookError(f"the replay's record has version {place.version}; this release reads {_VERSION}")
    return place

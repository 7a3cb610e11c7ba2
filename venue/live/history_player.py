"""`up --replay`: plays history into a live venue, at the pace of its clock, while clients trade against it."""

import logging
from hashlib import blake2b
from itertools import islice
from pathlib import Path
from typing import Any

from msgspec import msgpack

from ...core.calendar import latest_trading_day
from ...core.clock import DAY, NEVER, format_time, from_date
from ...core.command_writer import CommandWriter
from ...core.errors import InputError
from ...feeds.history_conflicts import CONFLICTS
from ...feeds.history_file import HistoryFile
from ...feeds.history_writer import HISTORY_SESSION, HistoryWriter, time_of_day
from ...feeds.itch_messages import unframe
from ...sequencer.live_clock import wall_time
from .history_record import HistoryRecord, Place
from .host import Host

_FINGERPRINT_ORDERS = 100
_COUNT_SECONDS = 1.0
_log = logging.getLogger(__name__)


class HistoryPlayer(HistoryRecord):
    """A gateway with a timetable. The file's times are times of the day on which the venue starts to play it."""

    def __init__(self, host: Host, path: Path) -> None:
        super().__init__()
        symbols = frozenset(symbol.upper() for symbol in host.settings.feeds.replay_symbols)
        self._host = host
        self._file = HistoryFile(path, min(symbols, default=None))
        self._blocks = self._file.blocks()
        self._current, self._at = b"", 0
        self._draft = CommandWriter()
        self._history = HistoryWriter(self._draft, host.directory, symbols, is_live=True)
        orders = _first_orders(path)
        self._fingerprint = blake2b(b"".join(orders), digest_size=8).digest()
        #: The time of the first order, on the file's own date.
        self.start = self._day() + time_of_day(orders[0], 0) if orders else 0
        self.next_due = 0
        host.queries["history"] = self._describe

    def advance(self, time: int) -> None:
        """Writes what is due, up to the end of one block of the file."""
        history, writer = self._history, self._host.writer
        if self._at == len(self._current) and not self._read():
            return
        place = self.place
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
            self.conflicts.expect(commands)
            writer.append(commands)

    def listen(self) -> None:
        place, name, today = self.place, self._file.path.name, self._host.now() // DAY * DAY
        if place.fingerprint != self._fingerprint if place.fingerprint else place.name != name:
            if place.messages and place.midnight == today:
                raise InputError(
                    f"{self._file.path}: this venue has played other history today, from {place.name}. "
                    "Give that file again, a --start on a later day, or another data directory"
                )
            self.place = Place(name=name, midnight=today, fingerprint=self._fingerprint)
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

    def _day(self) -> int:
        date = self._file.date
        return latest_trading_day(from_date(date) if date else wall_time(), self._host.settings.rules.schedule.holidays)

    def _counts(self) -> dict[str, int]:
        return {"messages": self.place.messages} | self.conflicts.counts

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


def _first_orders(path: Path) -> list[bytes]:
    with HistoryFile(path) as file:
        orders = (each for blocks in file.blocks() for each in unframe(blocks) if each[:1] in b"AFECXDUPQ")
        return list(islice(orders, _FINGERPRINT_ORDERS))

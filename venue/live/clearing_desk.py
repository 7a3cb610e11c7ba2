"""Writes the clearing files of a live venue, a little at a time, so that the feed never waits for them."""

import logging
import os
from collections import defaultdict
from collections.abc import Iterator

from msgspec import msgpack

from ...core.clock import DAY, NEVER, from_date, parse_date, to_datetime
from ...core.errors import CrossbookError
from ...feeds.clearing import write_clearing
from ...feeds.trades import TradeStore
from ...feeds.trading_days import TradingDays
from ...transport.requests import Later
from .host import Host

_VERSION = 1
_log = logging.getLogger(__name__)


class ClearingDesk:
    """A follower."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._folder = host.data_dir / "clearing"
        self._folder.mkdir(mode=0o700, exist_ok=True)
        self._trades = TradeStore(os.fdopen(os.open(self._folder / "trades", os.O_RDWR | os.O_CREAT, 0o600), "r+b"))
        self._days = TradingDays()
        self._askers: dict[int, list[Later]] = defaultdict(list)
        self._job: Iterator[None] | None = None
        self._unfinished: list[int] = []  # the day that the job is for
        host.queries["clearing"] = self._ask

    @property
    def next_due(self) -> int:
        return 0 if self._job or self._days.due or self._askers else NEVER

    def advance(self, time: int) -> None:
        self._job = self._job or self._write(min({*self._days.due, *self._askers}))
        if next(self._job, True):
            self._job, self._unfinished = None, []

    def on_events(self, batch: bytes) -> None:
        self._trades.on_events(batch)
        self._days.on_events(batch)

    def flush(self) -> None:
        self._trades.flush()

    def snapshot(self) -> bytes:
        return msgpack.encode((_VERSION, self._trades.snapshot(), self._days.snapshot(), self._unfinished))

    def restore(self, snapshot: bytes) -> None:
        version, trades, days, unfinished = msgpack.decode(snapshot) if snapshot else (_VERSION, b"", b"", [])
        if version != _VERSION:
            raise CrossbookError(f"the clearing snapshot has version {version}, not {_VERSION}")
        self._trades.restore(trades)
        self._days.restore(days)
        self._days.due.update(unfinished)

    def _ask(self, date: str | None = None) -> Later:
        """Writes a day's files now, by default today's so far."""
        later = Later()
        self._askers[(from_date(parse_date(date)) if date else self._host.now()) // DAY].append(later)
        return later

    def _write(self, day: int) -> Iterator[None]:
        askers, self._unfinished = self._askers.pop(day, []), [day]
        self._days.due.discard(day)
        folder, host = self._folder / to_datetime(day * DAY).date().isoformat(), self._host
        answer: object
        try:
            yield from write_clearing(
                folder, self._trades, self._days.matches(day), host.directory, host.settings.feeds
            )
            answer = {"folder": str(folder), "files": sorted(path.name for path in folder.iterdir())}
        except OSError as error:
            answer = CrossbookError(f"cannot write {folder}: {error.strerror}; `crossbook clearing` tries again")
            _log.error("%s", answer)
        for later in askers:
            later.resolve(answer)

"""Gives each gateway's process the events of its own sessions, in one pass however many there are."""

from typing import Final, final

from librt.strings import BytesWriter, write_i64_le
from librt.vecs import vec
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.clock import DAY
from ..core.records import SEQ, SESSION, TIME, copy_words, head, int64, kind_of, size_of, uint16
from ..gateway.entry import read_opening
from ..gateway.reporter import is_counted
from ..gateway.share import Share

_SESSION_NUMBERS: Final = 1 << 16


@final
class Picker:
    """A gateway writes the same streams from its pick as one that reads every event.

    All that it would take from the others' reports is their count, and the time of a day's first. SKIPPED has those.
    """

    def __init__(self, share: Share) -> None:
        #: How many reports have been numbered.
        self.reports: i64 = 0
        #: The sessions that were opened before this run.
        self.sessions: list[int] = []
        self._share = share
        self._owners = vec[i64]([-1] * _SESSION_NUMBERS)
        for gateway in range(share.gateways):
            for session in share.session_numbers(gateway):
                self._owners[session] = gateway
        self._outs = [BytesWriter() for _ in range(share.gateways)]
        #: By gateway: its own count of the reports, and the last trade that it was sent.
        self._counts = vec[i64]([0] * share.gateways)
        self._matches = vec[i64]([0] * share.gateways)
        self._midnight: i64 = 0

    def seat(self, session: i64, gateway: i64) -> None:
        self.sessions.append(session)
        self._owners[session] = gateway

    def owner_of(self, session: i64) -> i64:
        """-1 if it is no order-entry session."""
        return self._owners[session]

    def pick_commands(self, batch: bytes) -> list[bytes]:
        """For recovery."""
        at: i64 = 0
        while at < len(batch):
            end, session = at + size_of(batch, at), uint16(batch, at + SESSION)
            if self._owners[session] >= 0:
                opening = read_opening(batch, at)
                if opening is not None:
                    self.seat(session, self._share.gateway_of(opening[1]))
                copy_words(self._outs[self._owners[session]], batch, at, end)
            at = end
        return self._take()

    def pick_events(self, batch: bytes) -> list[bytes]:
        owners = self._owners
        trade: i64 = -1  # where the last one is
        rows: i64 = -1  # where a book's rows start, which go to the asker and not to their owners
        at: i64 = 0
        while at < len(batch):
            end, kind = at + size_of(batch, at), kind_of(batch, at)
            if kind == layout.BOOK_ROW:
                rows = at if rows < 0 else rows
            elif kind <= layout.MEMO:
                gateway = owners[uint16(batch, at + SESSION)]
                if gateway >= 0:
                    self._introduce(gateway, kind, batch, at, trade)
                    copy_words(self._outs[gateway], batch, at if rows < 0 else rows, end)
                rows = -1
            elif kind == layout.TRADE:
                trade = at
            elif kind == layout.NOTE:
                self._keep_day(batch, at)
                for out in self._outs:
                    copy_words(out, batch, at, end)
            at = end
        return self._take()

    def _introduce(self, gateway: i64, kind: i64, batch: bytes, at: i64, trade: i64) -> None:
        """Writes what must come before a report."""
        self._keep_day(batch, at)
        if kind == layout.EXECUTED and trade >= 0 and self._matches[gateway] != int64(batch, trade + layout.MATCH):
            self._matches[gateway] = int64(batch, trade + layout.MATCH)
            copy_words(self._outs[gateway], batch, trade, trade + layout.TRADE_SIZE)
        if is_counted(kind, batch, at):
            if self._counts[gateway] != self.reports:
                self._skip_to(gateway, batch, at)
            self.reports += 1
            self._counts[gateway] = self.reports

    def _keep_day(self, batch: bytes, at: i64) -> None:
        time = int64(batch, at + TIME)
        if time >= self._midnight:
            self._midnight = time - time % DAY + DAY
            for gateway in range(i64(len(self._outs))):
                self._skip_to(gateway, batch, at)

    def _skip_to(self, gateway: i64, batch: bytes, at: i64) -> None:
        out = self._outs[gateway]
        write_i64_le(out, head(layout.SKIPPED_SIZE, layout.SKIPPED, 0, 0, 0))
        write_i64_le(out, int64(batch, at + SEQ))
        write_i64_le(out, int64(batch, at + TIME))
        write_i64_le(out, self.reports)
        self._counts[gateway] = self.reports

    def _take(self) -> list[bytes]:
        picks = []
        for out in self._outs:
            picks.append(out.getvalue())
            out.truncate(0)
        return picks

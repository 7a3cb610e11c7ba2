"""Follows the event stream, keeps each order up to date, and has its session tell the client."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.clock import DAY
from ..core.command_layout import BODY, body
from ..core.documents import decode_event
from ..core.events import Phase, Status
from ..core.prefetch import first_to_scout
from ..core.records import (
    AUX,
    LOCATE,
    PRICE,
    QTY,
    REF,
    SEQ,
    SESSION,
    TIME,
    int32,
    int64,
    kind_of,
    size_of,
    uint8,
    uint16,
)
from .desk import Desk
from .orders import KEEPS_TERMS, Order
from .scout import ReportScout
from .session import OPENS, REFUSED, Session

_SESSION_NUMBERS: Final = 1 << 16
_WATCHED_NOTES: Final = (b'{"event":"status"', b'{"event":"phase"')


@final
class Reporter:
    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.sessions: list[Session] = []
        self.day: i64 = 0
        self._by_number = vec[Session | None]([None] * _SESSION_NUMBERS)
        self._scout = ReportScout(desk.orders, self._by_number)
        self._listeners: list[Session] = []
        #: The open sessions of each user, in lower case.
        self.families: dict[str, list[Session]] = {}

    def add(self, session: Session) -> None:
        self.sessions.append(session)
        self._by_number[session.number] = session
        if session.hears_everything:
            self._listeners.append(session)

    def session(self, number: i64) -> Session | None:
        return self._by_number[number]

    def link_copies(self, newcomer: Session) -> None:
        """Joins a session that has just opened with its account's drop copy, or the other way about."""
        family = self.families.setdefault(newcomer.customer.account.user.lower(), [])
        family.append(newcomer)
        for copy in family:
            if copy.protocol == "drop_copy":
                for session in family:
                    session.copy = None if session is copy else copy

    def on_events(self, batch: bytes) -> i64:
        """Returns the number of the last command that it reported on."""
        seq: i64 = 0
        trade: i64 = len(batch)  # where the last one is
        rows: i64 = -1  # where a book's rows start, which carry their owners' sessions and not the asker's
        scouted = first_to_scout(batch)
        at: i64 = 0
        while at < len(batch):
            if at == scouted:
                scouted = self._scout.run_ahead(batch, at)
            kind = kind_of(batch, at)
            if kind == layout.BOOK_ROW:
                rows = at if rows < 0 else rows
            elif kind <= layout.MEMO:
                session = self._by_number[uint16(batch, at + SESSION)]
                if session is not None:
                    seq = int64(batch, at + SEQ)
                    self._move_to(int64(batch, at + TIME))
                    if session.hears_everything and kind != layout.MEMO:
                        session.on_event(batch, trade if kind == layout.EXECUTED else rows if rows >= 0 else at, at)
                    self._on_report(session, kind, batch, at)
                rows = -1
            elif kind == layout.TRADE:
                trade = at
            elif kind == layout.NOTE:
                self._move_to(int64(batch, at + TIME))
                self._on_note(batch, at)
            elif kind == layout.SKIPPED:
                self._move_to(int64(batch, at + TIME))
                self.desk.report = int64(batch, at + REF)
            at += size_of(batch, at)
        self.desk.publish()
        return seq

    def _move_to(self, time: i64) -> None:
        desk = self.desk
        desk.time = time
        desk.time_of_day = time - self.day * DAY
        if desk.time_of_day >= DAY:
            self.day = time // DAY
            desk.time_of_day = time % DAY
            for session in self.sessions:
                if session.is_open:
                    session.roll(self.day)

    def _on_note(self, batch: bytes, at: i64) -> None:
        for listener in self._listeners:
            if listener.is_open:
                listener.on_event(batch, at, at)
        if not batch.startswith(_WATCHED_NOTES, at + BODY):
            return
        event = decode_event(body(batch, at))
        if isinstance(event, Status):
            locate = uint16(batch, at + LOCATE)
            if event.state == "trading":
                self.desk.halted.discard(locate)
            else:
                self.desk.halted.add(locate)
        elif isinstance(event, Phase) and event.phase == "closed":
            for session in self.sessions:
                if session.is_open:
                    session.on_end_of_day()

    def _on_report(self, session: Session, kind: i64, batch: bytes, at: i64) -> None:
        if is_counted(kind, batch, at):
            self.desk.report += 1
        elif kind != layout.MEMO:
            return
        order = self.desk.orders.get(int64(batch, at + REF))
        if kind == layout.MEMO:
            self._on_memo(session, body(batch, at), int64(batch, at + SEQ), order)
        elif kind == layout.BROKEN:
            self._on_broken(session, batch, at)
        elif order is not None:
            if kind == layout.REPLACED:
                self._on_replaced(session, order, batch, at)
            elif kind == layout.REJECTED:
                self._on_rejected(session, order, batch, at)
            else:
                is_over = self._apply(kind, order, batch, at)
                _tell(session, kind, order, batch, at)
                if is_over:
                    session.forget(order)

    def _apply(self, kind: i64, order: Order, batch: bytes, at: i64) -> bool:
        """Returns whether this is the order's last event."""
        if kind == layout.ACCEPTED or kind == layout.POSTED:
            order.leaves = int32(batch, at + QTY)
        elif kind == layout.MARKED:
            order.side = uint8(batch, at + AUX)
        elif kind == layout.CANCELLED or kind == layout.EXECUTED:
            qty = int32(batch, at + QTY)
            order.leaves = int32(batch, at + layout.LEAVES)
            if kind == layout.EXECUTED:
                order.filled += qty
                order.notional += qty * int32(batch, at + PRICE)
                if int64(batch, at + layout.VENUE) == 0:
                    self.desk.fills.add(int64(batch, at + layout.MATCH), self.desk.report, order)
            return uint8(batch, at + AUX) & layout.FINAL != 0
        return False

    def _on_replaced(self, session: Session, order: Order, batch: bytes, at: i64) -> None:
        old = self.desk.orders.get(order.previous_ref)
        assert old is not None, "an order was replaced after its last event"
        order.leaves = int32(batch, at + QTY)
        order.first_ref = old.first_ref
        order.filled = old.filled
        order.notional = old.notional
        if order.flags & KEEPS_TERMS:
            order.price = order.ranked_price = order.display_price = int32(batch, at + PRICE)
            order.side, order.tif, order.mpid, order.stp = old.side, old.tif, old.mpid, old.stp
        _tell(session, layout.REPLACED, order, batch, at)
        session.forget(old)

    def _on_rejected(self, session: Session, order: Order, batch: bytes, at: i64) -> None:
        _tell(session, layout.REJECTED, order, batch, at)
        old = self.desk.orders.get(order.previous_ref)
        if session.live.get(order.key) == order.ref:
            if old is not None and old.key == order.key:
                session.live.put(order.key, old.ref)
            elif old is None and order.previous_ref and not order.flags & KEEPS_TERMS:
                session.release(order)
        session.forget(order)

    def _on_broken(self, session: Session, batch: bytes, at: i64) -> None:
        desk = self.desk
        found = desk.find_fill(int64(batch, at + layout.MATCH), int64(batch, at + REF))
        if found is not None:
            desk.broken_report, order = found
            _tell(session, layout.BROKEN, order, batch, at)

    def _on_memo(self, session: Session, memo: bytes, seq: i64, order: Order | None) -> None:
        if memo.startswith(OPENS):
            session.is_open = True
            self.link_copies(session)
            session.on_start_of_day()
        elif not memo.startswith(REFUSED):
            session.on_memo(memo, seq, order)


def is_counted(kind: i64, batch: bytes, at: i64) -> bool:
    """Whether a session's event takes a report's number. No protocol reports that an order rests as it was accepted."""
    return kind < layout.BOOK_ROW and (kind != layout.POSTED or int32(batch, at + layout.REASON) != 0)


def _tell(session: Session, kind: i64, order: Order, batch: bytes, at: i64) -> None:
    session.report(kind, order, batch, at)
    copy = session.copy
    if copy is not None:
        copy.report(kind, order, batch, at)

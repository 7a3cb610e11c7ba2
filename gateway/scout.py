"""Runs ahead in a batch of events and asks for the memory that their reports will touch, as a shard's scout does."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from ..core.event_layout import ACCEPTED, CANCELLED, EXECUTED, REPLACED
from ..core.prefetch import prefetch
from ..core.records import REF, int64, kind_set
from .orders import MEMO_BYTES, Orders
from .session import Session

_REACH: Final = 64
_REPORTS: Final = kind_set(ACCEPTED, EXECUTED, CANCELLED, REPLACED)


@final
class ReportScout:
    """`sessions` are by number."""

    def __init__(self, orders: Orders, sessions: vec[Session | None]) -> None:
        self._orders = orders
        self._sessions = sessions
        self._refs = vec[i64]([0] * _REACH)

    def run_ahead(self, batch: bytes, at: i64) -> i64:
        """Returns how far it got."""
        refs, orders = self._refs, self._orders
        count: i64 = 0
        while count < _REACH and at < len(batch):
            first = int64(batch, at)
            refs[count] = int64(batch, at + REF)
            count += _REPORTS >> (first >> 16 & 0xFF) & 1
            at += (first & 0xFFFF) << 3
        for number in range(count):
            orders.expect(refs[number])
        for number in range(count):
            order = orders.get(refs[number])
            if order is not None:
                prefetch(order.memo, MEMO_BYTES)
                session = self._sessions[order.session]
                if session is not None:
                    session.live.expect(order.key)
        return at

"""Counts what happens when clients take shares that history goes on to use."""

from typing import Final, final

from msgspec import msgpack
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.command_layout import EXECUTE, MEMO, body
from ..core.intmap import IntMap
from ..core.reasons import UNKNOWN_ORDER
from ..core.records import HISTORY_REFS, QTY, REF, SEQ, SESSION, int32, int64, kind_of, size_of, uint16
from .history_writer import HISTORY_SESSION

CONFLICTS: Final = {
    "client_trades": "trades between a client and history",
    "client_shares": "shares in those trades",
    "crossed_trades": "trades between two of history's orders, which history left crossed",
    "executions_short": "executions that found too few shares left, and took those",
    "executions_missed": "executions that found the order gone",
    "shares_missed": "shares that these two kinds of execution did not get",
    "cancels_missed": "cancels that found the order gone",
    "replaces_missed": "replaces that found the order gone, so that the new order never came",
    "unknown_orders": "messages for an order that is not open for another cause, such as that the file never added it",
}


@final
class Conflicts:
    """Show it history's commands with `expect`, and then their events."""

    def __init__(self) -> None:
        self.counts = dict.fromkeys(CONFLICTS, 0)
        self._wanted = IntMap()  # the shares of each execution on its way, by sequence number
        self._taken: set[int] = set()  # history's orders that lost shares to a match

    def expect(self, commands: bytes) -> bytes:
        """Returns the last memo that history wrote among them, if any."""
        memo = b""
        at: i64 = 0
        while at < len(commands):
            if kind_of(commands, at) == EXECUTE and int32(commands, at + QTY) > 0:
                self._wanted.put(int64(commands, at + SEQ), int32(commands, at + QTY))
            elif kind_of(commands, at) == MEMO and uint16(commands, at + SESSION) == HISTORY_SESSION:
                memo = body(commands, at)
            at += size_of(commands, at)
        return memo

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while at < len(batch):
            kind = kind_of(batch, at)
            if kind == layout.TRADE:
                self._count_trade(batch, at)
            elif kind == layout.CANCEL_REJECTED and int32(batch, at + layout.REASON) == UNKNOWN_ORDER:
                self._count_miss(batch, at)
            at += size_of(batch, at)

    def snapshot(self) -> bytes:
        return msgpack.encode((self.counts, sorted(self._taken)))

    def restore(self, snapshot: bytes) -> None:
        counts, taken = msgpack.decode(snapshot or Conflicts().snapshot())
        self.counts, self._taken = counts, set(taken)

    def _count_trade(self, batch: bytes, at: i64) -> None:
        buyer, seller, qty = int64(batch, at + REF), int64(batch, at + layout.SELL_REF), int32(batch, at + QTY)
        if buyer == 0 or seller == 0:
            short = self._wanted.pop(int64(batch, at + SEQ)) - qty
            if short > 0:
                self.counts["executions_short"] += 1
                self.counts["shares_missed"] += short
        elif min(buyer, seller) >= HISTORY_REFS:
            self._taken.update([buyer, seller])
            self.counts["crossed_trades"] += 1
        elif max(buyer, seller) >= HISTORY_REFS:
            self._taken.add(max(buyer, seller))
            self.counts["client_trades"] += 1
            self.counts["client_shares"] += qty

    def _count_miss(self, batch: bytes, at: i64) -> None:
        wanted, following = self._wanted.pop(int64(batch, at + SEQ)), at + size_of(batch, at)
        if not wanted and uint16(batch, at + SESSION) != HISTORY_SESSION:
            return
        if int64(batch, at + REF) not in self._taken:
            self.counts["unknown_orders"] += 1
        elif wanted:
            self.counts["executions_missed"] += 1
            self.counts["shares_missed"] += wanted
        elif following < len(batch) and int64(batch, following + SEQ) == int64(batch, at + SEQ):
            self.counts["replaces_missed"] += 1
            self._taken.add(int64(batch, following + REF))
        else:
            self.counts["cancels_missed"] += 1

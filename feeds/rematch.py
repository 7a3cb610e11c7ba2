"""Tests our matching against history's: each execution becomes an IOC order, and we see whom it meets."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from ..core import codes, event_layout
from ..core import command_layout as layout
from ..core.command_writer import CommandWriter
from ..core.intmap import IntMap
from ..core.records import (
    AUX,
    LOCATE,
    PRICE,
    QTY,
    REF,
    SEQ,
    TIME,
    copy_words,
    int32,
    int64,
    kind_of,
    size_of,
    uint8,
    uint16,
)
from ..core.ticket import Ticket
from .history_writer import HISTORY_SESSION

MISSES: Final = {
    "shown_late": "history's order has the older reference, but reached the file after ours",
    "passed_over": "history passed over the order that was first in line",
    "better_price": "history passed over an order at a better price",
    "knock_on": "an earlier miss had already changed one of the two orders",
}
NOT_TRIED: Final = {
    "unknown_order": "the file never added the order",
    "off_book": "in a cross, or at another price than the one displayed",
}

#: An IOC order's reference is that of the order it should meet, plus this.
_TAKERS: Final = 1 << 62
_SHARES: Final = 0x7FFFFFFF


@final
class Rematcher:
    """`rewrite` each batch of history's commands on its way in, and give its events to `on_events`."""

    def __init__(self) -> None:
        self.tried: i64 = 0
        self.misses = dict.fromkeys(MISSES, 0)
        self.not_tried = dict.fromkeys(NOT_TRIED, 0)
        self._orders = IntMap()  # history's own book: price << 32 | side << 31 | shares, by reference
        self._disturbed: set[int] = set()  # the orders that stand otherwise in our book
        self._writer = CommandWriter()
        self._ticket = Ticket()
        self._ticket.session, self._ticket.tif, self._ticket.flags = HISTORY_SESSION, codes.SIOC, codes.HISTORY

    def rewrite(self, commands: bytes) -> bytes:
        out = BytesWriter()
        at: i64 = 0
        while at < len(commands):
            end = at + size_of(commands, at)
            if kind_of(commands, at) == layout.EXECUTE and self._write_taker(commands, at):
                out.write(self._writer.take())
            else:
                copy_words(out, commands, at, end)
            self._follow(commands, at)
            at = end
        return out.getvalue()

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while at < len(batch):
            kind = kind_of(batch, at)
            if kind == event_layout.ACCEPTED and int64(batch, at + REF) >= _TAKERS:
                self._judge(batch, at)
            elif kind == event_layout.CANCEL_REJECTED and int64(batch, at + REF) in self._disturbed:
                following = at + size_of(batch, at)
                if following < len(batch) and int64(batch, following + SEQ) == int64(batch, at + SEQ):
                    self._disturbed.add(int64(batch, following + REF))  # a replacement that never was
            at += size_of(batch, at)

    def _write_taker(self, commands: bytes, at: i64) -> bool:
        ref, ticket = int64(commands, at + REF), self._ticket
        if ref == 0:
            return False
        order, price = self._orders.get(ref), int32(commands, at + PRICE)
        if not order or uint8(commands, at + AUX) & layout.NOT_PRINTABLE or (price and price != order >> 32):
            self.not_tried["off_book" if order else "unknown_order"] += 1
            return False
        ticket.locate = uint16(commands, at + LOCATE)
        ticket.ref = _TAKERS + ref
        ticket.side = codes.BUY if order >> 31 & 1 else codes.SELL
        ticket.price = order >> 32
        ticket.qty = min(int32(commands, at + QTY), order & _SHARES)
        self._writer.resume(int64(commands, at + SEQ) - 1, int64(commands, at + TIME))
        self._writer.enter(ticket)
        return True

    def _follow(self, commands: bytes, at: i64) -> None:
        kind = kind_of(commands, at)
        if kind == layout.ENTER:
            self._add(commands, at, uint8(commands, at + layout.SIDE))
        elif kind == layout.REPLACE:
            old = self._orders.pop(int64(commands, at + layout.OLD_REF))
            if old:
                self._add(commands, at, old >> 31 & 1)
        elif kind == layout.CANCEL or kind == layout.EXECUTE:
            ref, qty = int64(commands, at + REF), int32(commands, at + QTY)
            order = self._orders.pop(ref)
            if qty < order & _SHARES and (kind == layout.EXECUTE or uint8(commands, at + AUX) & layout.BY_QTY):
                self._orders.put(ref, order - qty)

    def _add(self, commands: bytes, at: i64, side: i64) -> None:
        price, qty = int32(commands, at + PRICE), int32(commands, at + QTY)
        if price > 0 and qty > 0:
            self._orders.put(int64(commands, at + REF), price << 32 | side << 31 | qty)

    def _judge(self, batch: bytes, accepted: i64) -> None:
        """A hit takes all its shares from the order that history named."""
        taker, seq = int64(batch, accepted + REF), int64(batch, accepted + SEQ)
        wanted, left = taker - _TAKERS, int32(batch, accepted + QTY)
        cause = ""
        at = accepted
        while at < len(batch) and int64(batch, at + SEQ) == seq:
            if kind_of(batch, at) == event_layout.TRADE:
                buyer = int64(batch, at + REF)
                met = int64(batch, at + event_layout.SELL_REF) if buyer == taker else buyer
                if met == wanted:
                    left -= int32(batch, at + QTY)
                else:
                    cause = cause or self._cause(
                        wanted, met, int32(batch, at + PRICE) != int32(batch, accepted + PRICE)
                    )
                    self._disturbed.add(met)
            at += size_of(batch, at)
        self.tried += 1
        if left:
            self.misses[cause or "knock_on"] += 1
            self._disturbed.add(wanted)

    def _cause(self, wanted: i64, met: i64, at_better_price: bool) -> str:
        if wanted in self._disturbed or met in self._disturbed:
            return "knock_on"
        return "better_price" if at_better_price else "shown_late" if wanted < met else "passed_over"

"""Encodes events."""

from typing import Final, final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64

from . import event_layout as layout
from .command_layout import BODY
from .documents import encode_document
from .events import Event
from .records import (
    AUX,
    PRICE,
    QTY,
    REF,
    SESSION,
    copy_words,
    head,
    int32,
    int64,
    padded,
    pair,
    size_of,
    uint8,
    uint16,
    write_padded,
    write_start,
)


@final
class EventWriter:
    """Collects a batch of events. Each takes the current `seq`, `time` and `locate`."""

    def __init__(self) -> None:
        self.seq: i64 = 0
        self.time: i64 = 0
        self.locate: i64 = 0
        self.match: i64 = 0  # of the last trade; merging several shards renumbers them
        self._out: Final = BytesWriter()

    def take(self) -> bytes:
        batch = self._out.getvalue()
        self._out.truncate(0)
        return batch

    def accepted(self, session: i64, ref: i64, price: i64, qty: i64) -> None:
        self._start(layout.ACCEPTED_SIZE, layout.ACCEPTED, 0, session, ref, price, qty)

    def marked(self, session: i64, ref: i64, price: i64, qty: i64, side: i64) -> None:
        self._start(layout.ACCEPTED_SIZE, layout.MARKED, side, session, ref, price, qty)

    def notice(self, kind: i64, session: i64, ref: i64, reason: i64, detail: str = "", aux: i64 = 0) -> None:
        """A REJECTED, CANCEL_REJECTED or HELD event."""
        text = detail.encode("utf-8", "replace")
        self._start(layout.DETAIL + padded(len(text)), kind, aux, session, ref, 0, len(text))
        write_i64_le(self._out, pair(0, reason))
        write_padded(self._out, text)

    def posted(
        self, session: i64, ref: i64, price: i64, qty: i64, display_price: i64, shown: i64, shown_ref: i64, reason: i64
    ) -> None:
        out = self._start(layout.POSTED_SIZE, layout.POSTED, 0, session, ref, price, qty)
        write_i64_le(out, pair(shown, reason))
        write_i64_le(out, shown_ref)
        write_i64_le(out, display_price)

    def book_row(self, row: i64, session: i64, ref: i64, price: i64, qty: i64, display_price: i64, shown: i64) -> None:
        out = self._start(layout.POSTED_SIZE, layout.BOOK_ROW, row, session, ref, price, qty)
        write_i64_le(out, shown)
        write_i64_le(out, 0)
        write_i64_le(out, display_price)

    def book_end(self, session: i64) -> None:
        self._start(layout.ACCEPTED_SIZE, layout.BOOK_END, 0, session, 0, 0, 0)

    def executed(
        self, session: i64, ref: i64, price: i64, qty: i64, leaves: i64, aux: i64, liquidity: i64, fee: i64
    ) -> None:
        """One side of the last trade."""
        out = self._start(layout.EXECUTED_SIZE, layout.EXECUTED, aux, session, ref, price, qty)
        write_i64_le(out, pair(leaves, liquidity))
        write_i64_le(out, self.match)
        write_i64_le(out, fee)
        write_i64_le(out, 0)

    def executed_away(
        self,
        session: i64,
        ref: i64,
        price: i64,
        qty: i64,
        leaves: i64,
        liquidity: i64,
        fee: i64,
        venue: i64,
        child: i64,
    ) -> None:
        out = self._start(
            layout.EXECUTED_SIZE, layout.EXECUTED, 0 if leaves else layout.FINAL, session, ref, price, qty
        )
        write_i64_le(out, pair(leaves, liquidity))
        write_i64_le(out, child)
        write_i64_le(out, fee)
        write_i64_le(out, venue)

    def cancelled(self, session: i64, ref: i64, qty: i64, leaves: i64, reason: i64) -> None:
        out = self._start(layout.CANCELLED_SIZE, layout.CANCELLED, 0 if leaves else layout.FINAL, session, ref, 0, qty)
        write_i64_le(out, pair(leaves, reason))

    def prevented(
        self, session: i64, ref: i64, qty: i64, leaves: i64, reason: i64, price: i64, prevented: i64, liquidity: i64
    ) -> None:
        """A cancel by anti-internalization, with the trade that it prevented."""
        aux: i64 = 0 if leaves else layout.FINAL
        out = self._start(layout.PREVENTED_SIZE, layout.CANCELLED, aux, session, ref, price, qty)
        write_i64_le(out, pair(leaves, reason))
        write_i64_le(out, pair(prevented, liquidity))

    def replaced(self, session: i64, ref: i64, price: i64, qty: i64, previous_ref: i64) -> None:
        out = self._start(layout.REPLACED_SIZE, layout.REPLACED, 0, session, ref, price, qty)
        write_i64_le(out, previous_ref)

    def broken(self, session: i64, ref: i64, price: i64, qty: i64, match: i64, reason: i64) -> None:
        out = self._start(layout.BROKEN_SIZE, layout.BROKEN, 0, session, ref, price, qty)
        write_i64_le(out, pair(0, reason))
        write_i64_le(out, match)

    def child(
        self,
        kind: i64,
        *,
        session: i64,
        ref: i64,
        side: i64,
        price: i64,
        qty: i64,
        reason: i64,
        child: i64,
        venue: i64,
        tif: i64 = 0,
        iso: bool = False,
        route: i64 = 0,
        national_bid: i64 = 0,
        national_ask: i64 = 0,
        parent_limit: i64 = 0,
        parent_qty: i64 = 0,
        mpid: i64 = 0,
        account: bytes = b"",
    ) -> None:
        """A ROUTED, RETURNED or RECALLED event."""
        out = self._start(layout.ACCOUNT + padded(len(account)), kind, side, session, ref, price, qty)
        write_i64_le(out, pair(tif | i64(iso) << 8 | i64(len(account)) << 16, reason))
        write_i64_le(out, child)
        write_i64_le(out, route)
        write_i64_le(out, venue)
        write_i64_le(out, pair(national_bid, national_ask))
        write_i64_le(out, pair(parent_limit, parent_qty))
        write_i64_le(out, mpid)
        write_padded(out, account)

    def add(self, is_ask: i64, shown_ref: i64, price: i64, qty: i64, attribution: i64) -> None:
        write_i64_le(self._start(layout.ADD_SIZE, layout.ADD, is_ask, 0, shown_ref, price, qty), attribution)

    def remove(self, is_ask: i64, shown_ref: i64, price: i64, qty: i64, leaves: i64) -> None:
        write_i64_le(self._start(layout.REMOVE_SIZE, layout.REMOVE, is_ask, 0, shown_ref, price, qty), leaves)

    def trade(
        self,
        aux: i64,
        price: i64,
        qty: i64,
        reference: i64,
        buy: tuple[i64, i64, i64, i64],
        sell: tuple[i64, i64, i64, i64],
    ) -> None:
        """Each side is a session, an order reference, the display that it took shares from and an MPID."""
        self.match += 1
        out = self._start(layout.TRADE_SIZE, layout.TRADE, aux, 0, buy[1], price, qty)
        write_i64_le(out, pair(reference, buy[0] | sell[0] << 16))
        write_i64_le(out, self.match)
        write_i64_le(out, sell[1])
        write_i64_le(out, buy[2])
        write_i64_le(out, sell[2])
        write_i64_le(out, pair(buy[3], sell[3]))

    def note(self, event: Event, aux: i64 = 0, session: i64 = 0, ref: i64 = 0) -> None:
        body = encode_document(event)
        write_padded(self._start(BODY + padded(len(body)), layout.NOTE, aux, session, ref, len(body), 0), body)

    def echo(self, kind: i64, batch: bytes, at: i64) -> None:
        """Repeats a command as an event of the given kind."""
        size, aux, session = size_of(batch, at), uint8(batch, at + AUX), uint16(batch, at + SESSION)
        ref, price, qty = int64(batch, at + REF), int32(batch, at + PRICE), int32(batch, at + QTY)
        copy_words(self._start(size, kind, aux, session, ref, price, qty), batch, at + BODY, at + size)

    def _start(self, size: i64, kind: i64, aux: i64, session: i64, ref: i64, price: i64, qty: i64) -> BytesWriter:
        out = self._out
        write_start(out, head(size, kind, aux, self.locate, session), self.seq, self.time, ref, pair(price, qty))
        return out

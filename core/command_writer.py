"""Numbers, timestamps and encodes commands."""

from typing import final

from librt.strings import BytesWriter, write_i64_le
from mypy_extensions import i64

from . import command_layout as layout
from .calendar import exchange_holidays
from .clock import to_datetime
from .codes import HAS_TERMS
from .commands import Command
from .documents import encode_document
from .errors import InputError
from .operations import Holidays
from .records import HEADER_SIZE, MAX_RECORD_SIZE, copy_words, head, int64, pad, padded, pair, size_of, write_padded
from .references import References
from .ticket import Ticket


@final
class CommandWriter:
    """Collects a batch of commands. Each takes the next sequence number and the current `time`."""

    def __init__(self, seq: i64 = 0, time: i64 = 0) -> None:
        self.seq = seq  # of the last command written
        self.time = time  # its owner moves it forward, never back
        #: Where orders get their references, if not from their commands' numbers.
        self.references: References | None = None
        self._last_time = time
        self._calendar_year: i64 = 0
        self._out = BytesWriter()

    def resume(self, seq: i64, time: i64) -> None:
        """Goes on from the last command of a recovered log."""
        self.seq = seq
        self.time = self._last_time = time

    def pending(self) -> i64:
        """How many bytes await `take`."""
        return len(self._out)

    def take(self) -> bytes:
        batch = self._out.getvalue()
        self._out.truncate(0)
        return batch

    def enter(self, ticket: Ticket) -> i64:
        """Returns the order's reference number."""
        return self._order(layout.ENTER, 0, ticket, 0)

    def replace(self, old_ref: i64, ticket: Ticket, aux: i64) -> i64:
        """Returns the new order's reference number."""
        return self._order(layout.REPLACE, aux, ticket, old_ref)

    def cancel(self, locate: i64, session: i64, ref: i64, qty: i64, aux: i64, reason: i64) -> None:
        self._start(layout.CANCEL_SIZE, layout.CANCEL, aux, locate, session)
        self._write_order(ref, reason, qty)

    def mark(self, locate: i64, session: i64, ref: i64, side: i64) -> None:
        self._start(layout.MARK_SIZE, layout.MARK, side, locate, session)
        write_i64_le(self._out, ref)

    def refuse(self, event_kind: i64, locate: i64, session: i64, reason: i64, id: bytes, detail: str = "") -> i64:
        """Asks for a REJECTED or CANCEL_REJECTED event. Returns the reference number that it will carry."""
        text = detail[:200].encode("utf-8", "replace")
        self._start(layout.REFUSED_TEXT + padded(len(id) + len(text)), layout.REFUSE, event_kind, locate, session)
        ref = self._new_ref()
        self._write_order(ref, reason, len(text))
        write_i64_le(self._out, len(id))
        write_padded(self._out, id + text)
        return ref

    def clock(self, time: i64) -> None:
        """Moves time, and lets the shards' timers fire. The log learns each year's holidays a year ahead."""
        self.time = max(time, self._last_time)
        since = self._last_time
        year: i64 = to_datetime(self.time).year
        while self._calendar_year <= year:
            self._calendar_year = self._calendar_year + 1 if self._calendar_year else year
            self._write_holidays(self._calendar_year, since)
        self._start(layout.CLOCK_SIZE, layout.CLOCK, 0, 0, 0)
        write_i64_le(self._out, since)

    def action(self, locate: i64, session: i64, action: Command, ref: i64 = 0) -> None:
        self._body(layout.ACTION, locate, session, ref, encode_document(action))

    def memo(self, locate: i64, session: i64, ref: i64, memo: bytes) -> None:
        self._body(layout.MEMO, locate, session, ref, memo)

    def away_quote(
        self, locate: i64, venue: i64, aux: i64, bid: tuple[i64, i64, i64], ask: tuple[i64, i64, i64]
    ) -> None:
        """Each side is a price, the shares shown there and the shares hidden there."""
        self._start(layout.AWAY_QUOTE_SIZE, layout.AWAY_QUOTE, aux, locate, 0)
        self._write_order(venue, bid[0], bid[1])
        write_i64_le(self._out, pair(ask[0], ask[1]))
        write_i64_le(self._out, pair(bid[2], ask[2]))

    def last_sale(self, locate: i64, price: i64, qty: i64) -> None:
        self._start(layout.LAST_SALE_SIZE, layout.LAST_SALE, 0, locate, 0)
        self._write_order(0, price, qty)

    def away_fill(
        self, locate: i64, ref: i64, child: i64, venue: i64, price: i64, qty: i64, fee: i64, aux: i64
    ) -> None:
        self._start(layout.CHILD_SIZE, layout.AWAY_FILL, aux, locate, 0)
        self._write_order(ref, price, qty)
        self._write_child(child, venue, fee)

    def away_done(self, locate: i64, ref: i64, child: i64, venue: i64, reason: i64, aux: i64) -> None:
        self._start(layout.CHILD_SIZE, layout.AWAY_DONE, aux, locate, 0)
        self._write_order(ref, reason, 0)
        self._write_child(child, venue, 0)

    def execute(self, locate: i64, ref: i64, price: i64, qty: i64, aux: i64) -> None:
        self._start(layout.EXECUTE_SIZE, layout.EXECUTE, aux, locate, 0)
        self._write_order(ref, price, qty)

    def append(self, batch: bytes) -> None:
        """Sequences commands that another writer made, such as the router's. Their references stay."""
        at: i64 = 0
        while at < len(batch):
            end = at + size_of(batch, at)
            self._stamp(int64(batch, at))
            copy_words(self._out, batch, at + HEADER_SIZE, end)
            at = end

    def _order(self, kind: i64, aux: i64, ticket: Ticket, old_ref: i64) -> i64:
        out = self._out
        has_terms = ticket.flags & HAS_TERMS != 0
        texts = i64(len(ticket.id)) + i64(len(ticket.account)) + i64(len(ticket.memo))
        size = padded(texts) + (layout.TERMS_END if has_terms else layout.ENTER_SIZE)
        self._start(size, kind, aux, ticket.locate, ticket.session)
        ref = ticket.ref or self._new_ref()
        self._write_order(ref, ticket.price, ticket.qty)
        write_i64_le(out, pair(ticket.mpid, ticket.side | ticket.type << 8 | ticket.tif << 16 | ticket.capacity << 24))
        sizes = i64(len(ticket.id)) | i64(len(ticket.account)) << 8 | i64(len(ticket.memo)) << 16
        write_i64_le(out, pair(ticket.flags, sizes))
        write_i64_le(out, old_ref)
        if has_terms:
            self._write_terms(ticket)
        if len(ticket.id):
            out.write(ticket.id)
        if len(ticket.account):
            out.write(ticket.account)
        if len(ticket.memo):
            out.write(ticket.memo)
        pad(out)
        return ref

    def _new_ref(self) -> i64:
        references = self.references
        return self.seq if references is None else references.take()

    def _write_terms(self, ticket: Ticket) -> None:
        out = self._out
        write_i64_le(out, pair(ticket.display_qty, ticket.display_range))
        write_i64_le(out, pair(ticket.min_qty, ticket.discretion))
        write_i64_le(out, pair(ticket.refresh_qty, ticket.refresh_step))
        write_i64_le(out, pair(ticket.offset, ticket.directed_to))
        write_i64_le(out, ticket.expire)
        write_i64_le(out, ticket.stp_group)
        write_i64_le(out, ticket.route)
        write_i64_le(out, ticket.destination)
        write_i64_le(out, pair(ticket.peg, ticket.stp))

    def _write_holidays(self, year: i64, time: i64) -> None:
        now, self.time = self.time, time or self.time
        closed, early = exchange_holidays(year)
        self.action(0, 0, Holidays(closed=closed, early=early))
        self.time = now

    def _body(self, kind: i64, locate: i64, session: i64, ref: i64, body: bytes) -> None:
        size = layout.BODY + padded(len(body))
        if size > MAX_RECORD_SIZE:
            raise InputError(f"a command of {size} bytes is over the limit of {MAX_RECORD_SIZE}")
        self._start(size, kind, 0, locate, session)
        self._write_order(ref, len(body), 0)
        write_padded(self._out, body)

    def _write_order(self, ref: i64, price: i64, qty: i64) -> None:
        write_i64_le(self._out, ref)
        write_i64_le(self._out, pair(price, qty))

    def _write_child(self, child: i64, venue: i64, fee: i64) -> None:
        write_i64_le(self._out, child)
        write_i64_le(self._out, venue)
        write_i64_le(self._out, fee)

    def _start(self, size: i64, kind: i64, aux: i64, locate: i64, session: i64) -> None:
        self._stamp(head(size, kind, aux, locate, session))

    def _stamp(self, first_word: i64) -> None:
        out = self._out
        self.seq += 1
        self._last_time = self.time
        write_i64_le(out, first_word)
        write_i64_le(out, self.seq)
        write_i64_le(out, self.time)

"""What OUCH 4.2 and 5.0 have in common: all but their layouts and the way that they name orders.

An order's memo is its Enter Order message. A replacement's is the Enter Order that would have made it.
"""

from typing import Any, Final

from librt.strings import (
    BytesWriter,
    read_i16_le,
    read_i32_le,
    read_u16_be,
    read_u32_be,
    write_i16_le,
    write_i32_le,
    write_i64_be,
    write_i64_le,
    write_u32_be,
)
from librt.vecs import vec
from mypy_extensions import i64, u8, u32

from ..core import codes, reasons
from ..core import event_layout as events
from ..core.command_layout import CANCEL_IF_INVALID
from ..core.records import PRICE, QTY, REF, SEQ, int32, int64, kind_of, size_of
from ..core.ticket import Ticket
from . import reason_codes, terms
from .customer import Customer
from .desk import Desk
from .orders import KEEPS_TERMS, TOLD_DEAD, TOLD_PENDING, TOLD_TOO_LATE, Order
from .soup_session import SoupOrderSession
from .stream import FRAME_SIZE

#: The price of an order at the market.
MARKET_PRICE: Final = 0x7FFFFFFF

# Memos
_PARTIAL: Final = b"p"  # the next command cancels part of the order
_MODIFIED: Final = b"m"  # the commands before it carried out a Modify Order

#: The keys in the next packets, as many as it runs ahead.
_expected: Final = vec[i64]([0] * 64)

_CANCEL_LETTERS: Final = reason_codes.CANCEL_LETTERS
_LIQUIDITY_LETTERS: Final = reason_codes.LIQUIDITY_LETTERS


class OuchSession(SoupOrderSession):
    def __init__(self, desk: Desk, protocol: str, number: i64, customer: Customer, day: i64) -> None:
        super().__init__(desk, protocol, number, customer, day)
        self._partial_seq: i64 = 0

    # What each version says for itself

    def key_at(self, data: bytes, start: i64, end: i64) -> i64:
        """The key of the first order that a message names, as far as can be told without decoding it, or 0."""
        raise NotImplementedError

    def tell(self, kind: str, order: Order | None, fields: dict[str, Any]) -> None:
        """Writes one of the rarer messages, adding its timestamp and the order's names."""
        raise NotImplementedError

    def tell_accepted(self, order: Order, old: Order | None, conforms: bool) -> None:
        """Accepted, or Replaced if there is an `old`. An order that `conforms` is not shown at its price."""
        raise NotImplementedError

    def tell_executed(self, order: Order, qty: i64, price: i64, liquidity: i64, match: i64) -> None:
        raise NotImplementedError

    def tell_cancelled(self, order: Order, qty: i64, reason: i64) -> None:
        raise NotImplementedError

    def tell_rejected(self, order: Order, reason: i64) -> None:
        raise NotImplementedError

    def tell_redisplayed(self, order: Order, reason: i64, shown: i64) -> None:
        """The order keeps its rank, but its display was refilled or moved."""

    def display_of(self, order: Order) -> i64:
        raise NotImplementedError

    # The door

    def run_ahead(self, packets: bytes, at: i64) -> i64:
        keys, live, orders = _expected, self.live, self.desk.orders
        count: i64 = 0
        while at + FRAME_SIZE < len(packets) and count < len(keys):
            end = at + FRAME_SIZE - 1 + i64(read_u16_be(packets, at))
            keys[count] = key = self.key_at(packets, at + FRAME_SIZE, end) if end <= len(packets) else i64(0)
            live.expect(key)
            count += 1
            at = end
        next_ref = self.desk.writer.seq + 1
        for number in range(count):
            orders.expect(live.get(keys[number]) or next_ref + number)
        return at

    def replace_or_cancel(self, old: Order, ticket: Ticket, key: i64, fault: i64) -> None:
        """A Replace Order with invalid terms cancels the old order, and leaves the new name unused."""
        refusal = self.refusal(ticket)
        if refusal:
            self.refuse(ticket, key, refusal)
        elif fault or not 0 < ticket.qty <= codes.MAX_SHARES:
            self.cancel(old, 0, reasons.USER_REQUEST)
        else:
            self.replace(old, ticket, key, CANCEL_IF_INVALID)

    def on_cancel(self, key: i64, qty: i64, reason: i64) -> None:
        self.customer.is_within_rate()  # a cancel counts, but is never refused
        order = self.find(key)
        if order is not None:
            if qty:
                self.remind(_PARTIAL, order)
            self.cancel(order, terms.shares(qty), reason)

    def on_modify(self, key: i64, letter: i64, qty: i64) -> None:
        order, side = self.find(key), terms.side_of(letter)
        if order is None or side < 0 or (side == codes.BUY) != (order.asked_side == codes.BUY):
            return
        enlarges = qty > order.asked_qty
        if enlarges and (qty > codes.MAX_SHARES or order.mpid in self.disabled_firms):
            return
        if enlarges and not self.customer.is_within_rate():
            return
        if side != order.asked_side:
            self.mark(order, side)
        if enlarges:
            self.enlarge(order, qty)
            return
        if qty < order.asked_qty:
            self.on_cancel(key, qty, reasons.MODIFIED)
        self.remind(_MODIFIED, order)

    # The stream

    def on_start_of_day(self) -> None:
        self.tell("S", None, {"event": "S"})

    def on_end_of_day(self) -> None:
        self.tell("S", None, {"event": "E"})

    def on_memo(self, memo: bytes, seq: i64, order: Order | None) -> None:
        if memo == _PARTIAL:
            self._partial_seq = seq + 1
        elif memo == _MODIFIED and order is not None:
            self._tell_modified(order)

    def report(self, kind: i64, order: Order, batch: bytes, at: i64) -> None:
        if kind == events.ACCEPTED:
            self.tell_accepted(order, None, _look_ahead(order, batch, at))
        elif kind == events.POSTED:
            self._on_posted(order, batch, at)
        elif kind == events.CANCELLED:
            self._on_cancelled(order, batch, at)
        elif kind == events.EXECUTED:
            liquidity: i64 = _LIQUIDITY_LETTERS[int32(batch, at + events.LIQUIDITY)]
            qty, price = int32(batch, at + QTY), int32(batch, at + PRICE)
            self.tell_executed(order, qty, price, liquidity, int64(batch, at + events.MATCH))
        elif kind == events.REPLACED:
            self._on_replaced(order, batch, at)
        elif kind == events.REJECTED:
            self._on_rejected(order, int32(batch, at + events.REASON))
        elif kind == events.CANCEL_REJECTED or kind == events.HELD:
            self._on_not_cancelled(kind, order, batch, at)
        elif kind == events.BROKEN:
            reason = reason_codes.break_letter(int32(batch, at + events.REASON))
            self.tell("B", order, {"match": int64(batch, at + events.MATCH), "reason": reason})

    def start(self, size: i64, kind: i64) -> BytesWriter:
        """Begins a message with its type and timestamp."""
        out = self.begin(size)
        write_byte(out, kind)
        write_i64_be(out, self.desk.time_of_day)
        return out

    def _on_replaced(self, order: Order, batch: bytes, at: i64) -> None:
        if order.flags & KEEPS_TERMS:
            self._tell_modified(order)
            self.tell_priority(order)
        else:
            self.tell_accepted(order, self.desk.orders.get(order.previous_ref), _look_ahead(order, batch, at))

    def _on_rejected(self, order: Order, reason: i64) -> None:
        old = self.desk.orders.get(order.previous_ref)
        if order.previous_ref == 0 or (old is not None and not order.flags & KEEPS_TERMS):
            self.tell_rejected(order, reason)
        elif old is not None:
            self._tell_modified(old)

    def _on_posted(self, order: Order, batch: bytes, at: i64) -> None:
        reason = int32(batch, at + events.REASON)
        price, shown_ref = int32(batch, at + PRICE), int64(batch, at + events.SHOWN_REF)
        display_price = int32(batch, at + events.DISPLAY_PRICE)
        is_reranked = price != order.ranked_price and reason != reasons.PEGGED
        is_redisplayed = shown_ref != 0 and (shown_ref != order.shown_ref or display_price != order.display_price)
        order.ranked_price = price
        order.display_price = display_price
        order.shown_ref = shown_ref or order.shown_ref
        if is_reranked:
            self.tell_priority(order)
        elif is_redisplayed:
            self.tell_redisplayed(order, reason, int32(batch, at + events.DISPLAY_QTY))

    def _on_cancelled(self, order: Order, batch: bytes, at: i64) -> None:
        reason, qty = int32(batch, at + events.REASON), int32(batch, at + QTY)
        if size_of(batch, at) == events.PREVENTED_SIZE:
            liquidity = chr(_LIQUIDITY_LETTERS[int32(batch, at + events.PREVENTED_LIQUIDITY)])
            fields = {"qty": qty, "reason": "Q", "prevented": int32(batch, at + events.PREVENTED_QTY)}
            self.tell("D", order, {**fields, "price": int32(batch, at + PRICE), "liquidity": liquidity})
        elif not (order.flags & TOLD_DEAD or (reason == reasons.MODIFIED and order.leaves)):
            self.tell_cancelled(order, qty, _CANCEL_LETTERS[reason])

    def _on_not_cancelled(self, kind: i64, order: Order, batch: bytes, at: i64) -> None:
        """A cancel that comes too late for a cross is pending if it is whole, and rejected if it is partial."""
        reason = int32(batch, at + events.REASON)
        is_partial = int64(batch, at + SEQ) == self._partial_seq
        if kind == events.HELD:
            if reason != reasons.REQUEST_SUSPENDED and reason != reasons.REQUEST_AWAITS_ROUTE:
                return
        elif reason in (reasons.UNKNOWN_ORDER, reasons.NOT_A_REDUCTION, reasons.BAD_MARKING):
            return
        if self.is_about_replacement(order, batch, at):
            return
        if kind == events.CANCEL_REJECTED and not reason_codes.is_cut_off(reason):
            self.tell("I", order, {})  # nothing will end the order, so the cancel is not pending
            return
        told = TOLD_TOO_LATE if is_partial and kind != events.HELD else TOLD_PENDING
        if not order.flags & told:
            order.flags |= told
            self.tell("P" if told == TOLD_PENDING else "I", order, {})

    def _tell_modified(self, order: Order) -> None:
        self.tell("M", order, {"side": chr(terms.SIDE_LETTERS[order.side]), "qty": order.leaves})

    def tell_priority(self, order: Order) -> None:
        conforms = order.display_price != 0 and order.display_price != order.ranked_price
        display = "Z" if conforms else chr(self.display_of(order))
        self.tell("T", order, {"price": order.ranked_price, "display": display, "ref": order.shown_ref})


def _look_ahead(order: Order, batch: bytes, at: i64) -> bool:
    """Folds into an acceptance what became of the order at once. Returns whether it is shown at another price."""
    after = _next_report(batch, at, order.ref)
    kind = kind_of(batch, after) if after else i64(0)
    if kind == events.CANCELLED:
        if int32(batch, after + events.REASON) == reasons.IMMEDIATE_OR_CANCEL:
            order.flags |= TOLD_DEAD
    elif kind == events.POSTED and int32(batch, after + events.REASON) not in (0, reasons.PEGGED):
        order.ranked_price = int32(batch, after + PRICE)
        order.display_price = int32(batch, after + events.DISPLAY_PRICE)
        return order.display_price != 0 and order.display_price != order.ranked_price
    return False


def _next_report(batch: bytes, at: i64, ref: i64) -> i64:
    """Where the order's next report is, if the same command caused one. Otherwise 0."""
    seq = int64(batch, at + SEQ)
    at += size_of(batch, at)
    while at < len(batch) and int64(batch, at + SEQ) == seq:
        if kind_of(batch, at) < events.BOOK_ROW and int64(batch, at + REF) == ref:
            return at
        at += size_of(batch, at)
    return 0


def uint32(data: bytes, at: i64) -> i64:
    return i64(read_u32_be(data, at))


def write_byte(out: BytesWriter, value: i64) -> None:
    out.append(u8(value))


def write_uint32(out: BytesWriter, value: i64) -> None:
    write_u32_be(out, u32(value))


def copy_name(out: BytesWriter, data: bytes, at: i64) -> None:
    """Copies the 14 bytes of a token or a ClOrdID."""
    write_i64_le(out, int64(data, at))
    write_i32_le(out, read_i32_le(data, at + 8))
    write_i16_le(out, read_i16_le(data, at + 12))


def state_of(order: Order) -> i64:
    return ord("D") if order.flags & TOLD_DEAD else ord("L")

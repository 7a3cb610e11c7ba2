"""What the gateway knows of its clients' orders."""

from typing import Final, final

from librt.strings import BytesWriter, write_i64_le
from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from ..core.prefetch import prefetch
from ..core.records import int32, int64, pair
from ..core.ref_table import Numbered, RefTable
from ..core.ticket import Ticket

# Order.flags
#: Its command gave only a size or a price, and its other terms are those of the order that it replaces.
KEEPS_TERMS: Final = 1
#: The client was told that it was dead on arrival, and hears no more of it.
TOLD_DEAD: Final = 2
TOLD_PENDING: Final = 4
TOLD_TOO_LATE: Final = 8

_FIXED_SIZE: Final = 112
_MAX_SPARE: Final = 4096
# For `prefetch`
_SPARES_AHEAD: Final = 6
_ORDER_BYTES: Final = 208
MEMO_BYTES: Final = 88


@final
@mypyc_attr(acyclic=True)
class Order(Numbered):
    """Commands run ahead of events. Reports may not depend on `key` or the `asked_` fields, which follow commands."""

    def __init__(self) -> None:
        super().__init__(0)
        self.previous_ref: i64 = 0  # of the order that it replaces
        self.first_ref: i64 = 0  # of its chain of replacements
        self.session: i64 = 0
        self.key: i64 = 0  # its name within the session, as a number
        self.locate: i64 = 0
        self.side: i64 = 0
        self.price: i64 = 0
        self.tif: i64 = 0
        self.mpid: i64 = 0
        self.stp: i64 = 0
        self.flags: i64 = 0
        self.asked_side: i64 = 0
        self.asked_qty: i64 = 0
        self.leaves: i64 = 0
        self.filled: i64 = 0  # by the whole chain, as is the next
        self.notional: i64 = 0
        self.ranked_price: i64 = 0  # these three as the client was last told
        self.display_price: i64 = 0
        self.shown_ref: i64 = 0
        self.id = b""
        self.memo = b""

    def packed_size(self) -> i64:
        return _FIXED_SIZE + i64(len(self.id)) + i64(len(self.memo))

    def pack(self, out: BytesWriter) -> None:
        write_i64_le(out, self.ref)
        write_i64_le(out, self.previous_ref)
        write_i64_le(out, self.first_ref)
        write_i64_le(out, self.key)
        write_i64_le(out, self.notional)
        write_i64_le(out, self.shown_ref)
        write_i64_le(out, pair(self.session, self.locate))
        write_i64_le(out, pair(self.side, self.tif))
        write_i64_le(out, pair(self.price, self.flags))
        write_i64_le(out, pair(self.mpid, self.stp))
        write_i64_le(out, pair(self.asked_side, self.asked_qty))
        write_i64_le(out, pair(self.leaves, self.filled))
        write_i64_le(out, pair(self.ranked_price, self.display_price))
        write_i64_le(out, pair(len(self.id), len(self.memo)))
        out.write(self.id)
        out.write(self.memo)

    def unpack(self, data: bytes, at: i64) -> None:
        self.ref = int64(data, at)
        self.previous_ref = int64(data, at + 8)
        self.first_ref = int64(data, at + 16)
        self.key = int64(data, at + 24)
        self.notional = int64(data, at + 32)
        self.shown_ref = int64(data, at + 40)
        self.session, self.locate = _halves(data, at + 48)
        self.side, self.tif = _halves(data, at + 56)
        self.price, self.flags = _halves(data, at + 64)
        self.mpid, self.stp = _halves(data, at + 72)
        self.asked_side, self.asked_qty = _halves(data, at + 80)
        self.leaves, self.filled = _halves(data, at + 88)
        self.ranked_price, self.display_price = _halves(data, at + 96)
        id_size, memo_size = _halves(data, at + 104)
        at += _FIXED_SIZE
        self.id = data[at : at + id_size]
        self.memo = data[at + id_size : at + id_size + memo_size]


_NOBODY: Final = Order()


def _halves(data: bytes, at: i64) -> tuple[i64, i64]:
    return int32(data, at), int32(data, at + 4)


@final
class Orders:
    """Each order from its command until its last event. The records are reused, so keep a reference number instead."""

    def __init__(self) -> None:
        self._table: RefTable[Order] = RefTable()
        self._spares = vec[Order]([_NOBODY] * _MAX_SPARE)
        self._spare_count: i64 = 0

    def get(self, ref: i64) -> Order | None:
        return self._table.get(ref)

    def expect(self, ref: i64) -> None:
        self._table.expect(ref)

    def add(self, ref: i64, ticket: Ticket, previous_ref: i64, key: i64) -> Order:
        order = self._take(ref)
        order.first_ref = ref
        order.previous_ref = previous_ref
        order.key = key
        order.session = ticket.session
        order.locate = ticket.locate
        order.side = order.asked_side = ticket.side
        order.asked_qty = ticket.qty
        order.price = order.ranked_price = order.display_price = ticket.price
        order.shown_ref = ref
        order.tif = ticket.tif
        order.mpid = ticket.mpid
        order.stp = ticket.stp
        order.id = ticket.id
        order.memo = ticket.memo
        order.flags = order.leaves = order.filled = order.notional = 0
        return order

    def remove(self, order: Order) -> None:
        self._table.remove(order)
        if self._spare_count < _MAX_SPARE:
            self._spares[self._spare_count] = order
            self._spare_count += 1

    def all(self) -> list[Order]:
        return self._table.all()

    def save(self) -> bytes:
        out = BytesWriter()
        for order in self.all():
            order.pack(out)
        return out.getvalue()

    def load(self, data: bytes) -> None:
        at: i64 = 0
        while at < len(data):
            order = self._take(int64(data, at))
            order.unpack(data, at)
            at += order.packed_size()

    def _take(self, ref: i64) -> Order:
        """A spare keeps its texts until now, so that their memory is freed just before the next order needs it."""
        spares, count = self._spares, self._spare_count
        if count > _SPARES_AHEAD:
            prefetch(spares[count - _SPARES_AHEAD], _ORDER_BYTES)
            prefetch(spares[count - _SPARES_AHEAD // 2].id, 1)
            prefetch(spares[count - _SPARES_AHEAD // 2].memo, MEMO_BYTES)
        if count:
            order, spares[count - 1] = spares[count - 1], _NOBODY
            self._spare_count -= 1
        else:
            order = Order()
        order.ref = ref
        self._table.add(order)
        return order

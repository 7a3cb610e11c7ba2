"""Finds a live order by its reference number."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from ..core.codes import HAS_TERMS
from ..core.prefetch import prefetch
from .order import LEVEL_BYTES, LINKS_BYTES, ORDER_BYTES, Order

#: A table under this size is kept an eighth full, since each step along a chain is a cache miss.
_SPARSE_SLOTS: Final = 1 << 17
_MAX_SPARES: Final = 256


@final
class OrderTable:
    """A hash table chained through the orders themselves, so that it makes no object for an entry.

    Unlike `core.RefTable`, it needs no check of an entry's type, also keys on the symbol, and keeps finished orders.
    """

    def __init__(self) -> None:
        self.count: i64 = 0
        self._mask: i64 = 255
        self._slots = vec[Order | None]([None] * 256)
        self._spare: Order | None = None  # the others are chained behind it
        self._spares: i64 = 0

    def find(self, ref: i64, locate: i64) -> Order | None:
        slot = ref & self._mask
        order = self._slots[slot]
        while order is not None and (order.ref != ref or order.locate != locate):
            order = order.chain
        return order

    def expect_orders(self, refs: vec[i64], count: i64) -> None:
        slots, mask = self._slots, self._mask
        for number in range(count):
            prefetch(slots[refs[number] & mask], ORDER_BYTES)

    def expect_neighbours(self, refs: vec[i64], count: i64) -> None:
        slots, mask = self._slots, self._mask
        for number in range(count):
            order = slots[refs[number] & mask]
            if order is not None and order.ref != refs[number]:
                order = order.chain
            if order is not None:
                prefetch(order.ahead, LINKS_BYTES)
                prefetch(order.behind, LINKS_BYTES)
                prefetch(order.level, LEVEL_BYTES)

    def expect_chain(self, ref: i64) -> None:
        """For an order that is to be added."""
        slot = ref & self._mask
        prefetch(self._slots[slot], 1)

    def add(self, order: Order) -> None:
        self.count += 1
        if self.count > (self._mask >> 3 if self._mask < _SPARSE_SLOTS else self._mask):
            self._grow()
        slot = order.ref & self._mask
        order.chain = self._slots[slot]
        self._slots[slot] = order

    def remove(self, order: Order) -> None:
        slot = order.ref & self._mask
        before = self._slots[slot]
        if before is order:
            self._slots[slot] = order.chain
        else:
            while before is not None and before.chain is not order:
                before = before.chain
            assert before is not None, "the order is not in the table"
            before.chain = order.chain
        self.count -= 1
        if self._spares < _MAX_SPARES and not order.flags & HAS_TERMS:
            self._spares += 1
            order.chain = self._spare
            self._spare = order
        else:
            order.chain = None

    def take_spare(self) -> Order | None:
        """A finished order that had no terms. Between two commands, and only then, nothing refers to such a one."""
        order = self._spare
        if order is not None:
            self._spares -= 1
            self._spare = order.chain
            order.chain = None
        return order

    def clear(self) -> None:
        """Breaks every link between orders, so that they can be freed."""
        for slot in range(len(self._slots)):
            order = self._slots[slot]
            self._slots[slot] = None
            while order is not None:
                for entry in [order, *order.terms.slices]:
                    entry.ahead = entry.behind = entry.owner = entry.level = None
                following = order.chain
                order.chain = None
                order = following
        self.count = 0

    def _grow(self) -> None:
        old = self._slots
        self._mask = 2 * self._mask + 1
        self._slots = vec[Order | None]([None] * (self._mask + 1))
        for first in old:
            order = first
            while order is not None:
                following = order.chain
                slot = order.ref & self._mask
                order.chain = self._slots[slot]
                self._slots[slot] = order
                order = following

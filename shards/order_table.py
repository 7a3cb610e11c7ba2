"""Finds a live order by its reference number."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from .order import Order

#: A table under this size is kept an eighth full, since each step along a chain is a cache miss.
_SPARSE_SLOTS: Final = 1 << 17


@final
class OrderTable:
    """A hash table chained through the orders themselves, so that it makes no object for an entry."""

    def __init__(self) -> None:
        self.count: i64 = 0
        self._mask: i64 = 255
        self._slots = vec[Order | None]([None] * 256)

    def find(self, ref: i64, locate: i64) -> Order | None:
        order = self._slots[ref & self._mask]
        while order is not None and (order.ref != ref or order.locate != locate):
            order = order.chain
        return order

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
        order.chain = None
        self.count -= 1

    def clear(self) -> None:
        """Breaks every link between orders, so that they can be freed."""
        for slot in range(len(self._slots)):
            order = self._slots[slot]
            self._slots[slot] = None
            while order is not None:
                for entry in [order, *order.terms.slices]:
                    entry.ahead = entry.behind = entry.owner = None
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

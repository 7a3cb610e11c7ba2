"""Finds the orders that a change of quote may move, without looking at the others."""

from heapq import heapify, heappop, heappush
from typing import Final, final

from mypy_extensions import i64

from .keys import NO_QUOTE, UNBOUNDED
from .order import Order

_SPARE_ENTRIES: Final = 64

#: A bound, a ticket and an order. It is stale once the order's ticket has changed.
_Entry = tuple[int, int, Order]


@final
class Watch:
    """The orders that depend on one signal, each with the band of values in which it stays as it is.

    Waking an order that need not move does no harm, so none of this is state: a snapshot leaves it out.
    """

    def __init__(self) -> None:
        self.size: i64 = 0
        self._value: i64 = 0
        self._at_value: list[_Entry] = []  # their band is that value alone
        self._ceilings: list[_Entry] = []  # a heap
        self._floors: list[_Entry] = []  # a heap, negated
        self._low: i64 = NO_QUOTE
        self._high: i64 = UNBOUNDED
        self._tidy_at: i64 = _SPARE_ENTRIES

    def add(self, order: Order, low: i64, high: i64) -> None:
        ticket = order.terms.ticket
        if low == high and (low == self._value or not self._at_value):
            self._value = low
            self._at_value.append((0, ticket, order))
        else:
            if low > NO_QUOTE:
                heappush(self._floors, (-low, ticket, order))
            if high < UNBOUNDED:
                heappush(self._ceilings, (high, ticket, order))
        if self.size > self._tidy_at:
            self._tidy()
        self._measure()

    def wake(self, value: i64, woken: list[Order]) -> None:
        """Appends each order whose band the value has left. That order then watches nothing."""
        if self._low <= value <= self._high and (value == self._value or not self._at_value):
            return
        due: list[_Entry] = []
        if value != self._value:
            due, self._at_value = self._at_value, due
        while self._ceilings and self._ceilings[0][0] < value:
            due.append(heappop(self._ceilings))
        while self._floors and self._floors[0][0] < -value:
            due.append(heappop(self._floors))
        for _, ticket, order in due:
            if order.terms.ticket == ticket:
                order.terms.ticket = 0
                woken.append(order)
        self._measure()

    def _measure(self) -> None:
        self.size = len(self._at_value) + len(self._ceilings) + len(self._floors)
        self._low = -self._floors[0][0] if self._floors else NO_QUOTE
        self._high = self._ceilings[0][0] if self._ceilings else UNBOUNDED

    def _tidy(self) -> None:
        for entries in (self._at_value, self._ceilings, self._floors):
            entries[:] = [entry for entry in entries if entry[2].terms.ticket == entry[1]]
        heapify(self._ceilings)
        heapify(self._floors)
        self._tidy_at = 2 * (len(self._at_value) + len(self._ceilings) + len(self._floors)) + _SPARE_ENTRIES

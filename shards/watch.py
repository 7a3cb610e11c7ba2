"""Finds the orders that a change of quote may move, without looking at the others."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from .keys import NO_QUOTE, UNBOUNDED
from .order import Order

_SPARE_ALARMS: Final = 64


@final
@mypyc_attr(acyclic=True)
class _Alarm:
    """Goes off when a value passes its bound. It is stale once the order's ticket has changed."""

    def __init__(self, bound: i64, order: Order) -> None:
        self.bound = bound
        self.order = order
        self.ticket = order.terms.ticket

    def is_current(self) -> bool:
        return self.order.terms.ticket == self.ticket

    def wake(self, woken: list[Order]) -> None:
        if self.is_current():
            self.order.terms.ticket = 0
            woken.append(self.order)


@final
class _Heap:
    """The lowest bound first. `heapq` would compare through Python objects."""

    def __init__(self) -> None:
        self.alarms: list[_Alarm] = []
        self.lowest: i64 = UNBOUNDED

    def push(self, alarm: _Alarm) -> None:
        alarms = self.alarms
        place: i64 = len(alarms)
        alarms.append(alarm)
        while place and alarms[(place - 1) >> 1].bound > alarm.bound:
            alarms[place] = alarms[(place - 1) >> 1]
            place = (place - 1) >> 1
        alarms[place] = alarm
        self.lowest = alarms[0].bound

    def pop(self) -> _Alarm:
        alarms = self.alarms
        first, last = alarms[0], alarms.pop()
        size: i64 = len(alarms)
        place: i64 = 0
        while 2 * place + 1 < size:
            child = 2 * place + 1
            if child + 1 < size and alarms[child + 1].bound < alarms[child].bound:
                child += 1
            if alarms[child].bound >= last.bound:
                break
            alarms[place] = alarms[child]
            place = child
        if size:
            alarms[place] = last
        self.lowest = alarms[0].bound if size else i64(UNBOUNDED)
        return first

    def drop_stale(self) -> None:
        alarms, self.alarms, self.lowest = self.alarms, [], UNBOUNDED
        for alarm in alarms:
            if alarm.is_current():
                self.push(alarm)


@final
class Watch:
    """The orders that depend on one signal, each with the band of values in which it stays as it is.

    Waking an order that need not move does no harm, so none of this is state: a snapshot leaves it out.
    """

    def __init__(self) -> None:
        self.size: i64 = 0
        self._value: i64 = 0
        self._at_value: list[_Alarm] = []  # their band is that value alone
        self._ceilings = _Heap()
        self._floors = _Heap()  # negated
        self._tidy_at: i64 = _SPARE_ALARMS

    def add(self, order: Order, low: i64, high: i64) -> None:
        if low == high and (low == self._value or not self._at_value):
            self._value = low
            self._at_value.append(_Alarm(low, order))
        else:
            if low > NO_QUOTE:
                self._floors.push(_Alarm(-low, order))
            if high < UNBOUNDED:
                self._ceilings.push(_Alarm(high, order))
        self._measure()
        if self.size > self._tidy_at:
            self._at_value = [alarm for alarm in self._at_value if alarm.is_current()]
            self._ceilings.drop_stale()
            self._floors.drop_stale()
            self._measure()
            self._tidy_at = 2 * self.size + _SPARE_ALARMS

    def wake(self, value: i64, woken: list[Order]) -> None:
        """Appends each order whose band the value has left. That order then watches nothing."""
        if value != self._value and self._at_value:
            for alarm in self._at_value:
                alarm.wake(woken)
            self._at_value = []
        while self._ceilings.lowest < value:
            self._ceilings.pop().wake(woken)
        while self._floors.lowest < -value:
            self._floors.pop().wake(woken)
        self._measure()

    def _measure(self) -> None:
        self.size = len(self._at_value) + len(self._ceilings.alarms) + len(self._floors.alarms)

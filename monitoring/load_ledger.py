"""A load client's own record of every order, which each OUCH 4.2 reply is checked against."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from ..gateway.ouch import uint32
from ..gateway.ouch_messages import OUTBOUND_42
from .latencies import Latencies

#: A token is a prefix that names the run, and then a serial number in 8 letters of 4 bits each.
PREFIX_SIZE: Final = 6
SERIAL_SIZE: Final = 8
TIMELINE_NANOSECONDS: Final = 100_000_000
#: In place of the time that a request was due: it is not measured.
UNTIMED: Final = -1

_MOST_PROBLEMS: Final = 10
_TOKEN: Final[i64] = OUTBOUND_42.layouts["A"].offset("token")
_ACCEPTED_QTY: Final[i64] = OUTBOUND_42.layouts["A"].offset("qty")
_STATE: Final[i64] = OUTBOUND_42.layouts["A"].offset("state")
_QTY: Final[i64] = OUTBOUND_42.layouts["E"].offset("qty")


@final
@mypyc_attr(acyclic=True)
class Order:
    def __init__(self, serial: i64, symbol: i64, sign: i64, qty: i64, rests: bool) -> None:
        self.serial = serial
        self.symbol = symbol
        self.sign = sign
        self.qty = qty  # of its whole chain of replacements, as is `filled`
        self.filled: i64 = 0
        self.leaves: i64 = 0
        self.rests = rests
        #: When the request that awaits its reply was due. 0 if there is none.
        self.due: i64 = 0
        #: The serial number that a pending replace gives it.
        self.successor: i64 = 0
        self.place: i64 = -1  # among the idle orders


@final
class Ledger:
    def __init__(self, prefix: bytes) -> None:
        self.prefix = prefix
        self.orders: dict[int, Order] = {}
        #: The resting orders about which no request is out.
        self.idle: list[Order] = []
        self.awaited: i64 = 0
        self.latencies = Latencies()
        self.start: i64 = 0
        self.answered_at: i64 = 0
        self.worst: list[int] = []
        self.problems: list[str] = []
        self._entered: i64 = 0
        self._rejected: i64 = 0
        self._executions: i64 = 0
        self._shares: i64 = 0
        self._bought: i64 = 0
        self._sold: i64 = 0
        self._cancelled: i64 = 0

    def ask(self, order: Order, due: i64) -> None:
        """A request about the order is on its way."""
        if order.leaves:
            self._leave_idle(order)
        else:
            self.orders[order.serial] = order
            self._entered += 1
        order.due = due
        self.awaited += 1

    def ask_replace(self, order: Order, successor: i64, due: i64) -> None:
        self.ask(order, due)
        order.successor = successor
        self.orders[successor] = order

    def on_reply(self, data: bytes, at: i64, now: i64) -> None:
        kind: i64 = data[at]
        if kind == ord("S") or not data.startswith(self.prefix, at + _TOKEN):
            return
        serial: i64 = 0
        for place in range(SERIAL_SIZE):
            serial = serial << 4 | (i64(data[at + _TOKEN + PREFIX_SIZE + place]) - ord("A"))
        order = self.orders.get(serial)
        if order is None:
            self.complain(f"a reply of type {chr(kind)} names order {serial}, which was already finished")
        elif kind == ord("A") or kind == ord("U"):
            self._on_accepted(order, uint32(data, at + _ACCEPTED_QTY), data[at + _STATE] == ord("D"), now)
        elif kind == ord("C") or kind == ord("D"):
            self._cancelled += uint32(data, at + _QTY)
            self._take(order, uint32(data, at + _QTY), now)
        elif kind == ord("E"):
            self._on_executed(order, uint32(data, at + _QTY), now)
        elif kind == ord("J") or kind == ord("I"):
            self._rejected += 1
            self._answer(order, now)

    def complain(self, problem: str) -> None:
        if len(self.problems) < _MOST_PROBLEMS:
            self.problems.append(problem)

    def totals(self) -> dict[str, int]:
        return {
            "orders": self._entered,
            "rejected": self._rejected,
            "executions": self._executions,
            "unanswered": self.awaited,
            "still_open": len(self.orders),
            "shares_accepted": self._shares,
            "shares_bought": self._bought,
            "shares_sold": self._sold,
            "shares_cancelled": self._cancelled,
        }

    def _on_accepted(self, order: Order, qty: i64, is_dead: bool, now: i64) -> None:
        if not order.due or qty != order.qty - order.filled:
            self.complain(f"order {order.serial} was accepted for {qty} shares, which is not what was asked")
        if order.successor:
            del self.orders[order.serial]
            order.serial, order.successor = order.successor, 0
        else:
            self._shares += qty
        order.leaves = i64(0) if is_dead else qty
        self._cancelled += qty - order.leaves
        self._answer(order, now)

    def _on_executed(self, order: Order, qty: i64, now: i64) -> None:
        self._executions += 1
        order.filled += qty
        if order.sign > 0:
            self._bought += qty
        else:
            self._sold += qty
        self._take(order, qty, now)

    def _take(self, order: Order, qty: i64, now: i64) -> None:
        """An order's end also answers a request that crossed it on the wire, to which OUCH gives no reply."""
        if qty > order.leaves:
            self.complain(f"order {order.serial} lost {qty} shares when it had {order.leaves}")
        order.leaves = max(order.leaves - qty, i64(0))
        if not order.leaves:
            self._answer(order, now)

    def _answer(self, order: Order, now: i64) -> None:
        if order.due > 0:
            self._time(order.due, now)
        if order.due:
            order.due = 0
            self.awaited -= 1
        if order.successor:
            del self.orders[order.successor]
            order.successor = 0
        if not order.leaves:
            self._leave_idle(order)
            del self.orders[order.serial]
        elif order.rests and order.place < 0:
            order.place = len(self.idle)
            self.idle.append(order)

    def _time(self, due: i64, now: i64) -> None:
        self.latencies.record(now - due)
        self.answered_at = now
        slot = (due - self.start) // TIMELINE_NANOSECONDS
        while len(self.worst) <= slot:
            self.worst.append(0)
        if now - due > self.worst[slot]:
            self.worst[slot] = now - due

    def _leave_idle(self, order: Order) -> None:
        if order.place >= 0:
            last = self.idle.pop()
            if last is not order:
                self.idle[order.place] = last
                last.place = order.place
            order.place = -1

"""Generated OUCH 4.2 requests: about 45% new orders, 40% cancels, 10% replaces and 5% marketable orders."""

import math
from random import Random
from typing import Final, final

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i64

from ..core.price import CENT
from ..gateway import soup_packets as packets
from ..gateway.ouch import write_uint32
from ..gateway.ouch_messages import INBOUND_42
from .load_ledger import SERIAL_SIZE, UNTIMED, Ledger, Order
from .load_plan import Job

_TABLE: Final = 1 << 14  # draws of each distribution, made in advance
_RESTING: Final = 4000  # orders, among all the clients
_DAY: Final = 99_999
_PERIOD: Final = 100_000_000  # nanoseconds, of which the first tenth is a burst
#: A fair price walks up this many ticks and down again, a tick in each 2 ** 28 nanoseconds.
_SWING: Final = 16


def _parts(kind: str) -> tuple[bytes, bytes]:
    """What comes before a request's token, and after its time in force."""
    layout = INBOUND_42.layouts[kind]
    message = layout.encode({"type": kind, "display": "Y", "capacity": "A", "iso": "N", "cross": "N"})
    return packets.packet(packets.UNSEQUENCED, message)[:4], message[
        layout.offset("tif") + 4 :
    ] if "tif" in layout else b""


_ENTER: Final = _parts("O")
_REPLACE: Final = _parts("U")
_CANCEL: Final = _parts("X")


@final
class Flow:
    """Arrivals are a Poisson process, whose schedule owes nothing to how fast the venue answers."""

    def __init__(self, job: Job, ledger: Ledger) -> None:
        shape, random = job.shape, Random(f"{job.shape.seed} {job.number}")
        self.out = BytesWriter()
        #: When the next request should be sent.
        self.due: i64 = 0
        self._ledger = ledger
        self._state: i64 = random.getrandbits(31)
        self._serial: i64 = 0
        self._resting: i64 = _RESTING // job.clients
        self._names = [symbol.encode().ljust(8) for symbol in shape.symbols]
        self._cents = vec[i64](list(shape.symbols.values()))
        weights = [(rank + 1) ** -shape.skew for rank in range(len(self._names))]
        self._symbols = vec[i64](random.choices(range(len(weights)), weights, k=_TABLE))
        self._depths = vec[i64]([1 + min(int(random.expovariate(0.3)), 30) for _ in range(_TABLE)])
        self._sizes = vec[i64](random.choices((100, 200, 300, 500, 1000, 37), (55, 18, 8, 7, 4, 8), k=_TABLE))
        self._gaps = vec[i64]([round(-math.log((at + 0.5) / _TABLE) * 1e9 / job.rate) for at in range(_TABLE)])
        self._burst = shape.burst
        self._even: i64 = 0  # the schedule as it would be with no bursts, from its start

    def fill_book(self, now: i64) -> None:
        for _ in range(self._resting):
            self._enter(True, now, UNTIMED)

    def clear_book(self) -> None:
        while self._ledger.idle:
            self._cancel(self._ledger.idle[-1], UNTIMED)

    def write_next(self) -> None:
        """Writes the request that is `due`."""
        idle, due, draw = self._ledger.idle, self.due, self._draw() % 100
        resting = len(self._ledger.orders)
        cancels: i64 = 37 if resting < self._resting else 43  # which keeps the book near its size
        if draw >= 95:
            self._enter(False, due, due)
        elif draw >= cancels + 10 or not idle:
            self._enter(True, due, due)
        elif draw < cancels:
            self._cancel(idle[self._draw() % len(idle)], due)
        else:
            self._replace(idle[self._draw() % len(idle)], due)
        self.schedule_next()

    def schedule_next(self) -> None:
        """Squeezes the first part of each period of the even schedule into a tenth of it, and stretches the rest."""
        self._even += self._gaps[self._draw() % _TABLE]
        within = self._even % _PERIOD
        part, share = float(within) / _PERIOD, self._burst / 10
        part = part / self._burst if part < share else 0.1 + 0.9 * (part - share) / (1 - share)
        self.due = self._ledger.start + self._even - within + i64(part * _PERIOD)

    def _enter(self, rests: bool, now: i64, due: i64) -> None:
        self._serial += 1
        symbol, qty = self._symbols[self._draw() % _TABLE], self._sizes[self._draw() % _TABLE]
        order, out = Order(self._serial, symbol, self._draw() % 2 * 2 - 1, qty, rests), self.out
        self._ledger.ask(order, due)
        out.write(_ENTER[0])
        self._write_token(order.serial)
        out.append(ord("B") if order.sign > 0 else ord("S"))
        write_uint32(out, qty)
        out.write(self._names[symbol])
        self._write_terms(order, now)
        out.write(_ENTER[1])

    def _cancel(self, order: Order, due: i64) -> None:
        self._ledger.ask(order, due)
        self.out.write(_CANCEL[0])
        self._write_token(order.serial)
        write_uint32(self.out, 0)

    def _replace(self, order: Order, due: i64) -> None:
        self._serial += 1
        self._ledger.ask_replace(order, self._serial, due)
        self.out.write(_REPLACE[0])
        self._write_token(order.serial)
        self._write_token(self._serial)
        write_uint32(self.out, order.qty)
        self._write_terms(order, due)
        self.out.write(_REPLACE[1])

    def _write_token(self, serial: i64) -> None:
        self.out.write(self._ledger.prefix)
        for place in range(SERIAL_SIZE):
            self.out.append(ord("A") + (serial >> 4 * (SERIAL_SIZE - 1 - place) & 15))

    def _write_terms(self, order: Order, now: i64) -> None:
        """The price and the time in force. The fair price follows the shared clock, so all clients agree on it."""
        walk = ((now >> 28) + 5 * order.symbol) % (2 * _SWING)
        fair = self._cents[order.symbol] + min(walk, 2 * _SWING - walk) - _SWING // 2
        behind: i64 = self._depths[self._draw() % _TABLE] if order.rests else i64(-5)
        write_uint32(self.out, CENT * max(fair - order.sign * behind, i64(1)))
        write_uint32(self.out, _DAY if order.rests else 0)

    def _draw(self) -> i64:
        """Marsaglia's 32-bit xorshift, which costs far less than `random` does."""
        state = self._state or i64(1)
        state ^= state << 13 & 0xFFFFFFFF
        state ^= state >> 17
        state ^= state << 5 & 0xFFFFFFFF
        self._state = state
        return state >> 4

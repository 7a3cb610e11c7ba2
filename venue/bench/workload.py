"""The benchmarks' order flow: 45% adds, 40% cancels, 10% replaces and 5% marketable orders, near a drifting touch."""

import random
from collections import deque
from typing import NamedTuple

NEW, CANCEL, REPLACE = range(3)
RESTING = 4000


class Message(NamedTuple):
    kind: int
    is_sell: int
    is_ioc: int
    qty: int
    #: Counts from 1 over all symbols. An order keeps it when it is replaced.
    id: int
    cents: int
    #: Counts from 0.
    symbol: int


def flow(messages: int, seed: int, symbols: int = 1, resting: int = RESTING) -> list[Message]:
    """It first builds up `resting` orders over all symbols. Every cancel and replace names an order that is live."""
    rng = random.Random(seed)
    books = [_Book(symbol, max(8, resting // symbols), rng) for symbol in range(symbols)]
    return [books[rng.randrange(symbols) if symbols > 1 else 0].next(number + 1) for number in range(messages)]


class _Book:
    """Matches the flow by price and time, in order to know which orders are live."""

    def __init__(self, symbol: int, resting: int, rng: random.Random) -> None:
        self._symbol, self._resting, self._rng = symbol, resting, rng
        self._fair = 10_000
        self._queues: tuple[dict[int, dict[int, int]], ...] = ({}, {})  # for each side: by cents, the shares by id
        self._best = [0, 1 << 30]
        self._places: dict[int, tuple[int, int]] = {}
        self._ids: list[int] = []  # may hold dead ones
        self._recent: deque[int] = deque(maxlen=200)
        self._sent = 0

    def next(self, id: int) -> Message:
        rng = self._rng
        self._sent += 1
        self._fair += rng.choice((-1, 1)) if rng.random() < 0.002 else 0
        shortfall = max(-0.05, min(0.05, 0.2 * (1 - len(self._places) / self._resting)))
        draw, side = rng.random(), rng.getrandbits(1)
        if self._sent <= self._resting or draw < 0.45 + shortfall or not all(self._queues):
            return self._enter(NEW, id, side, self._passive_cents(side), self._size())
        if draw >= 0.95:
            side = int(rng.random() > (0.8 if 2 * self._fair > sum(self._best) else 0.2))
            cents = self._best[1 - side] + (1 - 2 * side) * rng.choice((0, 0, 0, 1, 2))
            return self._enter(NEW, id, side, cents, self._size(), int(rng.random() < 0.8))
        id = self._victim()
        side, cents = self._places[id]
        qty = self._remove(id)
        if draw < 0.85:
            return Message(CANCEL, side, 0, 0, id, cents, self._symbol)
        if qty > 1 and rng.random() < 0.3:
            return self._enter(REPLACE, id, side, cents, qty // 2)
        return self._enter(REPLACE, id, side, self._passive_cents(side), qty)

    def _enter(self, kind: int, id: int, side: int, cents: int, qty: int, is_ioc: int = 0) -> Message:
        left, sign = qty, 1 - 2 * side
        while left and sign * (cents - self._best[1 - side]) >= 0:
            queue = self._queues[1 - side][self._best[1 - side]]
            maker = next(iter(queue))
            traded = min(left, queue[maker])
            left -= traded
            queue[maker] -= traded
            if not queue[maker]:
                self._remove(maker)
        if left and not is_ioc:
            self._queues[side].setdefault(cents, {})[id] = left
            self._best[side] = sign * max(sign * self._best[side], sign * cents)
            self._places[id] = side, cents
            self._recent.append(id)
            if kind == NEW:
                self._ids.append(id)
        return Message(kind, side, is_ioc, qty, id, cents, self._symbol)

    def _remove(self, id: int) -> int:
        side, cents = self._places.pop(id)
        levels = self._queues[side]
        qty = levels[cents].pop(id)
        if not levels[cents]:
            del levels[cents]
            if cents == self._best[side]:
                self._best[side] = min(levels, default=1 << 30) if side else max(levels, default=0)
        return qty

    def _victim(self) -> int:
        """Mostly a recent order, as in real flow."""
        if self._rng.random() < 0.7:
            for id in self._rng.choices(self._recent, k=4):
                if id in self._places:
                    return id
        while self._ids[place := self._rng.randrange(len(self._ids))] not in self._places:
            self._ids[place] = self._ids[-1]
            self._ids.pop()
        return self._ids[place]

    def _passive_cents(self, side: int) -> int:
        distance = 1 + int(self._rng.expovariate(1 / 4 if self._rng.random() < 0.8 else 1 / 40))
        return max(self._fair + distance, self._best[0] + 1) if side else min(self._fair - distance, self._best[1] - 1)

    def _size(self) -> int:
        draw = self._rng.random()
        if draw < 0.2:
            return self._rng.randint(1, 99)
        return 100 if draw < 0.7 else 100 * self._rng.randint(*((2, 5) if draw < 0.97 else (6, 20)))

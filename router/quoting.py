"""Seeded quoting by the away markets, around a fair price for each symbol that wanders from its previous close."""

import math
from random import Random

from ..core.directory import Directory
from ..core.price import CENT, DOLLAR, floor_tick, on_tick
from ..core.settings.routing import Routing
from .away_book import Level
from .dispatcher import Dispatcher
from .ledger import Ledger

#: The share of its distance from the previous close that a fair price gives back with each move.
_PULL = 0.002
_LOT = 100
#: How often a price has hidden shares behind it, and how often a dark venue has interest.
_HIDDEN_CHANCE = 0.25


class Quoter:
    """Every bid lies below the fair price and every offer above it, so the away markets never lock each other."""

    def __init__(self, routing: Routing, seed: int, directory: Directory) -> None:
        self._routing = routing
        self._directory = directory
        self._random = Random(f"{seed} quoting")
        self._fair: dict[int, float] = {}
        self._turn: list[int] = []

    def move(self, dispatcher: Dispatcher, ledger: Ledger, now: int) -> None:
        """Moves the fair price of the symbol whose turn it is, and has every venue quote it afresh."""
        self._turn = self._turn or self._quoted(ledger)
        locate = self._turn.pop() if self._turn else 0
        if not locate or locate in ledger.halted or ledger.phase == "closed":
            return
        close = ledger.closes[locate]
        fair = self._fair.get(locate) or ledger.best_price(locate, 1) or close
        shock = self._random.gauss(0, self._routing.quoting.volatility_percent / 100)
        fair = self._fair[locate] = max(2, fair * math.exp(shock + _PULL * math.log(close / fair)))
        for venue in self._routing.venues:
            bids, asks = (self._levels(round(fair), sign, venue.protected) for sign in (1, -1))
            dispatcher.market(venue.name).replace_interest(locate, bids, asks, now, publishes=True)

    def _quoted(self, ledger: Ledger) -> list[int]:
        named = [self._directory.locate(symbol.upper()) for symbol in self._routing.quoting.symbols]
        return [locate for locate in reversed(named or list(ledger.closes)) if ledger.closes.get(locate)]

    def _levels(self, fair: int, sign: int, lit: bool) -> list[Level]:
        quoting, random = self._routing.quoting, self._random
        if not lit and random.random() >= _HIDDEN_CHANCE:
            return []
        behind = random.randint(0, quoting.spread_ticks) * (CENT if fair > DOLLAR else 1) if lit else 0
        price, levels = fair - sign * behind, []
        for _ in range(quoting.levels if lit else 1):
            price = sign * floor_tick(sign * price - 1)
            shown, hidden = (random.randint(1, quoting.max_lots) * _LOT for _ in range(2))
            if on_tick(price):
                levels.append((price, shown, hidden if random.random() < _HIDDEN_CHANCE else 0))
        return levels

"""The traders of `crossbook demo`."""

from collections import Counter
from decimal import Decimal
from random import Random
from typing import Any

from ...core import events
from ...core.commands import Cancel, Command, Order, Replace, Side
from ...core.operations import Away
from ..client import Client

_CENT = Decimal("0.01")
_FIRMS = ("ALFA", "BRVO", "CHLY", "DLTA")
_SIDES: tuple[Side, Side] = ("buy", "sell")
_LOTS = (1, 1, 1, 2, 2, 3, 5, 10)
_LEAST_PRICE = Decimal(2)
_MARKETS = ("ARCA", "BX", "BZX", "EDGX", "NYSE")
_RESTING = 45  # orders in each symbol
_ROUTES = ("SCAN", "STGY", "TFTY", "MOPP")


class Crowd:
    """Quotes, cancels and trades around a fair price for each symbol."""

    def __init__(self, client: Client, fair: dict[str, Decimal], seed: int = 0) -> None:
        self._fair = fair
        self.counts: Counter[str] = Counter()
        #: Shares of its own orders that were executed, by market.
        self.executed: Counter[str] = Counter()
        self.crosses: list[events.Cross] = []
        self._client = client
        self._random = Random(seed)
        self._resting: dict[str, dict[str, Order]] = {symbol: {} for symbol in fair}

    def wander(self, symbol: str) -> list[Away]:
        """Moves the fair price, and cancels the orders that it has passed. Returns the other markets' new quotes."""
        random, resting = self._random, self._resting[symbol]
        ticks = round(random.gauss(0, 0.5 + float(self._fair[symbol]) / 200))
        fair = self._fair[symbol] = max(self._fair[symbol] + ticks * _CENT, _LEAST_PRICE)
        for id, order in list(resting.items()):
            if id in resting and (Decimal(order.price or 0) - fair) * (1 if order.side == "buy" else -1) >= 0:
                del resting[id]
                self._send(Cancel(id=id))
        return [
            Away(
                venue=venue,
                symbol=symbol,
                bid=fair - random.randint(1, 5) * _CENT,
                bid_qty=100 * random.choice(_LOTS),
                ask=fair + random.randint(1, 5) * _CENT,
                ask_qty=100 * random.choice(_LOTS),
            )
            for venue in _MARKETS
        ]

    def trade(self, symbol: str, may_take: bool = True) -> None:
        """One request of continuous trading."""
        random, resting = self._random, self._resting[symbol]
        draw = random.random()
        if draw < 0.12 and may_take:
            route = random.choice(_ROUTES) if draw < 0.03 else None
            self._send(self._order(symbol, -4, tif="ioc", route=route))
        elif len(resting) < _RESTING:
            kinds: list[dict[str, Any]] = [{}, {"type": "hidden"}, {"type": "post_only"}, {"display_qty": 100}]
            terms = random.choices(kinds, (16, 1, 2, 1))[0]
            self._rest(self._order(symbol, 1 + int(random.expovariate(0.25)), **terms))
        else:
            old = resting.pop(next(iter(resting)))
            assert old.id
            if draw < 0.8:
                self._send(Cancel(id=old.id))
            else:
                new = self._order(symbol, random.randint(1, 5), old.side)
                resting[str(new.id)] = new
                self._send(Replace(id=old.id, new_id=new.id, price=new.price))

    def join_cross(self, symbol: str, market_type: str, limit_type: str) -> None:
        """A buy and a sell for a coming cross, mostly at prices that would trade."""
        for side in _SIDES:
            if self._random.random() < 0.3 and market_type:
                self._send(self._order(symbol, None, side, type=market_type))
            else:
                self._send(self._order(symbol, self._random.randint(-8, 2), side, type=limit_type))

    def listen(self) -> None:
        """Takes the reports that have come unasked."""
        self._hear(self._client.poll())

    def _order(self, symbol: str, ticks_behind: int | None, side: Side | None = None, **terms: Any) -> Order:
        random = self._random
        side = side or random.choice(_SIDES)
        offset = (ticks_behind or 0) * (_CENT if side == "sell" else -_CENT)
        price = None if ticks_behind is None else self._fair[symbol] + offset
        qty = 100 * random.choice(_LOTS) * (5 if "display_qty" in terms else 1)
        id = f"D{self.counts['requests']}"
        return Order(id=id, symbol=symbol, side=side, qty=qty, price=price, mpid=random.choice(_FIRMS), **terms)

    def _rest(self, order: Order) -> None:
        self._resting[order.symbol][str(order.id)] = order
        self._send(order)

    def _send(self, command: Command) -> None:
        self.counts["requests"] += 1
        self._hear(self._client.submit(command))

    def _hear(self, news: list[events.Event]) -> None:
        for event in news:
            self.counts[type(event).__name__.lower()] += 1
            if isinstance(event, events.Cross):
                self.crosses.append(event)
            if isinstance(event, events.Executed):
                self.executed[event.venue] += event.qty
            if isinstance(event, events.Executed | events.Cancelled) and not event.leaves:
                self._resting[str(event.symbol)].pop(event.id, None)

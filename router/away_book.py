"""One symbol's book at a mock away market: price, then displayed before hidden, then time."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator
from itertools import accumulate
from operator import attrgetter

from msgspec import Struct

from ..core.price import MAX_PRICE
from .children import Child

#: A price, the shares shown there and the shares hidden there.
Level = tuple[int, int, int]
NO_LEVEL: Level = (0, 0, 0)
#: The key of an order at the market.
_ANY_PRICE = MAX_PRICE + 1


class Interest(Struct, eq=False, gc=False):
    """An order at the venue: one of our child orders, or else the venue's own."""

    sign: int
    price: int
    qty: int
    hidden: bool
    child: Child | None
    #: Sorts the best first.
    rank: tuple[int, bool, int]

    def accepts(self, price: int) -> bool:
        return self.sign * price <= -self.rank[0]


class Fill(Struct, gc=False):
    order: Interest
    price: int
    qty: int
    added: bool


_by_rank = attrgetter("rank")


class AwayBook:
    def __init__(self) -> None:
        self._sides: dict[int, list[Interest]] = {1: [], -1: []}
        self._own: dict[int, list[Interest]] = {1: [], -1: []}
        self._arrivals = 0

    def new_order(self, sign: int, price: int, qty: int, hidden: bool, child: Child | None = None) -> Interest:
        self._arrivals += 1
        rank = (-(sign * price or _ANY_PRICE), hidden, self._arrivals)
        return Interest(sign, price, qty, hidden, child, rank)

    def rest(self, order: Interest) -> None:
        insort(self._sides[order.sign], order, key=_by_rank)
        if order.child is None:
            insort(self._own[order.sign], order, key=_by_rank)

    def remove(self, order: Interest) -> None:
        """Does nothing if the order is not resting."""
        for orders in (self._sides[order.sign], self._own[order.sign]):
            index = bisect_left(orders, order.rank, key=_by_rank)
            if index < len(orders) and orders[index] is order:
                del orders[index]

    def quote(self, sign: int) -> Level:
        """The venue's own best displayed price, or else its best hidden one. Child orders are never shown."""
        own = self._own[sign]
        if not own:
            return NO_LEVEL
        price = next((order for order in own if not order.hidden), own[0]).price
        sizes = [0, 0]
        for order in own:
            if order.price == price:
                sizes[order.hidden] += order.qty
        return price, sizes[0], sizes[1]

    def replace_interest(self, bids: Iterable[Level], asks: Iterable[Level], trades: bool) -> list[Fill]:
        """The venue's new interest trades with the child orders that rest in its way, but never with itself."""
        for order in self._own[1] + self._own[-1]:
            self.remove(order)
        fills: list[Fill] = []
        arrived = [
            self.new_order(sign, price, qty, hidden)
            for sign, levels in ((1, bids), (-1, asks))
            for price, shown, concealed in levels
            for qty, hidden in ((shown, False), (concealed, True))
            if price > 0 and qty > 0
        ]
        for order in arrived if trades else ():
            fills += self.take(order)
        for order in arrived:
            if order.qty:
                self.rest(order)
        return fills

    def pull_best(self, sign: int) -> None:
        """The venue withdraws what it quotes on one side."""
        price = self.quote(sign)[0]
        for order in [order for order in self._own[sign] if order.price == price]:
            self.remove(order)

    def take(self, order: Interest, bounds: tuple[int, int] = (0, MAX_PRICE)) -> list[Fill]:
        """Trades an arriving order at the resting prices, each moved inside `bounds` if both sides allow it."""
        fills: list[Fill] = []
        resting = self._sides[-order.sign]
        while order.qty and resting:
            best = resting[0]
            price = min(max(best.price, bounds[0]), bounds[1])
            if not (order.accepts(price) and best.accepts(price)):
                break
            qty = min(order.qty, best.qty)
            fills += (self._fill(order, price, qty, added=False), self._fill(best, price, qty, added=True))
        return fills

    def auction(self, waiting: list[Interest], reference: int) -> list[Fill]:
        """Crosses the book and the waiting orders at one price.

        That price trades the most shares, then leaves the least imbalance, then lies nearest to the venue's own
        midpoint, or without one to `reference`.
        """
        buys, sells = (
            sorted([*self._sides[sign], *(order for order in waiting if order.sign == sign)], key=_by_rank)
            for sign in (1, -1)
        )
        quoted = [price for price in (self.quote(1)[0], self.quote(-1)[0]) if price]
        anchor = sum(quoted) // len(quoted) if quoted else reference
        prices = sorted({order.price for order in buys + sells} - {0} or {reference} - {0})
        outcomes = [
            (-min(demand, supply), abs(demand - supply), abs(price - anchor), price)
            for price, demand, supply in zip(prices, _depth(buys, prices), _depth(sells, prices), strict=True)
        ]
        if not outcomes:
            return []
        best = min(outcomes)
        return [fill for orders in (buys, sells) for fill in self._allocate(orders, best[-1], -best[0])]

    def _allocate(self, orders: list[Interest], price: int, volume: int) -> Iterator[Fill]:
        for order in orders:
            qty = min(order.qty, volume)
            if not qty:
                return
            volume -= qty
            yield self._fill(order, price, qty, added=False)

    def _fill(self, order: Interest, price: int, qty: int, added: bool) -> Fill:
        order.qty -= qty
        if not order.qty:
            self.remove(order)
        return Fill(order, price, qty, added)


def _depth(orders: list[Interest], prices: list[int]) -> Iterator[int]:
    """For each price, the shares of one side's ranked orders that would trade at it."""
    totals = [0, *accumulate(order.qty for order in orders)]
    for price in prices:
        yield totals[bisect_left(orders, True, key=lambda order: not order.accepts(price))]

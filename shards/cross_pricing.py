"""The price of a cross, by the steps of Rules 4752(d)(2), 4753(b)(2) and 4754(b)(2). Indicators use it too."""

from bisect import bisect_left, bisect_right
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

from ..core.price import MAX_PRICE, floor_tick
from .keys import UNBOUNDED, behind, ceil_tick, price_of
from .order import Order

# Roles
#: Counts in the imbalance: on-open, on-close and early market-hours orders, and everything in a Halt Cross.
ON_CROSS: Final = 0
#: Trades only against ON_CROSS shares.
IMBALANCE_ONLY: Final = 1
CONTINUOUS: Final = 2


@final
@mypyc_attr(acyclic=True)
class Interest:
    """An entry as it takes part in a cross."""

    def __init__(self, entry: Order, key: i64, role: i64, is_on_book: bool) -> None:
        self.entry = entry
        self.key = key
        self.role = role
        self.is_on_book = is_on_book
        self.filled: i64 = 0


@final
class Curve:
    """One side's interest by price and time, with running totals, so that any price is judged in log time."""

    def __init__(self, interests: list[Interest]) -> None:
        self.interests = sorted(sorted(interests, key=_stamp), key=_negated_key)
        self._keys = [_negated_key(each) for each in self.interests]
        self._totals = vec[i64]([0, 0, 0, 0])  # for each count of interests: shares by role, and the last on the book
        for place, each in enumerate(self.interests):
            start = len(self._totals) - 4
            for role in range(3):
                added = each.entry.qty if each.role == role else i64(0)
                self._totals = append(self._totals, self._totals[start + role] + added)
            self._totals = append(self._totals, place + 1 if each.is_on_book else self._totals[start + 3])

    def count_at(self, key: i64) -> i64:
        """How many interests accept the key."""
        return bisect_right(self._keys, -key)

    def count_better(self, key: i64) -> i64:
        return bisect_left(self._keys, -key)

    def shares(self, count: i64, role: i64) -> i64:
        return self._totals[4 * count + role]

    def usable(self, count: i64, contra_on_cross: i64) -> i64:
        """The shares of the first interests that the other side could match."""
        imbalance_only = min(self.shares(count, IMBALANCE_ONLY), contra_on_cross)
        return self.shares(count, ON_CROSS) + self.shares(count, CONTINUOUS) + imbalance_only

    def through_last_on_book(self, count: i64) -> i64:
        return self._totals[4 * count + 3]


@final
class Outcome:
    """What a cross would do at one price."""

    def __init__(self, buys: Curve, sells: Curve, price: i64) -> None:
        self.price = price
        buy_count, sell_count = buys.count_at(price), sells.count_at(-price)
        self._buys_on_cross = buys.shares(buy_count, ON_CROSS)
        self._sells_on_cross = sells.shares(sell_count, ON_CROSS)
        demand, supply = buys.usable(buy_count, self._sells_on_cross), sells.usable(sell_count, self._buys_on_cross)
        self.volume: i64 = min(demand, supply)
        #: Positive for buy shares, negative for sell shares.
        self.imbalance: i64 = max(0, self._buys_on_cross - supply) - max(0, self._sells_on_cross - demand)
        self.leaves_better_order = False
        #: Positive if buy shares priced beyond the price are left, negative for sell shares.
        self.marketable_left: i64 = 0
        self._entered: i64 = 0
        self._executed: i64 = 0
        self._examine(buys, 1, buy_count, self._sells_on_cross)
        self._examine(sells, -1, sell_count, self._buys_on_cross)

    def splits_its_price(self) -> bool:
        """Whether some but not all of the shares entered at the price execute."""
        return 0 < self._executed < self._entered

    def _examine(self, curve: Curve, sign: i64, count: i64, contra_on_cross: i64) -> None:
        better_count = curve.count_better(sign * self.price)
        better = curve.usable(better_count, contra_on_cross)
        if curve.usable(curve.through_last_on_book(better_count), contra_on_cross) > self.volume:
            self.leaves_better_order = True
        if better > self.volume:
            self.marketable_left = sign
        self._entered += curve.usable(count, UNBOUNDED) - curve.usable(better_count, UNBOUNDED)
        self._executed += max(0, self.volume - better)


def best_outcome(buys: Curve, sells: Curve, low: i64, high: i64, doubled_anchor: i64) -> Outcome | None:
    """The best price from `low` to `high`. The last tie goes to the one nearest the anchor, and then to the lower."""
    entered = sorted({price_of(each.key) for each in buys.interests + sells.interests if each.key != UNBOUNDED})
    if not doubled_anchor:
        if not entered:
            return None
        doubled_anchor = entered[0] + entered[-1]
    best: Outcome | None = None
    best_score = (0, False, 0, False, 0)
    for price in sorted(_candidates(entered, low, high, doubled_anchor)):
        outcome = Outcome(buys, sells, price)
        score = (
            int(outcome.volume),
            not outcome.leaves_better_order,
            -abs(int(outcome.imbalance)),
            outcome.splits_its_price(),
            -abs(2 * price - int(doubled_anchor)),
        )
        if best is None or score > best_score:
            best, best_score = outcome, score
    return best


def _candidates(entered: list[int], low: i64, high: i64, doubled_anchor: i64) -> list[int]:
    """Every tick is a candidate, but between two entered prices only the ends and the anchor can win."""
    anchor = doubled_anchor >> 1
    prices: set[int] = {
        anchor,
        floor_tick(anchor),
        ceil_tick(doubled_anchor - anchor),
        ceil_tick(low),
        floor_tick(high),
    }
    for price in entered:
        prices.update((price, behind(price), -behind(-price)))
    return [price for price in prices if max(1, low) <= price <= min(high, MAX_PRICE)]


def _stamp(interest: Interest) -> int:
    return interest.entry.stamp


def _negated_key(interest: Interest) -> int:
    return -interest.key

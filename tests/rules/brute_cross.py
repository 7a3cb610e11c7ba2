"""A cross priced straight from Rules 4752(d), 4753(b) and 4754(b), by trying every tick. It shares no engine code.

Prices are in half cents, so that a midpoint is a whole number.
"""

from dataclasses import dataclass

TICK = 2
#: On-open, on-close and early market-hours orders, and all of a Halt Cross; imbalance-only; the continuous book.
AUCTION, OFFSET, BOOK = "auction", "offset", "book"


@dataclass(frozen=True)
class Piece:
    """An order, or the displayed or the reserve part of one. `price` is None at the market."""

    id: str
    sign: int
    qty: int
    price: int | None
    role: str
    time: int
    rests: bool = False
    hidden: bool = False

    def accepts(self, price):
        return self.price is None or self.sign * (self.price - price) >= 0

    def rank(self, price):
        limit = float("-inf") if self.price is None else -self.sign * self.price
        return limit, self.hidden and self.price == price, self.time


def shares(pieces, *roles):
    return sum(piece.qty for piece in pieces if piece.role in roles)


class Trial:
    """What would happen at one price."""

    def __init__(self, pieces, price):
        self.price = price
        sides = {
            sign: sorted((p for p in pieces if p.sign == sign and p.accepts(price)), key=lambda p: p.rank(price))
            for sign in (1, -1)
        }
        #: Imbalance-only shares count only as far as the other side has auction shares.
        self.room = {sign: shares(sides[-sign], AUCTION) for sign in sides}
        able = {
            sign: shares(side, AUCTION, BOOK) + min(shares(side, OFFSET), self.room[sign])
            for sign, side in sides.items()
        }
        self.volume = min(able.values())
        self.imbalance = sum(sign * max(0, shares(side, AUCTION) - able[-sign]) for sign, side in sides.items())
        self.fills = {piece: qty for sign, side in sides.items() for piece, qty in self._allocate(side, sign)}
        self.strands = any(p.rests and p.price != price and qty < p.qty for p, qty in self.fills.items())
        here = [piece for piece in self.fills if piece.price == price]
        self.splits = 0 < sum(self.fills[piece] for piece in here) < sum(piece.qty for piece in here)

    def _allocate(self, side, sign):
        left, room = self.volume, self.room[sign]
        for piece in side:
            qty = min(piece.qty, left, room if piece.role == OFFSET else left)
            left -= qty
            room -= qty if piece.role == OFFSET else 0
            yield piece, qty


def best(pieces, low, high, anchor):
    trials = [Trial(pieces, price) for price in range(low, high + 1) if price % TICK == 0 or price == anchor]
    for measure in (
        lambda trial: trial.volume,
        lambda trial: not trial.strands,
        lambda trial: -abs(trial.imbalance),
        lambda trial: trial.splits,
        lambda trial: -abs(trial.price - anchor),
    ):
        most = max(map(measure, trials))
        trials = [trial for trial in trials if measure(trial) == most]
    return trials[0]

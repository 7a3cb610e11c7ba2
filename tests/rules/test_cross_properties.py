"""Random crosses of each kind against the brute-force pricer. CROSSBOOK_SEEDS sets how many."""

import os
from collections import Counter
from decimal import Decimal
from random import Random

import pytest
from rules.brute_cross import AUCTION, BOOK, OFFSET, TICK, Piece, best
from support.day import of

from crossbook import Exchange, commands, events

SEEDS = int(os.environ.get("CROSSBOOK_SEEDS", "60"))
#: A close of 4.00, where the threshold is its floor of 0.50.
CLOSE, THRESHOLD = 800, 100
TYPES = {"open": ("moo", "loo", "oio"), "close": ("moc", "loc", "io")}


def dollars(price):
    return None if price is None else Decimal(price) / 200


class Auction:
    """Enters random orders, and keeps its own account of them."""

    def __init__(self, kind, seed):
        self.kind, self.random, self.pieces = kind, Random(seed), []
        self.exchange = Exchange(start="09:00" if kind == "open" else "15:00")
        self.exchange.submit(commands.Security(symbol="XYZ", prev_close="4.00"))
        self.reach = self.random.choice([2, 6, 6, 70])
        self.bid = self.ask = CLOSE

    def price(self):
        return CLOSE + TICK * self.random.randint(-self.reach, self.reach)

    def enter(self, sign, price, role, rests=False, ranked=None, **terms):
        time, qty = len(self.pieces), self.random.choice([100, 100, 200, 300, 350, 500])
        side, id = "buy" if sign > 0 else "sell", f"O{time}"
        order = commands.Order(id=id, symbol="XYZ", side=side, qty=qty, price=dollars(price), **terms)
        assert not of((events.Rejected, events.Executed), self.exchange.submit(order))
        shown = qty if not rests else 0 if terms.get("type") == "hidden" else terms.get("display_qty", qty)
        for part, hidden in ((shown, False), (qty - shown, True)):
            if part:
                self.pieces.append(Piece(id, sign, part, ranked or price, role, time, rests, hidden))

    def enter_resting(self, sign, price, role):
        self.enter(sign, price, role, True, **self.random.choice([{}, {}, {"type": "hidden"}, {"display_qty": 100}]))

    def fill_scheduled(self):
        random, (market, limit, only) = self.random, TYPES[self.kind]
        middle = CLOSE + TICK * random.randint(-2, 2)
        self.bid, self.ask = middle - TICK * random.randint(0, 3), middle + TICK * random.randint(1, 3)
        quotes = {1: self.bid, -1: self.ask}
        for sign, quote in quotes.items():
            self.enter(sign, quote, BOOK, True)
        for _ in range(random.randint(1, 12)):
            sign, price, draw = random.choice([1, -1]), self.price(), random.random()
            if draw < 0.15:
                self.enter(sign, None, AUCTION, type=market)
            elif draw < 0.55:
                is_early = self.kind == "open" and random.random() < 0.3
                self.enter(sign, price, AUCTION, **({"tif": "mday"} if is_early else {"type": limit}))
            elif draw < 0.7:
                self.enter(sign, price, OFFSET, ranked=sign * min(sign * price, sign * quotes[sign]), type=only)
            elif draw < 0.77:
                self.enter(sign, middle if sign > 0 else middle + TICK, BOOK, True, type="hidden")
            else:
                self.enter_resting(sign, quotes[sign] - sign * abs(price - CLOSE), BOOK)
        if self.kind == "open":
            self.exchange.advance_to("09:28")
            for sign in random.choices([1, -1], k=random.randint(0, 2)):
                price = self.price()
                self.enter(sign, price, OFFSET, ranked=sign * min(sign * price, sign * quotes[sign]), tif="mday")

    def fill_halted(self):
        if self.kind == "ipo":
            self.bid = self.ask = self.price()
        reason = "ipo" if self.kind == "ipo" else "news"
        self.exchange.submit(commands.Halt(symbol="XYZ", reason=reason, price=dollars(self.bid)))
        self.exchange.submit(commands.Resume(symbol="XYZ"))
        for _ in range(self.random.randint(2, 12)):
            sign, draw = self.random.choice([1, -1]), self.random.random()
            if draw < 0.08:
                self.enter(sign, None, AUCTION, type="market")
            elif draw < 0.2:
                self.enter(sign, self.price(), AUCTION, tif="ioc")
            else:
                self.enter_resting(sign, self.price(), AUCTION)

    def best(self, pieces, beyond_quote):
        return best(pieces, self.bid - beyond_quote, self.ask + beyond_quote, (self.bid + self.ask) // 2)


def check_indicator(auction, indicators, near):
    reference = far = near
    if auction.kind in TYPES:
        reference = auction.best(auction.pieces, 0)
        far = auction.best([piece for piece in auction.pieces if piece.role != BOOK], THRESHOLD)
    if not (near.volume or reference.imbalance):
        return
    last = indicators[-1]
    assert (last.paired, last.imbalance * (-1 if last.side == "sell" else 1)) == (reference.volume, reference.imbalance)
    assert (last.near, last.far) == tuple(dollars(each.price) if each.volume else None for each in (near, far))
    if auction.kind in TYPES or near.volume:
        assert last.reference_price == dollars(reference.price)


def check_fills(auction, executions, expected):
    """Priority holds, save where imbalance-only shares on the other side need auction shares to meet."""
    orders = {piece.id: piece for piece in auction.pieces}
    fills, wanted, trades = Counter(), Counter(), {}
    for event in executions:
        assert event.price == dollars(expected.price)
        assert orders[event.id].accepts(expected.price)
        fills[event.id] += event.qty
        trades.setdefault(event.match, []).append(orders[event.id])
    for one, other in trades.values():
        assert one.sign == -other.sign
        assert OFFSET not in (one.role, other.role) or AUCTION in (one.role, other.role)
    for piece, qty in expected.fills.items():
        wanted[piece.id] += qty

    def total(counts, sign, *roles):
        return sum(qty for id, qty in counts.items() if orders[id].sign == sign and orders[id].role in roles)

    for sign in (1, -1):
        assert total(fills, sign, AUCTION, OFFSET, BOOK) == expected.volume
    if all(total(wanted, sign, OFFSET) <= total(wanted, -sign, AUCTION) for sign in (1, -1)):
        assert fills == +wanted


@pytest.mark.parametrize("kind", ["open", "close", "halt", "ipo"])
def test_crosses_agree_with_brute_force(kind):
    crossed = 0
    for seed in range(SEEDS):
        print("seed", seed)
        auction = Auction(kind, seed)
        auction.fill_scheduled() if kind in TYPES else auction.fill_halted()
        expected = auction.best(auction.pieces, THRESHOLD if kind in TYPES else 3 * THRESHOLD)
        seen = auction.exchange.advance_to({"open": "09:30", "close": "16:00"}.get(kind, "15:50"))
        crosses = [(each.kind, each.price, each.qty) for each in of(events.Cross, seen)]
        assert crosses == ([(kind, dollars(expected.price), expected.volume)] if expected.volume else [])
        executions = [each for each in of(events.Executed, seen) if each.liquidity.endswith(("cross", "imbalance"))]
        check_fills(auction, executions, expected)
        check_indicator(auction, of(events.Imbalance, seen), expected)
        book = auction.exchange.book("XYZ")
        assert not (book.bids and book.asks) or book.bids[0].price < book.asks[0].price
        crossed += bool(crosses)
    assert crossed > SEEDS // 2

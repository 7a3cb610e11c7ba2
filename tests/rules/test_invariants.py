"""What must hold after every command, whatever the orders. The checks read events and ITCH, never the engine.

CROSSBOOK_SEEDS=2000 runs more seeds.
"""

import os
from decimal import ROUND_FLOOR, Decimal
from itertools import count, pairwise, product
from random import Random

import pytest
from msgspec import structs
from support.itch_book import ItchBook, messages
from support.random_orders import FIRMS, SYMBOL, RandomOrders

from crossbook import commands, events
from crossbook.core.clock import SECOND, parse_time
from crossbook.core.settings.loading import load_settings
from crossbook.feeds.itch_encoder import ItchEncoder
from crossbook.shards import state
from crossbook.shards.shard import Shard
from crossbook.venue.simulation import Simulation

STEPS = 250
UNIT = Decimal("0.0001")
NONE = Decimal("-Infinity")  # the best key of an empty side


class Known:
    """An order as its owner knows it. A key is a price, negated for a sell, so that higher is more aggressive."""

    def __init__(self, command):
        self.terms = structs.asdict(commands.Order(symbol=SYMBOL, side="buy", qty=0)) | structs.asdict(command)
        self.sign = 1 if command.side == "buy" else -1
        self.open = command.qty
        self.time = 0
        self.row = None  # as it last posted

    def __getattr__(self, name):
        return self.terms[name]

    @property
    def is_pegged(self):
        return self.peg is not None or self.type in ("midpoint_post_only", "market_maker_peg")

    @property
    def minimum(self):
        return min(self.min_qty or 0, self.open)


class Witness:
    def __init__(self, simulation):
        self.orders = {}
        self.away = {}
        self.down = set()
        self.short_test = False
        self.in_market_hours = True
        self.book = events.Book("", SYMBOL, (), (), ())
        self.trades = 0
        self._clock = count(1)
        self._itch, self._encoder = ItchBook(), ItchEncoder()
        self._quotes = {}  # by match: our own best bid just before the trade, and whether the market was crossed
        self._began_crossed = self._was_crossed = self._met_own_firm = False
        simulation.taps.append(self._follow_itch)

    def before(self, command):
        match command:
            case commands.Away():
                self.away[command.venue] = {1: command.bid, -1: command.ask}
            case commands.Venue():
                (self.down.add if command.state == "down" else self.down.discard)(command.venue)
            case commands.Order() | commands.Quote():
                self.orders[command.id] = Known(command)
        self._began_crossed = self._is_crossed()
        self._was_crossed = self._met_own_firm = False

    def after(self, command, caused, book):
        self._check_priority(command, caused)
        fills = {}
        for event in caused:
            self._follow(command, event)
            if isinstance(event, events.Executed):
                fills.setdefault(event.match, []).append(event)
                if len(fills[event.match]) == 2:
                    self._check_trade(*fills[event.match])
        assert all(len(pair) == 2 for pair in fills.values()), "a trade has two sides"
        self.book = book
        self._check_shares()
        self._check_queues()
        self._check_display()
        self._check_nothing_can_trade()
        self._check_pegs()

    def best_away(self, sign):
        prices = [quote[sign] for venue, quote in self.away.items() if venue not in self.down]
        return max((sign * price for price in prices if price), default=NONE)

    def protected(self, sign):
        return self.best_away(sign) if self.in_market_hours else NONE

    def _follow_itch(self, batch):
        for message in messages(self._encoder.encode(batch)):
            if message[:1] in b"ECP":
                self._was_crossed |= self._is_crossed()
                before = self._own_quote(1), self._was_crossed
                at = 36 if message[:1] == b"P" else 23
                self._quotes.setdefault(int.from_bytes(message[at : at + 8], "big"), before)
            self._itch.apply(message)

    def _is_crossed(self):
        return sum(max(self._own_quote(sign), self.protected(sign)) for sign in (1, -1)) > 0

    def _own_quote(self, sign):
        levels = self._itch.levels(SYMBOL, "B" if sign > 0 else "S")
        return next((sign * price * UNIT for price, shares in levels if shares >= 100), NONE)

    def _follow(self, command, event):
        order = self.orders.get(getattr(event, "id", None))
        if order and not order.open and order.terms.get("refresh_step"):
            order.open = 100
        match event:
            case events.Rejected() if order:
                order.open = 0
            case events.Executed() | events.Cancelled():
                order.open -= event.qty
                self._met_own_firm |= getattr(event, "reason", None) == "self_match"
                assert order.open == event.leaves >= 0, "shares are conserved"
            case events.Replaced():
                self.orders[event.new_id] = new = Known(command_like(order, command))
                new.terms["iso"], order.open = order.iso, 0
            case events.Marked():
                order.terms["side"] = event.side
            case events.ShortSaleTest():
                self.short_test = event.active
            case events.Posted():
                self._follow_posting(order, event)

    def _follow_posting(self, order, event):
        assert event.qty == order.open, "shares are conserved"
        assert order.price is None or order.sign * event.price <= order.sign * order.price, "it rests within its limit"
        is_new_display = event.reason != "held_to_away" or event.display_price != getattr(order.row, "display_price", 0)
        if event.display_price and is_new_display and not (order.iso and order.row is None):
            assert order.sign * event.display_price + self.protected(-order.sign) < 0, "no display locks an away quote"
        order.row = event
        if event.reason != "replenished":
            order.time = next(self._clock)

    def _check_trade(self, added, removed):
        self.trades += 1
        maker, taker = self.orders[added.id], self.orders[removed.id]
        price = added.price
        assert (added.qty, price, maker.sign) == (removed.qty, removed.price, -taker.sign)
        assert price == maker.row.price, "improvement goes to the taker"
        for order in (maker, taker):
            if order.price is not None:
                furthest = max(order.sign * each for each in (order.price, order.discretion) if each)
                assert order.sign * price <= furthest, "nobody trades beyond their limit"
        assert added.qty >= min(maker.min_qty or 0, added.qty + added.leaves), "one order meets a resting minimum"
        if taker.stp and taker.stp_group in (None, maker.stp_group):
            assert maker.mpid != taker.mpid, "a firm that asks does not trade with itself"
        own_bid, was_crossed = self._quotes.pop(added.match)
        if any(sign * price < self.protected(sign) for sign in (1, -1)):
            # An order that sets out in a crossed market stays exempt if it cancels its firm's crossing quote.
            was_crossed |= self._began_crossed and self._met_own_firm
            assert was_crossed or taker.iso or maker.iso, "no trade-through without an exception"
        seller = maker if maker.sign < 0 else taker
        if self.short_test and seller.side == "short" and price <= max(own_bid, self.best_away(1)):
            assert seller is maker and maker.row.display_price == price, "a short sale trades above the bid"

    def _check_priority(self, command, caused):
        """An incoming order leaves no shares that rank ahead of those that it took, unless they may pass."""
        if not isinstance(command, commands.Order):
            return
        taken, worst = {}, None
        for event, following in pairwise(caused):
            if isinstance(event, events.Posted) or getattr(event, "reason", None) == "self_match":
                break
            if isinstance(event, events.Executed) and following.id == command.id != event.id:
                taken[event.id] = taken.get(event.id, 0) + event.qty
                worst = event
        rows = self.book.asks if command.side == "buy" else self.book.bids
        if worst is None or any(self.orders[id].display_qty for id in taken if id == worst.id):
            return
        for row in rows[: [row.id for row in rows].index(worst.id)]:
            order = self.orders[row.id]
            if not (order.min_qty or order.type in ("supplemental", "midpoint_post_only")):
                is_split = order.display_qty and row.price == worst.price
                assert taken.get(row.id, 0) >= (1 if is_split else row.qty), f"{row.id} has priority"

    def _check_shares(self):
        rows = {row.id: row.qty for row in self.book.bids + self.book.asks + self.book.held}
        self.orders = {id: order for id, order in self.orders.items() if order.open}
        assert rows == {id: order.open for id, order in self.orders.items()}, "shares are conserved"

    def _check_queues(self):
        for rows in (self.book.bids, self.book.asks):
            ranks = []
            for row in rows:
                order = self.orders[row.id]
                assert (row.price, row.display_price) == (order.row.price, order.row.display_price)
                if not order.display_qty:  # a reserve order has several places
                    is_last = order.type == "supplemental"
                    ranks.append((-order.sign * row.price, is_last, row.display_price != row.price, order.time))
            assert ranks == sorted(ranks), "price, then display, then time"

    def _check_display(self):
        shown = {}
        for side, rows in (("B", self.book.bids), ("S", self.book.asks)):
            shown[side] = levels = {}
            for row in rows:
                if row.display_price:
                    assert row.display_qty >= min(row.qty, 100), "a reserve order shows a round lot"
                    levels[row.display_price] = levels.get(row.display_price, 0) + row.display_qty
            assert levels == {price * UNIT: shares for price, shares in self._itch.levels(SYMBOL, side)}, "ITCH agrees"
        assert all(bid < ask for bid, ask in product(shown["B"], shown["S"])), "our display never locks itself"

    def _check_nothing_can_trade(self):
        for bid, ask in product(self.book.bids, self.book.asks):
            if bid.price >= ask.price:
                pair = sorted((self.orders[bid.id], self.orders[ask.id]), key=lambda order: order.time)
                assert self._may_rest_together(*pair), f"{bid.id} and {ask.id} may trade"

    def _may_rest_together(self, older, newer):
        if "supplemental" in (older.type, newer.type) or older.open < newer.minimum or newer.open < older.minimum:
            return True
        gap = older.sign * older.row.price + newer.sign * newer.row.price
        if "midpoint_post_only" in (older.type, newer.type) and not gap:
            return True  # it does not take at its price, nor give while it locks an older order
        first = {self.book.bids[0].id, self.book.asks[0].id}
        if older.minimum and newer.minimum and {older.row.id, newer.row.id} != first:
            return True  # an order with priority would leave one too small for the other's minimum
        if any(order.minimum and order.stp for order in (older, newer)):
            return True  # its own firm's shares come first, and do not meet its minimum
        return newer.type == "post_only" and older.row.display_price != older.row.price

    def _check_pegs(self):
        quotes = {sign: max(self.best_away(sign), self._unpegged_quote(sign)) for sign in (1, -1)}
        for row in self.book.bids + self.book.asks:
            order = self.orders[row.id]
            peg = "midpoint" if order.type == "midpoint_post_only" else order.peg
            if not peg or not self.in_market_hours or (self.short_test and order.side == "short"):
                continue
            near, far = quotes[order.sign], -quotes[-order.sign]
            key = (near + far) / 2 if peg == "midpoint" else (near if peg == "primary" else far) + (order.offset or 0)
            key = key.quantize(UNIT if peg == "midpoint" or abs(key) < 1 else Decimal("0.01"), ROUND_FLOOR)
            key = min(key, order.sign * order.price) if order.price else key
            if key + self.protected(-order.sign) < 0:
                assert order.sign * row.price == key, f"{row.id} follows its peg"

    def _unpegged_quote(self, sign):
        shares = {}
        for row in self.book.bids if sign > 0 else self.book.asks:
            if row.display_price and not self.orders[row.id].is_pegged:
                shares[sign * row.display_price] = shares.get(sign * row.display_price, 0) + row.display_qty
        return max((key for key, total in shares.items() if total >= 100), default=NONE)


def command_like(order, replace):
    kind = commands.Quote if "refresh" in order.terms else commands.Order
    terms = order.terms | {"qty": replace.qty, "price": replace.price}
    if order.min_qty:
        terms["min_qty"] = min(order.min_qty, replace.qty)
    return kind(**{name: terms[name] for name in kind.__struct_fields__})


class Twin:
    """A second shard that is now and then thrown away and loaded from the first one's snapshot."""

    def __init__(self, simulation):
        self._original, self._shard = simulation.engine, Shard()
        self._output = b""
        simulation.command_taps.append(self._process)
        simulation.taps.append(self._compare)

    def reload(self):
        saved = self.check_digest()
        self._shard.close()
        self._shard = Shard()
        state.load(self._shard, *saved)
        self._shard.out.match = self._original.out.match

    def check_digest(self):
        ours, theirs = ((state.save_common(each), state.save_symbols(each)) for each in (self._shard, self._original))
        assert state.digest(*ours) == state.digest(*theirs), "a restored shard has the same state"
        return theirs

    def _process(self, batch):
        self._output = self._shard.process(batch)

    def _compare(self, batch):
        assert self._output == batch, "a restored shard gives the same events"


def play(seed, history):
    rng = Random(seed)
    flow = RandomOrders(rng, rng.choice(("10.00", "10.00", "10.00", "1.00", "0.5000")))
    start = rng.choice(("10:00", "10:00", "10:00", "10:00", "17:00"))
    simulation = Simulation(load_settings(None), None, parse_time(f"2026-01-05 {start}", 0))
    witness, twin = Witness(simulation), Twin(simulation)
    witness.in_market_hours = start == "10:00"
    simulation.submit(commands.Security(symbol=SYMBOL, prev_close=flow.centre, listing="NYSE"))
    simulation.submit(commands.MarketMaker(symbol=SYMBOL, mpid=FIRMS[0]))
    for _ in range(STEPS):
        simulation.advance(simulation.writer.time + SECOND)
        command = flow.next(list(witness.orders))
        witness.before(command)
        history.append(command)
        caused = simulation.submit(command)
        history.extend(caused)
        witness.after(command, caused, *simulation.submit(commands.ShowBook(symbol=SYMBOL)))
        if rng.random() < 0.05:
            twin.reload()
    twin.check_digest()
    simulation.close()
    return witness.trades


@pytest.mark.parametrize("seed", range(int(os.environ.get("CROSSBOOK_SEEDS", "24"))))
def test_every_invariant_holds_after_every_command(seed):
    history = []
    try:
        assert play(seed, history) > 5
    except AssertionError:
        print(*history[-40:], sep="\n")
        raise

"""Every order type through several days of crosses, halts, corporate actions and reviews.

CROSSBOOK_SEEDS sets how many runs.
"""

import os
from collections import Counter
from decimal import Decimal
from random import Random

import pytest
from msgspec import structs
from support.day import of
from support.itch_book import ItchBook
from support.random_orders import FIRMS, SYMBOL, RandomOrders

from crossbook import commands, events
from crossbook.core.clock import SECOND, parse_time
from crossbook.core.settings.loading import load_settings
from crossbook.feeds.itch_encoder import ItchEncoder
from crossbook.shards import state
from crossbook.shards.shard import Shard
from crossbook.venue.simulation import Simulation

#: A full day, an early close after a holiday, and the Monday after it.
DATES = ("2026-11-25", "2026-11-27", "2026-11-30")
#: Each starts a burst of commands that runs across a change in the day.
BURSTS = ("03:59:30", "09:24", "09:27:30", "09:29:20", "11:00", "12:49", "12:59", "15:49", "15:59:20", "19:59:20")
CROSS_TYPES = ("moo", "loo", "oio", "moc", "loc", "io")
REFRESH_QTY = 100


class ReloadedShard:
    """An engine that is now and then saved and replaced by a new shard, and must match one that never was."""

    def __init__(self, rng):
        self._rng, self._steady, self._shard = rng, Shard(), Shard()

    @property
    def next_due(self):
        return self._steady.next_due

    def process(self, batch):
        output = self._steady.process(batch)
        assert self._shard.process(batch) == output, "a loaded shard gives the same events"
        if self._rng.random() < 0.03:
            saved = state.save_common(self._shard), state.save_symbols(self._shard)
            assert saved == (state.save_common(self._steady), state.save_symbols(self._steady))
            self._shard.close()
            self._shard = Shard()
            state.load(self._shard, *saved)
            self._shard.out.match = self._steady.out.match
        return output

    def close(self):
        self._steady.close()
        self._shard.close()


class Ledger:
    """Open shares, volume and the symbol's state, from events alone."""

    def __init__(self):
        self.open = {}
        self._replacements = {}
        self.volume = self.matches = 0
        self.state = "trading"
        self.kinds = Counter()
        self._in_cross = Counter()

    def follow(self, command, caused):
        if isinstance(command, (commands.Order, commands.Quote)) and of(events.Accepted, caused):
            self.open[command.id] = command.qty
        elif isinstance(command, commands.Replace):
            self._replacements[command.new_id] = command.qty
        for event in caused:
            self.kinds[type(event)] += 1
            match event:
                case events.Replaced():
                    self.open |= {event.id: 0, event.new_id: self._replacements[event.new_id]}
                case events.Executed() | events.Cancelled():
                    self.open[event.id] = (self.open[event.id] or REFRESH_QTY) - event.qty
                    assert self.open[event.id] == event.leaves >= 0
                    if isinstance(event, events.Executed):
                        self._execute(event)
                case events.Posted():
                    assert event.qty == (self.open[event.id] or REFRESH_QTY)
                    self.open[event.id] = event.qty
                case events.Cross():
                    assert self._in_cross == {event.price: 2 * event.qty}
                    self._in_cross.clear()
                case events.Status():
                    self.state = event.state

    def restate(self, caused):
        """A split adds shares, so each order's size is taken from its first event."""
        for event in reversed(of((events.Posted, events.Executed, events.Cancelled), caused)):
            self.open[event.id] = event.qty + getattr(event, "leaves", 0)

    def _execute(self, event):
        self.volume += event.qty
        self.matches = event.match
        if event.liquidity.endswith(("_cross", "_imbalance")):
            self._in_cross[event.price] += event.qty
        else:
            assert self.state == "trading", "nothing trades in a halt"


def random_action(rng, ledger, centre):
    if ledger.state == "halted" and rng.random() < 0.8:
        return commands.Resume(symbol=SYMBOL)
    return rng.choice(
        [
            commands.Halt(symbol=SYMBOL, reason=rng.choice(("news", "ipo", "operational", "pause")), price=centre),
            commands.Halt(symbol=SYMBOL),
            commands.LastSale(symbol=SYMBOL, price=centre * rng.choice((1, 2, Decimal("0.8")))),
            commands.CorporateAction(symbol=SYMBOL, dividend=rng.choice(("0.005", "0.01", "0.025"))),
            commands.CorporateAction(symbol=SYMBOL, split=rng.choice(("201:200", "201:200", "3:2", "1:2"))),
            commands.Review(match=rng.randint(1, ledger.matches + 1)),
            commands.Break(match=max(1, ledger.matches)),
        ]
    )


def random_command(rng, flow, ledger, live):
    if rng.random() < (0.3 if ledger.state == "halted" else 0.08):
        return random_action(rng, ledger, flow.centre)
    command, draw = flow.next(live), rng.random()
    if not isinstance(command, commands.Order):
        return command
    if draw < 0.25:
        kind = rng.choice(CROSS_TYPES)
        price = None if kind in ("moo", "moc") else command.price
        return commands.Order(id=command.id, symbol=SYMBOL, side=command.side, qty=command.qty, price=price, type=kind)
    if draw < 0.6:
        tif = rng.choice(("mday", "mioc", "mgtc", "sgtc", "gtmc", "shex"))
        return structs.replace(command, tif=tif, expire=rng.choice((5, 60, 4000)) if tif == "shex" else None)
    return command


def check_book(book, ledger, itch, is_open):
    rows = {row.id: row.qty for row in book.bids + book.asks + book.held}
    assert rows == {id: qty for id, qty in ledger.open.items() if qty}, "shares are conserved"
    best = []
    for side, resting in (("B", book.bids), ("S", book.asks)):
        shown = Counter()
        for row in resting:
            if row.display_price and is_open:
                shown[int(row.display_price * 10_000)] += row.display_qty
        assert dict(itch.levels(SYMBOL, side)) == shown, "ITCH shows the book"
        best += itch.levels(SYMBOL, side)[:1]
    if ledger.state == "trading" and len(best) == 2:
        assert best[0][0] < best[1][0], "the book is not crossed"
    assert 2 * itch.volume[SYMBOL] == ledger.volume


def play(seed):
    rng = Random(seed)
    flow, ledger = RandomOrders(rng, rng.choice(("10.00", "10.00", "1.00", "0.5000"))), Ledger()
    simulation = Simulation(load_settings(None), ReloadedShard(Random(seed)), parse_time(f"{DATES[0]} 03:00", 0))
    itch, encoder = ItchBook(), ItchEncoder()
    simulation.taps.append(lambda batch: itch.feed(encoder.encode(batch)))
    listing = rng.choice(("NASDAQ", "NASDAQ", "NASDAQ", "AMEX"))
    simulation.submit(commands.Security(symbol=SYMBOL, prev_close=flow.centre, listing=listing))
    simulation.submit(commands.MarketMaker(symbol=SYMBOL, mpid=FIRMS[0]))
    live = []
    for start in (parse_time(f"{date} {time}", 0) for date in DATES for time in BURSTS):
        for step in range(20):
            time = max(start, simulation.writer.time) + rng.choice((0, 1, 5, 5)) * SECOND * bool(step)
            ledger.follow(None, simulation.advance(time))
            command = random_command(rng, flow, ledger, live)
            print(command)  # shown if the run fails
            caused = simulation.submit(command)
            if isinstance(command, commands.CorporateAction):
                ledger.restate(caused)
            ledger.follow(command, caused)
            (book,) = simulation.submit(commands.ShowBook(symbol=SYMBOL))
            if isinstance(command, commands.CorporateAction):
                ledger.open |= {row.id: row.qty for row in book.held}  # `held` events carry no size
            check_book(book, ledger, itch, itch.system_events[-1:] in ("S", "Q", "M"))
            live = [row.id for row in book.bids + book.asks + book.held]
    simulation.close()
    return ledger


@pytest.mark.parametrize("seed", range(int(os.environ.get("CROSSBOOK_SEEDS", "4"))))
def test_random_days(seed):
    kinds = play(seed).kinds
    assert kinds[events.Executed] and kinds[events.Cancelled] and kinds[events.Status]

"""An engine whose events are kept, a random day on it, and other people's readers of ITCH."""

import datetime as dt
import random
from collections import Counter
from decimal import Decimal
from io import BytesIO
from unittest.mock import patch

import itch_book
from meatpy.itch50 import ITCH50MarketProcessor, ITCH50MessageReader
from meatpy.lob import LimitOrderBook

from crossbook.core import commands, operations
from crossbook.core.clock import parse_time
from crossbook.core.command_encoder import CommandEncoder
from crossbook.core.command_writer import CommandWriter
from crossbook.core.directory import Directory
from crossbook.core.event_decoder import EventDecoder
from crossbook.core.names import OrderNames
from crossbook.core.settings.model import Settings
from crossbook.feeds.itch_encoder import ItchEncoder
from crossbook.feeds.itch_messages import decode, unframe
from crossbook.feeds.trades import TradeStore
from crossbook.shards.shard import Shard
from crossbook.venue.bootstrap import open_log

DATE = dt.date(2026, 1, 5)


class Market:
    """One shard, with ZVZZT listed. `batches` has the events of each step."""

    def __init__(self, start="2026-01-05 10:00"):
        self.writer, self.directory, self.shard, names = CommandWriter(), Directory(), Shard(), OrderNames()
        self.batches, self.followers = [], []
        self.trades = TradeStore(BytesIO())
        self.encoder = CommandEncoder(self.writer, self.directory, names, trades=self.trades)
        self.decoder = EventDecoder(self.directory, names)
        open_log(self.writer, self.directory, Settings(), parse_time(start, 0), defaults=False)
        self.submit(operations.Security(symbol="ZVZZT", prev_close="10.00"))

    def follow(self, *followers):
        """They catch up, and are given what comes."""
        for follower in followers:
            for batch in self.batches:
                follower.on_events(batch)
        self.followers += followers
        return followers[0]

    def flush(self):
        self.batches.append(batch := self.shard.process(self.writer.take()))
        for follower in (self.trades, *self.followers):
            follower.on_events(batch)
        return self.decoder.decode(batch)

    def submit(self, command):
        self.encoder.encode(command)
        return self.flush()

    def order(self, id, side, qty, price=None, symbol="ZVZZT", **fields):
        return self.submit(commands.Order(id=id, symbol=symbol, side=side, qty=qty, price=price, **fields))

    def move_to(self, time):
        self.writer.clock(parse_time(time, self.writer.time) if isinstance(time, str) else time)
        return self.flush()

    def itch(self):
        return ItchEncoder().encode(b"".join(self.batches))

    def published(self, step):
        """The decoded ITCH messages that calling `step` causes."""
        before = len(self.itch())
        step()
        return [decode(message) for message in unframe(self.itch()[before:])]

    def held_for_the_open(self):
        """The references of the orders that joined the book at 09:30 with an earlier time, Rule 4752(c)."""
        added = (decode(message) for message in unframe(self.itch()) if message[:1] in b"AF")
        return {each["ref"] for each in added if each["timestamp"] == 34_200 * 10**9}

    def displayed(self, symbol):
        """The engine's own word: the shares displayed at each price, best first, for "B" and "S"."""
        book = self.submit(commands.ShowBook(symbol=symbol))[-1]
        sides = {"B": Counter(), "S": Counter()}
        for shares, orders in zip(sides.values(), (book.bids, book.asks), strict=True):
            for order in (order for order in orders if order.display_qty):
                shares[int(order.display_price * 10_000)] += order.display_qty
        return {side: sorted(shares.items(), reverse=side == "B") for side, shares in sides.items()}


SYMBOLS = ("ZVZZT", "ZWZZT")
_KINDS = (
    *[{}] * 8,
    *({"type": name} for name in ("hidden", "post_only", "price_to_display", "loo", "loc", "io", "oio")),
    *({"tif": name} for name in ("ioc", "gtc", "gtc", "mday", "mgtc")),
    {"attributable": True},
    {"attributable": True},
    {"display_qty": 100},
    {"peg": "primary"},
    {"peg": "midpoint"},
    {"stp": "decrement"},
)


def random_day(seed, steps=1500, until="19:59"):
    """From before the day begins: both crosses, a halt, away quotes and many kinds of order."""
    draw, market = random.Random(seed), Market("2026-01-05 03:59")
    market.submit(operations.Security(symbol="ZWZZT", prev_close="10.00"))
    start, end = market.writer.time, parse_time(until, market.writer.time)
    halts = {steps // 2: operations.Halt(symbol="ZVZZT"), steps // 2 + 20: operations.Resume(symbol="ZVZZT")}
    for step in range(1, steps + 1):
        market.move_to(start + (end - start) * step // steps)
        market.submit(halts.get(step) or _random_command(draw, step))
    return market


def _random_command(draw, step):
    symbol, side, known = draw.choice(SYMBOLS), draw.choice(("buy", "sell")), f"o{step - draw.randrange(30)}"
    price = Decimal(1000 + draw.randint(-3, 8) * (-1 if side == "buy" else 1)).scaleb(-2)
    qty, roll = draw.choice((30, 100, 100, 250, 700)), draw.random()
    if roll < 0.1:
        return commands.Cancel(id=known)
    if roll < 0.15:
        return commands.Reduce(id=known, qty=20)
    if roll < 0.3:
        return commands.Replace(id=known, new_id=f"o{step}", qty=qty, price=draw.choice((None, price)))
    if roll < 0.33:
        return operations.Away(venue="ARCA", symbol=symbol, bid=price - Decimal("0.04"), ask=price + Decimal("0.04"))
    fields = {"mpid": draw.choice(("AAAA", "BBBB", "CCCC"))} | draw.choice(_KINDS)
    return commands.Order(id=f"o{step}", symbol=symbol, side=side, qty=qty, price=price, **fields)


def read_by_itch_book(path, symbol):
    """Its last best bid and offer, each a price and a size, and its volume. It must find nothing amiss."""
    feed = itch_book.open(str(path), date=DATE, price_type="fixed")
    (batch,) = feed.batches(tables=("bbo", "trades"), symbols=symbol)
    assert [feed.stats[fault] for fault in ("missing_ref", "dup_ref", "malformed")] == [0, 0, 0]
    bid, bid_size, ask, ask_size = (int(batch.bbo[name][-1]) for name in ("bid_px", "bid_sz", "ask_px", "ask_sz"))
    return (bid, bid_size), (ask, ask_size), int(batch.trades["size"].sum())


def read_by_meatpy(path, symbol, held=()):
    """The shares at each price, best first, for "B" and "S".

    It raises when an order executes ahead of one that was displayed before it, unless that order is among `held`.
    """
    processor = ITCH50MarketProcessor(symbol, dt.datetime.combine(DATE, dt.time()))
    with patch.object(LimitOrderBook, "skip_exception", lambda _, error: error.args[3] in held):
        for message in ITCH50MessageReader().read_file(path):
            processor.process_message(message)
    book = processor.current_lob
    return {
        side: [(level.price, level.volume) for level in levels]
        for side, levels in (("B", book.bid_levels), ("S", book.ask_levels))
    }

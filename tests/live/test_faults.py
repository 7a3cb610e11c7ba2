"""Kills processes at random under load. The long run is CROSSBOOK_KILLS=200, and CROSSBOOK_SEED varies it."""

import os
import random
import signal
from collections import Counter
from contextlib import suppress

from support.live import live_venue, wait_for
from support.trader import Subscriber, Trader

from crossbook.core.commands import Order
from crossbook.core.errors import CrossbookError
from crossbook.core.operations import Away, Halt, Resume
from crossbook.venue.tools.audit import Audit
from crossbook.venue.tools.journal_rows import event_rows

KILLS = int(os.environ.get("CROSSBOOK_KILLS", "8"))
SEED = int(os.environ.get("CROSSBOOK_SEED", "1"))
SYMBOLS = ("AAA", "MMM", "PPP", "ZZZ")
SETTINGS = "".join(f'[[symbols]]\nsymbol = "{symbol}"\nprev_close = 10\n' for symbol in SYMBOLS) + (
    '[live]\nsnapshot_commands = 700\nsegment_bytes = 100_000\ntransport = "{}"'.format(
        "zmq" if SEED % 4 == 0 else "ring"
    )
)
VICTIMS = ("sequencer", "shard-0", "shard-1", "router", "feed", "supervisor", "all")


class Load:
    def __init__(self, venue, rng):
        self.venue, self.rng = venue, rng
        self.trader = Trader(venue)
        self.tokens = []
        self.desk_ids = []  # of the operator's orders that were acknowledged
        self.count = 0

    def flood(self):
        """Sends without waiting, so that a kill finds the orders on their way."""
        rng, trader = self.rng, self.trader
        trader.read()
        for _ in range(rng.randrange(50, 400)):
            if self.tokens and rng.random() < 0.35:
                trader.cancel(rng.choice(self.tokens[-200:]))
                continue
            self.tokens.append(token := f"T{len(self.tokens)}")
            side, cross = rng.choice("BS"), rng.choices("NOC", (20, 1, 1))[0]
            cents = 1000 + (rng.randrange(-6, 3) if side == "B" else rng.randrange(-2, 7))
            tif = 99999 if cross == "N" else 0
            trader.order(token, side, rng.randrange(1, 500), rng.choice(SYMBOLS), cents, cross=cross, tif=tif)

    def operate(self):
        """Away quotes, pegged and routed orders, halts, and time enough for crosses."""
        rng = self.rng
        symbol = rng.choice(SYMBOLS)
        if rng.random() < 0.2:
            self.submit(Halt(symbol=symbol))
            self.submit(Resume(symbol=symbol))
        with suppress(CrossbookError):
            self.venue.control.query("clock", by=rng.randrange(200) * 10**9)
        for venue in ("ARCA", "BZX"):
            self.submit(Away(venue=venue, symbol=symbol, bid="9.99", ask="10.01", bid_qty=300, ask_qty=300))
        for terms in ({"peg": "midpoint"}, {"peg": "primary"}, {"route": "SCAN"}, {"route": "STGY"}):
            self.count += 1
            side, price = rng.choice([("buy", "10.03"), ("sell", "9.97")])
            qty = 3000 if "route" in terms else 200
            order = Order(id=f"D{self.count}", symbol=symbol, side=side, qty=qty, price=price, **terms)
            if self.submit(order):
                self.desk_ids.append(order.id)

    def submit(self, command):
        with suppress(CrossbookError):  # the sequencer died before it answered
            return self.venue.control.submit(command)


def strike(venue, victim):
    if victim == "all":
        venue.crash()
    else:
        with suppress(ProcessLookupError):
            os.kill(wait_for(lambda: venue.pids().get(victim)), signal.SIGKILL)


def shares(events, kind, **fields):
    totals = Counter()
    for event in events:
        if event["event"] == kind and fields.items() <= event.items():
            totals[event["id"]] += event["qty"]
    return totals


def all_children_are_back(venue):
    events = list(event_rows(Audit(venue.data_dir)))
    away = shares(events, "executed") - shares(events, "executed", venue="NASDAQ")
    return shares(events, "routed") == away + shares(events, "returned")


def test_no_acknowledged_order_is_lost_and_no_execution_is_doubled(tmp_path):
    print(f"seed {SEED}")
    rng = random.Random(SEED)
    with live_venue(tmp_path, SETTINGS, "--start", "2026-01-05 09:24") as venue:
        load, feed = Load(venue, rng), Subscriber(venue.address("itch"))
        victims = [victim for _ in range(KILLS) for victim in rng.sample(VICTIMS, len(VICTIMS))][:KILLS]
        for victim in victims:
            load.flood()
            if rng.random() < 0.8:  # otherwise this kill may fall within the last one's recovery
                load.operate()
                load.flood()
            feed.read()
            strike(venue, victim)
            if victim in ("all", "supervisor"):
                venue.up("--shards", rng.choice("234"))
        trader = load.trader
        trader.settle()
        venue.control.query("clock", to="20:30")
        wait_for(lambda: all_children_are_back(venue))
        venue.control.query("snapshot")  # the last victim must be back, or the stop would take no snapshot to check
        trader.order("last", "B", 1, "AAA", 1)
        trader.settle()
        assert trader.history() == trader.messages
        wait_for(lambda: feed.read() or any(message[0:1] + message[-1:] == b"SC" for message in feed.messages[-50:]))
        assert feed.history() == feed.messages
        venue.down()

        replayed = Audit(venue.data_dir).replay()
        assert replayed.snapshots[replayed.seq], "the live state differs from a clean replay"
        events = list(event_rows(Audit(venue.data_dir)))
        assert Counter(token for _, token in trader.story("AJ")) == Counter([*load.tokens, "last"])
        answered = Counter(event["id"] for event in events if event["event"] in ("accepted", "rejected"))
        assert {answered[name] for name in (*load.tokens, *load.desk_ids)} == {1}
        reported = [(each["token"], each["match"], each["qty"]) for each in trader.reports if each["type"] == "E"]
        executed = [(each["id"], each["match"], each["qty"]) for each in events if each["event"] == "executed"]
        assert reported == [execution for execution in executed if execution[0].startswith("T")]
        kinds = Counter(event["event"] for event in events)
        assert all(kinds[kind] for kind in ("cross", "routed", "imbalance")), kinds
        assert not kinds["error_position"]
        assert "Traceback" not in venue.log()

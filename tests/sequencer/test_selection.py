"""Follower processes are spared the events that they do not read, and end as if they had had them all."""

from librt.strings import BytesWriter
from support.market_data import random_day

from crossbook import commands
from crossbook.core import event_layout
from crossbook.core.records import each_record, kind_of, size_of
from crossbook.core.settings.model import Settings
from crossbook.feeds.depth import DepthBook
from crossbook.feeds.itch_encoder import ItchEncoder
from crossbook.feeds.quotes import Quotes
from crossbook.feeds.tape import Tape
from crossbook.feeds.trading_days import TradingDays
from crossbook.monitoring.board import Board
from crossbook.router.inbox import routing_events
from crossbook.sequencer.selection import PRIVATE, UNREAD, copy_without
from crossbook.venue.simulation import Simulation


def without(events, kinds):
    out = BytesWriter()
    copy_without(out, events, kinds)
    return out.getvalue()


def test_the_feed_and_the_monitor_miss_nothing():
    everything = b"".join(random_day(5, steps=600, until="20:01").batches)
    public = without(everything, PRIVATE)
    assert len(public) < len(everything)
    assert ItchEncoder().encode(public) == ItchEncoder().encode(everything)
    for build in (DepthBook, Tape, TradingDays, Board, lambda: Quotes(DepthBook())):
        spared, whole = build(), build()
        spared.on_events(public)
        whole.on_events(everything)
        assert spared.snapshot() == whole.snapshot()


def test_the_router_hears_of_its_own_fills_and_of_no_others():
    simulation, batches = Simulation(Settings()), []
    simulation.taps.append(batches.append)
    simulation.submit(commands.Away(symbol="XYZ", venue="ARCA", ask="10.01", ask_qty=100))
    simulation.submit(commands.Order(symbol="XYZ", side="sell", qty=100, price="10.00"))
    simulation.submit(commands.Order(symbol="XYZ", side="buy", qty=300, price="10.01", route="SCAN"))
    simulation.advance(simulation.writer.time + 10**9)
    simulation.close()
    everything = b"".join(batches)
    spared = list(each_record(without(without(everything, PRIVATE), UNREAD["router"])))
    assert spared == [everything[at : at + size_of(everything, at)] for at in routing_events(everything)]
    assert [kind_of(event, 0) for event in spared].count(event_layout.EXECUTED) == 1

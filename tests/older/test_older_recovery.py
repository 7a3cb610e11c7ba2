"""Random days of every action, the examples, and recovery from snapshots and journals."""

import json
import random
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from support.live import crossbook, live_venue, wait_for

from crossbook import commands, events
from crossbook.core.clock import SECOND
from crossbook.core.settings.model import Settings
from crossbook.feeds.depth import ASKS, BIDS, DepthBook
from crossbook.shards import state
from crossbook.shards.shard import Shard
from crossbook.venue.simulation import Simulation
from crossbook.venue.tools.audit import Audit

EXAMPLES = Path(__file__).parents[2] / "examples"
FIRMS = ("MMAA", "MMBB", "MMCC")
COMMON = {
    **dict.fromkeys(("Quote", "Order"), 30),
    **dict.fromkeys(("MarketMaker", "Cancel", "Replace", "Reduce", "Answer", "Resume"), 5),
    **dict.fromkeys(("Withdraw", "Excuse", "Halt", "MassCancel"), 0.3),
    **dict.fromkeys(("Delivery", "LastSale", "Break"), 2),
}
WEIGHTS = {
    "naqcess": COMMON | {"AcceptDirected": 2, "ClearingArrangement": 0.3},
    "its": COMMON
    | dict.fromkeys(("Away", "Commitment", "InboundCommitment", "ItsTrade", "Complaint", "Remedy"), 10)
    | dict.fromkeys(("PreOpen", "PreOpenCancel", "InboundResponse", "ItsOpen", "AwayPreOpen", "PreOpenResponse"), 3)
    | dict.fromkeys(("ReportRequest", "AwayReport", "SupplementalMpid", "ClosingTime", "UnusualMarket"), 1)
    | dict.fromkeys(("Suspension", "SystemFailure"), 0.2),
}


def random_command(draw, market, step):
    kind = getattr(commands, draw.choices(*zip(*WEIGHTS[market].items(), strict=True))[0])
    pick, is_naqcess = draw.choice, market == "naqcess"
    low, price, high = sorted(Decimal(draw.randint(990, 1010)) / 100 for _ in range(3))
    is_request = kind in (commands.Cancel, commands.Replace, commands.Reduce)
    values = {
        "id": f"O{step - draw.randint(1, 20) * is_request}",
        "symbol": "XYZ",
        "mpid": pick((*FIRMS, "FIRM", "FIRM", "FIRM") if kind is commands.Order else FIRMS),
        **dict.fromkeys(("primary", "firm"), pick((*FIRMS, "FIRM"))),
        "side": pick(("buy", "sell")),
        "qty": pick((0, 50, 100, 200, 500, 1000, 1000, 10_000)),
        "price": price,
        "low": low,
        "high": high,
        "bid": low,
        "ask": high,
        "bid_qty": 300,
        "ask_qty": 300,
        "venue": pick(("NYSE", "ARCA")),
        "type": pick(("limit", "limit", "market", "marker", "takeout")),
        "tif": pick(("day", "day", "ioc", "gtc", "mday")),
        "account": pick((None, "ONE")),
        "directed_to": pick((None, *FIRMS)) if is_naqcess else None,
        **{name: draw.random() < 0.6 for name in ("accept", "active")},
        **{name: is_naqcess and draw.random() < 0.5 for name in ("confirm", "refresh")},
        "cause": "operator" if kind is commands.MassCancel else "illness",
        "state": pick(("lost", "restored", "restored")),
        "kind": pick(("trade_through", "ship", "unlock"))
        if kind is commands.Complaint
        else pick(("satisfy", "correct", "ship", "unlock", "error")),
        "interest": f"{pick(('BUY', 'SELL'))} {pick((0, 300))}-{pick((0, 700))} {pick(('MKT', price))}",
        "at": pick(("16:00", "18:30")),
        "match": draw.randint(1, 20),
    }
    if kind is commands.Order and values["type"] == "market":
        del values["price"]
    return kind(**{name: values[name] for name in kind.__struct_fields__ if name in values})


def saved(shard):
    return state.save_common(shard), state.save_symbols(shard)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("market", ["its", "naqcess"])
def test_random_days_keep_shares_and_market_data_and_recover_from_any_snapshot(market, seed):
    draw, venue, depth = random.Random(seed), Simulation(Settings(market=market)), DepthBook()
    venue.taps.append(depth.on_events)
    venue.submit(commands.Security(symbol="XYZ", prev_close="10.00", tier=1 + seed % 2))
    traded, given, said = Counter(), [], []
    venue.command_taps.append(given.append)
    venue.taps.append(said.append)
    for _ in range(30):
        copy = Shard()
        state.load(copy, *saved(venue.engine))
        copy.out.match = venue.engine.out.match  # the sequencer's to restore
        for _ in range(40):
            caused = venue.submit(random_command(draw, market, venue.writer.seq))
            pause = draw.choices((0, 0.1, 10, 200, 30_000, 2_000_000), (30, 40, 20, 8, 0.5, 0.3))[0]
            for event in caused + venue.advance(venue.writer.time + int(pause * SECOND)):
                if isinstance(event, events.Executed) and event.match:
                    assert event.qty > 0
                    traded[event.match] += 1
        (book,) = venue.submit(commands.ShowBook(symbol="XYZ"))
        assert [copy.process(batch) for batch in given] == said
        assert state.digest(*saved(copy)) == state.digest(*saved(venue.engine))
        given.clear()
        said.clear()
        if venue.engine.books[1].trading:
            for side, orders in ((BIDS, book.bids), (ASKS, book.asks)):
                assert sum(level.qty for level in depth.levels(1, side)) == sum(order.qty for order in orders)
        if market == "naqcess" and book.bids and book.asks:
            assert book.bids[0].price < book.asks[0].price
    assert set(traded.values()) <= {1, 2}
    assert traded


@pytest.mark.parametrize(
    ("market", "reasons"),
    [
        ("its", "initial response participation participation commitment trade_through complaint satisfied satisfied"),
        (
            "naqcess",
            "matches_file matches_file matches_file quote_changed rotated order_split"
            " exposure_exhausted exposure_exhausted grace_ended registration_barred",
        ),
    ],
)
def test_the_examples(market, reasons):
    arguments = ("run", EXAMPLES / f"{market}.csv", "--market", market, "--format", "jsonl")
    output = crossbook(*arguments).stdout
    assert [event["reason"] for event in map(json.loads, output.splitlines()) if "reason" in event] == reasons.split()
    assert crossbook(*arguments, "--shards", "2").stdout == output


@pytest.mark.parametrize("market", ["its", "naqcess"])
def test_a_live_venue_recovers_from_its_journal_to_the_same_digest(tmp_path, market):
    own = {"symbol": "ZVZZT", "mpid": "MMAA"}
    with live_venue(tmp_path, "", "--market", market) as venue:
        submit = venue.control.submit

        def book():
            found = submit(commands.ShowBook(symbol="ZVZZT"))[0]
            return [(order.id, order.qty) for order in found.asks + found.held]

        submit(commands.MarketMaker(**own))
        submit(commands.Quote(**own, id="Q", side="sell", qty=1000, price="10.25"))
        submit(commands.Order(symbol="ZVZZT", side="buy", qty=600, type="market"))
        venue.control.query("snapshot")
        wanted = [("Q", 400)]
        if market == "its":
            submit(commands.Away(symbol="ZVZZT", venue="NYSE", ask="10.20", ask_qty=500))
            submit(commands.Commitment(**own, id="C", venue="NYSE", side="buy", qty=800, price="10.20"))
            wanted.append(("C", 300))
        wait_for(lambda: book() == wanted)
        venue.crash()
        venue.up("--market", market)
        assert book() == wanted
        submit(commands.Withdraw(**own))
        assert submit(commands.MarketMaker(**own))[0].reason == "registration_barred"
        seq = venue.control.query("snapshot")
        agreements = Audit(venue.data_dir).replay().snapshots
        assert seq in agreements
        assert all(agreements.values())

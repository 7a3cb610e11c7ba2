import csv

import pytest
from support.market_data import Market, random_day

from crossbook.core import operations
from crossbook.core.settings.feeds import Feeds
from crossbook.feeds.clearing import write_clearing
from crossbook.feeds.depth import ASKS, BIDS, DepthBook
from crossbook.feeds.quotes import Quotes, national_best
from crossbook.feeds.tape import KEPT, Tape
from crossbook.feeds.trading_days import TradingDays

MONDAY = 20458


def trade(market, buyer, seller, qty=100, price="10.00"):
    market.order(None, "buy", qty, price, mpid=buyer)
    market.order(None, "sell", qty, price, mpid=seller)


def test_our_quote_needs_a_round_lot_at_one_price():
    market, depth = Market(), DepthBook()
    quotes = market.follow(Quotes(depth), depth)
    market.order("a", "buy", 60, "10.00")
    market.order("b", "buy", 150, "9.99")
    market.order("c", "sell", 500, "10.05", type="hidden")
    assert quotes.quotes(1) == [("NASDAQ", 99_900, 150, 0, 0, True)]
    assert depth.levels(1, BIDS) == [(100_000, 60, 1), (99_900, 150, 1)]
    market.order("d", "buy", 40, "10.00")
    assert quotes.quotes(1) == [("NASDAQ", 100_000, 100, 0, 0, True)]


def test_the_nbbo_is_of_protected_quotes():
    market, depth = Market(), DepthBook()
    quotes = market.follow(Quotes(depth), depth)

    def nbbo():
        return [national_best(quotes.quotes(1), side) for side in (BIDS, ASKS)]

    assert nbbo() == [(0, 0, []), (0, 0, [])]
    market.order("a", "buy", 200, "10.00")
    for venue, bid, ask in (("ARCA", "10.00", "10.03"), ("NYSE", "9.99", "10.04"), ("DARK1", "10.01", "10.02")):
        market.submit(operations.Away(venue=venue, symbol="ZVZZT", bid=bid, ask=ask))
    assert nbbo() == [(100_000, 300, ["NASDAQ", "ARCA"]), (100_300, 100, ["ARCA"])]
    market.submit(operations.Venue(venue="ARCA", state="down"))
    market.submit(operations.QuoteMode(manual=True))
    assert nbbo() == [(99_900, 100, ["NYSE"]), (100_400, 100, ["NYSE"])]


def test_the_tape_has_each_sale_once_and_marks_a_break():
    market = Market("2026-01-05 09:00")
    tape = market.follow(Tape())
    trade(market, "AAAA", "BBBB")
    market.order("x", "buy", 300, "10.01", type="loo")
    market.order("y", "sell", 100, "10.01", type="loo")
    market.order("z", "sell", 200, "10.01", type="loo")
    market.move_to("09:31")
    market.submit(operations.LastSale(symbol="ZVZZT", price="10.02", qty=50))
    trade(market, "AAAA", "BBBB", 70, "10.03")
    assert (tape.volume(1), tape.last_price(1)) == (520, 100_300)
    market.submit(operations.Break(match=4))
    assert [sale[2:] for sale in tape.sales(1, 10)] == [
        (100_000, 100, 1, "extended_hours", False),
        (100_100, 300, 0, "open", False),
        (100_200, 50, 0, "away", False),
        (100_300, 70, 4, "regular", True),
    ]
    assert (tape.volume(1), tape.last_price(1)) == (450, 100_200)
    market.move_to("2026-01-06 04:00")
    assert (tape.sales(0, 10), tape.volume(1)) == ([], 0)


def test_the_tape_keeps_only_its_latest_sales():
    market = Market()
    tape = market.follow(Tape())
    for qty in range(1, KEPT + 6):
        market.writer.last_sale(1, 100_000, qty)
    tape.on_events(market.shard.process(market.writer.take()))
    assert [sale.qty for sale in tape.sales(0, 2 * KEPT)] == list(range(6, KEPT + 6))


def test_a_restored_follower_ends_as_one_that_never_stopped():
    batches = random_day(3, steps=600).batches
    for build in (DepthBook, Tape, TradingDays, lambda: Quotes(DepthBook())):
        steady, first, second = build(), build(), build()
        steady.on_events(b"".join(batches))
        first.on_events(b"".join(batches[:700]))
        second.restore(first.snapshot())
        second.on_events(b"".join(batches[700:]))
        assert second.snapshot() == steady.snapshot() != build().snapshot()
        second.restore(b"")
        assert second.snapshot() == build().snapshot()


def cleared(market, folder, **settings):
    list(write_clearing(folder, market.trades, range(1, market.trades.count + 1), market.directory, Feeds(**settings)))
    return {path.stem: list(csv.DictReader(path.read_text().splitlines())) for path in folder.iterdir()}


def test_each_firm_clears_its_own_side(tmp_path):
    market = Market()
    trade(market, "AAAA", "BBBB", 300, "10.01")
    trade(market, "AAAA", "CCCC")
    market.submit(operations.Break(match=2))
    files = cleared(market, tmp_path / "day")
    both = {"version": "1", "date": "2026-01-05", "time": "10:00:00.000000000", "match": "1", "symbol": "ZVZZT"}
    both |= {"qty": "300", "price": "10.01", "condition": "", "contra": ""}
    ref = int(files["AAAA"][0]["ref"])
    assert files == {
        "AAAA": [both | {"mpid": "AAAA", "side": "buy", "ref": str(ref)}],
        "BBBB": [both | {"mpid": "BBBB", "side": "sell", "ref": str(ref + 1)}],
    }


@pytest.mark.parametrize(
    ("settings", "contras"),
    [
        ({}, ["", "", "AAAA", "AAAA"]),
        ({"self_blind_mpids": ("AAAA",)}, ["", "", "", ""]),
        ({"revealed_mpids": ("BBBB",)}, ["BBBB", "", "AAAA", "AAAA"]),
        ({"consenting_mpids": ("CCCC",)}, ["", "", "AAAA", "AAAA"]),
        ({"consenting_mpids": ("AAAA", "CCCC")}, ["", "CCCC", "AAAA", "AAAA"]),
    ],
)
def test_a_contra_party_is_named_only_as_rule_4760_allows(settings, contras, tmp_path):
    market = Market()
    for seller in ("BBBB", "CCCC", "AAAA"):
        trade(market, "AAAA", seller)
    assert [row["contra"] for row in cleared(market, tmp_path / "day", **settings)["AAAA"]] == contras


def test_a_day_falls_due_when_it_ends_and_when_a_trade_of_it_breaks():
    market = Market()
    days = market.follow(TradingDays())
    trade(market, "AAAA", "BBBB")
    trade(market, "AAAA", "BBBB")
    market.submit(operations.Break(match=1))
    assert days.due == set()
    market.move_to("2026-01-06 10:00")
    trade(market, "AAAA", "BBBB")
    assert (days.due, days.matches(MONDAY), days.matches(MONDAY + 1)) == ({MONDAY}, range(1, 3), range(3, 4))
    days.due.clear()
    market.submit(operations.Break(match=2))
    assert days.due == {MONDAY}

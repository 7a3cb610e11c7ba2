import random
from collections import Counter

import pytest
from support.itch_book import ItchBook
from support.market_data import SYMBOLS, Market, random_day, read_by_itch_book, read_by_meatpy

from crossbook.core import commands, operations
from crossbook.core.records import LOCATE, QTY, int32, uint16
from crossbook.feeds.depth import ASKS, BIDS, DepthBook
from crossbook.feeds.itch_encoder import ItchEncoder
from crossbook.feeds.tape import Tape

SHOWN = ("type", "event", "state", "action", "shares", "price", "printable", "attribution", "cross_type")


def story(market, step):
    return [" ".join(str(each[name]) for name in SHOWN if name in each) for each in market.published(step)]


def test_an_orders_life():
    market = Market()
    assert story(market, lambda: market.order("a", "buy", 500, "10.00")) == ["A 500 100000"]
    assert story(market, lambda: market.submit(commands.Reduce(id="a", qty=400))) == ["X 100"]
    assert story(market, lambda: market.submit(commands.Replace(id="a", new_id="b", price="10.01"))) == ["U 400 100100"]
    assert story(market, lambda: market.order("c", "sell", 150, "9.99")) == ["E 150"]
    assert story(market, lambda: market.submit(commands.Cancel(id="b"))) == ["D"]


def test_only_what_is_displayed_is_published():
    market = Market()
    assert story(market, lambda: market.order("hidden", "sell", 100, "10.00", type="hidden")) == []
    assert story(market, lambda: market.order("reserve", "sell", 900, "10.01", display_qty=100)) == ["A 100 100100"]
    named = {"mpid": "ABCD", "attributable": True}
    assert story(market, lambda: market.order("named", "buy", 100, "9.00", **named)) == ["F 100 90000 ABCD"]
    sweep = story(market, lambda: market.order("sweep", "buy", 250, "10.01"))
    assert sweep == ["P 100 100000", "E 100", "P 50 100100", "A 100 100100"]


def test_a_trade_away_from_the_displayed_price_carries_its_own():
    market = Market()
    market.submit(operations.Away(venue="ARCA", symbol="ZVZZT", bid="9.90", ask="10.00"))
    assert story(market, lambda: market.order("comply", "buy", 100, "10.00")) == ["A 100 99900"]
    assert story(market, lambda: market.order("seller", "sell", 100, "9.99")) == ["C 100 100000 Y"]


def test_a_day_and_the_night_after():
    market = Market("2026-01-05 09:00")
    market.order("gtc", "buy", 300, "10.00", tif="gtc")
    market.order("moo", "sell", 100, type="moo")
    opening = story(market, lambda: market.move_to("09:30"))
    assert [each for each in opening if each[0] != "I"] == ["S Q", "C 100 100000 N", "Q 100 100000 O"]
    assert opening[0][0] == "I"
    assert story(market, lambda: market.move_to("2026-01-06 04:00")) == [
        *("S M", "Q 0 0 C", "S E", "D", "S C"),
        *("S O", "R", "H T", "Y 0", "S S", "A 200 100000"),
    ]


def test_halts_short_sale_tests_and_breaks():
    market = Market()
    market.order("a", "buy", 100, "10.00")
    market.order("b", "sell", 100, "10.00")
    (broken,) = market.published(lambda: market.submit(operations.Break(match=1)))
    assert (broken["type"], broken["match"]) == ("B", 1)
    assert story(market, lambda: market.submit(operations.SetShortSaleTest(symbol="ZVZZT", active=True))) == ["Y 1"]
    assert story(market, lambda: market.submit(operations.Halt(symbol="ZVZZT"))) == ["H H"]
    assert story(market, lambda: market.submit(operations.Resume(symbol="ZVZZT")))[0] == "H Q"
    assert story(market, lambda: market.move_to("10:10"))[-1] == "H T"


@pytest.mark.parametrize("seed", range(3))
def test_every_reader_agrees_with_the_engine_over_a_random_day(seed, tmp_path):
    market = random_day(seed)
    path = tmp_path / "day.itch"
    path.write_bytes(market.itch())
    ours, depth, tape = ItchBook().feed(market.itch()), market.follow(DepthBook()), market.follow(Tape())
    assert set(ours.types) >= set("SRHYAFECXDUPQI")
    volumes = Counter()
    for trade in market.trades.all_standing():
        volumes[uint16(trade, LOCATE)] += int32(trade, QTY)
    for symbol in SYMBOLS:
        locate, book = market.directory.locate(symbol), market.displayed(symbol)
        assert {side: ours.levels(symbol, side) for side in "BS"} == book
        assert [[level[:2] for level in depth.levels(locate, side)] for side in (BIDS, ASKS)] == [book["B"], book["S"]]
        assert read_by_meatpy(path, symbol, market.held_for_the_open()) == book
        assert read_by_itch_book(path, symbol) == (book["B"][0], book["S"][0], volumes[locate])
        assert ours.volume[symbol] == tape.volume(locate) == volumes[locate]

    market.move_to("20:00")
    path.write_bytes(market.itch())
    night = ItchBook().feed(market.itch())
    assert (night.system_events, night.orders) == ("OSQMEC", {})
    assert read_by_meatpy(path, "ZVZZT", market.held_for_the_open()) == {"B": [], "S": []}
    assert read_by_itch_book(path, "ZVZZT")[2] == volumes[1]


def test_neither_batching_nor_a_restart_changes_a_byte():
    market, draw = random_day(7, steps=600), random.Random(7)
    market.move_to("2026-01-06 10:00")
    encoder, pieces = ItchEncoder(), []
    for batch in market.batches:
        pieces.append(encoder.encode(batch))
        if draw.random() < 0.1:
            snapshot, encoder = encoder.snapshot(), ItchEncoder()
            encoder.restore(snapshot)
    assert b"".join(pieces) == market.itch()

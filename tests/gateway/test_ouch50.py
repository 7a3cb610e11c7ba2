import pytest
from support.order_entry import TWO_ACCOUNTS, Ouch50

from crossbook.core.clock import HOUR
from crossbook.core.commands import MarketMaker, Order
from crossbook.core.operations import Away, Break
from crossbook.gateway.ouch import MARKET_PRICE

AWAY = Away(venue="ARCA", symbol="ZVZZT", bid="9.90", ask="10.10")


@pytest.fixture
def client(rig):
    return Ouch50(rig)


def contra(side, qty, price="10.00"):
    return Order(symbol="ZVZZT", side=side, qty=qty, price=price)


def test_accepted_echoes_the_order_and_its_options(client):
    options = {"firm": "ABCD", "group_id": 7, "customer_type": "R"}
    client.enter(5, "E", 300, 101_500, id="mine", tif="0", options=options)
    [accepted] = client.last
    assert accepted == {
        "type": "A",
        "timestamp": 10 * HOUR,
        "token": 5,
        "side": "E",
        "qty": 300,
        "symbol": "ZVZZT",
        "price": 101_500,
        "tif": "0",
        "display": "Y",
        "ref": client.rig.writer.seq,
        "capacity": "A",
        "iso": "N",
        "cross": "N",
        "state": "L",
        "id": "mine",
        "options": options,
    }


def test_trade_replace_cancel_and_break(client):
    client.enter(1, "S", 500, id="one")
    assert client.enter(2, id="two") == ["A 2 100 100000 L", "E 1 100 100000 A", "E 2 100 100000 R"]
    assert client.replace(1, 3, 500, 100_100) == ["U 3 400 100100 L"]
    assert client.last[0]["previous_token"] == 1
    assert client.send("M", token=3, side="T", qty=400) == ["M 3 300"]
    assert client.cancel(3) == ["C 3 300 U"]
    client.rig.submit(Break(match=1))
    assert sorted(client.replies()) == ["B 1 S", "B 2 S"]
    assert sorted(message["id"] for message in client.last) == ["one", "two"]


def test_numbers_must_rise_and_a_query_gives_the_next(client):
    assert client.send("Q") == ["Q 1"]
    client.enter(10)
    assert client.enter(10) == client.enter(9) == client.replace(10, 4) == []
    assert client.enter(11, symbol="NOPE", id="x") == [f"J 11 {0x17}"]
    assert client.replace(10, 12, qty=1_000_000) == ["C 10 100 U"]
    client.rig.crash()
    assert Ouch50(client.rig).send("Q") == ["Q 12"]


def test_each_channel_has_its_own_numbers(client):
    client.enter(5, "S")
    channel = {"channel": 3}
    assert client.enter(1, qty=200, options=channel) == ["A 1 200 100000 L", "E 5 100 100000 A", "E 1 100 100000 R"]
    assert [message["options"] for message in client.last] == [channel, {}, channel]
    assert client.cancel(1) == []
    assert client.send("X", token=1, options=channel) == ["C 1 100 U"]
    assert client.send("Q", options=channel) == ["Q 2"]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"qty": 1_000_000}, 0x13),
        ({"price": 1 << 40}, 0x1D),
        ({"price": MARKET_PRICE}, 0x1D),
        ({"side": "X"}, 0x09),
        ({"display": "P"}, 0x03),
        ({"tif": "6"}, 0x0F),
        ({"tif": "E"}, 0x0F),
        ({"cross": "O"}, 0x14),
        ({"options": {"firm": "\xff"}}, 0x0C),
        ({"options": {"price_type": "?"}}, 0x05),
        ({"options": {"price_type": "P"}}, 0x01),
        ({"options": {"min_qty": 500}}, 0x0D),
        ({"options": {"max_floor": 100, "random_reserves": 500}, "qty": 900}, 0x04),
        ({"options": {"route": "WHAT"}}, 0x1C),
        ({"options": {"route": "SCAN"}, "iso": "Y"}, 0x08),
        ({"options": {"handle_inst": "Q"}}, 0x0F),
    ],
)
def test_rejects(client, fields, code):
    assert client.enter(1, **fields) == [f"J 1 {code}"]


def test_a_reserve_refresh_is_restated_and_survives_a_replace(client):
    client.enter(1, qty=1000, options={"max_floor": 200})
    client.replace(1, 2, 900)
    assert client.last[0]["options"] == {"max_floor": 200}
    client.rig.submit(contra("sell", 200))
    assert client.replies() == ["E 2 200 100000 A", "R 2 R"]
    assert client.last[1]["options"].items() >= {"display_qty": 200, "display_price": 100_000}.items()


def test_a_peg_offset_is_added_to_the_price(client):
    client.rig.submit(AWAY)
    client.enter(1, "B", price=MARKET_PRICE, display="N", options={"price_type": "R", "peg_offset": 200})
    client.enter(2, "S", price=MARKET_PRICE, display="N", options={"price_type": "R", "peg_offset": -300})
    client.rig.submit(contra("sell", 100, "9.90"), contra("buy", 100, "10.10"))
    assert client.replies() == ["E 1 100 99200 J", "E 2 100 100700 J"]


def test_a_displayed_peg_is_restated_as_it_moves(client):
    client.rig.submit(AWAY)
    assert client.enter(1, price=101_000, options={"price_type": "R"}) == ["A 1 100 101000 L", "R 1 P"]
    client.rig.submit(Away(venue="ARCA", symbol="ZVZZT", bid="9.95", ask="10.10"))
    assert client.replies() == ["R 1 P"]
    assert client.last[0]["options"]["display_price"] == 99_500


def test_market_maker_peg(client):
    client.rig.submit(AWAY)
    assert client.enter(1, display="A", options={"price_type": "Q"}) == [f"J 1 {0x0C}"]
    client.rig.submit(MarketMaker(mpid="DEMO", symbol="ZVZZT"))
    assert client.enter(2, display="A", options={"price_type": "Q"}) == ["A 2 100 91100 L"]


def test_post_only_discretion_and_expiry(client):
    client.rig.submit(contra("sell", 100))
    assert client.enter(1, options={"post_only": "P"}) == ["A 1 100 99900 L"]
    assert client.enter(2, price=99_500, options={"discretion_price": 100_000})[1:] == ["E 2 100 100000 R"]
    client.enter(3, tif="6", options={"expire_time": 5})
    client.rig.advance(5)
    assert client.replies() == ["C 3 100 T"]


def test_a_routed_fill(client):
    client.rig.submit(AWAY)
    client.enter(1, price=101_000, options={"route": "SCAN"})
    client.rig.advance(1)
    assert client.replies() == ["E 1 100 101000 X"]


def test_an_order_may_choose_its_self_match_strategy(open_rig):
    client = Ouch50(open_rig(f"{TWO_ACCOUNTS}stp = 'decrement'"), "bob", "b")
    client.enter(1, "S", 300)
    assert client.enter(2, options={"aiq_strategy": "O"}) == ["A 2 100 100000 L", "D 1 300 100000 A Q"]
    assert client.last[1]["prevented"] == 100
    assert client.enter(3, "S", options={"aiq_strategy": "N"})[1:] == ["E 2 100 100000 A", "E 3 100 100000 R"]


def test_mass_cancel_is_narrowed_by_firm_symbol_side_and_group(client):
    client.enter(1, options={"group_id": 1})
    client.enter(2, "S", price=101_000)
    client.enter(3, symbol="AAPL")
    client.enter(4)
    client.enter(5, options={"firm": "ELSE"})
    assert client.send("C", token=6, options={"group_id": 1}) == ["X 6", "C 1 100 U"]
    assert client.send("C", token=7, options={"side": "S"}) == ["X 7", "C 2 100 U"]
    assert client.send("C", token=8, symbol="AAPL") == ["X 8", "C 3 100 U"]
    assert client.send("C", token=8) == []
    assert client.send("C", token=9, firm="DEMO") == ["X 9", "C 4 100 U"]


def test_disabled_order_entry_lasts_through_a_crash(open_rig):
    rig = open_rig(TWO_ACCOUNTS)
    client = Ouch50(rig, "alice", "a")
    assert client.send("D", token=1, firm="BETA") == [f"J 1 {0x0C}"]
    assert client.send("D", token=2, firm="ALFA") == ["G 2"]
    rig.crash()
    client = Ouch50(rig, "alice", "a")
    assert client.enter(2) == []
    assert client.enter(3) == [f"J 3 {0x0C}"]
    assert client.enter(4, options={"firm": "ALF2"}) == ["A 4 100 100000 L"]
    assert client.send("E", token=5) == ["K 5"]
    assert client.enter(6) == ["A 6 100 100000 L"]

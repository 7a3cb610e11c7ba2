import pytest
from support.order_entry import TWO_ACCOUNTS, Ouch42

from crossbook.core.clock import HOUR
from crossbook.core.commands import Order
from crossbook.core.operations import Away, Break, Halt, MassCancel, Resume
from crossbook.gateway.ouch import MARKET_PRICE

AWAY = Away(venue="ARCA", symbol="ZVZZT", bid="9.90", ask="10.10")


@pytest.fixture
def client(rig):
    return Ouch42(rig)


def contra(side, qty, price="10.00", **terms):
    return Order(symbol="ZVZZT", side=side, qty=qty, price=price, **terms)


def test_accepted_echoes_the_order(client):
    client.enter("First order", "T", 300, 101_500, capacity="x", display="A")
    [accepted] = client.last
    assert accepted == {
        "type": "A",
        "timestamp": 10 * HOUR,
        "token": "First order",
        "side": "T",
        "qty": 300,
        "symbol": "ZVZZT",
        "price": 101_500,
        "tif": 99_999,
        "firm": "DEMO",
        "display": "A",
        "ref": client.rig.writer.seq,
        "capacity": "O",
        "iso": "N",
        "min_qty": 0,
        "cross": "N",
        "state": "L",
        "bbo_weight": "",
    }


def test_both_sides_of_a_trade_share_its_match_number(client):
    client.enter("A", "S", 300)
    assert client.enter("B", "B", 100, 100_100) == ["A B 100 100100 L", "E A 100 100000 A", "E B 100 100000 R"]
    assert [message["match"] for message in client.last[1:]] == [1, 1]


def test_an_ioc_that_finds_nothing_is_dead_on_arrival(client):
    assert client.enter("A", tif=0) == ["A A 100 100000 D"]
    client.rig.submit(contra("sell", 40))
    assert client.enter("B", tif=0) == ["A B 100 100000 L", "E B 40 100000 R", "C B 60 I"]


def test_a_token_is_used_once_even_by_a_rejected_order(client):
    assert client.enter("A") == ["A A 100 100000 L"]
    assert client.enter("B", symbol="NOPE") == ["J B S"]
    assert client.cancel("A") == ["C A 100 U"]
    assert client.enter("A") == client.enter("B") == []
    assert client.enter("a") == ["A a 100 100000 L"]


def test_customer_type_may_be_left_off(client):
    packet = client.packet("O", token="A")
    client.write(b"\0\x31" + packet[2:-1])
    assert client.replies() == ["A A 100 100000 L"]


@pytest.mark.parametrize(
    ("fields", "letter"),
    [
        ({"symbol": "NOPE"}, "S"),
        ({"qty": 0}, "Z"),
        ({"qty": 0xFFFFFFFF}, "Z"),
        ({"price": 100_001}, "X"),
        ({"price": 0}, "X"),
        ({"price": 0xFFFFFFFF}, "X"),
        ({"price": MARKET_PRICE}, "X"),
        ({"side": "?"}, "O"),
        ({"display": "Q"}, "D"),
        ({"display": "I"}, "R"),
        ({"min_qty": 200, "display": "N"}, "N"),
        ({"cross": "O"}, "R"),
        ({"cross": "E"}, "R"),
        ({"cross": "H", "price": MARKET_PRICE}, "R"),
        ({"firm": "a b"}, "L"),
        ({"iso": "y"}, "O"),
    ],
)
def test_rejects(client, fields, letter):
    assert client.enter("A", **fields) == [f"J A {letter}"]


def test_rejects_when_halted_or_closed(client):
    client.rig.submit(Halt(symbol="ZVZZT"))
    assert client.enter("A") == ["J A H"]
    client.rig.advance("20:00")
    assert client.enter("B", symbol="AAPL") == ["S E", "J B C"]


def test_cancel_gives_the_intended_size_of_the_chain(client):
    client.enter("A", qty=500)
    client.rig.submit(contra("sell", 100))
    assert client.cancel("A", 300) == ["E A 100 100000 A", "C A 200 U"]
    assert client.cancel("A", 300) == client.cancel("A", 0xFFFFFFFF) == client.cancel("unknown") == []
    assert client.cancel("A") == ["C A 200 U"]
    assert client.cancel("A") == []


def test_replace_counts_shares_already_executed(client):
    client.enter("A", qty=500, firm="ABCD")
    client.rig.submit(contra("sell", 100))
    assert client.replace("A", "B", 500, 99_900, display="N") == ["E A 100 100000 A", "U B 400 99900 L"]
    assert {"previous_token": "A", "firm": "ABCD", "display": "N", "side": "B"}.items() <= client.last[1].items()
    assert client.cancel("A") == []
    assert client.cancel("B") == ["C B 400 U"]


def test_replace_of_a_dead_order_or_with_a_used_token_is_ignored(client):
    client.enter("A")
    assert client.replace("A", "A") == client.replace("unknown", "B") == []
    fill, replace = client.packet("O", token="S", side="S"), client.packet("U", previous_token="A", token="B")
    client.write(fill + replace)
    assert client.replies() == ["A S 100 100000 L", "E A 100 100000 A", "E S 100 100000 R"]
    assert client.enter("B") == ["A B 100 100000 L"]


@pytest.mark.parametrize("fields", [{"qty": 1_000_000}, {"price": 100_001}, {"display": "?"}])
def test_an_invalid_replace_cancels_the_order_and_leaves_the_token(client, fields):
    client.enter("A")
    assert client.replace("A", "B", **fields) == ["C A 100 U"]
    assert client.enter("B") == ["A B 100 100000 L"]


def test_a_replace_down_to_what_has_executed_cancels(client):
    client.enter("A", qty=300)
    client.rig.submit(contra("sell", 200))
    assert client.replace("A", "B", 200) == ["E A 200 100000 A", "C A 100 U"]
    assert client.rig.gateway.entry.desk.orders.all() == []


def test_requests_need_not_wait_for_replies(client):
    requests = [("O", {"token": "A"}), ("U", {"previous_token": "A", "token": "B", "qty": 200}), ("X", {"token": "B"})]
    client.write(b"".join(client.packet(kind, **fields) for kind, fields in requests))
    assert client.replies() == ["A A 100 100000 L", "U B 200 100000 L", "C B 200 U"]


def test_modify_keeps_priority_unless_it_raises_the_size(client):
    for token in "ABC":
        client.enter(token, "S", 200)
    assert client.send("M", token="A", side="S", qty=300) == ["M A 300", "T A 100000"]
    assert client.send("M", token="B", side="T", qty=100) == ["M B 100"]
    assert client.last[0]["side"] == "T"
    assert client.send("M", token="C", side="B", qty=100) == []
    client.rig.submit(contra("buy", 400))
    assert client.replies() == ["E B 100 100000 A", "E C 200 100000 A", "E A 100 100000 A"]
    assert client.cancel("A") == ["C A 200 U"]


def test_a_replace_keeps_the_marking_of_a_modify(client):
    client.enter("A", "S")
    client.send("M", token="A", side="E", qty=100)
    client.rig.crash()
    client = Ouch42(client.rig)
    client.replace("A", "B")
    assert client.last[0]["side"] == "E"


def test_trade_now_is_acknowledged(client):
    client.enter("A", display="n")
    assert client.send("N", token="A") == ["N A"]


def test_times_in_force(open_rig):
    client = Ouch42(open_rig())
    for token, seconds in (("timed", 60), ("market", 99_998), ("system", 99_999), ("beyond", 123_456)):
        client.enter(token, tif=seconds)
    assert client.last[0]["tif"] == 99_999
    expected = {"10:01": ["C timed 100 T"], "16:00": ["C market 100 T"]}
    for time, replies in (expected | {"20:00": ["S E", "C system 100 T", "C beyond 100 T"]}).items():
        client.rig.advance(time)
        assert sorted(client.replies()) == sorted(replies)


def test_accepted_carries_the_price_that_complies(client):
    client.rig.submit(AWAY)
    assert client.enter("comply", price=102_000) == ["A comply 100 101000 L"]
    assert client.last[0]["display"] == "Z"
    assert client.enter("display", price=102_000, display="A") == ["A display 100 100900 L"]
    assert client.last[0]["display"] == "A"


@pytest.mark.parametrize(("choice", "replies"), [("stay", []), ("cancel", ["C A 100 D"]), ("adjust", ["T A 101000"])])
def test_the_port_chooses_what_happens_when_a_lock_clears(open_rig, choice, replies):
    client = Ouch42(open_rig(f"{TWO_ACCOUNTS}on_unlock = '{choice}'"), "bob", "b")
    client.rig.submit(AWAY)
    client.enter("A", price=101_000)
    client.rig.submit(Away(venue="ARCA", symbol="ZVZZT", bid="9.90", ask="10.20"))
    assert client.replies() == replies


def test_post_only_that_would_be_repriced_is_cancelled_if_the_port_asks(open_rig):
    client = Ouch42(open_rig(f"{TWO_ACCOUNTS}on_lock = 'cancel'"), "bob", "b")
    client.rig.submit(AWAY)
    assert client.enter("A", price=101_000, display="P") == ["A A 100 101000 L", "C A 100 F"]
    client.rig.submit(contra("sell", 100))
    assert client.enter("B", display="P") == ["A B 100 100000 L", "C B 100 G"]


def test_hidden_midpoint_and_supplemental_liquidity(client):
    client.rig.submit(AWAY)
    client.enter("mid", price=MARKET_PRICE, display="M")
    client.enter("hidden", price=99_500, display="N")
    assert client.enter("supplemental", price=99_000, cross="S") == ["A supplemental 100 99000 L"]
    client.rig.submit(contra("sell", 200, "9.95"), contra("sell", 100, "9.90", route="SCAN"))
    assert client.replies() == ["E mid 100 100000 k", "E hidden 100 99500 J", "E supplemental 100 99000 0"]


def test_self_match_prevention_tells_of_the_trade_that_did_not_happen(open_rig):
    client = Ouch42(open_rig(f"{TWO_ACCOUNTS}stp = 'decrement'"), "bob", "b")
    client.enter("A", "S", 300)
    assert client.enter("B", "B", 100) == ["A B 100 100000 L", "D A 100 100000 A Q", "D B 100 100000 R Q"]
    assert [message["prevented"] for message in client.last[1:]] == [100, 100]


def test_the_opening_cross(open_rig):
    client = Ouch42(open_rig(start="2026-01-05 09:00"))
    client.enter("moo", "B", 100, MARKET_PRICE, cross="O", tif=0)
    assert client.last[0]["price"] == MARKET_PRICE
    client.enter("loo", "S", 300, cross="O", tif=0)
    client.enter("day", "B", 100, 99_000, cross="O", tif=99_998)
    client.rig.advance("09:30")
    assert sorted(client.replies()) == ["C loo 200 C", "E loo 100 100000 O", "E moo 100 100000 O"]
    assert client.cancel("day") == ["C day 100 U"]


def test_a_cross_order_is_locked_in_after_the_cut_off(client):
    client.enter("A", qty=300, cross="C", tif=0)
    client.rig.advance("15:56")
    assert client.cancel("A", 100) == ["I A"]
    assert client.cancel("A") == ["P A"]
    assert client.cancel("A") == client.cancel("A", 200) == []
    assert client.replace("A", "B", tif=0) == ["J B R"]
    assert client.enter("B") == []
    client.rig.advance("16:00")
    assert client.replies() == ["C A 300 C"]


def test_a_cancel_while_the_system_is_closed_is_rejected_not_pending(open_rig):
    client = Ouch42(open_rig(f"{TWO_ACCOUNTS}allow_gtc = true"), "bob", "b")
    client.enter("A", tif=100_000)
    client.rig.advance("21:00")
    assert client.cancel("A") == ["S E", "I A"]
    assert client.cancel("A") == ["I A"]


def test_the_halt_cross(client):
    client.rig.submit(Halt(symbol="ZVZZT"), Resume(symbol="ZVZZT"))
    client.enter("A", "B", 100, MARKET_PRICE, cross="H", tif=0)
    client.enter("B", "S")
    client.rig.advance("10:07")
    assert sorted(client.replies()) == ["E A 100 100000 K", "E B 100 100000 K"]


def test_an_operator_cancels_and_breaks(client):
    for number in range(1200):
        client.write(client.packet("O", token=f"B{number}") + client.packet("O", token=f"S{number}", side="S"))
    client.enter("last")
    client.rig.snapshot()
    client.rig.submit(Break(match=7), Break(match=1200), MassCancel())
    assert sorted(client.replies()) == ["B B1199 S", "B B6 S", "B S1199 S", "B S6 S", "C last 100 S"]

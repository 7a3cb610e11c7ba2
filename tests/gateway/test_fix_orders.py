import pytest
from support.order_entry import TWO_ACCOUNTS, Fix, Ouch42

from crossbook.core.commands import Order
from crossbook.core.operations import Away, Break, MassCancel

AWAY = Away(venue="ARCA", symbol="ZVZZT", bid="9.90", ask="10.10")


@pytest.fixture
def client(rig):
    return Fix(rig)


def contra(side, qty, price="10.00"):
    return Order(symbol="ZVZZT", side=side, qty=qty, price=price)


def test_a_report_has_what_nasdaq_always_sends(client):
    client.order("11=A 44=10.00 1=house 59=5 9999=ignored")
    [report] = client.last
    assert {tag: value for tag, value in report.items() if tag not in (8, 9, 10, 52, 37)} == {
        35: "8",
        49: "INET",
        56: "DEMO",
        34: "2",
        11: "A",
        17: "1",
        20: "0",
        150: "0",
        39: "0",
        55: "ZVZZT",
        54: "1",
        38: "100",
        40: "2",
        44: "10.00",
        76: "INET",
        109: "DEMO",
        1: "house",
        59: "5",
        32: "0",
        31: "0",
        151: "100",
        14: "0",
        6: "0",
        60: "20260105-15:00:00.000",
    }


def test_fills_add_up_over_a_chain_with_one_order_id(client):
    client.rig.submit(contra("sell", 100), contra("sell", 200, "10.01"))
    show = "11 41 150 39 38 32 31 151 14 6 9882"
    assert client.order("11=A 44=10 38=500.0", show)[1:] == [
        "11=A 150=1 39=1 38=500 32=100 31=10.00 151=400 14=100 6=10 9882=R"
    ]
    order_id = client.last[0][37]
    assert client.send("G", "11=B 41=A 55=ZVZZT 54=1 38=300 40=2 44=10.01", show=show) == [
        "11=B 41=A 150=5 39=5 38=300 32=0 31=0 151=200 14=100 6=10",
        "11=B 150=2 39=2 38=300 32=200 31=10.01 151=0 14=300 6=10.006667 9882=R",
    ]
    assert [report[37] for report in client.last] == [order_id, order_id]


def test_only_a_pure_reduction_keeps_priority(client):
    for name in "ABC":
        client.order(f"11={name} 44=10 38=300")
    assert client.send("G", "11=A2 41=A 38=400 44=10") == ["35=8 11=A2 41=A 150=5 39=5 32=0 151=400 14=0"]
    client.write(client.encode("G", "11=B2 41=B 38=200 44=10.00") + client.encode("G", "11=B3 41=B2 38=100"))
    assert client.replies("11 41 150 38") == ["11=B2 41=B 150=5 38=200", "11=B3 41=B2 150=5 38=100"]
    client.rig.submit(contra("sell", 500))
    assert client.replies("11 32") == ["11=B3 32=100", "11=C 32=300", "11=A2 32=100"]


def test_cancels_and_their_rejects(client):
    client.order("11=A 44=10")
    assert client.send("F", "11=A 41=A") == ["35=9 11=A 41=A 39=0 102=2 434=1"]
    assert client.send("F", "11=B 41=A") == ["35=8 11=B 41=A 150=4 39=4 32=0 151=0 14=0"]
    assert client.last[0][38] == "100"
    assert client.send("F", "11=C 41=A") == ["35=9 11=C 41=A 39=4 102=0 434=1"]
    assert client.send("G", "11=D 41=none 38=1") == ["35=9 11=D 41=none 39=8 102=1 434=2"]
    assert client.last[0][37] == "Unknown"


@pytest.mark.parametrize(("kind", "tags"), [("F", ""), ("G", "38=50"), ("G", "38=100 44=9")])
def test_a_request_that_loses_the_race_to_a_fill_is_too_late(client, kind, tags):
    client.order("11=A 44=10")
    fill = client.encode("D", "11=S 55=ZVZZT 54=2 38=100 40=2 44=10")
    client.write(fill + client.encode(kind, f"11=B 41=A {tags}"))
    assert client.replies()[3:] == [f"35=9 11=B 41=A 39=2 102=0 434={1 if kind == 'F' else 2}"]
    assert client.rig.host.queries["accounts"]()[0]["sessions"][-1]["open_orders"] == 0


@pytest.mark.parametrize("tags", ["54=2 38=100", "38=100 18=M", "38=100 44=10.001", "38=1000000", "38=0"])
def test_a_bad_replacement_leaves_the_order(client, tags):
    client.order("11=A 44=10")
    assert client.send("G", f"11=B 41=A {tags}") == ["35=9 11=B 41=A 39=0 102=2 434=2"]
    assert client.send("F", "11=C 41=A", show="150") == ["150=4"]


def test_a_used_clordid_is_dropped_even_after_a_crash(client):
    client.order("11=A 44=10 59=3")
    client.rig.crash()
    assert Fix(client.rig, seq=client.seq).order("11=A 44=10 97=Y") == []


@pytest.mark.parametrize(
    ("tags", "letter", "number"),
    [
        ("44=10 55=NOPE", "S", 0x17),
        ("44=10 38=100.5", "Q", 0x13),
        ("44=10.001", "X", 0x1D),
        ("44=-1", "X", 0x1D),
        ("", "X", 0x1D),
        ("44=10 54=9", "I", 0x09),
        ("44=10 54=5", "Y", 0x27),
        ("44=10 40=3", "V", 0x0F),
        ("40=P", "E", 0x05),
        ("40=P 18=P", "B", 0x01),
        ("44=10 59=4", "A", 0x0F),
        ("44=10 59=2", "C", 0x14),
        ("44=10 76=NOWHERE", "W", 0x1C),
        ("44=10 109=TOOLONG", "L", 0x0C),
    ],
)
def test_rejects(client, tags, letter, number):
    assert client.order(f"11=A {tags}", "11 150 39 22204") == [f"11=A 150=8 39=8 22204={number}"]
    assert client.last[0][58][0] == letter


@pytest.mark.parametrize(
    ("tags", "price"),
    [
        ("40=P 18=M", "10.00"),
        ("44=10.05 9140=M", "10.00"),
        ("44=10.05 9140=W", "10.00"),
        ("40=P 18=R 211=0.02", "9.92"),
        ("40=P 18=P 211=-0.05", "10.05"),
        ("44=10.009999999999999", "10.01"),
    ],
)
def test_where_an_order_rests(client, tags, price):
    client.rig.submit(AWAY)
    client.order(f"11=A {tags}")
    client.rig.submit(contra("sell", 100, "9.90"))
    assert client.replies("150 31") == [f"150=2 31={price}"]


@pytest.mark.parametrize("tags", ["44=10.05 9392=10.00", "44=10.00 388=0 389=0.05", "40=1"])
def test_discretion_and_market_orders_reach_further(client, tags):
    client.rig.submit(AWAY, contra("sell", 100, "10.05"))
    assert client.order(f"11=A {tags}", "150 31") == ["150=0 31=0", "150=2 31=10.05"]


def test_reserve_goes_behind_the_displayed(client):
    client.order("11=A 44=10 38=500 111=100")
    client.order("11=B 44=10")
    client.rig.submit(contra("sell", 200))
    assert client.replies("11 32") == ["11=A 32=100", "11=B 32=100"]


@pytest.mark.parametrize("expiry", ["20261220-12:00:30", "20260105-15:00:30.000"])
def test_expiry_by_the_clients_clock_or_the_venues(client, expiry):
    client.order(f"11=A 44=10 59=6 126={expiry}")
    client.rig.advance(29)
    assert client.replies() == []
    client.rig.advance(1)
    assert client.replies("150 58") == ["150=4 58=T"]


@pytest.mark.parametrize("tags", ["76=SCAN", "76=STGY", "76=ISPA 59=3"])
def test_a_routed_fill_names_its_venue(client, tags):
    client.rig.submit(AWAY)
    client.order(f"11=A 44=10.10 {tags}")
    client.rig.advance(1)
    assert client.replies("150 31 9882 382 375") == ["150=2 31=10.10 9882=X 382=1 375=ARCX"]


def test_a_cancel_is_pending_while_shares_are_away(client):
    client.rig.submit(AWAY)
    client.order("11=A 44=10.10 76=SCAN")
    assert client.send("F", "11=B 41=A", show="11 41 150") == ["11=B 41=A 150=6"]
    client.rig.snapshot()
    client.rig.advance(1)
    assert client.replies("35 11 150 102") == ["35=8 11=A 150=2", "35=9 11=B 102=0"]


def test_the_closing_cross(client):
    client.order("11=A 40=1 59=7")
    client.order("11=B 54=2 44=10 38=300 9355=C")
    client.rig.advance("15:56")
    assert client.send("F", "11=C 41=A") == ["35=9 11=C 41=A 39=0 102=0 434=1"]
    client.rig.advance("16:00")
    assert sorted(client.replies("11 150 9882 58")) == ["11=A 150=2 9882=C", "11=B 150=1 9882=C", "11=B 150=4 58=C"]


def test_a_broken_trade_names_its_execution(client):
    client.rig.submit(contra("sell", 100))
    client.order("11=A 44=10")
    execution = client.last[1][17]
    client.rig.submit(Break(match=1))
    assert client.replies("11 20 19 32 14") == [f"11=A 20=1 19={execution} 32=100 14=0"]


def test_a_broken_trade_says_how_its_order_stands_now(client):
    client.order("11=A 44=10 38=500")
    for _ in range(2):
        client.rig.submit(contra("sell", 100))
    client.replies("11")
    client.rig.submit(Break(match=1))
    assert client.replies("20 39 151 14") == ["20=1 39=1 151=300 14=100"]
    client.rig.submit(MassCancel())
    client.replies("11")
    client.rig.submit(Break(match=2))
    assert client.replies("20 39 151") == ["20=1 39=3 151=0"]


def test_purge(open_rig):
    client = Fix(open_rig(TWO_ACCOUNTS), "ALICE", logon="98=0 108=30 554=a")
    client.order("11=A 44=10")
    client.order("11=B 44=10 109=ALF2")
    show = "35 11 150 22203"
    assert client.send("PQ", "11=P 109=ALFA 22202=1", show=show) == ["35=PR 11=P 22203=1", "35=8 11=A 150=4"]
    assert client.send("PQ", "11=Q 109=BETA 22202=1", show=show) == ["35=PR 11=Q 22203=0"]
    client.send("PQ", "11=R 109=ALFA 22202=2")
    assert client.order("11=C 44=10", show) == ["35=8 11=C 150=8"]
    client.send("PQ", "11=S 109=ALFA 22202=3")
    assert client.order("11=D 44=10", show) == ["35=8 11=D 150=0"]


def test_a_drop_copy_hears_of_its_own_account_by_every_protocol(open_rig):
    rig = open_rig(TWO_ACCOUNTS)
    Ouch42(rig, "alice", "a").enter("early", "S", 300)
    copy = Fix(rig, "ALICEDC", logon="98=0 108=30 554=a")
    assert copy.send("2", "7=1 16=1", show="11 43 150") == ["11=early 43=Y 150=0"]
    Ouch42(rig, "bob", "b").enter("other")
    trader = Fix(rig, "ALICE", logon="98=0 108=30 554=a")
    trader.order("11=A 44=10")
    assert copy.replies("11 150 54 151") == [
        *("11=early 150=1 54=2 151=200", "11=A 150=0 54=1 151=100"),
        *("11=early 150=1 54=2 151=100", "11=A 150=2 54=1 151=0"),
    ]
    assert copy.last[-1][17] == trader.last[-1][17]
    assert copy.order("11=B 44=10", "35 380") == ["35=j 380=3"]

import pytest
from support.order_entry import TWO_ACCOUNTS, Fix

from crossbook.core.commands import Order
from crossbook.gateway import fix_wire

SEQUENCE = "35 34 43 11 36"


@pytest.fixture
def client(rig):
    return Fix(rig)


def test_logon_test_request_and_logout(client):
    assert client.greeting == ["35=A 34=1"]
    assert client.send("1", "112=ping") == ["35=0 112=ping"]
    assert client.send("0") == []
    assert client.send("5") == ["35=5"]
    assert client.is_closed


@pytest.mark.parametrize(
    ("sender", "logon"),
    [("ALICE", "554=b"), ("ALICE", ""), ("DEMO", ""), ("ALICE", "554=a 56=OTHER"), ("ALICE", "554=a 35=0")],
)
def test_a_stranger_is_told_nothing(open_rig, sender, logon):
    client = Fix(open_rig(TWO_ACCOUNTS), sender, logon=f"98=0 108=30 {logon}")
    assert (client.greeting, client.is_closed) == ([], True)


def test_a_second_logon_does_not_disturb_the_first(client):
    assert Fix(client.rig, logon="98=0 108=30 141=Y").is_closed
    assert client.send("1", "112=x", show="35 34") == ["35=0 34=2"]


def test_sequence_numbers_last_through_a_crash_and_missed_reports_are_resent(client):
    client.order("11=A 44=10")
    client.rig.snapshot()
    client.send("1", "112=x")
    client.send("0")
    client.rig.crash()
    client.rig.submit(Order(symbol="ZVZZT", side="sell", qty=100, price="10"))
    assert Fix(client.rig, seq=4).greeting == ["35=5 34=5 58=MsgSeqNum too low, expecting 5 but received 4"]
    client = Fix(client.rig, seq=5)
    assert client.greeting == ["35=A 34=6"]
    assert client.send("2", "7=1 16=0", show=SEQUENCE) == [
        *("35=4 34=1 43=Y 36=2", "35=8 34=2 43=Y 11=A", "35=4 34=3 43=Y 36=4"),
        *("35=8 34=4 43=Y 11=A", "35=4 34=5 43=Y 36=7"),
    ]
    assert all(message[122] <= message[52] for message in client.last)
    assert client.send("2", "7=2 16=2", show=SEQUENCE) == ["35=8 34=2 43=Y 11=A"]
    assert client.send("2", "7=99 16=0") == []


def test_a_long_resend_is_whole(client):
    client.write(b"".join(client.encode("D", f"11={n} 55=ZVZZT 54=1 38=1 40=2 44=1") for n in range(400)))
    first = client.replies("34 11 17")
    assert client.send("2", "7=2 16=0", show="34 11 17") == first
    assert len(first) == 400


def test_a_reset_on_logon_starts_both_sides_at_one(client):
    client.order("11=A 44=10")
    client.close()
    client = Fix(client.rig, logon="98=0 108=30 141=Y")
    assert client.greeting == ["35=A 34=1 141=Y"]
    assert client.send("F", "11=B 41=A", show=SEQUENCE) == ["35=8 34=2 11=B"]
    assert client.send("2", "7=2 16=0", show=SEQUENCE) == ["35=8 34=2 43=Y 11=B"]


def test_messages_beyond_a_gap_wait_for_it(client):
    client.seq = 5
    assert client.order("11=B 44=10") == ["35=2 7=2 16=0"]
    assert client.order("11=C 44=10") == []
    order = "55=ZVZZT 54=1 38=100 40=2 44=10 43=Y"
    assert client.send("D", f"11=A {order}", seq=2, show="11") == ["11=A"]
    assert client.send("4", "123=Y 36=5 43=Y", seq=3, show="11") == ["11=B", "11=C"]
    assert client.send("D", f"11=other {order}", seq=5) == []
    assert client.order("11=D 44=10", "11") == ["11=D"]


def test_a_logon_beyond_a_gap_asks_for_it(rig):
    client = Fix(rig, seq=4)
    assert client.greeting == ["35=A 34=1", "35=2 34=2 7=1 16=0"]
    assert client.send("2", "7=1 16=0", show=SEQUENCE) == ["35=4 34=1 43=Y 36=3"]
    client.send("4", "123=Y 36=4 43=Y", seq=1)
    assert client.order("11=A 44=10", "11") == ["11=A"]


def test_a_sequence_reset_moves_forward_only(client):
    assert client.send("4", "36=10", seq=99) == []
    assert client.send("4", "36=9", seq=10) == ["35=3 371=36 373=5"]
    assert client.send("1", "112=x", seq=10) == ["35=0 112=x"]


@pytest.mark.parametrize(
    ("kind", "tags", "reply"),
    [
        ("D", "55=ZVZZT 54=1 38=1 40=1", "35=3 371=11 373=1"),
        ("D", "11=A 55=ZVZZT 54=1 40=1", "35=3 371=38 373=1"),
        ("D", "11=A 55=ZVZZT 54=1 38=ten 40=1", "35=3 371=38 373=6"),
        ("D", "11=A 55=ZVZZT 54=1 38=1 40=2 44=1 59=6 126=soon", "35=3 371=126 373=6"),
        ("D", f"11={'A' * 65} 55=ZVZZT 54=1 38=1 40=1", "35=3 371=11 373=5"),
        ("D", "11= 55=ZVZZT 54=1 38=1 40=1", "35=3 371=11 373=4"),
        ("2", "7=x 16=0", "35=3 371=7 373=6"),
        ("H", "11=A", "35=j"),
    ],
)
def test_a_faulty_message_is_rejected_and_counted(client, kind, tags, reply):
    assert client.send(kind, tags) == [reply]
    assert client.order("11=A 44=10", "150") == ["150=0"]


def test_a_wrong_checksum_is_ignored_and_so_leaves_a_gap(client):
    client.write(client.encode("1", "112=x").replace(b"112=x", b"112=y"))
    assert client.replies() == []
    assert client.send("0") == ["35=2 7=2 16=0"]


@pytest.mark.parametrize(
    "data",
    [
        b"GET / HTTP/1.1\r\n",
        b"8=FIX.4.2\x019=99999\x01",
        b"8=FIX.4.2\x019=5\x0135=0\x0134=2\x0110=000\x01",
        fix_wire.frame("FIX.4.2", b"35=0\x0149=DEMO\x0156=INET\x01"),
        fix_wire.frame("FIX.4.2", b"35=0\x0149=DEMO\x0156=INET\x0134=1\x01"),
        fix_wire.frame("FIX.4.2", b"35=0\x0149=ELSE\x0156=INET\x0134=2\x01"),
        fix_wire.frame("FIX.4.2", b"35=0\x0149=DEMO\x0156=INET\x0134=2\x0158=" + b"x" * 129 + b"\x01"),
    ],
)
def test_a_grave_fault_gets_a_logout_that_names_it(client, data):
    client.write(data)
    assert client.replies("35")[-1] == "35=5"
    assert client.last[-1][58]
    assert client.is_closed


def test_messages_may_be_split_anywhere(client):
    for byte in client.encode("1", "112=a") + client.encode("1", "112=b"):
        client.write(bytes([byte]))
        client.rig.settle()
    assert client.replies() == ["35=0 112=a", "35=0 112=b"]


def test_a_silent_client_gets_a_heartbeat_a_test_request_and_a_logout(rig):
    client = Fix(rig, logon="98=0 108=1")
    heard = []
    rig.until(lambda: heard.extend(client.replies("35")) or client.is_closed)
    assert [kind for kind in heard if kind != "35=0"] == ["35=1", "35=5"]


def test_a_new_day_starts_again_at_one(client):
    client.order("11=A 44=10 59=3")
    client.rig.advance("2026-01-06 10:00")
    assert client.replies("35") == ["35=5"]
    assert client.is_closed
    client = Fix(client.rig)
    assert client.greeting == ["35=A 34=1"]
    assert client.order("11=A 44=10", "34 150") == ["34=2 150=0"]

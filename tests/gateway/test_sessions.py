"""Accounts, logins, recovery and the turn of the day."""

import msgspec
import pytest
from support.order_entry import TWO_ACCOUNTS, Fix, Ouch42, Ouch50, SoupPeer

from crossbook.core.commands import Order
from crossbook.core.errors import InputError
from crossbook.core.settings.access import Account
from crossbook.core.settings.live import Live
from crossbook.core.settings.model import Settings
from crossbook.gateway import soup_packets as soup
from crossbook.gateway.accounts import Accounts

SELL = Order(symbol="ZVZZT", side="sell", qty=100, price="10.00")


def test_a_client_replays_from_any_number(rig):
    client = Ouch42(rig, "DEMO", "DEMO", sequence=1)
    for number in range(3000):
        client.write(client.packet("O", token=str(number)))
    everything = client.messages()
    assert (client.login, len(everything)) == (("20260105", 1), 3001)
    for asked, given in ((1, 1), (1025, 1025), (3001, 3001), (0, 3002), (9999, 3002)):
        again = Ouch42(rig, sequence=asked, session="20260105")
        assert (again.login[1], again.messages()) == (given, everything[given - 1 :])


@pytest.mark.parametrize(
    ("login", "code"),
    [(("alice", "b"), b"A"), (("demo", "demo"), b"A"), (("", ""), b"A"), (("alice", "a", 1, "20250101"), b"S")],
)
def test_a_refused_login(open_rig, login, code):
    client = SoupPeer(open_rig(TWO_ACCOUNTS), "ouch42", *login)
    assert (client.login, client.answer, client.is_closed) == (None, code, True)


def test_an_account_sees_and_touches_only_its_own_orders(open_rig):
    rig = open_rig(TWO_ACCOUNTS)
    alice, bob = Ouch42(rig, "alice", "a"), Ouch42(rig, "bob", "b")
    alice.enter("A", "S", 200)
    assert bob.cancel("A") == bob.replace("A", "B") == bob.send("M", token="A", side="S", qty=1) == []
    assert bob.enter("X", firm="ALFA") == ["J X L"]
    assert bob.enter("A") == ["A A 100 100000 L", "E A 100 100000 R"]
    assert alice.replies() == ["E A 100 100000 A"]


def test_the_demo_account_is_for_loopback_only():
    with pytest.raises(InputError, match=r"needs \[\[accounts\]\]"):
        Accounts(Settings(live=Live(host="0.0.0.0")))
    accounts = Accounts(Settings(live=Live(host="0.0.0.0"), accounts=(Account(user="a", password="b"),)))
    assert accounts.authenticate("demo", "demo") is accounts.authenticate_fix("DEMO", "") is None


def test_users_and_comp_ids_are_unique():
    for first, second in (
        ({"user": "a"}, {"user": "A"}),
        ({"user": "a", "comp_id": "X"}, {"user": "b", "comp_id": "X"}),
    ):
        with pytest.raises(InputError, match="is given 2 times"):
            Accounts(Settings(accounts=(Account(password="p", **first), Account(password="p", **second))))


def test_cancel_on_disconnect_waits_for_the_last_client_and_covers_a_crash(open_rig):
    rig = open_rig(f"{TWO_ACCOUNTS}cancel_on_disconnect = true")
    first, second, alice = Ouch42(rig, "bob", "b"), Ouch42(rig, "bob", "b"), Ouch42(rig, "alice", "a")
    fix = Fix(rig, "BOB", logon="98=0 108=30 554=b")
    first.enter("A")
    alice.enter("kept")
    fix.order("11=F 44=10")
    first.close()
    assert second.replies() == ["A A 100 100000 L"]
    second.write(soup.packet(soup.LOGOUT))
    assert (second.replies(), fix.replies(), alice.replies()) == ([], [], [])
    assert Ouch42(rig, "bob", "b", sequence=3).replies() == ["C A 100 Z"]
    rig.crash()
    fix = Fix(rig, "BOB", fix.seq, "98=0 108=30 554=b")
    assert fix.send("2", "7=3 16=3", show="11 150 58") == ["11=F 150=4 58=L"]
    assert Ouch42(rig, "alice", "a").cancel("kept") == ["C kept 100 U"]


def test_the_rate_limit_refuses_orders_but_never_cancels(open_rig):
    rig = open_rig(f"{TWO_ACCOUNTS}rate_limit = 5")
    client = Ouch50(rig, "bob", "b")
    client.write(b"".join(client.packet("O", token=n) for n in range(1, 301)) + client.packet("X", token=1))
    replies = client.replies()
    refused = [reply for reply in replies if reply.endswith(f" {0x29}")]
    assert replies[:5] == [f"A {n} 100 100000 L" for n in range(1, 6)]
    assert (len(replies), replies[-1]) == (301, "C 1 100 U")
    assert len(refused) > 200
    assert rig.host.queries["accounts"]()[1]["rate_limited"] >= len(refused)


@pytest.mark.parametrize("snapshot", [False, True])
def test_after_a_crash_the_stream_is_the_same_and_a_resend_is_not_doubled(rig, snapshot):
    client = Ouch42(rig, sequence=1)
    sent = [client.packet("O", token="A"), client.packet("O", token="bad", symbol="NOPE")]
    sent.append(client.packet("U", previous_token="A", token="B", qty=300))
    for packet in sent:
        client.write(packet)
        rig.snapshot() if snapshot and packet is sent[1] else rig.settle()
    before = client.messages()
    lost = client.packet("O", token="lost")
    client.write(lost)
    rig.host.reactor.poll(0)
    rig.crash()
    client = Ouch42(rig, sequence=1)
    assert client.messages() == before
    client.write(b"".join(sent) + lost)
    rig.settle()
    rig.submit(SELL)
    assert client.replies() == ["A lost 100 100000 L", "E B 100 100000 A"]


def test_orders_outlive_their_accounts_removal(open_rig):
    rig = open_rig(TWO_ACCOUNTS)
    Ouch42(rig, "alice", "a").enter("A")
    Ouch42(rig, "bob", "b").enter("B")
    both = rig.settings
    rig.settings = msgspec.structs.replace(both, accounts=both.accounts[1:])
    rig.crash()
    rig.submit(SELL, SELL)
    assert Ouch42(rig, "alice", "a").login is None
    assert Ouch42(rig, "bob", "b", sequence=3).replies() == ["E B 100 100000 A"]
    rig.settings = both
    rig.crash()
    assert Ouch42(rig, "alice", "a", sequence=3).replies() == ["E A 100 100000 A"]


def test_a_new_day_has_a_new_session_and_frees_the_tokens_of_finished_orders(open_rig):
    rig = open_rig(f"{TWO_ACCOUNTS}allow_gtc = true")
    client, fifty = Ouch42(rig, "bob", "b"), Ouch50(rig, "bob", "b")
    client.enter("day")
    client.enter("gtc", tif=100_000)
    fifty.enter(9, tif="3")
    rig.advance("2026-01-06 10:00")
    assert [chr(kind) for kind, _ in client.packets()] == ["S", "S", "Z"]
    assert client.is_closed
    assert Ouch42(rig, "bob", "b", session="20260105").answer == b"S"
    client = Ouch42(rig, "bob", "b", sequence=1)
    assert (client.login, client.replies()) == (("20260106", 1), ["S S"])
    assert client.enter("gtc") == []
    assert client.enter("day") == ["A day 100 100000 L"]
    rig.crash()
    assert Ouch42(rig, "bob", "b").cancel("gtc") == ["C gtc 100 U"]
    assert Ouch50(rig, "bob", "b").send("Q") == ["Q 1"]


def test_the_operator_sees_sessions_and_counters_but_no_password(rig):
    Ouch42(rig).enter("A")
    [account] = rig.host.queries["accounts"]()
    assert "password" not in account
    session = account["sessions"][0]
    assert session | {"session": 0} == {
        "protocol": "ouch42",
        "session": 0,
        "clients": 1,
        "open_orders": 1,
        "messages_in": 1,
        "messages_out": 2,
    }
    assert rig.gateway.names_of([(session["session"], rig.writer.seq)]) == [(rig.writer.seq, "A")]

    def counted():
        samples = rig.host.counters.read_all()
        return {(each.name, *each.labels.values()): sum(each.buckets) or each.value for each in samples if each.value}

    rig.until(lambda: ("session_clients", "ouch42") in counted())
    assert counted()["session_messages_total", "in", "ouch42"] == counted()["order_latency_seconds",] == 1

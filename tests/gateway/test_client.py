"""`Client`, against a real venue."""

import socket
from decimal import Decimal

import pytest
from msgspec import structs
from support.live import live_venue, wait_for
from support.order_entry import TWO_ACCOUNTS

from crossbook import Client, Exchange
from crossbook.core import commands
from crossbook.core.documents import tag_of
from crossbook.core.errors import CrossbookError, InputError
from crossbook.core.operations import Halt, MassCancel


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    with live_venue(tmp_path_factory.mktemp("venue"), TWO_ACCOUNTS) as running:
        yield running


def connect(venue, user, **keywords):
    return Client("{}:{}".format(*venue.address("client")), user=user, password=user[0], **keywords)


def brief(events):
    parts = ((tag_of(event), getattr(event, "id", ""), getattr(event, "reason", "")) for event in events)
    return [" ".join(filter(None, each)) for each in parts]


def test_the_same_commands_give_the_same_events_as_an_exchange(venue):
    def play(on):
        events = on.sell("IBM", 300, "10.05", id="S") + on.buy("IBM", 100, 10.05, id="B") + on.reduce("S", 150)
        events += on.submit(commands.Mark(id="S", side="short")) + on.submit(commands.Replace(id="S", price="10.06"))
        events += on.submit(commands.Replace(id="S", new_id="S2", qty=0)) + on.buy("IBM", 100, "10.001", id="bad")
        events += on.buy("IBM", 1, "9", id="S") + on.cancel("nobody") + on.submit(commands.ShowBook(symbol="IBM"))
        events += on.cancel("S")
        return [structs.replace(e, time="", **({"match": 0} if tag_of(e) == "executed" else {})) for e in events]

    with connect(venue, "alice") as client:
        live = play(client)
    assert live == play(Exchange())
    assert len(live) > 10


def test_an_account_sees_and_touches_only_its_own_orders(venue):
    with connect(venue, "alice") as alice, connect(venue, "bob") as bob:
        alice.sell("MSFT", 500, "10.00", id="A", display_qty=100)
        alice.sell("MSFT", 100, "10.01", id="H", type="hidden")
        assert brief(bob.cancel("A")) == ["cancel_rejected A unknown_order"]
        assert bob.submit(MassCancel()) == []
        assert brief(bob.buy("MSFT", 100, "9", id="X", mpid="ALFA")) == ["rejected X bad_mpid"]
        assert brief(bob.submit(Halt(symbol="MSFT"))) == ["rejected not_permitted"]
        assert brief(bob.buy("NOPE", 100, "9", id="X")) == ["rejected X unknown_symbol"]
        assert [(o.id, o.price, o.qty) for o in bob.book("MSFT").asks] == [("", Decimal("10.00"), 100)]
        assert [(o.id, o.qty) for o in alice.book("MSFT").asks] == [("A", 500), ("H", 100)]
        assert brief(bob.buy("MSFT", 50, "10.00", id="A")) == ["accepted A", "executed A"]
        assert brief(alice.poll(30))[0] == "executed A"
        assert brief(alice.submit(MassCancel()))[-2:] == ["cancelled A user_request", "cancelled H user_request"]
        assert alice.poll() == bob.poll() == []


def test_it_hears_of_halts_and_reads_a_book_of_any_size(venue):
    with connect(venue, "bob") as client:
        names = [f"{number:0200}" for number in range(400)]
        for name in names:
            client.buy("AMZN", 1, "1.00", id=name)
        assert [order.id for order in client.book("AMZN").bids] == names
        venue.control.submit(Halt(symbol="AMZN"))
        assert [(event.symbol, event.state) for event in client.poll(30)] == [("AMZN", "halted")]


def test_faults_are_named(venue):
    address = "{}:{}".format(*venue.address("client"))
    with pytest.raises(CrossbookError, match="refused the user 'demo' or the password"):
        Client(address)
    with pytest.raises(InputError, match="expected an address"):
        Client("localhost")
    with socket.socket() as unused, pytest.raises(CrossbookError, match=r"cannot reach a venue at .*refused"):
        unused.bind(("127.0.0.1", 0))
        Client("{}:{}".format(*unused.getsockname()))
    with connect(venue, "bob") as client:
        with pytest.raises(InputError, match="price"):
            client.buy("AAPL", 100, "ten")
        with pytest.raises(InputError, match="under 1024 bytes"):
            client.replace("x" * 600, new_id="y" * 600)
        assert brief(client.cancel("é")) == ["cancel_rejected é unknown_order"]
    with pytest.raises(CrossbookError, match="closed"):
        client.poll()


def test_the_wrong_port_is_named_and_not_flooded(venue):
    before = len(venue.log().splitlines())
    client = Client("{}:{}".format(*venue.address("ouch42")), user="bob", password="b")
    with client, pytest.raises(CrossbookError, match="is it a venue's `client` endpoint"):
        client.buy("AAPL", 100, "1.00")
    assert len(venue.log().splitlines()) - before < 30


def test_it_carries_on_over_a_crash_and_into_a_new_day(tmp_path):
    with live_venue(tmp_path, TWO_ACCOUNTS) as venue, connect(venue, "alice") as client:
        client.buy("ZVZZT", 300, "10.00", id="é", tif="gtc")
        venue.control.query("snapshot")
        client.reduce("é", 200)
        venue.kill("sequencer")
        venue.control.submit(commands.Order(symbol="ZVZZT", side="sell", qty=50, price="10.00"))
        assert brief(client.buy("ZVZZT", 100, "9.00", id="B")) == ["executed é", "accepted B", "posted B"]
        venue.control.query("clock", to="2026-01-06 10:00")
        wait_for(lambda: "cancelled B expired" in brief(client.poll(1)))
        assert [(order.id, order.qty) for order in client.book("ZVZZT").bids] == [("é", 150)]

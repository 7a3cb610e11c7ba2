"""A venue over several hosts. They are all this one, and talk over TCP as they would between machines."""

import socket
import threading
from contextlib import suppress

import pytest
from support.live import LiveVenue, live_venue, wait_for
from support.trader import Trader

from crossbook.core.commands import Order, ShowBook
from crossbook.core.errors import CrossbookError
from crossbook.core.operations import Away
from crossbook.transport.cluster_key import write_key
from crossbook.venue.tools.audit import Audit


class Cable:
    """A TCP relay that can be cut."""

    def __init__(self, target):
        self.target, self.is_whole, self.sockets = target, True, []
        self.server = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.server.getsockname()[1]}"
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            near = self.server.accept()[0]
            with suppress(OSError), near:
                if self.is_whole:
                    ends = [near.dup(), socket.create_connection(self.target)]
                    self.sockets += ends
                    for pair in (ends, ends[::-1]):
                        threading.Thread(target=self.carry, args=pair, daemon=True).start()

    def carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def cut(self):
        self.is_whole = False
        for end in self.sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


def bids(venue, symbol="ZVZZT"):
    return [order.id for order in venue.control.submit(ShowBook(symbol=symbol))[0].bids]


def follow(standby, primary, address=None, check=True):
    address = address or "{}:{}".format(*primary.address("cluster"))
    return standby.up("--standby-of", address, "--key", primary.data_dir / "cluster.key", check=check)


def test_a_shard_and_the_router_join_over_tcp_and_outlast_a_cut_link(tmp_path):
    with (
        live_venue(tmp_path, '[live]\nremote = ["shard-1", "router"]') as venue,
        LiveVenue(tmp_path / "shard") as shard,
        LiveVenue(tmp_path / "router") as router,
    ):
        assert "Waiting for shard-1, router to join" in venue.output
        cable, key = Cable(venue.address("cluster")), venue.data_dir / "cluster.key"
        join = ("--join", cable.address, "--detach", "--key")
        write_key(tmp_path / "wrong.key")
        assert "refused the key" in shard.run("shard", "1", *join, tmp_path / "wrong.key", check=False).stderr
        assert "shard-0 has joined already" in shard.run("shard", "0", *join, key, check=False).stderr
        assert venue.status()["state"] == "waiting for shard-1"
        shard.run("shard", "1", *join, key)
        router.run("router", *join, key)
        assert "holds only a remote shard or router" in shard.run("book", "ZVZZT", check=False).stderr
        assert "no router is running in" in venue.run("venues", check=False).stderr

        trader = Trader(venue)
        trader.order("first", "B", 100, "ZVZZT", 990)
        trader.settle()
        venue.control.query("snapshot")
        for number in range(500):
            trader.order(f"T{number}", "B", 100, "ZVZZT", 990)
            if number == 250:
                cable.cut()
        wait_for(lambda: venue.status()["state"] == "waiting for shard-1")
        cable.is_whole = True
        trader.settle()
        assert bids(venue) == ["first", *(f"T{number}" for number in range(500))]

        venue.control.submit(Away(venue="ARCA", symbol="ZVZZT", ask="10.01"))
        wait_for(lambda: venue.status()["joined"]["router"] and router.control.query("venues"))
        venue.control.query("snapshot")
        venue.control.submit(Order(id="out", symbol="ZVZZT", side="buy", qty=300, price="10.01", route="SCAN"))
        wait_for(lambda: bids(venue)[0] == "out")
        venue.down()
        replayed = Audit(venue.data_dir).replay()
        assert replayed.snapshots[replayed.seq]


def test_a_standby_takes_over_with_the_same_books_and_sessions(tmp_path):
    with live_venue(tmp_path, '[live]\nstandby = "async"') as primary, LiveVenue(tmp_path / "standby") as standby:
        trader = Trader(primary)
        trader.order("early", "B", 300, "ZVZZT", 1000)
        trader.settle()
        assert "Following the primary" in follow(standby, primary).stdout
        assert "still answers" in standby.run("promote", check=False).stderr
        with pytest.raises(CrossbookError, match="standby"):
            bids(standby)
        standby.down()
        assert "is a standby's" in standby.up(check=False).stderr
        follow(standby, primary)
        trader.order("late", "B", 100, "ZVZZT", 1000)
        trader.order("sell", "S", 100, "ZVZZT", 1000)
        trader.settle()
        seq = primary.status()["seq"]
        wait_for(lambda: standby.status()["seq"] >= seq)
        primary.crash()
        wait_for(lambda: not standby.status()["primary_connected"])
        standby.run("promote")

        assert bids(standby) == ["early", "late"]
        trader.address = standby.address("ouch42")
        assert trader.history() == trader.messages
        trader.order("after", "S", 100, "ZVZZT", 1000)
        trader.read_until(lambda: ("E", "after") in trader.story())
        assert trader.reports[-1]["match"] == 2

        primary.up(check=False)  # by mistake
        wait_for(lambda: not primary.is_up())
        assert "cannot lead again" in primary.up(check=False).stderr


def test_with_a_sync_standby_a_primary_that_is_cut_off_acknowledges_nothing(tmp_path):
    settings = '[live]\nstandby = "sync"'
    with live_venue(tmp_path, settings) as primary, LiveVenue(tmp_path / "standby", settings) as standby:
        cable, trader = Cable(primary.address("cluster")), Trader(primary)
        follow(standby, primary, cable.address)
        trader.order("safe", "B", 100, "ZVZZT", 1000)
        trader.settle()
        cable.cut()
        wait_for(lambda: primary.status()["state"] == "waiting for the standby")
        wait_for(lambda: not standby.status()["primary_connected"])
        trader.order("unsure", "B", 100, "ZVZZT", 1000)
        standby.control.promote()
        trader.read()
        assert (list(trader.unanswered), bids(standby)) == (["unsure"], ["safe"])

        trader.address = standby.address("ouch42")
        trader.connect()
        trader.settle()
        assert bids(standby) == ["safe", "unsure"]
        cable.is_whole = True
        wait_for(lambda: not primary.is_up())
        assert "its standby has been promoted" in primary.log()
        assert (
            "its journal differs"
            in primary.up("--standby-of", "{}:{}".format(*standby.address("cluster")), check=False).stderr
        )

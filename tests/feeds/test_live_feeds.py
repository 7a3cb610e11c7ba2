"""The feeds of a real venue, and history played into one."""

import csv
import gzip
import re
import socket
import subprocess
import sys
from pathlib import Path

from support.itch_book import ItchBook, messages
from support.live import free_base_port, live_venue, wait_for
from support.market_data import read_by_itch_book, read_by_meatpy
from support.trader import Subscriber, Trader

from crossbook.core.commands import Order
from crossbook.core.operations import Away
from crossbook.feeds.event_feed import EventFeed
from crossbook.feeds.itch_messages import frame
from crossbook.feeds.market_events import Added
from crossbook.feeds.reassembly import Reassembler
from crossbook.gateway.soup_packets import Login, encode_login

ROOT = Path(__file__).parents[2]
ONE_SHARD = "[live]\nshards = 1\n"


def order(venue, side, qty, price, **fields):
    return venue.control.submit(Order(symbol="ZVZZT", side=side, qty=qty, price=price, **fields))


def book_of(sequence):
    return ItchBook().feed(b"".join(map(frame, sequence)))


def test_every_transport_carries_the_same_feed_through_crashes(tmp_path):
    with live_venue(tmp_path) as venue, EventFeed(*venue.address("events")) as events:
        soup, trader, heard = Subscriber(venue.address("itch")), Trader(venue), []

        def trade(round):
            for number in range(30):
                side = "BS"[number % 2]
                trader.order(f"{round}-{number}", side, 100 + number, "ZVZZT", 1000 + (number % 5 - 1) * (side == "S"))
            trader.order(f"{round}-last", "B", 700 + round, "ZVZZT", 900)
            trader.settle()
            soup.read_until(lambda: any(each.shares == 700 + round for each in book_of(soup.messages).orders.values()))
            wait_for(lambda: heard.extend(events.read(0.1)) or (heard and getattr(heard[-1], "qty", 0) == 700 + round))

        trade(0)
        venue.control.query("snapshot")
        trade(1)
        glimpse = Subscriber(venue.address("glimpse"))
        glimpse.read_until(lambda: glimpse.messages and glimpse.messages[-1].startswith(b"G"))
        venue.kill("feed")
        trade(2)
        venue.crash()
        venue.up()
        trade(3)

        book, path = book_of(soup.messages), venue.data_dir / "itch/20260105.itch"
        levels = {side: book.levels("ZVZZT", side) for side in "BS"}
        resting = venue.json("book", "ZVZZT")
        assert [each.shares for each in book.resting("ZVZZT", "B")] == [each["qty"] for each in resting["bids"]]
        assert [each.shares for each in book.resting("ZVZZT", "S")] == [each["qty"] for each in resting["asks"]]
        assert (
            soup.history() == soup.messages == list(messages(path.read_bytes())) == ask_mold(venue, len(soup.messages))
        )
        assert book_of(glimpse.messages[:-1] + soup.messages[int(glimpse.messages[-1][1:]) - 1 :]).orders == book.orders
        assert sum(isinstance(event, Added) for event in heard) == book.types["A"]
        assert read_by_meatpy(path, "ZVZZT") == levels
        assert read_by_itch_book(path, "ZVZZT") == (
            levels["B"][0],
            levels["S"][0],
            venue.json("quote", "ZVZZT")["volume"],
        )


def ask_mold(venue, count):
    """Starts from a heartbeat."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(venue.address("mold"))
        listener.settimeout(30)
        order, found = Reassembler(), []
        while len(found := found + order.take(listener.recv(2000))) < count:
            if request := order.request(0):
                listener.sendto(request, venue.address("mold_requests"))
        return found


def test_the_queries_the_examples_and_the_end_of_the_day(tmp_path):
    with live_venue(tmp_path, ONE_SHARD) as venue:
        order(venue, "buy", 300, "10.00", mpid="AAAA")
        order(venue, "buy", 50, "10.01", mpid="AAAA")
        venue.control.submit(Away(venue="ARCA", symbol="ZVZZT", bid="10.00", ask="10.05"))
        wait_for(lambda: venue.control.query("quote", symbol="ZVZZT")["nbbo"]["ask"])
        example = [sys.executable, ROOT / "examples/itch_book.py", "ZVZZT", "--base-port", str(venue.base_port)]
        with subprocess.Popen(example, stdout=subprocess.PIPE, text=True) as builder:
            try:
                assert builder.stdout.readline() == "50 at 10.0100 / none\n"
                order(venue, "sell", 20, "10.01", mpid="BBBB")
                assert builder.stdout.readline() == "30 at 10.0100 / none\n"
            finally:
                builder.kill()
        code = re.search("```python\n(.*?)```", (ROOT / "docs/market-data.md").read_text(), re.DOTALL)[1]
        code = code.replace("15010", str(venue.address("events")[1]))
        assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60) == "ZVZZT 20 10.01\n"

        assert venue.json("quote", "zvzzt")["nbbo"] == {
            "bid": "10.00",
            "bid_qty": 400,
            "bid_venues": ["NASDAQ", "ARCA"],
            "ask": "10.05",
            "ask_qty": 100,
            "ask_venues": ["ARCA"],
        }
        assert venue.run("quote", "ZVZZT").stdout.endswith("Last sale 10.01, volume 20.\n")
        assert venue.run("depth", "ZVZZT", "--levels", 1).stdout.splitlines()[-1].split() == ["1", "30", "10.01"]
        assert venue.run("tape").stdout.splitlines()[-1].split()[1:] == ["ZVZZT", "10.01", "20", "1", "regular"]
        assert venue.run("depth", "NONE", check=False).stderr == "Error: the symbol 'NONE' is not listed\n"
        assert venue.json("clearing")["files"] == ["AAAA.csv", "BBBB.csv"]

        order(venue, "sell", 30, "10.01", mpid="CCCC")
        venue.control.query("clock", to="20:01")
        path = venue.data_dir / "clearing/2026-01-05/CCCC.csv"
        wait_for(path.exists)
        (row,) = csv.DictReader(path.read_text().splitlines())
        assert (row["side"], row["qty"], row["price"], row["contra"]) == ("sell", "30", "10.01", "")


def test_the_feeds_need_a_password_and_a_new_day_is_a_new_session(tmp_path):
    def packets(endpoint, password):
        with socket.create_connection(venue.address(endpoint), timeout=30) as peer, peer.makefile("rb") as stream:
            peer.sendall(encode_login(Login("demo", password)))
            while size := stream.read(2):
                yield stream.read(int.from_bytes(size, "big"))

    with live_venue(tmp_path, ONE_SHARD) as venue:
        assert list(packets("itch", "wrong")) == list(packets("glimpse", "wrong")) == [b"JA"]
        monday = packets("itch", "demo")
        assert next(monday).split() == [b"A", b"20260105", b"1"]
        venue.control.query("clock", to="2026-01-06 05:00")
        *sequenced, last = (packet for packet in monday if packet != b"H")
        assert (book_of(packet[1:] for packet in sequenced).system_events, last) == ("OSQMEC", b"Z")
        assert next(packets("itch", "demo")).split() == [b"A", b"20260106", b"1"]


HISTORY = """\
36000,1,1,100,100000,-1
36000,1,2,100,100000,-1
36000,1,3,100,100000,-1
36000,1,4,100,100500,-1
37000,4,1,100,100000,-1
37000,3,2,100,100000,-1
37000,4,3,100,100000,-1
37000,3,99,100,100000,-1
38000,1,5,100,99000,-1
"""


def test_clients_trade_against_history_which_survives_a_crash(tmp_path):
    path = tmp_path / "ZVZZT_2012-06-21_message.csv"
    path.write_text(HISTORY)
    with live_venue(tmp_path, ONE_SHARD, "--replay", path) as venue:

        def asks_after(messages):
            wait_for(lambda: venue.control.query("history")["messages"] == messages)
            return [(each["price"], each["qty"]) for each in venue.json("book", "ZVZZT")["asks"]]

        assert asks_after(4) == [("10.00", 100)] * 3 + [("10.05", 100)]
        assert venue.status()["clock"]["time"].startswith("2012-06-21T10:0")
        order(venue, "buy", 240, "10.00")
        venue.control.query("snapshot")
        order(venue, "buy", 30, "9.95")
        venue.control.query("clock", to="10:20")
        assert asks_after(8) == [("10.05", 100)]
        venue.crash()
        venue.up("--replay", path)
        venue.control.query("clock", to="10:40")
        assert asks_after(9) == [("9.90", 70), ("10.05", 100)]
        assert venue.json("history") == {
            "file": str(path),
            "finished": True,
            "next": None,
            "fault": None,
            "messages": 9,
            "client_trades": 4,
            "client_shares": 270,
            "crossed_trades": 0,
            "unknown_orders": 1,
            "executions_short": 1,
            "executions_missed": 1,
            "shares_missed": 140,
            "cancels_missed": 1,
            "replaces_missed": 0,
        }
        wait_for(lambda: venue.control.query("tape", limit=1)[0]["qty"] == 30)
        assert read_by_itch_book(venue.data_dir / "itch/20120621.itch", "ZVZZT")[1:] == ((99_000, 70), 330)
        assert "9 messages played; finished" in venue.run("history").stdout


def test_history_is_known_by_its_orders_and_other_history_waits_for_another_day(tmp_path):
    path, packed, other = (tmp_path / f"ZVZZT_2012-06-21_{name}" for name in ("a.csv", "a.csv.gz", "b.csv"))
    path.write_text(HISTORY)
    packed.write_bytes(gzip.compress(HISTORY.encode()))
    other.write_text("36000,1,7,300,100000,-1\n")
    with live_venue(tmp_path, ONE_SHARD, "--replay", path) as venue:

        def asks_after(messages):
            wait_for(lambda: venue.control.query("history")["messages"] == messages)
            return [each["qty"] for each in venue.json("book", "ZVZZT")["asks"]]

        assert asks_after(4) == [100] * 4
        venue.crash()
        venue.up()
        venue.down()
        refused = venue.up("--replay", other, check=False)
        assert (refused.returncode, f"played other history today, from {path.name}" in refused.stderr) == (2, True)
        venue.up("--replay", packed, "--start", "10:20")
        assert asks_after(8) == [100]
        assert [each["qty"] for each in venue.control.query("tape", limit=9)] == [100, 100]
        venue.down()
        venue.up("--replay", other, "--start", "2012-06-22 10:00")
        assert asks_after(1)[-1] == 300


def test_an_event_feed_that_is_never_closed_lets_its_program_end():
    with socket.socket() as first, socket.socket() as second:  # bound, so that they are nobody else's
        port = free_base_port()
        first.bind(("127.0.0.1", port))
        second.bind(("127.0.0.1", port + 1))
        program = f"from crossbook import EventFeed; print(EventFeed('127.0.0.1', {port}).read(0.2))"
        assert subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60).stdout == b"[]\n"

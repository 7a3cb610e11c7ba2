import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from support.live import CROSSBOOK, LiveVenue, crossbook, is_alive, live_venue, wait_for
from support.trader import Subscriber, Trader

from crossbook.core.commands import Cancel, Order
from crossbook.core.errors import CrossbookError
from crossbook.transport.requests import UnknownQueryError


def orders(book, side):
    return [(order["id"], order["price"], order["qty"]) for order in book[side]]


@pytest.mark.parametrize("transport", ["ring", "zmq"])
def test_a_client_trades_through_separate_processes_and_nothing_is_left(tmp_path, transport):
    deep = tmp_path / ("a long directory name " * 8).strip()
    with live_venue(deep, f'[live]\ntransport = "{transport}"', "--shards", "3") as venue:
        status = venue.json("status")
        pids = {process["role"]: process["pid"] for process in status["processes"]}
        assert {"supervisor", "sequencer", "shard-0", "shard-1", "shard-2", "router"} <= pids.keys()
        assert len(set(pids.values())) == len(pids)
        assert {"ouch42", "ouch50", "fix", "itch", "glimpse", "metrics", "web"} <= status["endpoints"].keys()
        assert all(0 <= venue.address(name)[1] - venue.base_port < 20 for name in status["endpoints"])
        assert status["state"] == "running"

        trader = Trader(venue)
        for symbol in ("AAPL", "ZVZZT"):
            trader.order(f"B{symbol}", "B", 300, symbol, 1000)
            trader.order(f"S{symbol}", "S", 100, symbol, 1000)
        trader.read_until(lambda: len(trader.story("E")) == 4)
        assert [report["match"] for report in trader.reports if report["type"] == "E"] == [1, 1, 2, 2]
        venue.control.submit(Order(id="desk", symbol="ZVZZT", side="sell", qty=50, price="10.05"))
        book = venue.json("book", "zvzzt")
        assert (book["event"], book["symbol"]) == ("book", "ZVZZT")
        assert (orders(book, "bids"), orders(book, "asks")) == ([("BZVZZT", "10.00", 200)], [("desk", "10.05", 50)])
        assert [type(event).__name__ for event in venue.control.submit(Cancel(id="desk"))] == ["Cancelled"]
        counted = {sample["name"]: sample["value"] for sample in venue.control.query("counters")}
        assert counted["trades_total"] == 2

        venue.run("down")
        assert not any(map(is_alive, pids.values()))
        assert list((venue.data_dir / "run").iterdir()) == []
        assert "Traceback" not in venue.log()


def test_what_cannot_work_gives_one_clear_line(tmp_path):
    def refusal(done):
        assert done.returncode
        (line,) = done.stderr.splitlines()
        return line

    with LiveVenue(tmp_path) as venue:
        assert "no venue is running" in refusal(venue.run("status", check=False))
        assert "crossbook up" in refusal(venue.run("down", check=False))
        assert "expected an Eastern time" in refusal(venue.up("--start", "noon", check=False))
        with socket.create_server(("127.0.0.1", venue.base_port + 2)):
            assert f"fix on 127.0.0.1:{venue.base_port + 2}: Address already" in refusal(venue.up(check=False))
        venue.up()
        assert "is in use by a running venue" in refusal(venue.up(check=False))
        assert "NOSUCH" in refusal(venue.run("book", "NOSUCH", check=False))
        with pytest.raises(UnknownQueryError, match="answers the query 'weather'"):
            venue.control.query("weather")
        with pytest.raises(CrossbookError, match="the request failed"):
            venue.control.query("clock", backwards=True)
        assert (venue.data_dir / "run").stat().st_mode & 0o077 == 0
        venue.down()
        assert "holds the nasdaq market" in refusal(venue.up("--market", "its", check=False))


def test_ctrl_c_stops_every_process_cleanly(tmp_path):
    with LiveVenue(tmp_path) as venue:
        command = [*CROSSBOOK, "up", "--data-dir", venue.data_dir, "--base-port", str(venue.base_port)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True) as up:
            assert b"Crossbook is up" in up.stdout.readline()
            pids = venue.pids().values()
            os.killpg(up.pid, signal.SIGINT)
            assert (up.communicate()[1], up.returncode) == (b"", 0)
        assert not any(map(is_alive, pids))
        assert len(list((venue.data_dir / "snapshots").iterdir())) == 1


def test_children_end_when_the_supervisor_dies(tmp_path):
    with live_venue(tmp_path) as venue:
        pids = venue.pids()
        maps = Path(f"/proc/{pids['sequencer']}/maps")
        assert not maps.exists() or "/dev/shm/" not in maps.read_text()
        os.kill(pids["supervisor"], signal.SIGKILL)
        wait_for(lambda: not any(map(is_alive, pids.values())))
        assert crossbook("status", "--data-dir", venue.data_dir, check=False).returncode == 1


def test_a_venue_whose_directory_is_deleted_stops(tmp_path):
    with live_venue(tmp_path) as venue:
        pids = venue.pids().values()
        shutil.rmtree(venue.data_dir)
        wait_for(lambda: not any(map(is_alive, pids)))


def test_a_flood_through_small_rings_loses_nothing_and_a_stopped_feed_holds_nothing_up(tmp_path):
    with live_venue(tmp_path, "[live]\nring_bytes = 1024\nhang_seconds = 600") as venue:
        trader, feed, pids = Trader(venue), Subscriber(venue.address("itch")), venue.pids()
        os.kill(pids["feed"], signal.SIGSTOP)
        os.kill(pids["shard-1"], signal.SIGSTOP)
        for number in range(12_000):
            trader.order(f"T{number}", "B", 100, ("AAPL", "ZVZZT")[number % 2], 900)
            if number == 3000:
                os.kill(pids["shard-1"], signal.SIGCONT)
        trader.settle()
        assert trader.story() == [("A", f"T{number}") for number in range(12_000)]
        os.kill(pids["feed"], signal.SIGCONT)
        feed.read_until(lambda: sum(message[0] in b"AF" for message in feed.messages) == 12_000)
        assert venue.pids() == pids

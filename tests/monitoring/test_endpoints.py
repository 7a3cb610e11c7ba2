import json
import socket
import subprocess
from contextlib import ExitStack

import pytest
from support.live import LiveVenue, live_venue, wait_for
from support.trader import Trader
from support.web import fetch, metric, tool

from crossbook.core.commands import Order
from crossbook.core.operations import Halt
from crossbook.monitoring.board import CHART_POINTS, Ticker
from crossbook.monitoring.readings import Interval, Reading
from crossbook.transport.counters import Counters


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    """Three orders over OUCH, of which two trade and one is rejected; a hidden order; and a halt."""
    with live_venue(tmp_path_factory.mktemp("monitor")) as venue:
        trader = Trader(venue)
        trader.order("SECRET1", "S", 300, "ZVZZT", 1000, firm="HUSH")
        trader.order("SECRET2", "B", 100, "ZVZZT", 1000)
        trader.order("SECRET3", "B", 100, "NOPE", 1000)
        trader.settle()
        venue.control.submit(Order(id="SECRET4", symbol="ZVZZT", side="buy", qty=777, price="9.87", type="hidden"))
        venue.control.submit(Halt(symbol="AAPL"))
        wait_for(lambda: view(venue)["halts"] and view(venue)["chart"])
        yield venue


def view(venue, symbol="ZVZZT"):
    return json.loads(fetch(venue.address("web"), f"/view.json?symbol={symbol}")[1])


def test_the_metrics_count_what_happened(venue):
    address = venue.address("metrics")
    assert metric(address, "trades_total") == 1
    assert metric(address, "rejects_total") == metric(address, "rejects_by_reason_total", reason="unknown_symbol") == 1
    assert metric(address, "halts_total") == metric(address, "halted_symbols", state="halted") == 1
    assert (
        metric(address, "order_latency_seconds_count") == metric(address, "order_latency_seconds_bucket", le="+Inf") > 0
    )
    assert 0 < metric(address, "order_latency_seconds_sum") < 60
    assert metric(address, "process_resident_memory_bytes", process="shard-1") > 1e6
    assert 'le="1e-06"' in fetch(address, "/metrics")[1]


def test_promtool_passes_the_metrics(venue):
    text = fetch(venue.address("metrics"), "/metrics")[1]
    done = subprocess.run([tool("promtool"), "check", "metrics"], input=text, text=True, capture_output=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_only_public_data_is_served(venue):
    shown = view(venue)
    assert shown["depth"] == {"symbol": "ZVZZT", "bids": [], "asks": [{"price": "10.00", "qty": 200, "orders": 1}]}
    assert [point[1:] for point in shown["chart"]] == [[10.0, 100]]
    everything = json.dumps(shown) + fetch(venue.address("metrics"), "/metrics")[1]
    assert [secret for secret in ("SECRET", "HUSH", '"9.87"', "NOPE", "demo") if secret in everything] == []


@pytest.mark.parametrize(
    ("port", "method", "path", "status"),
    [
        ("metrics", "GET", "/healthz", 200),
        ("metrics", "GET", "/readyz", 200),
        ("metrics", "HEAD", "/metrics", 200),
        ("metrics", "GET", "/", 404),
        ("web", "GET", "/", 200),
        ("web", "POST", "/view.json", 405),
        ("web", "GET", "/view.json?symbol=%ff%00", 404),
        ("web", "GET", "/../observing.py", 404),
    ],
)
def test_paths(venue, port, method, path, status):
    assert fetch(venue.address(port), path, method)[0] == status


def test_clients_that_stall_hold_nobody_up(venue):
    with ExitStack() as stack:
        for port, path in (("metrics", b"/metrics"), ("web", b"/view.js")):
            for request in (b"GET / HT", b"GET %s HTTP/1.1\r\nHost: x\r\n\r\n" % path, b"\xff\r\n\r\n") * 20:
                stack.enter_context(socket.create_connection(venue.address(port))).sendall(request)
        assert metric(venue.address("metrics"), "trades_total") == 1
        assert view(venue)["selected"]["last"] == "10.00"


def test_a_restarted_monitor_shows_the_same(venue):
    venue.control.ask("sequencer", "snapshot")
    before = view(venue)
    venue.kill("monitor")
    after, address = view(venue), venue.address("metrics")
    assert [key for key in before if before[key] != after[key]] in (["time"], ["time", "pulses"])
    assert metric(address, "restarts_total", process="monitor") == metric(address, "halts_total") == 1


def test_a_venue_that_waits_for_a_shard_is_alive_but_not_ready(tmp_path):
    with LiveVenue(tmp_path, '[live]\nremote = ["shard-1"]') as venue:
        venue.up()
        wait_for(lambda: socket.socket().connect_ex(venue.address("web")) == 0)
        assert [fetch(venue.address("metrics"), path)[0] for path in ("/healthz", "/readyz")] == [200, 503]
        assert fetch(venue.address("web"), "/view.json") == (503, "The venue is not taking orders yet.")


def test_rates_and_quantiles_cover_only_their_interval():
    counters = Counters()
    orders, stage = counters.counter("orders_total", ""), counters.stage("match")
    orders.add(7)
    stage.observe(10**9, 500)
    before = Reading(counters.read_all(), 10)
    orders.add(100)
    stage.observe(12_000, 90)
    stage.observe(400_000, 10)
    interval = Interval(before, Reading(counters.read_all(), 12))
    assert interval.rate("orders_total") == 50
    assert [interval.microseconds(q, "stage_latency_seconds", stage="match") for q in (0.45, 0.95)] == [12.5, 400]
    assert interval.microseconds(0.5, "stage_latency_seconds", stage="merge") is None


def test_a_chart_stays_small_and_keeps_the_whole_day():
    ticker = Ticker()
    for move in range(1, 10_001):
        ticker.plot(move, 100, move)
        assert len(ticker.chart) <= CHART_POINTS
    assert [point[0] for point in ticker.chart] == [*range(32, 10_001, 32), 10_000]

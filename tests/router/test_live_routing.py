"""The router as a process of a real venue, driven through the command line."""

import pytest
from support.live import live_venue, wait_for

from crossbook.core.commands import Order, ShowBook
from crossbook.core.operations import Away

SYMBOL = "ZVZZT"
SLOW_BX = """
[routing]
venues = [{ name = "NYSE" }, { name = "BX", latency_ms = 800 }]
"""


def quote(venue, name, qty=100):
    venue.control.submit(Away(venue=name, symbol=SYMBOL, bid="9.90", ask="10.01", ask_qty=qty))


def buy(venue, id, qty, route, price="10.01"):
    return venue.control.submit(Order(id=id, symbol=SYMBOL, side="buy", qty=qty, price=price, route=route))


def filled(venue):
    return {(row["route"], row["venue"]): row["filled"] for row in venue.control.query("routing_report")}


def book(venue):
    shown = venue.control.submit(ShowBook(symbol=SYMBOL))[-1]
    return [row.qty for row in shown.bids], [row.qty for row in shown.held]


def test_an_order_routes_through_the_router_process(tmp_path):
    with live_venue(tmp_path, "", "--shards", "2") as venue:
        quote(venue, "ARCA")
        buy(venue, "R", 300, "STGY")
        wait_for(lambda: book(venue) == ([200], []))
        quote(venue, "BZX", 500)
        wait_for(lambda: filled(venue) == {("STGY", "ARCA"): 100, ("STGY", "BZX"): 200})
        assert book(venue) == ([], [])
        assert [(row["venue"], row["fees"]) for row in venue.json("routes", "report")] == [
            ("ARCA", "0.30"),
            ("BZX", "0.60"),
        ]
        assert venue.json("routes", "exposure")[0]["executed_value"] == "3003.00"


@pytest.mark.parametrize("role", ["router", "sequencer"])
def test_child_orders_and_tables_outlast_a_crash(tmp_path, role):
    with live_venue(tmp_path, SLOW_BX) as venue:
        venue.run("routes", "set", "tfty", "nyse")
        buy(venue, "resting", 300, "DOTZ")
        quote(venue, "BX")
        buy(venue, "flying", 100, "SCAN")
        venue.kill(role)
        wait_for(lambda: filled(venue).get(("SCAN", "BX")) == 100)
        quote(venue, "NYSE", 200)
        wait_for(lambda: book(venue) == ([], [100]))
        quote(venue, "BX")
        buy(venue, "kept off BX", 100, "TFTY")
        assert book(venue) == ([100], [100])
        assert venue.json("error-account") == []


def test_an_operator_runs_the_router_from_the_command_line(tmp_path):
    def refusal(*arguments):
        done = venue.run(*arguments, check=False)
        assert done.returncode == 1
        return done.stderr

    with live_venue(tmp_path) as venue:
        venue.run("venues", "down", "bzx")
        venue.run("venues", "fault", "ARCA", "duplicate")
        quote(venue, "ARCA")
        buy(venue, "R", 100, "SCAN")
        wait_for(lambda: venue.control.query("error_account"))
        states = {row["venue"]: (row["state"], row["fault"]) for row in venue.json("venues")}
        assert (states["BZX"], states["ARCA"], states["BX"]) == (("down", None), ("up", "duplicate"), ("up", None))

        venue.run("venues", "cancel", "ARCA")
        assert "4758(d)(3)(A)(iii)" in refusal("error-account", "assign", "ARCA")
        venue.run("error-account", "liquidate", "ARCA")
        assert [(row["state"], row["profit"]) for row in venue.json("error-account")] == [("liquidated", "-11.00")]

        assert "'MARS' is not a venue" in refusal("routes", "set", "SCAN", "MARS")
        assert "MARS" in refusal("venues", "down", "MARS")
        venue.run("routes", "set", "MOPP", "NYSE", "BX")
        assert "sweep NYSE BX " in venue.run("routes").stdout
        venue.run("routes", "kill", "--account", "desk7")
        assert venue.json("routes", "exposure")[0]["killed"]


def test_quoting_markets_make_an_nbbo_that_orders_can_route_to(tmp_path):
    with live_venue(tmp_path, f'[routing.quoting]\nenabled = true\nsymbols = ["{SYMBOL}"]') as venue:
        wait_for(lambda: any(row["symbols_quoted"] for row in venue.control.query("venues")))
        buy(venue, "R", 2000, "STGY", "10.20")
        wait_for(lambda: sum(filled(venue).values()) == 2000)
        assert venue.control.query("error_account") == []

from support.live import live_venue
from support.trader import Trader

from crossbook.core.clock import SECOND, parse_time
from crossbook.core.commands import Order, ShowBook
from crossbook.sequencer.live_clock import wall_time


def test_the_open_comes_by_itself_and_a_jump_plays_the_close(tmp_path):
    with live_venue(tmp_path, "", "--start", "2026-01-05 09:00") as venue:
        trader = Trader(venue)
        for cross in "OC":
            trader.order(f"B{cross}", "B", 100, "ZVZZT", 1000, cross=cross, tif=0)
            trader.order(f"S{cross}", "S", 100, "ZVZZT", 1000, cross=cross, tif=0)
        trader.settle()
        assert venue.json("clock", "--jump", "9:29:50 AM", "--pause") == {
            "time": "2026-01-05T09:29:50.000000000",
            "speed": 1.0,
            "paused": True,
        }
        venue.kill("sequencer")
        assert venue.run("clock").stdout == "2026-01-05 09:29:50.000 Eastern, paused\n"
        venue.run("clock", "--resume", "--speed", "100")
        trader.read_until(lambda: len(trader.story("E")) == 2)
        assert {report["timestamp"] for report in trader.reports if report["type"] == "E"} == {34_200 * SECOND}

        venue.control.submit(Order(id="day", symbol="AAPL", side="buy", qty=100, price="9.00"))
        venue.control.submit(Order(id="gtc", symbol="AAPL", side="buy", qty=100, price="9.00", tif="gtc"))
        venue.control.query("clock", to="12:00", paused=True)
        assert venue.json("clock", "--jump", "+7d1h")["time"] == "2026-01-12T13:00:00.000000000"
        assert [order.id for order in venue.control.submit(ShowBook(symbol="AAPL"))[0].bids] == ["gtc"]
        refused = venue.run("clock", "--jump", "12:59", check=False)
        assert (refused.returncode, "the clock never goes back" in refused.stderr) == (2, True)
        assert "limited to 800 days" in venue.run("clock", "--jump", "2062-01-05 10:00", check=False).stderr


def test_start_now_follows_the_real_clock_and_a_restart_never_goes_back(tmp_path):
    with live_venue(tmp_path, "", "--start", "now") as venue:
        before = wall_time()
        shown = venue.control.query("clock")["time"]
        assert before - SECOND <= parse_time(shown, 0) <= wall_time() + SECOND
        venue.crash()
        venue.up("--start", "2020-01-06 10:00")
        assert "The clock never goes back" in venue.output
        assert venue.control.query("clock")["time"] >= shown

"""Writes the kept data directory, and what a recovery of it must show.

Its purpose is to stay as it is, so that a release that cannot read it fails its tests. Make it again only for a
format that no release has written:

    PYTHONPATH=tests python tests/live/kept/make.py
"""

import json
import shutil
import tempfile
from pathlib import Path

from support.live import live_venue, wait_for
from support.trader import Trader

from crossbook.core.commands import Order, ShowBook
from crossbook.core.operations import Away, Halt
from crossbook.venue.tools.audit import Audit

HERE = Path(__file__).parent
SYMBOLS = ("AAA", "MMM", "ZZZ")
SETTINGS = "".join(f'[[symbols]]\nsymbol = "{symbol}"\nprev_close = 10\n' for symbol in SYMBOLS)


def books(venue):
    found = {symbol: venue.control.submit(ShowBook(symbol=symbol))[0] for symbol in SYMBOLS}
    return {
        symbol: [[[order.id, order.qty] for order in side] for side in (book.bids, book.asks, book.held)]
        for symbol, book in found.items()
    }


def trade(venue):
    trader, submit = Trader(venue), venue.control.submit
    for token, side, qty in (("BID1", "B", 300), ("BID2", "B", 200), ("SELL1", "S", 100)):
        trader.order(token, side, qty, "ZZZ", 1000)
    trader.order("CLOSE", "B", 100, "ZZZ", 1000, cross="C", tif=0)
    trader.settle()
    submit(Away(venue="ARCA", symbol="AAA", bid="9.90", ask="10.10", ask_qty=200))
    submit(Away(venue="BZX", symbol="AAA", ask="10.20"))
    submit(Order(id="routed", symbol="AAA", side="buy", qty=500, price="10.10", route="SCAN"))
    wait_for(lambda: books(venue)["AAA"][0] == [["routed", 300]])
    submit(Order(id="=peg", symbol="AAA", side="buy", qty=200, peg="midpoint"))
    submit(Order(id="reserve", symbol="MMM", side="sell", qty=900, price="10.05", display_qty=200, tif="gtc"))
    submit(Order(id="timed", symbol="MMM", side="buy", qty=100, price="9.95", tif="shex", expire=3600))
    submit(Halt(symbol="MMM"))
    venue.control.query("snapshot")
    trader.cancel("BID2")
    trader.order("SELL2", "S", 50, "ZZZ", 1000)
    trader.read_until(lambda: ("E", "SELL2") in trader.story())
    return {"books": books(venue), "ouch": [message.hex() for message in trader.messages]}


with (
    tempfile.TemporaryDirectory() as scratch,
    live_venue(Path(scratch), f"{SETTINGS}[live]\nsegment_bytes = 4096") as venue,
):
    expected = trade(venue)
    venue.crash()
    expected["trades"] = Audit(venue.data_dir).replay().trades
    shutil.rmtree(HERE / "venue", ignore_errors=True)
    shutil.copytree(venue.data_dir, HERE / "venue", ignore=shutil.ignore_patterns("run", "lock", "venue.log"))
    (HERE / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")

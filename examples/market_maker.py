"""A market maker that leans against its position. The same strategy runs in this process and on a live venue.

python examples/market_maker.py                    # on an Exchange
python examples/market_maker.py 127.0.0.1:15007    # on the venue of `crossbook up --detach`
"""

import sys
from decimal import Decimal

from crossbook import Client, Exchange
from crossbook.events import Executed

SYMBOL = "ZVZZT"
FAIR, TICK, SIZE = Decimal("10.00"), Decimal("0.01"), 300


class MarketMaker:
    def __init__(self, venue):
        self.venue = venue
        self.position = 0
        self.cash = Decimal(0)
        self.resting = set()

    def quote(self):
        """Two ticks on each side of a fair price that falls a tick for each 100 shares held."""
        middle = FAIR - TICK * (self.position // 100)
        self.withdraw()
        self.resting = {"bid", "ask"}
        self.on_events(self.venue.buy(SYMBOL, SIZE, middle - 2 * TICK, id="bid", type="post_only"))
        self.on_events(self.venue.sell(SYMBOL, SIZE, middle + 2 * TICK, id="ask", type="post_only"))

    def withdraw(self):
        for id in sorted(self.resting):
            self.on_events(self.venue.cancel(id))
        self.resting = set()

    def on_events(self, events):
        for event in events:
            if isinstance(event, Executed) and event.id in ("bid", "ask"):
                bought = event.qty if event.id == "bid" else -event.qty
                self.position += bought
                self.cash -= bought * event.price + event.fee
                print(f"{event.id} filled: {event.qty} at {event.price}, position {self.position}")


def run(venue):
    maker = MarketMaker(venue)
    # These stand for other people's orders. Among real ones, a live strategy waits in `venue.poll(seconds)`.
    for trade, qty, price in ((venue.sell, 200, "9.90"), (venue.buy, 100, "10.10"), (venue.buy, 100, "10.10")):
        maker.quote()
        maker.on_events(trade(SYMBOL, qty, price, tif="ioc"))
    maker.withdraw()
    print(f"position {maker.position}, cash {maker.cash:.2f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with Client(sys.argv[1]) as client:
            run(client)
    else:
        run(Exchange())

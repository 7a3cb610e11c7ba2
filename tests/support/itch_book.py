"""A book built from ITCH 5.0 bytes, written from the specification and sharing no code with Crossbook.

    book = ItchBook().feed(path.read_bytes())
    assert book.levels("AAPL", "B") == [(100_000, 300)]

It raises AssertionError on anything that a feed must never do. Prices are in 1/10,000 dollar.
"""

from collections import Counter
from dataclasses import dataclass
from struct import unpack_from

SIZES = dict(S=12, R=39, H=25, Y=20, L=26, K=28, A=36, F=40, E=31, C=36, X=23, D=19, U=35, P=44, Q=40, B=19, I=50)  # noqa: C408


@dataclass
class Resting:
    symbol: str
    side: str
    price: int
    shares: int
    mpid: str = ""


def messages(data):
    """The messages of a BinaryFILE."""
    at = 0
    while at < len(data):
        end = at + 2 + int.from_bytes(data[at : at + 2], "big")
        assert end <= len(data), f"cut off at byte {at}"
        yield data[at + 2 : end]
        at = end


class ItchBook:
    def __init__(self):
        self.orders = {}  # by reference, oldest first
        self.symbols = {}  # by locate
        self.states = {}
        self.volume = Counter()
        self.types = Counter()
        self.system_events = ""

    def feed(self, data):
        for message in messages(data):
            self.apply(message)
        return self

    def apply(self, message):
        kind = chr(message[0])
        assert len(message) == SIZES[kind], message
        self.types[kind] += 1
        locate, body = int.from_bytes(message[1:3], "big"), message[11:]
        if kind == "S":
            self.system_events += body.decode()
        elif kind == "R":
            self.symbols[locate] = body[:8].decode().rstrip()
        elif kind == "H":
            self.states[self.symbols[locate]] = chr(body[8])
        elif kind in "AF":
            ref, side, shares, stock, price = unpack_from(">QcI8sI", body)
            assert stock.decode().rstrip() == self.symbols[locate], message
            self._add(ref, Resting(self.symbols[locate], side.decode(), price, shares, body[25:].decode().rstrip()))
        elif kind in "ECX":
            ref, shares = unpack_from(">QI", body)
            self._take(locate, ref, shares)
            if kind == "E" or body[20:21] == b"Y":
                self.volume[self.symbols[locate]] += shares
        elif kind == "D":
            self._take(locate, *unpack_from(">Q", body))
        elif kind == "U":
            ref, new_ref, shares, price = unpack_from(">QQII", body)
            old = self._take(locate, ref)
            self._add(new_ref, Resting(old.symbol, old.side, price, shares, old.mpid))
        elif kind in "PQ":
            self.volume[self.symbols[locate]] += unpack_from(">9xI" if kind == "P" else ">Q", body)[0]

    def resting(self, symbol, side):
        """The orders of a side, "B" or "S": best price first, then oldest first."""
        orders = [order for order in self.orders.values() if (order.symbol, order.side) == (symbol, side)]
        return sorted(orders, key=lambda order: -order.price if side == "B" else order.price)

    def levels(self, symbol, side):
        """Each price with its shares, best first."""
        shares = Counter()
        for order in self.resting(symbol, side):
            shares[order.price] += order.shares
        return list(shares.items())

    def _add(self, ref, order):
        assert ref not in self.orders, f"duplicate reference {ref}"
        assert order.shares > 0 and order.price > 0, order
        self.orders[ref] = order

    def _take(self, locate, ref, shares=None):
        assert ref in self.orders, f"missing reference {ref}"
        order = self.orders[ref]
        assert order.symbol == self.symbols[locate], order
        assert shares is None or 0 < shares <= order.shares, (order, shares)
        order.shares -= order.shares if shares is None else shares
        if not order.shares:
            del self.orders[ref]
        return order

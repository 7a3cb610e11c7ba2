"""An OUCH 5.0 flow that can run for ever with books of a steady size, at almost no cost to its sender."""

import random
from collections.abc import Iterator
from itertools import count

from ...gateway import soup_packets
from ...gateway.ouch_messages import INBOUND_50

SYMBOLS = tuple(f"{first}{second}X" for first in "ADGJMPSV" for second in "ABCDEFGH")
SETTINGS = "".join(f'[[symbols]]\nsymbol = "{symbol}"\nprev_close = 100\n' for symbol in SYMBOLS)
BLOCK_MESSAGES = 20 * 8 * len(SYMBOLS)

#: Stands for the block's number, which is the upper half of each UserRefNum.
_BLOCK = 0xFEFD
_TERMS = {"qty": 100, "display": "Y", "iso": "N", "id": ""}


def blocks(resting: bool = False) -> Iterator[bytes]:
    """Soup packets, BLOCK_MESSAGES at a time. With `resting`, every message is an order that rests.

    Otherwise the mix is the standard one: 45% adds, 40% cancels, 10% replaces and 5% marketable orders.
    """
    rng, tokens = random.Random(1), count((_BLOCK << 16) + 1)
    messages: list[bytes] = []
    while len(messages) < BLOCK_MESSAGES:
        cycles = [(_rests if resting else _cycle)(symbol, rng, tokens) for symbol in SYMBOLS]
        for _ in range(20):
            messages += (soup_packets.packet(soup_packets.UNSEQUENCED, next(cycle)) for cycle in cycles)
    pieces = b"".join(messages).split(_BLOCK.to_bytes(2))
    return (number.to_bytes(2).join(pieces) for number in range(_BLOCK))


def _order(token: int, symbol: str, side: str, price: int, tif: str = "0") -> bytes:
    fields = {"token": token, "symbol": symbol, "side": side, "price": price, "tif": tif}
    return INBOUND_50.encode({"type": "O", "capacity": "A", "cross": "N"} | _TERMS | fields)


def _price(side: str, ticks: int) -> int:
    return 1_000_000 + 100 * (-ticks if side == "B" else ticks)


def _rests(symbol: str, rng: random.Random, tokens: Iterator[int]) -> Iterator[bytes]:
    while True:
        side = rng.choice("BS")
        yield _order(next(tokens), symbol, side, _price(side, rng.randrange(1, 100)))


def _cycle(symbol: str, rng: random.Random, tokens: Iterator[int]) -> Iterator[bytes]:
    """Twenty messages that leave the book as it was."""
    taken, taker = rng.sample("BS", 2)
    yield _order(next(tokens), symbol, taken, _price(taken, 1))
    live = []
    for side in rng.choices("BS", k=8):
        live.append((next(tokens), side))
        yield _order(live[-1][0], symbol, side, _price(side, rng.randrange(2, 20)))
    for _ in range(2):
        old, side = live.pop(0)
        live.append((next(tokens), side))
        terms = {"previous_token": old, "token": live[-1][0], "price": _price(side, rng.randrange(2, 20)), "tif": "0"}
        yield INBOUND_50.encode({"type": "U"} | _TERMS | terms)
    yield _order(next(tokens), symbol, taker, _price(taken, 1), tif="3")
    for token, _ in rng.sample(live, len(live)):
        yield INBOUND_50.encode({"type": "X", "token": token, "qty": 0})

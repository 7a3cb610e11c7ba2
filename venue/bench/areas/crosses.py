"""The engine time of large crosses, and of a day in which nothing happens."""

import random
from contextlib import closing
from functools import partial

from ....core import codes
from ..flow_commands import Log, seconds_over
from ..measuring import Figure, interleaved


def run(quick: bool) -> list[Figure]:
    orders, symbols = (10_000, 500) if quick else (100_000, 5000)
    runs = {
        "one": partial(_close, 1, orders),
        "one tenfold": partial(_close, 1, 10 * orders),
        "many": partial(_close, symbols, 20),
        "many tenfold": partial(_close, 10 * symbols, 20),
        "idle": partial(_idle_day, symbols),
    }
    seconds = interleaved(runs, 1 if quick else 3)
    return [
        Figure(f"Closing Cross of {orders:,} orders", seconds["one"], "s"),
        Figure(f"Closing Cross of {10 * orders:,} orders", seconds["one tenfold"], "s", "a tenth", seconds["one"]),
        Figure(f"Close of {symbols:,} symbols, 20 orders each", seconds["many"], "s"),
        Figure(f"Close of {10 * symbols:,} symbols", seconds["many tenfold"], "s", "a tenth", seconds["many"]),
        Figure(f"Idle day of {symbols:,} symbols", seconds["idle"], "s"),
    ]


def _close(symbols: int, orders: int) -> float:
    """A tenth are market orders, and the others' limits overlap, so that about half the shares trade."""
    log, rng = Log(symbols, "15:49"), random.Random(1)
    with closing(log.shard()) as shard:
        for locate in range(1, symbols + 1):
            log.order(locate, codes.BUY, 100, 9999)
            log.order(locate, codes.SELL, 100, 10_001)
            for _ in range(orders):
                cents = 0 if rng.random() < 0.1 else round(rng.gauss(10_000, 50))
                log.order(locate, rng.getrandbits(1), 100 * rng.randint(1, 9), cents, codes.LOC if cents else codes.MOC)
        shard.process(log.writer.take())
        shard.context.steps[:] = [step for step in shard.context.steps if step[0] >= shard.context.day.market_close]
        return seconds_over(shard, [log.clock("16:00")])  # the cross alone, with its indicators left out


def _idle_day(symbols: int) -> float:
    log = Log(symbols, "03:00")
    with closing(log.shard()) as shard:
        return seconds_over(shard, [log.clock("21:00")])

"""How the cost of a message grows with the book and with the number of symbols, and what an order takes in memory."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import closing
from functools import partial

from ....core import codes
from ..flow_commands import Log, seconds_over
from ..measuring import Figure, interleaved
from ..workload import flow

_COST = "ns/message"
_QUOTES = 2000
_PEGS = 10


def run(quick: bool) -> list[Figure]:
    small, messages, rounds = (20_000, 50_000, 3) if quick else (400_000, 500_000, 3)
    runs: dict[str, Callable[[], float]] = {
        "small": _message_cost(small, 1, messages),
        "large": _message_cost(10 * small, 1, messages),
        "wide": _message_cost(small, 500 if quick else 5000, messages),
        "quote small": partial(_quote_cost, small // 10),
        "quote large": partial(_quote_cost, small),
        "help": partial(_seconds_to_run, "-m", "crossbook", "--help"),
        "python": partial(_seconds_to_run, "-c", ""),
    }
    costs = interleaved(runs, rounds)
    baseline = (f"{small:,} orders in 1 symbol", costs["small"])
    quote_name = f"Away quote that moves {_PEGS} pegs, among {small:,} orders"
    return [
        Figure(f"Message with {10 * small:,} resting orders", costs["large"], _COST, *baseline),
        Figure(f"Message with {500 if quick else 5000:,} symbols", costs["wide"], _COST, *baseline),
        Figure(quote_name, costs["quote large"], _COST, f"among {small // 10:,}", costs["quote small"]),
        Figure("Memory for a resting order", _bytes_per_order(small), "bytes"),
        Figure("crossbook --help", costs["help"], "s", "bare Python", costs["python"]),
    ]


def _message_cost(resting: int, symbols: int, count: int) -> Callable[[], float]:
    messages, log = flow(resting + count, 1, symbols, resting), Log(symbols)
    build, timed = log.batches(messages[:resting]), log.batches(messages[resting:])

    def measure() -> float:
        with closing(log.shard()) as shard:
            seconds_over(shard, build)
            return 1e9 * seconds_over(shard, timed) / count

    return measure


def _deep_book(orders: int, peg: int = 0) -> tuple[Log, bytes]:
    """With `peg`, every tenth order is pegged, and held by its limit."""
    log = Log()
    log.quote(1, 9990, 10_010)
    for number in range(orders):
        side = number % 2
        log.order(1, side, 100, 10_000 + (2 * side - 1) * (50 + number % 499), peg=0 if number % 10 else peg)
    return log, log.writer.take()


def _quote_cost(orders: int) -> float:
    log, build = _deep_book(orders, codes.PRIMARY_PEG)
    for _ in range(_PEGS):
        log.order(1, codes.BUY, 100, 0, peg=codes.PRIMARY_PEG)
    build += log.writer.take()
    for number in range(_QUOTES):
        log.quote(1, 9991 + number % 2, 10_010)
    with closing(log.shard()) as shard:
        shard.process(build)
        return 1e9 * seconds_over(shard, [log.writer.take()]) / _QUOTES


def _bytes_per_order(orders: int) -> float:
    """All that the shard allocates for them, tables and levels included."""
    log, build = _deep_book(orders)
    with closing(log.shard()) as shard:
        batches = [
            build[at : at + 64_000] for at in range(56, len(build), 64_000)
        ]  # after the quote, 1,000 orders each
        tracemalloc.start()
        for batch in batches:
            shard.process(batch)
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
    return size / orders


def _seconds_to_run(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start

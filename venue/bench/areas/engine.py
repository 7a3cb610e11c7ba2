"""One shard and `Exchange`, beside two C++ engines that are driven from Python on the same flow."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

from ...exchange import Exchange
from ..flow_commands import Log, seconds_over
from ..measuring import Figure, interleaved, liquibook_rate, stopwatch
from ..workload import CANCEL, NEW, Message, flow

_RATE = "messages/s"


def run(quick: bool) -> list[Figure]:
    messages = flow(100_000 if quick else 1_000_000, 1)
    plain, mixed = Log(), Log()
    runs: dict[str, Callable[[], float]] = {
        "plain": partial(_shard_rate, plain, plain.batches(messages), len(messages)),
        "mixed": partial(_shard_rate, mixed, mixed.batches(messages, is_mixed=True), len(messages)),
        "exchange": partial(_exchange_rate, messages),
        "liquibook": lambda: liquibook_rate(messages) or 0,
        "silent": lambda: liquibook_rate(messages, reports=False) or 0,
        "lob": partial(_limit_order_book_rate, messages),
    }
    rates = interleaved(runs, 3 if quick else 5)
    liquibook, silent = ("liquibook", rates["liquibook"] or None), ("liquibook, silent", rates["silent"] or None)
    shard, exchange = "One shard, binary records in and out", "Exchange, one call for each message"
    note = "20% pegged, reserve or Post-Only, and an away quote every 50 messages"
    return [
        Figure(shard, rates["plain"], _RATE, *liquibook),
        Figure(shard, rates["plain"], _RATE, *silent),
        Figure("One shard, mixed flow", rates["mixed"], _RATE, *liquibook, note),
        Figure(exchange, rates["exchange"], _RATE, *liquibook),
        Figure(exchange, rates["exchange"], _RATE, *silent),
        Figure(exchange, rates["exchange"], _RATE, "limit-order-book, silent", rates["lob"] or None),
    ]


def _shard_rate(log: Log, batches: list[bytes], count: int) -> float:
    with closing(log.shard()) as shard:
        return count / seconds_over(shard, batches)


def _exchange_rate(messages: Sequence[Message]) -> float:
    """Each engine gets ids and prices in the form that it takes, made beforehand."""
    calls = [(each.kind, each.is_sell, each.is_ioc, each.qty, str(each.id), each.cents / 100) for each in messages]
    with Exchange() as exchange, stopwatch() as seconds:
        enter, cancel, replace = (exchange.buy, exchange.sell), exchange.cancel, exchange.replace
        for kind, is_sell, is_ioc, qty, id, price in calls:
            if kind == CANCEL:
                cancel(id)
            elif kind != NEW:
                replace(id, qty, price)
            elif is_ioc:
                enter[is_sell]("XYZ", qty, price, id, tif="ioc")
            else:
                enter[is_sell]("XYZ", qty, price, id)
        return len(messages) / seconds()


def _limit_order_book_rate(messages: Sequence[Message]) -> float:
    """It has no replace and no IOC, and reports nothing. 0 if it is not installed."""
    try:
        from limit_order_book import LimitOrderBook
    except ImportError:
        return 0
    book = LimitOrderBook()
    with stopwatch() as seconds:
        for kind, is_sell, is_ioc, qty, id, cents, _ in messages:
            if kind != NEW:
                book.cancel(id)
            if kind != CANCEL:
                book.limit(not is_sell, id, qty, cents)
                if is_ioc and book.has(id):
                    book.cancel(id)
        return len(messages) / seconds()

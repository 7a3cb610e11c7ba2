"""Plays a file of history through the engine, as fast as it will go."""

import datetime as dt
from collections.abc import Callable
from contextlib import ExitStack, closing
from decimal import Decimal
from itertools import chain
from pathlib import Path

from msgspec import Struct

from ..core.clock import from_date
from ..core.command_writer import CommandWriter
from ..core.commands import ShowBook
from ..core.directory import Directory
from ..core.errors import InputError
from ..core.price import optional_dollars
from ..core.settings.model import Settings
from ..feeds.history_file import HistoryFile
from ..feeds.history_tally import HistoryTally
from ..feeds.history_writer import HistoryWriter, time_of_day
from ..feeds.itch_layout import PREFIX
from ..feeds.itch_writer import ItchFile
from ..feeds.rematch import Rematcher
from ..shards.shard import Shard
from .bootstrap import open_log

#: For a file whose name has no date.
_SOME_DAY = dt.date(2026, 1, 5)


class Closing(Struct):
    """How a symbol stands after the last message."""

    open_orders: int
    bid: Decimal | None
    ask: Decimal | None
    volume: int


class Rematch(Struct):
    #: Those that were turned into IOC orders, and those of them that met just the order that history named.
    executions: int
    same_order: int
    rate: float | None
    misses: dict[str, int]
    not_tried: dict[str, int]


class Replayed(Struct, omit_defaults=True):
    messages: int
    symbols: dict[str, Closing]
    #: Of the messages: for an order that was not open; with an impossible value; for other symbols; of no use.
    unknown_orders: int
    refused: int
    filtered: int
    skipped: int
    rematch: Rematch | None = None
    #: Why the file was not read to a proper end.
    fault: str | None = None


def replay(
    file: HistoryFile,
    *,
    shards: int = 0,
    symbols: frozenset[str] = frozenset(),
    itch: Path | None = None,
    rematch: bool = False,
    on_progress: Callable[[int], object] | None = None,
) -> Replayed:
    """`on_progress` is given the count of messages so far."""
    if itch and itch.exists() and itch.samefile(file.path):
        raise InputError(f"{itch} is the file that is being read; write the ITCH to another")
    rest = file.blocks()
    first = next(rest)
    writer, directory, tally = CommandWriter(), Directory(), HistoryTally()
    history = HistoryWriter(writer, directory, symbols, is_live=False)
    history.midnight = from_date(file.date or _SOME_DAY)
    rematcher = Rematcher() if rematch else None
    with ExitStack() as stack:
        process = _start_engine(shards, stack)
        taps = [tally.on_events, *([rematcher.on_events] if rematcher else [])]
        if itch:
            taps.append(stack.enter_context(closing(ItchFile(itch))).on_events)

        def flush(is_last: bool) -> None:
            events = process(rematcher.rewrite(writer.take()) if rematcher else writer.take(), is_last)
            for tap in taps:
                tap(events)

        # This is the only CLOCK, so no cross runs and no order expires but as the file says.
        open_log(writer, directory, Settings(), history.midnight + time_of_day(first, PREFIX), defaults=False)
        for blocks in chain([first], rest):
            history.write(blocks, 0)
            flush(False)
            if on_progress:
                on_progress(history.messages)
        for locate, symbol in enumerate(directory.symbols[1:], 1):
            writer.action(locate, 0, ShowBook(symbol=symbol))
            flush(False)
        flush(True)
    return Replayed(
        history.messages,
        {symbol: _closing(tally, directory.locate(symbol)) for symbol in sorted(directory.symbols[1:])},
        history.unknown + tally.unknown,
        tally.refused,
        history.filtered,
        history.skipped,
        _verdict(rematcher) if rematcher else None,
        str(file.fault) if file.fault else None,
    )


def _start_engine(shards: int, stack: ExitStack) -> Callable[[bytes, bool], bytes]:
    """Returns a function from commands to events. Shard processes give theirs later, unless it is told to wait."""
    if not shards:
        shard = stack.enter_context(closing(Shard()))
        return lambda commands, _: shard.process(commands)
    from .cluster import Cluster

    cluster = stack.enter_context(Cluster(shards))

    def process(commands: bytes, wait: bool) -> bytes:
        cluster.submit(commands)
        return cluster.collect(wait)

    return process


def _closing(tally: HistoryTally, locate: int) -> Closing:
    open_orders, bid, ask = tally.book(locate)
    return Closing(open_orders, optional_dollars(bid), optional_dollars(ask), tally.volume(locate))


def _verdict(rematcher: Rematcher) -> Rematch:
    tried = int(rematcher.tried)
    same = tried - sum(rematcher.misses.values())
    return Rematch(tried, same, round(same / tried, 6) if tried else None, rematcher.misses, rematcher.not_tried)

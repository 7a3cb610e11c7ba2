"""`crossbook bench feeds`: replay beside meatpy, and what the feed's process can carry."""

import datetime as dt
import random
import socket
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

from ....core import codes
from ....core.clock import HOUR, from_date
from ....core.command_writer import CommandWriter
from ....core.directory import Directory
from ....core.event_layout import ECHO
from ....core.operations import Security
from ....core.price import CENT, DOLLAR
from ....core.settings.feeds import Feeds
from ....core.settings.model import Settings
from ....core.ticket import Ticket
from ....feeds.history_file import HistoryFile
from ....feeds.itch_encoder import ItchEncoder
from ....feeds.itch_messages import unframe
from ....sequencer.listings import learn_symbols
from ....shards.shard import Shard
from ....transport.reactor import Reactor
from ...bootstrap import open_log
from ...live.host import Host
from ...live.market_data import FeedPorts, build_feeds
from ...replay import replay
from ..measuring import Figure, interleaved, stopwatch

_DATE = dt.date(2026, 1, 5)
_BATCH = 1000
_RESTING = 2000
_ROUNDS = 3
_RATE = "messages/s"


def run(quick: bool) -> list[Figure]:
    messages, prefix = (300_000, 10_000) if quick else (10_000_000, 100_000)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        one, many = folder / "one.itch", folder / "many.itch"
        _write_file(one, messages, symbols=1)
        _write_file(many, messages // 5, symbols=1000)
        runs = {"one": partial(_replay, one), "many": partial(_replay, many)}
        if find_spec("meatpy"):
            runs["meatpy"] = partial(_meatpy, one, prefix)
        rates = _median_rates(runs)
        note = f"{messages:,} generated messages in one symbol, in one process; meatpy reads the first {prefix:,}"
        return [
            Figure("ITCH replay", rates["one"], _RATE, "meatpy", rates.get("meatpy"), note),
            Figure("ITCH replay, 1,000 symbols", rates["many"], _RATE, note=f"{messages // 5:,} messages"),
            *_feed_figures(folder, messages // 10),
        ]


def _median_rates(runs: Mapping[str, Callable[[], int]]) -> dict[str, float]:
    """Each run returns how many messages it handled."""

    def rate(run: Callable[[], int]) -> float:
        with stopwatch() as seconds:
            return run() / seconds()

    return interleaved({name: partial(rate, run) for name, run in runs.items()}, _ROUNDS)


def _events(symbols: int) -> Iterator[bytes]:
    """The engine's answers to an endless flow, whose ITCH is mostly adds and deletes as a real day's is."""
    writer, directory, ticket, draw = CommandWriter(), Directory(), Ticket(), random.Random(1).random
    open_log(writer, directory, Settings(), from_date(_DATE) + 10 * HOUR, defaults=False)
    for number in range(symbols):
        writer.action(directory.add(f"S{number}"), 0, Security(symbol=f"S{number}"))
    resting = [(0, 1, codes.BUY)] * max(_RESTING, 100 * symbols)
    with closing(Shard()) as shard:
        while True:
            for _ in range(_BATCH // 2):
                writer.time += 1000
                slot, roll = int(draw() * len(resting)), draw()
                ref, locate, side = resting[slot]
                is_taker, is_replace = roll < 0.04, roll > 0.84 and ref != 0
                if not is_replace:
                    if ref and not is_taker:
                        writer.cancel(locate, 0, ref, 0, 0, 0)
                    locate, side = 1 + int(draw() * symbols), int(draw() < 0.5)
                ticks = -50 if is_taker else 1 + int(50 * draw() ** 2)
                ticket.locate, ticket.side, ticket.tif = locate, side, codes.SIOC if is_taker else codes.SDAY
                ticket.qty, ticket.price = 100 * (1 + int(3 * draw())), 100 * DOLLAR + CENT * ticks * (2 * side - 1)
                ref = writer.replace(ref, ticket, 0) if is_replace else writer.enter(ticket)
                if not is_taker:
                    resting[slot] = ref, locate, side
            yield shard.process(writer.take())


def _write_file(path: Path, messages: int, symbols: int) -> None:
    encoder = ItchEncoder()
    with path.open("wb") as file:
        for batch in _events(symbols):
            blocks = encoder.encode(batch)
            file.write(blocks)
            messages -= sum(1 for _ in unframe(blocks))
            if messages <= 0:
                return


def _replay(path: Path) -> int:
    with HistoryFile(path) as file:
        result = replay(file)
    assert not (result.unknown_orders or result.refused or result.fault)
    return result.messages


def _meatpy(path: Path, messages: int) -> int:
    from meatpy.itch50 import ITCH50MarketProcessor, ITCH50MessageReader

    processor = ITCH50MarketProcessor("S0", dt.datetime.combine(_DATE, dt.time()))
    for message in islice(ITCH50MessageReader().read_file(path), messages):
        processor.process_message(message)
    return messages


def _feed_figures(folder: Path, commands: int) -> list[Figure]:
    batches = list(islice(_events(50), commands // _BATCH))
    messages = sum(1 for _ in unframe(ItchEncoder().encode(b"".join(batches))))

    def encode() -> int:
        encoder = ItchEncoder()
        for batch in batches:
            encoder.encode(batch)
        return messages

    rates = _median_rates({"encode": encode, "feed": partial(_feed, folder, batches, messages)})
    note = "ITCH to its session, its file, MoldUDP64 and ZeroMQ, with depth, quotes, tape and clearing; no subscriber"
    return [Figure("ITCH encoding", rates["encode"], _RATE), Figure("Feed process", rates["feed"], _RATE, note=note)]


class _AnyPorts(Host):
    def address(self, endpoint: str) -> tuple[str, int]:
        return "127.0.0.1", 0


@contextmanager
def feed_process(folder: Path) -> Iterator[Callable[[bytes], None]]:
    """Yields what the feed's process does with a batch of events."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink, closing(Reactor()) as reactor:
        sink.bind(("127.0.0.1", 0))
        settings = Settings(feeds=Feeds(mold_destinations=("{}:{}".format(*sink.getsockname()),)))
        host = _AnyPorts(settings, Path(tempfile.mkdtemp(dir=folder)), reactor, CommandWriter(), Directory(), int)
        parts = build_feeds(host)
        ports = next(part for part in parts if isinstance(part, FeedPorts))

        def on_events(batch: bytes) -> None:
            learn_symbols(host.directory, batch, ECHO)
            for part in parts:
                part.on_events(batch)

        with closing(ports):
            ports.listen()
            yield on_events


def _feed(folder: Path, batches: list[bytes], messages: int) -> int:
    with feed_process(folder) as on_events:
        for batch in batches:
            on_events(batch)
    return messages

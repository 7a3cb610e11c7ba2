"""What monitoring costs: a saturated venue that is scraped and watched, beside one whose monitor is stopped."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from time import perf_counter, sleep

from . import wire_timing as wire
from .activity import read_metrics
from .bench import Figure, interleaved
from .temporary import TemporaryVenue
from .workload import flow

_BROWSERS = 5
_POLL_SECONDS = 0.4  # as the page's
_SCRAPE_EVERY = 3  # polls
_SYMBOLS = 2


def run(quick: bool) -> list[Figure]:
    messages, rounds = (20_000, 1) if quick else (400_000, 7)
    mix = flow(messages, 1, symbols=_SYMBOLS)
    # Each run of the mix has an empty book on each shard.
    pairs = [(f"A{number}", f"Z{number}") for number in range(2 * rounds)]
    settings = '[live]\nranges = ["M"]\nhang_seconds = 3600\nsnapshot_commands = 1_000_000_000\n'
    settings += "".join(f'[[symbols]]\nsymbol = "{symbol}"\n' for pair in pairs for symbol in pair)
    used = {"monitor": 0, "all": 0}
    with TemporaryVenue(settings, "--start", "2026-01-05 10:00") as venue:
        monitor = venue.pids()["monitor"]

        def rate(data: bytes) -> float:
            with wire.connect(venue.address("ouch42")[1], "demo") as peer:
                return messages / wire.pump(peer, data)

        def watched() -> float:
            pair = pairs.pop()
            data, before = b"".join(wire.encode_flow(mix, pair)), _processor_time(venue)
            with _watching(venue, pair[0]):
                found = rate(data)
            for key, spent in _processor_time(venue).items():
                used[key] += spent - before[key]
            return found

        def unwatched() -> float:
            data = b"".join(wire.encode_flow(mix, pairs.pop()))
            os.kill(monitor, signal.SIGSTOP)
            try:
                return rate(data)
            finally:
                os.kill(monitor, signal.SIGCONT)

        rates = interleaved({"watched": watched, "unwatched": unwatched}, rounds)
        start = perf_counter()
        _get(venue, "metrics", "/metrics")
        scrape = perf_counter() - start
    note = f"OUCH at full speed; a scrape every {_SCRAPE_EVERY * _POLL_SECONDS:g} s, and {_BROWSERS} browsers"
    share = 100 * used["monitor"] / max(used["all"], 1)
    return [
        Figure("throughput, monitored", rates["watched"], "messages/s", "monitor stopped", rates["unwatched"], note),
        Figure("the monitor's share of the venue's processor time", share, "%", note="in the same runs"),
        Figure("one scrape", 1000 * scrape, "ms"),
    ]


def _processor_time(venue: TemporaryVenue) -> dict[str, int]:
    """Once the followers have caught up. The lag is as old as the sequencer's last tick."""
    while True:
        reading = read_metrics(venue.control)
        if reading.total("sequence_number") + 2 >= reading.total("commands_total") and (
            reading.total("follower_lag_bytes") < 1 << 19
        ):
            name = "process_cpu_seconds_total"
            return {"monitor": reading.total(name, process="monitor"), "all": reading.total(name)}
        sleep(0.5)


@contextmanager
def _watching(venue: TemporaryVenue, symbol: str) -> Iterator[None]:
    done = threading.Event()

    def watch() -> None:
        polls = 0
        while not polls or not done.wait(_POLL_SECONDS):
            if polls % _SCRAPE_EVERY == 0:
                _get(venue, "metrics", "/metrics")
            for _ in range(_BROWSERS):
                _get(venue, "web", f"/view.json?symbol={symbol}")
            polls += 1

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _get(venue: TemporaryVenue, endpoint: str, path: str) -> None:
    with closing(HTTPConnection(*venue.address(endpoint), timeout=60)) as connection:
        connection.request("GET", path)
        connection.getresponse().read()

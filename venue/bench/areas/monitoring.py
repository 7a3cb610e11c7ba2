"""What monitoring costs: a saturated venue that is scraped and watched, beside one whose monitor is stopped."""

import os
import signal
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from time import sleep

from ...live.temporary import TemporaryVenue
from ...tools.activity import read_metrics
from .. import wire_timing as wire
from ..measuring import Figure, interleaved
from ..workload import flow

_BROWSERS = 5
_POLL_SECONDS = 0.4  # as the page's
_SCRAPE_EVERY = 3  # polls
_SYMBOLS = ("AAPL", "ZVZZT")  # one in each shard
_SETTINGS = '[live]\nranges = ["M"]\nhang_seconds = 3600\n'


def run(quick: bool) -> list[Figure]:
    messages, rounds = (50_000, 1) if quick else (400_000, 5)
    data = b"".join(wire.encode_flow(flow(messages, 1, symbols=len(_SYMBOLS)), _SYMBOLS))
    used: Counter[str] = Counter()
    new_venue = partial(TemporaryVenue, _SETTINGS, "--start", "2026-01-05 10:00")

    def rate(venue: TemporaryVenue) -> float:
        with wire.connect(venue.address("ouch42")[1], "demo") as peer:
            return messages / wire.pump(peer, data)

    def watched() -> float:
        with new_venue() as venue:
            used.subtract(_processor_time(venue))
            with _watching(venue, _SYMBOLS[0]):
                found = rate(venue)
            used.update(_processor_time(venue))
            return found

    def unwatched() -> float:
        with new_venue() as venue:
            os.kill(venue.pids()["monitor"], signal.SIGSTOP)
            return rate(venue)

    rates = interleaved({"watched": watched, "unwatched": unwatched}, rounds)
    note = f"OUCH at full speed; a scrape every {_SCRAPE_EVERY * _POLL_SECONDS:g} s, and {_BROWSERS} browsers"
    share = 100 * used["monitor"] / max(used["all"], 1)
    return [
        Figure("throughput, monitored", rates["watched"], "messages/s", "monitor stopped", rates["unwatched"], note),
        Figure("the monitor's share of the venue's processor time", share, "%", note="in the same runs"),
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

"""OUCH 4.2 in to OUCH out: a whole live venue's throughput and latency, and what the gateway alone can carry."""

import multiprocessing
import socket
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from ....core.clock import parse_time
from ....core.command_writer import CommandWriter
from ....core.directory import Directory
from ....core.settings.model import Settings
from ....gateway import soup_packets as packets
from ....gateway.accounts import DEMO
from ....gateway.connection import TURN_BYTES, Connection
from ....gateway.entry import OrderEntry
from ....gateway.ouch42 import Ouch42Session
from ....gateway.soup import SoupLink
from ....gateway.soup_session import SoupOrderSession
from ....monitoring.exporter import process_samples
from ....shards.shard import Shard
from ....transport.reactor import Reactor
from ...bootstrap import open_log
from ...live.temporary import TemporaryVenue
from .. import wire_timing as wire
from ..measuring import Figure, interleaved, liquibook_rate, stolen_seconds
from ..workload import flow

_START = "2026-01-05 10:00"
_RATE = "messages/s"
_TRIPS_A_ROUND = 1000


def run(quick: bool) -> list[Figure]:
    messages, rounds = (20_000, 1) if quick else (400_000, 5)
    mix = flow(messages, 1, symbols=2)
    # Each run of the mix has an empty book on each shard.
    pairs = [(f"A{number}", f"Z{number}") for number in range(rounds + 1)]
    loads = (b"".join(wire.encode_flow(mix, pair)) for pair in pairs)
    with TemporaryVenue(_settings([symbol for pair in pairs for symbol in pair]), "--start", _START) as venue:
        port = venue.address("ouch42")[1]
        started, stolen = time.monotonic(), stolen_seconds()
        latency = _latency_alone(port, rounds * (1 if quick else 4))

        def end_to_end() -> float:
            data = next(loads)
            with wire.connect(port, "load") as peer:
                return messages / wire.pump(peer, data)

        baseline = flow(messages, 1)
        before = _processor_nanoseconds(venue)
        rates = interleaved({"venue": end_to_end, "liquibook": lambda: liquibook_rate(baseline) or 0}, rounds)
        used = _processor_nanoseconds(venue) - before
        loaded = _latency_under_load(port, next(loads), 2 * messages / rates["venue"])
        stolen = (stolen_seconds() - stolen) / (time.monotonic() - started)
    alone = b"".join(wire.encode_flow(mix, ("AAPL", "ZVZZT")))
    capacity = statistics.median(messages / _gateway_seconds(alone) for _ in range(rounds))
    note = "one client on loopback TCP; 2 shards; journal, ITCH and metrics on"
    return [
        Figure("OUCH in to OUCH out", rates["venue"], _RATE, "liquibook", rates["liquibook"] or None, note),
        *(Figure(f"processor time: {role}", spent / (rounds * messages), "ns/message") for role, spent in used.items()),
        *latency,
        *loaded,
        Figure("taken by the machine's host", stolen, "cores", note="over about 0.1, the times above say little"),
        Figure("gateway alone", capacity, _RATE, note="processor time to read requests and write replies; no sockets"),
    ]


def _settings(symbols: list[str]) -> str:
    accounts = "".join(f'[[accounts]]\nuser = "{user}"\npassword = "{user}"\n' for user in ("load", "probe"))
    listed = "".join(f'[[symbols]]\nsymbol = "{symbol}"\n' for symbol in (*symbols, "PROBE"))
    return f'[live]\nshards = 2\nranges = ["M"]\n{accounts}{listed}'


def _processor_nanoseconds(venue: TemporaryVenue) -> Counter[str]:
    used: Counter[str] = Counter()
    for sample in process_samples(venue.pids()):
        if sample.name == "process_cpu_seconds_total":
            used["shards" if sample.role.startswith("shard") else sample.role] += sample.value
    return used


@contextmanager
def _beside(work: Callable[[], object]) -> Iterator[Callable[[], bool]]:
    """Runs `work` in another process, and yields a test of whether it still runs."""
    process = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    process.start()
    try:
        yield process.is_alive
    finally:
        process.kill()
        process.join()


def _latency_alone(port: int, rounds: int) -> list[Figure]:
    ours: list[float] = []
    echoes: list[float] = []
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        _beside(lambda: wire.serve_echo(listener)),
        wire.connect(listener.getsockname()[1]) as echo,
        wire.connect(port, "probe") as venue,
    ):
        for _ in range(rounds):
            requests = list(islice(wire.probes("PROBE"), _TRIPS_A_ROUND))
            ours += wire.round_trips(venue, requests)
            echoes += wire.round_trips(echo, requests)
    return [
        Figure(f"send to Accepted, {name}", value, "µs", "Python TCP echo", _percentiles(echoes)[name])
        for name, value in _percentiles(ours).items()
    ]


def _latency_under_load(port: int, load: bytes, seconds: float) -> list[Figure]:
    times: list[float] = []
    with wire.connect(port, "load") as loader, wire.connect(port, "probe") as venue:
        requests = wire.probes("PROBE")
        with _beside(lambda: wire.pump(loader, load, seconds)) as is_running:
            while is_running() or not times:
                times += wire.round_trips(venue, list(islice(requests, 10)), pause=0.0001)
    note = f"{len(times)} orders, while another client sends half the rate above"
    return [
        Figure(f"send to Accepted at half load, {name}", value, "µs", note=note)
        for name, value in _percentiles(times).items()
    ]


def _percentiles(times: list[float]) -> dict[str, float]:
    cuts = statistics.quantiles(times, n=1000, method="inclusive")
    return {"median": cuts[499], "p99": cuts[989], "p99.9": cuts[998]}


def _gateway_seconds(data: bytes) -> float:
    """A shard in this process makes the events, and its time is left out."""
    settings, writer, directory, shard, reactor = Settings(), CommandWriter(), Directory(), Shard(), Reactor()
    ours, theirs = socket.socketpair()
    with tempfile.TemporaryDirectory(prefix="crossbook-bench-") as folder, ours, theirs:
        entry = OrderEntry(settings, writer, directory, Path(folder), {"ouch42": Ouch42Session})
        open_log(writer, directory, settings, parse_time(_START, 0), True)
        session = entry.session("ouch42", DEMO)
        assert isinstance(session, SoupOrderSession)
        ours.setblocking(False)
        speak = lambda connection: SoupLink(connection, settings.gateways, lambda *_: session.soup)  # noqa: E731
        link = Connection(reactor, ours, "benchmark", speak).conversation
        link.on_data(packets.encode_login(packets.Login(DEMO.user, DEMO.password)))
        at, seconds = 0, -time.process_time()
        while at < len(data):
            at += link.on_data(data[at : at + TURN_BYTES])
            commands = writer.take()
            seconds += time.process_time()
            events = shard.process(commands)
            seconds -= time.process_time()
            entry.on_events(events)
        seconds += time.process_time()
    reactor.close()
    shard.close()
    return seconds

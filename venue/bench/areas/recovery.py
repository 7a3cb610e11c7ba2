"""A live venue over time: recovery, snapshots, memory, the cost of fsync, and doing nothing."""

import os
import select
import socket
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from statistics import median

from ....gateway import soup_packets
from ...live.temporary import TemporaryVenue
from .. import cycle_flow
from ..cycle_flow import BLOCK_MESSAGES
from ..measuring import Figure
from ..wire_timing import connect

_START = ("--start", "2026-01-05 10:00")
_SEND_BYTES = 1 << 16


def run(quick: bool) -> list[Figure]:
    figures = [*_recovery(20_000 if quick else 1_000_000), *_fsync(20_000 if quick else 1_000_000)]
    if sys.platform == "linux":
        figures += [*_memory(100_000 if quick else 50_000_000), _idle(1 if quick else 10)]
    return figures


class _Client:
    def __init__(self, venue: TemporaryVenue) -> None:
        self._venue = venue
        self._peer = connect(venue.address("ouch50")[1], "demo")
        self._buffer = bytearray(1 << 20)

    def pump(self, blocks: Iterable[bytes], messages: int) -> float:
        """Sends at least so many messages, and returns their rate once they are all journaled."""
        count = -(-messages // BLOCK_MESSAGES)
        last_seq = self._seq() + count * BLOCK_MESSAGES
        start = time.perf_counter()
        for block in islice(blocks, count):
            unsent = memoryview(block)
            while unsent:
                if select.select([self._peer], [self._peer], [])[1]:
                    unsent = unsent[self._peer.send(unsent[:_SEND_BYTES], socket.MSG_DONTWAIT) :]
                self._drain(0)
        while self._seq() < last_seq:
            self._drain(0.002)
        rate = count * BLOCK_MESSAGES / (time.perf_counter() - start)
        self._drain(0.05)
        return rate

    def round_trip(self, packet: tuple[int, bytes]) -> float:
        """In seconds."""
        start = time.perf_counter()
        self._peer.sendall(soup_packets.packet(*packet))
        self._peer.recv_into(self._buffer)
        return time.perf_counter() - start

    def _seq(self) -> int:
        return int(self._venue.control.ask("sequencer", "state")["seq"])

    def _drain(self, seconds: float) -> None:
        while select.select([self._peer], [], [], seconds)[0]:
            if not self._peer.recv_into(self._buffer):
                raise ConnectionResetError("the venue has closed the benchmark's connection")


def _timed_start(venue: TemporaryVenue) -> float:
    venue.kill()
    start = time.perf_counter()
    venue.start()
    return time.perf_counter() - start


def _recovery(orders: int) -> list[Figure]:
    with TemporaryVenue(cycle_flow.SETTINGS, *_START) as venue:
        client, blocks = _Client(venue), cycle_flow.blocks(resting=True)
        client.pump(blocks, orders)
        from_journal = _timed_start(venue)
        client = _Client(venue)
        asked = time.perf_counter()
        waits = _while_snapshotting(venue, client, blocks)
        took = time.perf_counter() - asked
        from_snapshot = _timed_start(venue)
    size = f"{orders:,} resting orders"
    return [
        Figure("recovery from a snapshot", from_snapshot, "s", note=f"{size}; from `up` until every port is open"),
        Figure("recovery from the journal alone", from_journal, "s", note=size),
        Figure("a snapshot's longest stall", 1e3 * max(waits), "ms", note=f"a client's worst round trip; {size}"),
        Figure("a snapshot, start to end", took, "s", note=size),
    ]


def _while_snapshotting(venue: TemporaryVenue, client: _Client, blocks: Iterable[bytes]) -> list[float]:
    with ThreadPoolExecutor(1) as pool:
        messages = (packet for block in blocks for packet in soup_packets.split_packets(block)[0])
        waits = [client.round_trip(next(messages))]
        snapshot = pool.submit(venue.control.ask, "sequencer", "snapshot")
        while not snapshot.done():
            waits.append(client.round_trip(next(messages)))
        snapshot.result()
    return waits[1:]


def _fsync(messages: int) -> list[Figure]:
    rates, waits = {}, {}
    for mode in ("false", "true"):
        with TemporaryVenue(f"{cycle_flow.SETTINGS}[live]\nfsync = {mode}", *_START) as venue:
            client = _Client(venue)
            orders = soup_packets.split_packets(next(cycle_flow.blocks(resting=True)))[0]
            waits[mode] = 1e6 * median(client.round_trip(order) for order in orders[: messages // 500])
            rates[mode] = client.pump(islice(cycle_flow.blocks(), 1, None), messages)
    return [
        Figure("rate with fsync", rates["true"], "messages/s", "without", rates["false"], "one run each; this disk"),
        Figure("median round trip with fsync", waits["true"], "us", "without", waits["false"]),
    ]


def _memory(messages: int) -> list[Figure]:
    """Snapshots are taken and the journal pruned on the way, as in a venue that is left running."""
    with TemporaryVenue(f"{cycle_flow.SETTINGS}[live]\nprune = true", *_START) as venue:
        client, blocks, pids = _Client(venue), cycle_flow.blocks(), venue.pids()
        sizes = []
        for _ in range(10):
            client.pump(blocks, messages // 10)
            sizes.append(sum(map(_resident_bytes, pids.values())) / 1e6)
        assert venue.pids() == pids, "a process was restarted"
    note = f"all processes; at most {max(sizes):.0f} MB at each tenth"
    return [Figure(f"memory after {messages:,} messages", sizes[-1], "MB", "after a fifth", sizes[1], note)]


def _idle(seconds: float) -> Figure:
    with TemporaryVenue("", *_START) as venue:
        pids = venue.pids().values()
        before = sum(map(_cpu_seconds, pids))
        time.sleep(seconds)
        share = (sum(map(_cpu_seconds, pids)) - before) / seconds
    return Figure("an idle venue", 100 * share, "% of a core", note=f"all {len(pids)} processes")


def _resident_bytes(pid: int) -> int:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def _cpu_seconds(pid: int) -> float:
    return sum(int(task.read_text().split()[0]) for task in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9

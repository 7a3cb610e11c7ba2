"""Each stage's own capacity, in processor time on one flow, and from those a projection for more cores."""

import socket
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median
from typing import ParamSpec, TypeVar

from ....core.clock import parse_time
from ....core.command_writer import CommandWriter
from ....core.directory import Directory
from ....core.references import LENT_REFS, References
from ....core.settings.live import Live
from ....core.settings.model import Settings
from ....core.settings.symbols import Symbol
from ....feeds.trades import TradeStore
from ....gateway import soup_packets
from ....gateway.share import Share
from ....sequencer.fanout import Fanout
from ....sequencer.journal import Journal
from ....sequencer.merge import Merger
from ....sequencer.picker import Picker
from ....sequencer.publisher import Publisher
from ....shards.shard import Shard
from ....transport import messages, processes
from ....transport.carriers import HAS_RINGS
from ....transport.counters import Counters
from ....transport.joining import Address, private_hub
from ....transport.link import Handler, Link, ignore
from ....transport.reactor import Reactor
from ...bootstrap import open_log
from ...live.host import Host
from ...live.order_entry import OrderGateway
from ...live.plan import FOLLOWERS
from ...live.temporary import free_base_port
from .. import cycle_flow
from ..measuring import Figure
from .feeds import feed_process

_P = ParamSpec("_P")
_R = TypeVar("_R")
_SHARDS = 4
_CHUNK_BYTES = 1 << 15
_GATEWAYS = 4
_STAGES = {
    "gateway": "OUCH 5.0 from a TCP socket to commands, and events back to the socket",
    "sequencer": "fan-out and journal",
    "ring": "commands out to the shards and events back",
    "ZeroMQ link": "the same over loopback TCP, encrypted",
    "shard": "four shards in turn, between the other stages, so with cold caches",
    "merge": "ordering, the trade file, and the followers' selections and spool",
    "followers' rings": "their events out to the feed, the router and the monitor",
    "feed": "the whole feed process, with no subscriber",
    "gateway process": "the gateway's work, when it is sent its own events alone",
    "intake": "what gateway processes cost the sequencer: stamping their commands and picking their events",
    "gateway's ring": "its commands in and its events out, at either end",
}
#: These are the sequencer's process's in any case, so their costs add up.
_SEQUENCING = ("sequencer", "ring", "merge", "followers' rings")
_OTHER_PROCESSES = 4  # the sequencer, the feed, the router and the monitor

#: What goes out on a link, and what comes back.
_Traffic = list[tuple[bytes, bytes]]


def run(quick: bool) -> list[Figure]:
    rounds = [_costs(2 if quick else 40) for _ in range(1 if quick else 3)]
    cost = {stage: median(each[stage] for each in rounds) for stage in _STAGES}
    notes = _STAGES if HAS_RINGS else _STAGES | {"ring": "a Unix socket, as the rings are not compiled"}
    figures = [Figure(f"stage: {stage}", 1 / cost[stage], "messages/s", note=note) for stage, note in notes.items()]
    figures.append(_projection("8 cores, with no gateway process", cost, 8, [0]))
    return figures + [_projection(f"{cores} cores", cost, cores, range(cores - _OTHER_PROCESSES)) for cores in (8, 32)]


def _projection(name: str, cost: dict[str, float], cores: int, choices: Iterable[int]) -> Figure:
    """With the best of these numbers of gateway processes. The shards have the cores that are left."""
    spare = cores - _OTHER_PROCESSES
    limits = {gateways: _limits(cost, gateways, spare - gateways) for gateways in choices}
    gateways = max(limits, key=lambda each: [rate for rate, _ in limits[each]])
    (rate, first), (next_rate, second) = limits[gateways][:2]
    note = (
        f"not measured; {gateways} gateway processes and {spare - gateways} shards, evenly loaded; "
        f"first bottleneck: {first}; next: {second}, at {next_rate:,.0f}"
    )
    return Figure(f"projection for {name}", rate, "messages/s", note=note)


def _limits(cost: dict[str, float], gateways: int, shards: int) -> list[tuple[float, str]]:
    """Messages a second, the lowest first."""
    sequencing, ring = sum(cost[stage] for stage in _SEQUENCING), cost["gateway's ring"]
    limits = [
        (shards / (cost["shard"] + cost["ring"]), "the shards"),
        (1 / (cost["feed"] + cost["followers' rings"] / 2), "the feed's process"),  # the monitor is sent as much
    ]
    if gateways:
        limits.append((1 / (sequencing + cost["intake"] + ring), "the sequencer's process"))
        limits.append((gateways / (cost["gateway process"] + ring), "the gateways"))
    else:
        limits.append((1 / (sequencing + cost["gateway"]), "the sequencer's process, which also runs the gateway"))
    return sorted(limits)


def _costs(blocks: int) -> dict[str, float]:
    """Seconds for each message, by stage."""
    together, apart = _seconds(blocks, is_apart=False), _seconds(blocks, is_apart=True)
    return {stage: seconds / (blocks * cycle_flow.BLOCK_MESSAGES) for stage, seconds in (apart | together).items()}


def _seconds(blocks: int, is_apart: bool) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        stages = _Stages(Path(folder), stack, is_apart)
        for block in islice(cycle_flow.blocks(), blocks):
            for at in range(0, len(block), _CHUNK_BYTES):
                stages.carry(block[at : at + _CHUNK_BYTES])
        traffic, rings = stages.traffic, Path(folder, "rings")
        if is_apart:
            return stages.spent | {"gateway's ring": _link_seconds("ring", rings, traffic["gateway"])}
        return stages.spent | {
            "ring": _link_seconds("ring", rings, traffic["shards"]),
            "ZeroMQ link": _link_seconds("zmq", rings, traffic["shards"]),
            "followers' rings": _link_seconds("ring", rings, traffic["followers"]),
        }


class _Tap:
    """The link of a follower that keeps up."""

    def __init__(self) -> None:
        self.on_message: Handler = ignore
        self.on_close: Callable[[], None] = ignore
        self._batches: list[bytes] = []
        self._handled = 0

    def take(self) -> list[bytes]:
        batches, self._batches = self._batches, []
        self._handled += sum(map(len, batches))
        self.on_message(messages.ACK, self._handled, b"")
        return batches

    def send(self, kind: int, number: int = 0, payload: bytes = b"") -> None:
        self._batches.append(payload)

    def depth(self) -> int:
        return 0

    def is_open(self) -> bool:
        return True

    def close(self) -> None:
        pass


class _Stages:
    """The live venue's parts in one process, so that each can be timed alone.

    If the gateway `is_apart`, it has a writer of its own and reads its pick of the events, as in its own process.
    """

    def __init__(self, folder: Path, stack: ExitStack, is_apart: bool) -> None:
        self.spent: dict[str, float] = defaultdict(float)
        self.traffic: dict[str, _Traffic] = defaultdict(list)
        symbols = tuple(Symbol(symbol=symbol) for symbol in cycle_flow.SYMBOLS)
        settings = Settings(symbols=symbols, live=Live(base_port=free_base_port()))
        self._writer, directory = CommandWriter(), Directory()
        open_log(self._writer, directory, settings, parse_time("2026-01-05 10:00", 0), defaults=False)
        self._door = CommandWriter(0, self._writer.time) if is_apart else self._writer
        self._door.references = References(LENT_REFS) if is_apart else None
        self._picker = Picker(Share(gateways=_GATEWAYS)) if is_apart else None
        self._order_entry = "gateway process" if is_apart else "gateway"
        self._reactor = stack.enter_context(closing(Reactor()))
        host = Host(settings, folder, self._reactor, self._door, directory, lambda: self._writer.time)
        self._gateway = stack.enter_context(closing(OrderGateway(host)))
        self._fanout = Fanout(_SHARDS, directory)
        self._journal = stack.enter_context(closing(Journal(folder, 0, Live().segment_bytes, fsync=False)))
        self._shards = [stack.enter_context(closing(Shard(number == 0))) for number in range(_SHARDS)]
        self._merger = Merger(_SHARDS, self._fanout.owners)
        self._trades = TradeStore(stack.enter_context((folder / "trades").open("w+b")))
        self._publisher = Publisher(FOLLOWERS, folder, Counters(), 0.001)
        self._taps = {role: _Tap() for role in FOLLOWERS}
        for role, tap in self._taps.items():
            self._publisher.admit(role, tap, ignore)
        self._feed = stack.enter_context(feed_process(folder))
        self._gateway.restore(b"")
        if self._picker:  # this gateway numbers its sessions as if it were the only one
            for session in Share().session_numbers(0):
                self._picker.seat(session, 0)
        self._gateway.listen()
        self._sequence()
        self._client = stack.enter_context(socket.create_connection(host.address("ouch50")))
        self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.carry(soup_packets.encode_login(soup_packets.Login("demo", "demo")))
        self.spent.clear()

    def carry(self, packets: bytes) -> None:
        self._client.sendall(packets)
        while self._time(self._order_entry, self._reactor.poll, 0):
            self._sequence()
            with suppress(BlockingIOError):
                self._client.recv(1 << 18, socket.MSG_DONTWAIT)

    def _sequence(self) -> None:
        if not self._door.pending():
            return
        commands = written = self._time(self._order_entry, self._door.take)
        if self._picker:
            self._time("intake", self._writer.append, written)
            commands = self._time("intake", self._writer.take)
        slices = self._time("sequencer", self._fanout.split, commands)
        self._time("sequencer", self._journal.append, commands, self._fanout.seq)
        replies = [self._time("shard", shard.process, each) for shard, each in zip(self._shards, slices, strict=True)]
        self.traffic["shards"] += zip(slices, replies, strict=True)
        events = reports = self._time("merge", self._merger.merge, commands, replies)
        if self._picker:
            reports = self._time("intake", self._picker.pick_events, events)[0]
            self.traffic["gateway"].append((reports, written))
        self._time("merge", self._trades.on_events, events)
        self._time("merge", self._publisher.publish, events)
        self._time("merge", self._publisher.flush)
        self._time(self._order_entry, self._gateway.on_events, reports)
        for role, tap in self._taps.items():
            for batch in tap.take():
                self.traffic["followers"].append((batch, b""))
                if role == "feed":
                    self._time("feed", self._feed, batch)

    def _time(self, stage: str, work: Callable[_P, _R], *args: _P.args, **kwargs: _P.kwargs) -> _R:
        start = time.thread_time()
        result = work(*args, **kwargs)
        self.spent[stage] += time.thread_time() - start
        return result


def _link_seconds(transport: str, path: Path, traffic: _Traffic) -> float:
    """This end's processor time, that of ZeroMQ's own thread included."""
    links: list[Link] = []
    answered: list[int] = []
    with closing(Reactor()) as reactor, private_hub(reactor, transport, path, Live().ring_bytes, links.append) as hub:
        pid = processes.fork("answerer", partial(_answer, hub, traffic))
        try:
            while not links:
                reactor.poll(1)
            links[0].on_message = lambda _kind, number, _events: answered.append(number)
            start = time.process_time()
            for number, (commands, _) in enumerate(traffic):
                links[0].send(messages.COMMANDS, number, commands)
                while number - len(answered) >= 64:
                    reactor.poll(1)
            while len(traffic) - 1 not in answered[-1:]:
                reactor.poll(1)
            return time.process_time() - start
        finally:
            processes.kill(pid)


def _answer(address: Address, traffic: _Traffic) -> None:
    reactor = Reactor()
    link = address.dial(reactor)
    link.on_message = lambda _kind, number, _commands: link.send(messages.EVENTS, number, traffic[number][1])
    link.send(messages.HELLO)
    while True:
        reactor.poll(1)

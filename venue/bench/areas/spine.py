"""Each stage's own capacity, in processor time on one flow, and from those a projection for more cores."""

import socket
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median
from typing import ParamSpec, TypeVar

from ....core.clock import parse_time
from ....core.command_writer import CommandWriter
from ....core.directory import Directory
from ....core.settings.live import Live
from ....core.settings.model import Settings
from ....core.settings.symbols import Symbol
from ....feeds.itch_encoder import ItchEncoder
from ....feeds.trades import TradeStore
from ....gateway import soup_packets
from ....sequencer.fanout import Fanout
from ....sequencer.journal import Journal
from ....sequencer.merge import Merger
from ....sequencer.publisher import Publisher
from ....shards.shard import Shard
from ....transport import messages, processes
from ....transport.carriers import HAS_RINGS
from ....transport.counters import Counters
from ....transport.joining import Address, private_hub
from ....transport.link import Link
from ....transport.reactor import Reactor
from ...bootstrap import open_log
from ...live.host import Host
from ...live.order_entry import OrderGateway
from ...live.temporary import free_base_port
from .. import cycle_flow
from ..measuring import Figure

_P = ParamSpec("_P")
_R = TypeVar("_R")
_SHARDS = 4
_CHUNK_BYTES = 1 << 15
_STAGES = {
    "gateway": "OUCH 5.0 from a TCP socket to commands, and events back to the socket",
    "sequencer": "fan-out and journal",
    "ring": "commands out and events back",
    "ZeroMQ link": "the same over loopback TCP, encrypted",
    "shard": "four shards in turn, between the other stages, so with cold caches",
    "merge": "ordering, the trade file and the followers' spool",
    "feed": "ITCH encoding alone",
}
#: These share the sequencer's process, so their costs add up.
_ONE_CORE = ("gateway", "sequencer", "ring", "merge")
_OTHER_PROCESSES = 4  # the sequencer, the feed, the router and the monitor


def run(quick: bool) -> list[Figure]:
    rounds = [_costs(2 if quick else 40) for _ in range(1 if quick else 3)]
    cost = {stage: median(each[stage] for each in rounds) for stage in _STAGES}
    notes = _STAGES if HAS_RINGS else _STAGES | {"ring": "a Unix socket, as the rings are not compiled"}
    figures = [Figure(f"stage: {stage}", 1 / cost[stage], "messages/s", note=note) for stage, note in notes.items()]
    return figures + [_projection(cost, cores) for cores in (8, 32)]


def _projection(cost: dict[str, float], cores: int) -> Figure:
    shards = cores - _OTHER_PROCESSES
    limits = {
        "the sequencer's process, which also runs the gateway": 1 / sum(cost[stage] for stage in _ONE_CORE),
        "the shards": shards / (cost["shard"] + cost["ring"]),
        "the feed": 1 / (cost["feed"] + cost["ring"]),
    }
    first = min(limits, key=limits.__getitem__)
    note = f"not measured; {shards} even shards; first bottleneck: {first}"
    return Figure(f"projection for {cores} cores", limits[first], "messages/s", note=note)


def _costs(blocks: int) -> dict[str, float]:
    """Seconds for each message, by stage."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        stages = _Stages(Path(folder), stack)
        for block in islice(cycle_flow.blocks(), blocks):
            for at in range(0, len(block), _CHUNK_BYTES):
                stages.carry(block[at : at + _CHUNK_BYTES])
        for stage, transport in (("ring", "ring"), ("ZeroMQ link", "zmq")):
            stages.spent[stage] = _link_seconds(transport, Path(folder, "rings"), stages.traffic)
        return {stage: seconds / (blocks * cycle_flow.BLOCK_MESSAGES) for stage, seconds in stages.spent.items()}


class _Stages:
    """The live venue's parts in one process, so that each can be timed alone."""

    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self.spent: dict[str, float] = defaultdict(float)
        self.traffic: list[tuple[bytes, bytes]] = []  # what went to a shard, and what came back
        symbols = tuple(Symbol(symbol=symbol) for symbol in cycle_flow.SYMBOLS)
        settings = Settings(symbols=symbols, live=Live(base_port=free_base_port()))
        self._writer, directory = CommandWriter(), Directory()
        self._reactor = stack.enter_context(closing(Reactor()))
        host = Host(settings, folder, self._reactor, self._writer, directory, lambda: self._writer.time)
        self._gateway = stack.enter_context(closing(OrderGateway(host)))
        self._fanout = Fanout(_SHARDS, directory)
        self._journal = stack.enter_context(closing(Journal(folder, 0, Live().segment_bytes, fsync=False)))
        self._shards = [stack.enter_context(closing(Shard(number == 0))) for number in range(_SHARDS)]
        self._merger = Merger(_SHARDS, self._fanout.owners)
        self._trades = TradeStore(stack.enter_context((folder / "trades").open("w+b")))
        self._publisher = Publisher(["feed"], folder, Counters(), 0.001)
        self._feed = ItchEncoder()
        self._gateway.restore(b"")
        open_log(self._writer, directory, settings, parse_time("2026-01-05 10:00", 0), defaults=False)
        self._gateway.listen()
        self._sequence()
        self._client = stack.enter_context(socket.create_connection(host.address("ouch50")))
        self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.carry(soup_packets.encode_login(soup_packets.Login("demo", "demo")))
        self.spent.clear()

    def carry(self, packets: bytes) -> None:
        self._client.sendall(packets)
        while self._time("gateway", self._reactor.poll, 0):
            self._sequence()
            with suppress(BlockingIOError):
                self._client.recv(1 << 18, socket.MSG_DONTWAIT)

    def _sequence(self) -> None:
        if not self._writer.pending():
            return
        commands = self._time("gateway", self._writer.take)
        slices = self._time("sequencer", self._fanout.split, commands)
        self._time("sequencer", self._journal.append, commands, self._fanout.seq)
        replies = [self._time("shard", shard.process, each) for shard, each in zip(self._shards, slices, strict=True)]
        self.traffic += zip(slices, replies, strict=True)
        events = self._time("merge", self._merger.merge, commands, replies)
        self._time("merge", self._trades.on_events, events)
        self._time("merge", self._publisher.publish, events)
        self._time("gateway", self._gateway.on_events, events)
        self._time("feed", self._feed.encode, events)

    def _time(self, stage: str, work: Callable[_P, _R], *args: _P.args, **kwargs: _P.kwargs) -> _R:
        start = time.thread_time()
        result = work(*args, **kwargs)
        self.spent[stage] += time.thread_time() - start
        return result


def _link_seconds(transport: str, path: Path, traffic: list[tuple[bytes, bytes]]) -> float:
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


def _answer(address: Address, traffic: list[tuple[bytes, bytes]]) -> None:
    reactor = Reactor()
    link = address.dial(reactor)
    link.on_message = lambda _kind, number, _commands: link.send(messages.EVENTS, number, traffic[number][1])
    link.send(messages.HELLO)
    while True:
        reactor.poll(1)

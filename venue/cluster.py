"""An engine made of real shard processes, for the simulated clock. Its output is that of a single shard."""

import os
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from ..core.clock import NEVER
from ..core.directory import Directory
from ..core.errors import CrossbookError, InputError
from ..core.settings.live import MAX_SHARDS, Live
from ..sequencer.fanout import Fanout
from ..sequencer.pipeline import Batch, Lane, Pipeline
from ..shards.process import ShardProcess
from ..transport import messages, processes
from ..transport.counters import Counters
from ..transport.joining import Address, private_hub
from ..transport.lifeline import Lifeline
from ..transport.link import Link
from ..transport.reactor import Reactor

_SPIN_SECONDS = 100e-6
_LOOK_SECONDS = 0.5


class Cluster:
    def __init__(self, shards: int, transport: str = "ring", ring_bytes: int = Live().ring_bytes) -> None:
        if not 1 <= shards <= MAX_SHARDS:
            raise InputError(f"the number of shard processes must be from 1 to {MAX_SHARDS}, got {shards}")
        self._reactor = Reactor()
        self._reactor.spin = _SPIN_SECONDS
        self._pipeline = Pipeline(Fanout(shards, Directory()), Counters(), self._keep)
        self._pipeline.durable_seq = NEVER
        self._events: list[bytes] = []
        self._pids: list[int] = []
        self._closing = ExitStack()
        self._closing.callback(self._reactor.close)
        try:
            with tempfile.TemporaryDirectory() as rendezvous:
                hub = private_hub(self._reactor, transport, Path(rendezvous, "rings"), ring_bytes, self._on_link)
                self._start(shards, self._closing.enter_context(hub))
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def next_due(self) -> int:
        return self._pipeline.next_due

    def process(self, batch: bytes) -> bytes:
        self.submit(batch)
        return self.collect()

    def submit(self, batch: bytes) -> None:
        """Sends a batch without waiting for its events, unless too many are out already."""
        while self._pipeline.is_full():
            self._turn()
        if batch:
            self._pipeline.submit(batch)

    def collect(self, wait: bool = True) -> bytes:
        """The events not yet collected: of all that was submitted or, without `wait`, those that have come."""
        while wait and not self._pipeline.is_empty():
            self._turn()
        events, self._events = self._events, []
        return b"".join(events)

    def close(self) -> None:
        while self._pids:
            processes.kill(self._pids.pop())
        self._closing.close()

    def _start(self, shards: int, address: Address) -> None:
        self._reactor.every(_LOOK_SECONDS, self._look_for_deaths)
        for number in range(shards):
            self._pids.append(processes.fork(f"shard-{number}", partial(_serve, f"shard-{number}", address)))
        while not all(lane.link for lane in self._pipeline.lanes):
            self._turn()

    def _turn(self) -> None:
        self._reactor.poll(_LOOK_SECONDS)

    def _on_link(self, link: Link) -> None:
        """Shards start empty, so any of them can take any lane."""
        lane = next(lane for lane in self._pipeline.lanes if lane.link is None)
        link.on_message = partial(self._on_message, lane)
        link.on_close = partial(self._on_loss, lane.number)
        self._closing.callback(link.close)
        link.send(messages.WELCOME, lane.number == 0)
        lane.open(link)

    def _on_message(self, lane: Lane, kind: int, next_due: int, events: bytes) -> None:
        if kind == messages.EVENTS:
            self._pipeline.answer(lane, next_due, events)

    def _on_loss(self, number: int) -> None:
        raise CrossbookError(f"shard-{number} has died")

    def _look_for_deaths(self) -> None:
        for number, pid in enumerate(self._pids):
            if os.waitpid(pid, os.WNOHANG)[0]:
                self._pids.remove(pid)
                self._on_loss(number)

    def _keep(self, _: Batch, events: bytes) -> None:
        self._events.append(events)


def _serve(role: str, address: Address) -> None:
    lifeline = Lifeline(role, Counters())
    lifeline.reactor.spin = _SPIN_SECONDS
    ShardProcess(lifeline, address).run()

"""A shard as a process. It keeps nothing on disk: the sequencer gives it its state and takes its snapshots."""

import logging
import time
from typing import Final, final

from mypy_extensions import i64

from ..transport import messages
from ..transport.joining import Address, Membership
from ..transport.lifeline import Lifeline
from ..transport.snapshot_job import SnapshotJob
from . import parts, state
from .shard import Shard

_nanoseconds: Final = time.perf_counter_ns
_log: Final = logging.getLogger(__name__)


@final
class ShardProcess:
    def __init__(self, lifeline: Lifeline, address: Address) -> None:
        self._lifeline = lifeline
        self._membership = Membership(lifeline.reactor, address, self._on_message)
        self._shard = Shard()
        self._in_engine = lifeline.counters.stage("match")

    def run(self) -> None:
        """Serves until the link ends."""
        lifeline, membership = self._lifeline, self._membership
        membership.join(lifeline.role, lifeline.is_wanted)
        while membership.link is not None and lifeline.is_wanted():
            lifeline.reactor.poll(1.0)
        membership.leave()

    def _on_message(self, kind: int, number: int, payload: bytes) -> None:
        send = self._membership.send
        if kind == messages.COMMANDS:
            start: i64 = _nanoseconds()
            events = self._shard.process(payload)
            took: i64 = _nanoseconds() - start
            send(messages.EVENTS, self._shard.next_due, events)
            self._in_engine.observe(took)
        elif kind == messages.CATCH_UP:
            self._shard.process(payload)
            send(messages.EVENTS, self._shard.next_due, b"")
        elif kind == messages.SNAPSHOT:
            SnapshotJob(self._lifeline.reactor, number, self._save, send)
        elif kind == messages.WELCOME:
            self._load(bool(number), payload)

    def _load(self, speaker: bool, part: bytes) -> None:
        self._shard = Shard(speaker)
        try:
            if part:
                state.load(self._shard, *parts.decode(part))
        except Exception as error:  # whatever is wrong with it, the journal can stand in
            _log.exception("the snapshot cannot be loaded")
            self._membership.give_up(messages.BAD_SNAPSHOT, str(error))
            return
        self._lifeline.ready()

    def _save(self) -> bytes:
        return parts.encode(state.save_common(self._shard), state.save_symbols(self._shard))

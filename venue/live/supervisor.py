"""Starts the processes of a venue, starts again any that dies or hangs, and stops them all."""

import logging
import os
import signal
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from io import FileIO
from typing import Any

from msgspec import json

from ...core.build import IS_COMPILED
from ...core.errors import CrossbookError, InputError
from ...core.settings.live import Live
from ...transport import processes
from ...transport.counters import Counters
from ...transport.lifeline import BEAT_SECONDS, PULSE, Lifeline, Word
from ...transport.reactor import Reactor
from ...transport.requests import RequestServer
from .data_dir import DataDir

Work = Callable[[Lifeline], None]

_LEADER = "sequencer"
_CRASHES_AT_START = 5
#: A process that has served this long is started again at once. Otherwise the pause doubles, up to the longest.
_STEADY_SECONDS = 1.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.01, 5.0
_GRACE_SECONDS = 5.0
_log = logging.getLogger(__name__)


@dataclass
class _Child:
    role: str
    work: Work
    pid: int = 0
    start_at: float = 0.0
    pause: float = 0.0
    ready_at: float = 0.0  # 0 until this life is ready
    has_been_ready: bool = False
    crashes: int = 0
    restarts: int = 0
    pulse: int = 0
    silent_beats: int = 0
    unread: bytes = b""


class Supervisor:
    """The children are forked, so they share its settings, its counters and its lock on the data directory."""

    def __init__(self, data: DataDir, lock: int, live: Live, work: Mapping[str, Work], endpoints: dict[str, str]):
        self._data = data
        self._lock = lock
        self._live = live
        self._endpoints = endpoints
        self._children = [_Child(role, each) for role, each in work.items()]
        self._counters = Counters(["supervisor", *work])
        self._pulses = {role: self._counters.of(role).counter(*PULSE) for role in work}
        self._reactor = Reactor()
        self._notes: list[str] = []
        self._is_announced = self._is_waiting = False
        self._stop_requests = 0
        self._failure: CrossbookError | None = None

    def run(self, on_ready: Callable[[list[str]], None]) -> None:
        """Returns when told to stop. `on_ready` is given what the children had to say as they started."""
        queries: dict[str, Callable[..., Any]] = {
            "status": self.status,
            "down": self._answer_down,
            "counters": self._counters.read_all,
        }
        server = RequestServer(self._reactor, self._data.control("supervisor"), queries)
        self._reactor.on_signals(self._on_signal, signal.SIGINT, signal.SIGTERM)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            self._reactor.on_signals(self._on_down, signal.SIGHUP)
        self._reactor.every(BEAT_SECONDS, self._look_for_hangs)
        self._reactor.every(BEAT_SECONDS, self._look_at_lock)
        try:
            while not self._stop_requests and not self._failure:
                self._reactor.poll(self._start_those_due())
                if not self._is_announced and self._is_ready():
                    self._is_announced = True
                    on_ready(self._notes)
            self._stop_all()
        finally:
            for child in self._running():
                processes.kill(child.pid)
            server.close()
            self._data.clear_run()
        if self._failure:
            raise self._failure

    def status(self) -> dict[str, Any]:
        children = [
            {"role": child.role, "pid": child.pid, "ready": bool(child.ready_at), "restarts": child.restarts}
            for child in self._running()
        ]
        return {
            "compiled": IS_COMPILED,
            "endpoints": self._endpoints,
            "processes": [{"role": "supervisor", "pid": os.getpid(), "ready": True, "restarts": 0}, *children],
            "state": "stopping" if self._stop_requests else "running" if self._is_announced else "recovering",
            "data_dir": str(self._data.path),
        }

    def _running(self) -> list[_Child]:
        return [child for child in self._children if child.pid]

    def _is_ready(self) -> bool:
        return self._is_waiting or all(child.ready_at for child in self._children)

    def _on_signal(self) -> None:
        self._stop_requests += 1

    def _answer_down(self) -> int:
        self._on_down()
        return os.getpid()

    def _on_down(self) -> None:
        self._stop_requests = self._stop_requests or 1

    def _start_those_due(self) -> float:
        """Returns how long it is until the next."""
        now = time.monotonic()
        for child in self._children:
            if not child.pid and child.start_at <= now:
                self._start(child)
        return min([1.0, *(child.start_at - now for child in self._children if not child.pid)])

    def _start(self, child: _Child) -> None:
        restarts = self._counters.counter("restarts_total", "Times a process was started again.", process=child.role)
        restarts.set(child.restarts)
        reader, writer = os.pipe()
        child.pid = processes.fork(child.role, partial(self._live_as, child, writer), keep=[self._lock, writer])
        os.close(writer)
        pipe = FileIO(reader)
        self._reactor.watch(pipe, partial(self._hear, child, pipe))

    def _live_as(self, child: _Child, pipe: int) -> None:
        """Runs in the child."""
        lifeline = Lifeline(child.role, self._counters.of(child.role), pipe)
        try:
            _tune(lifeline, self._live)
            child.work(lifeline)
        except CrossbookError as error:
            lifeline.tell("input_error" if isinstance(error, InputError) else "error", str(error))

    def _hear(self, child: _Child, pipe: FileIO) -> None:
        data = pipe.read(1 << 16)
        *lines, child.unread = (child.unread + data).split(b"\n")
        for line in lines:
            self._on_word(child, *json.decode(line))
        if not data:
            self._reactor.watch(pipe, None)
            pipe.close()
            self._on_exit(child, os.waitpid(child.pid, 0)[1])

    def _on_word(self, child: _Child, word: Word, text: str) -> None:
        if word == "ready":
            child.ready_at, child.has_been_ready = time.monotonic(), True
        elif word in ("note", "waiting"):
            self._is_waiting |= word == "waiting"
            if self._is_announced:
                _log.info("%s", text)
            else:
                self._notes.append(text)
        elif child.role == _LEADER or not child.has_been_ready:
            self._failure = self._failure or (InputError if word == "input_error" else CrossbookError)(text)
        else:
            _log.error("%s: %s", child.role, text)

    def _on_exit(self, child: _Child, status: int) -> None:
        now = time.monotonic()
        was_steady = child.ready_at and now - child.ready_at >= _STEADY_SECONDS
        was_killed = os.waitstatus_to_exitcode(status) in (-signal.SIGKILL, -signal.SIGTERM)
        longest = _LONGEST_PAUSE if status and not was_killed else _STEADY_SECONDS / 4
        child.pause = 0.0 if was_steady else min(max(2 * child.pause, _FIRST_PAUSE), longest)
        child.pid, child.ready_at, child.silent_beats, child.unread = 0, 0.0, 0, b""
        child.start_at = now + child.pause
        if self._stop_requests or self._failure:
            return
        child.restarts += 1
        if status:
            child.crashes += 1
            _log.warning("%s %s, and is started again", child.role, processes.describe_exit(status))
        if child.crashes >= _CRASHES_AT_START and not child.has_been_ready:
            self._failure = CrossbookError(f"{child.role} cannot start: it {processes.describe_exit(status)}")

    def _look_for_hangs(self) -> None:
        """Counts its own beats and not seconds, so that a suspended machine does not look like a hang."""
        for child in self._running():
            pulse = self._pulses[child.role].get()
            child.silent_beats = child.silent_beats + 1 if child.ready_at and pulse == child.pulse else 0
            child.pulse = pulse
            if child.silent_beats * BEAT_SECONDS >= self._live.hang_seconds:
                _log.warning("%s has hung for %g seconds", child.role, self._live.hang_seconds)
                os.kill(child.pid, signal.SIGKILL)

    def _look_at_lock(self) -> None:
        """Without its directory a venue keeps nothing, and nobody can reach it to stop it."""
        if os.fstat(self._lock).st_nlink == 0:
            self._failure = self._failure or CrossbookError(f"the data directory {self._data.path} has been deleted")
            self._stop_requests = 2

    def _stop_all(self) -> None:
        """The sequencer goes first, to finish its work and take a last snapshot. A second signal cuts this short."""
        leaders = [child for child in self._running() if child.role == _LEADER and child.ready_at]
        for group, seconds in ((leaders, float("inf")), (self._children, _GRACE_SECONDS)):
            deadline = time.monotonic() + seconds
            for child in group:
                if child.pid:
                    os.kill(child.pid, signal.SIGTERM if child.ready_at else signal.SIGKILL)
            while any(child.pid for child in group) and self._stop_requests < 2 and time.monotonic() < deadline:
                self._reactor.poll(BEAT_SECONDS)


def _tune(lifeline: Lifeline, live: Live) -> None:
    role = lifeline.role
    if role in live.pin:
        try:
            os.sched_setaffinity(0, [live.pin[role]])
        except (AttributeError, OSError, ValueError, OverflowError):
            raise InputError(f"live.pin: {role} cannot run on core {live.pin[role]}") from None
    if role == _LEADER or role.startswith(("shard-", "gateway-")):
        lifeline.reactor.spin = live.spin_microseconds / 1e6 if live.spin_microseconds >= 0 else float("inf")
    elif hasattr(os, "SCHED_BATCH"):
        with suppress(OSError):  # it keeps its share of a core, but never takes one from matching when it wakes
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))

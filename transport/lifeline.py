"""A child process's tie to its supervisor."""

import gc
import os
import signal
import time
from typing import Literal

from msgspec import json

from .counters import Counters
from .reactor import Reactor

#: `ready` starts the watch for a hang. A `note` is for the operator, and so is `waiting`: the venue is as ready as
#: this host can make it. The others are the cause of an exit.
Word = Literal["ready", "note", "waiting", "error", "input_error"]
BEAT_SECONDS = 0.5
PULSE = ("heartbeats_total", "Signs of life from the process's event loop.")
_IDLE_CPU_SECONDS = 0.005
_IDLE_BEATS = 20


class Lifeline:
    """Gives the child its reactor and counters, shows that it is alive, and learns when it should stop."""

    def __init__(self, role: str, counters: Counters, pipe: int | None = None) -> None:
        self.role = role
        self.counters = counters
        self.reactor = Reactor()
        self._wanted = True
        self._pipe = pipe
        self._cpu_seconds = 0.0
        self._idle_beats = 0
        self._parent = os.getppid()
        self._pulse = counters.counter(*PULSE)
        gc.set_threshold(*gc.get_threshold()[:2], 1 << 30)  # old objects are looked at only when the process is idle
        self.reactor.on_signals(self.stop, signal.SIGTERM)
        self.reactor.every(BEAT_SECONDS, self._beat, urgent=True)

    def is_wanted(self) -> bool:
        return self._wanted

    def stop(self) -> None:
        self._wanted = False

    def tell(self, word: Word, text: str = "") -> None:
        if self._pipe is not None:
            os.write(self._pipe, json.encode((word, text)) + b"\n")

    def ready(self) -> None:
        gc.freeze()
        self.tell("ready")

    def _beat(self) -> None:
        self._pulse.add()
        cpu_seconds, self._cpu_seconds = self._cpu_seconds, time.process_time()
        self._idle_beats = self._idle_beats + 1 if self._cpu_seconds - cpu_seconds < _IDLE_CPU_SECONDS else 0
        if self._idle_beats == _IDLE_BEATS:
            gc.collect()
        if os.getppid() != self._parent:
            os._exit(1)

"""What is to happen at a later venue time."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any

from ..core.clock import NEVER


class Agenda:
    """Runs calls in the order of their times, and those of one time in the order in which they were added."""

    def __init__(self) -> None:
        #: The time for which the running call was due.
        self.now = 0
        self._entries: list[tuple[int, int, Callable[..., object], tuple[Any, ...]]] = []
        self._added = 0

    @property
    def next_due(self) -> int:
        return self._entries[0][0] if self._entries else NEVER

    def add(self, time: int, call: Callable[..., object], *arguments: Any) -> None:
        self._added += 1
        heappush(self._entries, (time, self._added, call, arguments))

    def run(self, until: int) -> None:
        entries = self._entries
        while entries and entries[0][0] <= until:
            self.now, _, call, arguments = heappop(entries)
            call(*arguments)

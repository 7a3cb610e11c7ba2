"""The event loop of a process that serves sockets."""

import selectors
import time
from collections.abc import Callable
from typing import Protocol

Callback = Callable[[], None]


class Selectable(Protocol):
    def fileno(self) -> int: ...


class Reactor:
    """Calls back when a socket is ready or an interval has passed. Its owner calls `poll` in a loop."""

    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._intervals: list[tuple[float, Callback]] = []
        self._due: list[float] = []

    def watch(self, source: Selectable, on_read: Callback | None, on_write: Callback | None = None) -> None:
        """Sets what to call while `source` is readable or writable. With neither, it is no longer watched."""
        mask = (selectors.EVENT_READ if on_read else 0) | (selectors.EVENT_WRITE if on_write else 0)
        watched = source.fileno() in self._selector.get_map()
        if mask:
            (self._selector.modify if watched else self._selector.register)(source, mask, (on_read, on_write))
        elif watched:
            self._selector.unregister(source)

    def every(self, seconds: float, callback: Callback) -> None:
        self._intervals.append((seconds, callback))
        self._due.append(time.monotonic() + seconds)

    def poll(self, timeout: float) -> bool:
        """Waits up to `timeout` seconds, and runs what is ready. Returns whether a socket was."""
        now = time.monotonic()
        for index, (seconds, callback) in enumerate(self._intervals):
            if self._due[index] <= now:
                self._due[index] = now + seconds
                callback()
                timeout = 0
            timeout = min(timeout, self._due[index] - now)
        ready = self._selector.select(timeout)
        for key, mask in ready:
            for index, wanted in enumerate((selectors.EVENT_READ, selectors.EVENT_WRITE)):
                # An earlier callback may have closed this socket, or changed what it waits for.
                current = self._selector.get_map().get(key.fd)
                if mask & wanted and current and current.data[index]:
                    current.data[index]()
        return bool(ready)

    def close(self) -> None:
        self._selector.close()

"""The event loop of every process."""

import math
import os
import select
import signal
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, final

from mypy_extensions import i64, mypyc_attr

from .link import Selectable, ignore

Callback = Callable[[], None]

# `poll` stands in where there is no `epoll`. Their flags are the same, and their units of time are not.
_HAS_EPOLL: Final = hasattr(select, "epoll")
_IN: Final[int] = select.POLLIN
_OUT: Final[int] = select.POLLOUT
_EVENTS_A_TURN: Final = 32  # few enough for the result to need no large allocation
#: After a yield that lasted longer than this, it does not spin for so many times as long.
_CROWDED_YIELD_SECONDS: Final = 0.001
_CROWDED_FACTOR: Final = 20
_monotonic: Final = time.monotonic
_yield: Final = os.sched_yield


@mypyc_attr(allow_interpreted_subclasses=True)
class Source:
    """Work that no socket announces unless it is asked to, such as a ring's."""

    def poll(self) -> bool:
        """Does what there is to do, and returns whether there was anything."""
        raise NotImplementedError

    def may_sleep(self) -> bool:
        """False if there is work already. Otherwise a watched socket becomes ready when there is."""
        raise NotImplementedError


@final
class _Watch:
    def __init__(self, on_read: Callback | None, on_write: Callback | None, urgent: bool) -> None:
        self.on_read = on_read
        self.on_write = on_write
        self.urgent = urgent


@final
class _Interval:
    def __init__(self, seconds: float, callback: Callback, urgent: bool) -> None:
        self.seconds = seconds
        self.callback = callback
        self.urgent = urgent
        self.due: float = _monotonic() + seconds


@final
class Reactor:
    """Calls back when a socket is ready or an interval has passed. Its owner calls `poll` in a loop.

    To push back, the owner holds sockets or intervals. Then only the urgent ones are served.
    """

    def __init__(self) -> None:
        self.holds_sockets = False
        self.holds_intervals = False
        #: For how many seconds after some work it looks for more without sleeping.
        self.spin = 0.0
        #: Called before the callbacks of a turn.
        self.on_wake: Callback = ignore
        self._all = _new_poller()
        self._urgent = _new_poller()
        self._watches: dict[int, _Watch] = {}
        self._intervals: list[_Interval] = []
        self._sources: list[Source] = []
        self._worked_at = self._crowded_until = 0.0
        self._bell, self._bell_push = socket.socketpair()
        self._bell_push.setblocking(False)
        self.watch(self._bell, self._hear, urgent=True)

    def watch(
        self, source: Selectable, on_read: Callback | None, on_write: Callback | None = None, urgent: bool = False
    ) -> None:
        """Sets what to call while `source` is readable or writable. With neither, it is no longer watched."""
        descriptor = source.fileno()
        old = self._watches.pop(descriptor, None)
        if old is not None:
            for poller in self._pollers(old.urgent):
                poller.unregister(descriptor)
        if on_read is not None or on_write is not None:
            self._watches[descriptor] = _Watch(on_read, on_write, urgent)
            for poller in self._pollers(urgent):
                poller.register(descriptor, (0 if on_read is None else _IN) | (0 if on_write is None else _OUT))

    def every(self, seconds: float, callback: Callback, urgent: bool = False) -> None:
        self._intervals.append(_Interval(seconds, callback, urgent))

    def wake(self) -> None:
        """Ends the current wait. It may be called from another thread."""
        with suppress(OSError):
            self._bell_push.send(b"\0")

    def on_signals(self, callback: Callback, *numbers: int) -> None:
        """These signals also end the current wait. Only the main thread may ask."""
        signal.set_wakeup_fd(self._bell_push.fileno(), warn_on_full_buffer=False)
        for number in numbers:
            signal.signal(number, lambda _number, _frame: callback())

    def add(self, source: Source) -> None:
        self._sources = [*self._sources, source]

    def remove(self, source: Source) -> None:
        self._sources = [other for other in self._sources if other is not source]

    def poll(self, timeout: float) -> bool:
        """Waits up to `timeout` seconds, and runs what is ready. Returns whether a socket or a source was."""
        now: float = _monotonic()
        deadline = min(now + timeout, self._next_interval())
        spin_end = min(deadline, self._worked_at + self.spin) if now >= self._crowded_until else 0.0
        worked = False
        ready = self._select(0.0) if now < spin_end else []
        while not ready and now < spin_end:
            worked = self._poll_sources()
            if worked:
                break
            now = self._give_way()
            ready = self._select(0.0)
        if not ready and not worked:
            ready = self._select(deadline - now if now < deadline and self._may_sleep() else 0.0)
        self.on_wake()
        for descriptor, mask in ready:
            self._dispatch(descriptor, mask)
        worked = worked or self._poll_sources() or len(ready) > 0
        now = _monotonic()
        if worked:
            self._worked_at = now
        for interval in self._intervals:
            if interval.due <= now and (interval.urgent or not self.holds_intervals):
                interval.due = now + interval.seconds
                interval.callback()
        return worked

    def close(self) -> None:
        self._bell.close()
        self._bell_push.close()
        if _HAS_EPOLL:
            self._all.close()
            self._urgent.close()

    def _give_way(self) -> float:
        """Returns the time. Where cores are short, a process that sleeps gets one back sooner than one that yields."""
        before: float = _monotonic()
        _yield()
        now: float = _monotonic()
        if now - before > _CROWDED_YIELD_SECONDS and self.spin != math.inf:
            self._crowded_until = now + _CROWDED_FACTOR * min(now - before, 10 * _CROWDED_YIELD_SECONDS)
        return now

    def _hear(self) -> None:
        self._bell.recv(64)

    def _pollers(self, urgent: bool) -> list[Any]:
        return [self._all, self._urgent] if urgent else [self._all]

    def _select(self, seconds: float) -> list[tuple[int, int]]:
        poller = self._urgent if self.holds_sockets else self._all
        ready: list[tuple[int, int]] = (
            poller.poll(seconds, _EVENTS_A_TURN) if _HAS_EPOLL else poller.poll(1000 * seconds)
        )
        return ready

    def _dispatch(self, descriptor: int, mask: i64) -> None:
        # An earlier callback may have closed this socket, or changed what it waits for. An error wakes both sides.
        watch = self._watches.get(descriptor)
        if mask & ~_OUT and watch is not None and watch.on_read is not None:
            watch.on_read()
        watch = self._watches.get(descriptor) if mask & ~_IN else None
        if watch is not None and watch.on_write is not None:
            watch.on_write()

    def _next_interval(self) -> float:
        due = math.inf
        for interval in self._intervals:
            if interval.urgent or not self.holds_intervals:
                due = min(due, interval.due)
        return due

    def _poll_sources(self) -> bool:
        worked = False
        for source in self._sources:
            worked = source.poll() or worked
        return worked

    def _may_sleep(self) -> bool:
        return all(source.may_sleep() for source in self._sources)


def _new_poller() -> Any:
    return getattr(select, "epoll", select.poll)()

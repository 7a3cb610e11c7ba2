"""Sends the merged events to the follower processes, each at its own pace. None of them can hold matching up."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from ..transport import messages
from ..transport.counters import Counters
from ..transport.framing import HEADER_SIZE
from ..transport.link import Handler, Link
from .selection import PRIVATE, UNREAD, copy_without
from .spool import Spool

#: How much a follower may have been sent and not have handled.
WINDOW_BYTES: Final = 1 << 20
_GATHER_BYTES: Final = 1 << 17
_monotonic: Final = time.monotonic


@final
class Subscriber:
    def __init__(self, role: str, counters: Counters) -> None:
        self.role = role
        self.unread: i64 = UNREAD.get(role, 0)
        self.link: Link | None = None
        self.cursor: i64 = 0  # the spool offset of the next message for it
        self.live_at: i64 = -1  # the offset at which it has caught up, until it is told so
        self.sent: i64 = 0
        self.handled: i64 = 0
        self.lag = counters.gauge("follower_lag_bytes", "Events that a follower has yet to handle.", follower=role)


@final
class Publisher:
    def __init__(self, roles: Iterable[str], directory: Path, counters: Counters, gather_seconds: float) -> None:
        self.subscribers = {role: Subscriber(role, counters) for role in roles}
        self.spool = Spool(directory)
        #: Where the events after the last snapshot start.
        self.base: i64 = 0
        #: When `flush` should be called, on the monotonic clock, or 0.
        self.due = 0.0
        self._gather_seconds = gather_seconds
        self._flushed_at = 0.0
        self._gathered = BytesWriter()
        self._is_live = False

    def publish(self, events: bytes) -> None:
        copy_without(self._gathered, events, PRIVATE)
        if len(self._gathered) >= _GATHER_BYTES:
            self.flush()
        elif len(self._gathered):
            self.due = self._flushed_at + self._gather_seconds + 1e-9

    def flush(self) -> None:
        if len(self._gathered):
            self._append(messages.EVENTS, 0, self._gathered.getvalue())
            self._gathered.truncate(0)
            self._flushed_at = _monotonic()
        self.due = 0.0

    def mark(self, kind: int, number: int = 0) -> int:
        """Puts a message after the events so far. Returns where the next will start."""
        self.flush()
        self._append(kind, number, b"")
        return self.spool.end

    def go_live(self) -> None:
        """Recovery is over."""
        self.flush()
        self._is_live = True
        for subscriber in self.subscribers.values():
            subscriber.live_at = self.spool.end
            self._pump(subscriber)

    def tell_all(self, kind: int, number: int, payload: bytes) -> None:
        """A message that has no place in the stream."""
        for subscriber in self.subscribers.values():
            if subscriber.link is not None:
                subscriber.link.send(kind, number, payload)

    def admit(self, role: str, link: Link, otherwise: Handler) -> None:
        """The follower has been sent the last snapshot. `otherwise` takes its messages, but for its ACKs."""
        self.flush()
        subscriber = self.subscribers[role]
        subscriber.link, subscriber.cursor, subscriber.sent, subscriber.handled = link, self.base, 0, 0
        subscriber.live_at = self.spool.end if self._is_live else -1
        link.on_message = self._handler(subscriber, otherwise)
        link.on_close = lambda: self.lose(role)
        self._pump(subscriber)

    def lose(self, role: str) -> None:
        self.subscribers[role].link = None

    def oldest_needed(self) -> int:
        return min([self.base, *[each.cursor for each in self.subscribers.values() if each.link is not None]])

    def measure(self) -> None:
        for each in self.subscribers.values():
            behind = each.cursor - (each.sent - each.handled) if each.link is not None else self.base
            each.lag.set(self.spool.end - behind)

    def _handler(self, subscriber: Subscriber, otherwise: Handler) -> Callable[[int, int, bytes], None]:
        def on_message(kind: int, number: int, payload: bytes) -> None:
            if kind == messages.ACK:
                subscriber.handled = number
                self._pump(subscriber)
            else:
                otherwise(kind, number, payload)

        return on_message

    def _append(self, kind: i64, number: i64, payload: bytes) -> None:
        if not self.subscribers:
            return
        at = self.spool.end
        for subscriber in self.subscribers.values():
            if subscriber.cursor == at and _has_room(subscriber):
                wanted = _selected(subscriber, payload) if kind == messages.EVENTS else payload
                if len(wanted) or kind != messages.EVENTS:
                    _send(subscriber, kind, number, wanted)
                subscriber.cursor += HEADER_SIZE + len(payload)
        self.spool.append(kind, number, payload)

    def _pump(self, subscriber: Subscriber) -> None:
        while subscriber.link is not None:
            if 0 <= subscriber.live_at <= subscriber.cursor:
                subscriber.live_at = -1
                subscriber.link.send(messages.LIVE)
            if subscriber.cursor == self.spool.end or not _has_room(subscriber):
                return
            kind, number, payload = self.spool.read(subscriber.cursor)
            _send(subscriber, kind, number, payload)  # all of it, so that the window paces the reading of the spool
            subscriber.cursor += HEADER_SIZE + len(payload)


def _selected(subscriber: Subscriber, events: bytes) -> bytes:
    if not subscriber.unread:
        return events
    selected = BytesWriter()
    copy_without(selected, events, subscriber.unread)
    return selected.getvalue()


def _has_room(subscriber: Subscriber) -> bool:
    return subscriber.link is not None and subscriber.sent - subscriber.handled < WINDOW_BYTES


def _send(subscriber: Subscriber, kind: i64, number: i64, payload: bytes) -> None:
    assert subscriber.link is not None
    subscriber.link.send(kind, number, payload)
    subscriber.sent += len(payload)

"""The one interface of rings and ZeroMQ."""

from collections.abc import Callable
from typing import Protocol

#: Takes a message's kind (from `messages`), its number and its payload.
Handler = Callable[[int, int, bytes], None]


class Selectable(Protocol):
    def fileno(self) -> int: ...


class Link(Protocol):
    """Carries messages of any size between two processes, in order and none missing, until it closes.

    A link is never mended. Its ends make a new one, and the sequencer replays what the other end lacks.
    """

    on_message: Handler
    #: Called once, when the other end has gone. It is never called from within `send` or `close`.
    on_close: Callable[[], None]

    def send(self, kind: int, number: int = 0, payload: bytes = b"") -> None:
        """Never blocks, so two ends cannot deadlock. What does not fit waits, and the caller bounds how much."""

    def depth(self) -> int:
        """Bytes sent that are known not to have been taken."""

    def is_open(self) -> bool:
        """Looks whether the other end is still there, without waiting."""

    def close(self) -> None: ...


def ignore(*_: object) -> None:
    """The handler of a link that has none yet."""

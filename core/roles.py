"""How parts plug into a venue. The state of each is a function of the log, so any of them can be rebuilt."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable


class Follower(Protocol):
    """Reads the merged event stream: a feed, the router, or the outbound half of a gateway."""

    def on_events(self, batch: bytes) -> None:
        """Takes the next events. A batch holds all the events of each command in it."""

    def snapshot(self) -> bytes:
        """Its state after the events so far, starting with a format version.

        Must change nothing and write no file, because it may run in a forked child.
        """

    def restore(self, snapshot: bytes) -> None:
        """Returns to that state, or to the empty one given b"", and cuts its own files back to match."""


class Gateway(Follower, Protocol):
    """A source of commands. It lives in the sequencer's process, and writes them with the sequencer's writer.

    It sees an event only after the command behind it is journaled. A snapshot is taken when every
    command written has been answered.
    """

    def recall(self, commands: bytes) -> None:
        """In recovery, takes a journaled batch just before its events, to learn the orders that it once wrote."""

    def listen(self) -> None:
        """Starts to accept clients, once recovery is over."""

    def close(self) -> None:
        """Flushes what it has to say, and ends its connections."""


class OrderPorts(Gateway, Protocol):
    """The gateway of the accounts' sessions, or what stands for those in other processes."""

    def name_orders(self, orders: list[tuple[int, int]], on_names: Callable[[list[tuple[int, str]]], None]) -> None:
        """Given sessions and references, calls back now or later with each live one's reference and its client's id.

        The answer is as of the events that it has been given so far.
        """


@runtime_checkable
class Timed(Protocol):
    """A part of a live venue that has work to do at a venue time. Its host wakes it then."""

    @property
    def next_due(self) -> int:
        """NEVER if it has nothing to do."""

    def advance(self, time: int) -> None: ...

"""How parts plug into a venue. The state of each is a function of the log, so any of them can be rebuilt."""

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
    """Order entry. Lives in the sequencer's process, and writes commands with the sequencer's writer.

    It sees an event only after the command behind it is journaled. A snapshot is taken when every
    command written has been answered.
    """

    def recall(self, commands: bytes) -> None:
        """In recovery, takes a journaled batch just before its events, to learn the orders that it once wrote."""

    def listen(self) -> None:
        """Starts to accept clients, once recovery is over."""

    def order_id(self, session: int, ref: int) -> str | None:
        """The client's name for a live order, or None if the session is not this gateway's."""

    def close(self) -> None:
        """Flushes what it has to say, and ends its connections."""


@runtime_checkable
class Timed(Protocol):
    """A part of a live venue that has work to do at a venue time. Its host wakes it then."""

    @property
    def next_due(self) -> int:
        """NEVER if it has nothing to do."""

    def advance(self, time: int) -> None: ...

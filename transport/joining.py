"""How a shard, a follower or a standby joins the sequencer."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from msgspec import json

from ..core.errors import CrossbookError
from . import messages
from .cluster_key import new_secret
from .link import Handler, Link, ignore
from .reactor import Reactor
from .ring_link import RingHub, dial_ring

_FIRST_PAUSE, _LONGEST_PAUSE = 0.005, 0.25
_KEY_ATTEMPTS = 5  # a connection that breaks during the handshake looks like a refused key


@dataclass(frozen=True)
class Address:
    """A Unix socket for rings, or a host and a port for ZeroMQ."""

    where: Path | tuple[str, int]
    secret: str = field(default="", repr=False)

    def __str__(self) -> str:
        return str(self.where) if isinstance(self.where, Path) else f"{self.where[0]}:{self.where[1]}"

    def dial(self, reactor: Reactor) -> Link:
        if isinstance(self.where, Path):
            return dial_ring(reactor, self.where)
        from .zmq_link import dial_zmq

        return dial_zmq(reactor, self.where, self.secret)


@contextmanager
def private_hub(
    reactor: Reactor, transport: str, path: Path, ring_bytes: int, on_link: Callable[[Link], None]
) -> Iterator[Address]:
    """Accepts links from this process's own children: rings at `path`, or ZeroMQ on a free loopback port."""
    if transport == "ring":
        with closing(RingHub(reactor, path, ring_bytes, on_link)):
            yield Address(path)
        return
    from .zmq_link import ZmqHub

    secret = new_secret()
    with closing(ZmqHub(reactor, ("127.0.0.1", 0), secret, on_link)) as hub:
        yield Address(("127.0.0.1", hub.port), secret)


class Membership:
    """A link to the sequencer, for as long as it lasts. Raises CrossbookError where trying again will not help."""

    def __init__(self, reactor: Reactor, address: Address, handler: Handler) -> None:
        self.link: Link | None = None
        self._reactor = reactor
        self._address = address
        self._handler = handler
        self.key_refusals = 0

    def try_to_join(self, hello: messages.Hello) -> bool:
        try:
            self.link = self._address.dial(self._reactor)
        except OSError as error:
            self.key_refusals = self.key_refusals + 1 if isinstance(error, ConnectionAbortedError) else 0
            if self.key_refusals >= _KEY_ATTEMPTS:
                raise CrossbookError(f"the venue at {self._address} refused the key") from None
            return False
        self.key_refusals = 0
        self.link.on_message, self.link.on_close = self._on_message, self.leave
        self.link.send(messages.HELLO, messages.PROTOCOL_VERSION, json.encode(hello))
        return True

    def join(self, role: str, is_wanted: Callable[[], bool]) -> None:
        """Waits for the sequencer for as long as `is_wanted`."""
        pause = _FIRST_PAUSE
        while is_wanted() and not self.try_to_join(messages.Hello(role)):
            time.sleep(pause)
            pause = min(1.5 * pause, _LONGEST_PAUSE)

    def send(self, kind: int, number: int = 0, payload: bytes = b"") -> None:
        if self.link:
            self.link.send(kind, number, payload)

    def give_up(self, kind: int, cause: str) -> None:
        """Says why it cannot serve, and ignores all else until the sequencer ends the link."""
        self._handler = ignore
        self.send(kind, 0, cause.encode())

    def leave(self) -> None:
        if self.link:
            self.link.close()
        self.link = None

    def _on_message(self, kind: int, number: int, payload: bytes) -> None:
        if kind != messages.REFUSED:
            self._handler(kind, number, payload)
            return
        self.leave()
        raise CrossbookError(f"the venue at {self._address} refused: {payload.decode(errors='replace')}")

"""Links between the processes of one host. A Unix socket sets each up, wakes its ends and tells when one dies."""

import socket
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Final, final

from mypy_extensions import i64

from . import carriers, local_socket
from .framing import Unframer, header_of
from .link import Handler, Link, ignore
from .reactor import Reactor, Source

_BELL_BYTES: Final = 64
#: A shorter payload is joined to its header, so that the other end never wakes for half a message.
_COPIED_BYTES: Final = 1 << 16


@final
class RingLink(Source):
    def __init__(self, reactor: Reactor, peer: socket.socket, carrier: carriers.Carrier) -> None:
        self.on_message: Handler = ignore
        self.on_close: Callable[[], None] = ignore
        self._reactor = reactor
        self._peer = peer
        self._write, self._read, self._may_sleep = carrier.write, carrier.read, carrier.may_sleep
        self._carrier = carrier
        self._has_rings = not isinstance(carrier, carriers.SocketCarrier)
        self._open = True
        self._inbox = Unframer()
        self._unsent: deque[memoryview] = deque()
        self._unsent_bytes: i64 = 0
        peer.setblocking(False)
        reactor.watch(peer, self._on_ready, urgent=True)
        reactor.add(self)

    def send(self, kind: int, number: int = 0, payload: bytes = b"") -> None:
        if not self._open:
            return
        if len(payload) < _COPIED_BYTES:
            self._put(header_of(kind, number, payload) + payload)
        else:
            self._put(header_of(kind, number, payload))
            self._put(payload)

    def depth(self) -> int:
        return self._unsent_bytes + self._carrier.depth()

    def is_open(self) -> bool:
        try:
            return self._open and self._peer.recv(1, socket.MSG_PEEK) != b""
        except OSError as error:
            return isinstance(error, BlockingIOError)

    def close(self) -> None:
        if self._open:
            self._open = False
            self._reactor.remove(self)
            self._reactor.watch(self._peer, None)
            self._peer.close()

    def poll(self) -> bool:
        if not self._open:
            return False
        sent = self._unsent_bytes != 0 and self._flush()
        data = self._read()
        if not data:
            return sent
        inbox = self._inbox
        inbox.feed(data)
        while self._open and inbox.next():
            self.on_message(inbox.kind, inbox.number, inbox.payload)
        return True

    def may_sleep(self) -> bool:
        return self._may_sleep(self._unsent_bytes != 0)

    def _put(self, data: bytes) -> None:
        written = 0 if self._unsent_bytes else self._write(data)
        if written < len(data):
            self._unsent.append(memoryview(data)[written:])
            self._unsent_bytes += len(data) - written
            self._watch_room()

    def _flush(self) -> bool:
        before = self._unsent_bytes
        while self._unsent:
            data = self._unsent[0]
            written = self._write(data)
            self._unsent_bytes -= written
            if written < len(data):
                self._unsent[0] = data[written:]
                break
            self._unsent.popleft()
        self._watch_room()
        return self._unsent_bytes != before

    def _watch_room(self) -> None:
        if not self._has_rings:
            self._reactor.watch(self._peer, self._on_ready, ignore if self._unsent_bytes else None, urgent=True)

    def _on_ready(self) -> None:
        try:
            if self._peer.recv(_BELL_BYTES, 0 if self._has_rings else socket.MSG_PEEK):
                return
        except BlockingIOError:
            return
        except OSError:
            pass
        self.poll()  # its last words
        if self._open:
            self.close()
            self.on_close()


@final
class RingHub:
    """Accepts links at a path."""

    def __init__(self, reactor: Reactor, path: Path, ring_bytes: int, on_link: Callable[[Link], None]) -> None:
        self._reactor = reactor
        self._ring_bytes = ring_bytes
        self._on_link = on_link
        self._server = local_socket.Server(reactor, path, self._admit)

    def close(self) -> None:
        self._server.close()

    def _admit(self, peer: socket.socket) -> None:
        try:
            carrier = carriers.offer(peer, self._ring_bytes)
        except OSError:
            return  # it died while it waited, or it will call again
        self._on_link(RingLink(self._reactor, peer, carrier))


def dial_ring(reactor: Reactor, path: Path) -> Link:
    """Raises OSError if no hub is there."""
    peer = local_socket.connect(path)
    return RingLink(reactor, peer, carriers.take(peer))

"""A listening port, and the limits that hold for all its connections."""

import errno
import os
import socket
import time
from collections.abc import Callable

from ..core.errors import CrossbookError
from ..core.settings.access import Gateways
from ..transport.reactor import Reactor
from .connection import Connection, Conversation

_TICK_SECONDS = 0.2
_ACCEPTS_A_TURN = 64


class Listener:
    """Accepts connections, and ends those that never log in or never read. `speak` makes each one's conversation.

    With no address, it has only those that it adopts.
    """

    def __init__(
        self,
        reactor: Reactor,
        name: str,
        address: tuple[str, int] | None,
        limits: Gateways,
        speak: Callable[[Connection], Conversation],
    ) -> None:
        self._socket = _open_port(name, address) if address else None
        self.port: int = self._socket.getsockname()[1] if self._socket else 0
        self._reactor = reactor
        self._name = name
        self._limits = limits
        self._speak = speak
        self._connections: list[Connection] = []
        self._resting = False
        self._rest(False)
        reactor.every(_TICK_SECONDS, self._tick)

    def adopt(self, peer: socket.socket, origin: str, data: bytes = b"") -> None:
        """Serves a socket that is already connected, if there is room. `data` has been read from it."""
        if self._is_full() and not self._evict():
            peer.close()
            return
        peer.setblocking(False)
        connection = Connection(self._reactor, peer, f"{self._name} client {origin}", self._speak)
        self._connections.append(connection)
        if data:
            connection.take(data)

    def close(self) -> None:
        """Sends what can be sent at once, and ends every connection."""
        if self._socket:
            self._rest(True)
            self._socket.close()
            self._socket = None
        for connection in self._connections:
            connection.flush()
            connection.close()

    def _rest(self, resting: bool) -> None:
        self._resting = resting
        if self._socket:
            self._reactor.watch(self._socket, None if resting else self._accept)

    def _accept(self) -> None:
        assert self._socket
        for _ in range(_ACCEPTS_A_TURN):
            try:
                peer, address = self._socket.accept()
            except OSError as error:
                if error.errno in (errno.EMFILE, errno.ENFILE) and not self._evict():
                    self._rest(True)  # or the loop would spin on a connection that it cannot take
                return
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.adopt(peer, f"{address[0]}:{address[1]}")

    def _is_full(self) -> bool:
        if len(self._connections) >= self._limits.max_connections:
            self._forget_closed()
        return len(self._connections) >= self._limits.max_connections

    def _evict(self) -> bool:
        """Makes room at the cost of the oldest stranger, so that idle sockets cannot lock customers out."""
        for connection in self._connections:
            if connection.is_open and not connection.logged_in:
                connection.close("the port is full, and it has not logged in")
                return True
        return False

    def _forget_closed(self) -> None:
        self._connections = [connection for connection in self._connections if connection.is_open]

    def _tick(self) -> None:
        if self._resting:
            self._rest(False)
        self._forget_closed()
        now, limits = time.monotonic(), self._limits
        for connection in self._connections:
            if not connection.logged_in and now - connection.opened_at > limits.login_seconds:
                connection.close(f"no login in {limits.login_seconds:g} seconds")
            elif connection.stalled_at and now - connection.stalled_at > limits.stall_seconds:
                connection.close(f"it has read nothing for {limits.stall_seconds:g} seconds")
            elif connection.is_listening():
                connection.conversation.on_tick(now)


def _open_port(name: str, address: tuple[str, int]) -> socket.socket:
    family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
    try:
        server = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise CrossbookError(f"cannot listen for {name} on {address[0]}:{address[1]}: {cause}") from None
    server.setblocking(False)
    return server

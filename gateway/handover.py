"""Passes a client's socket to another process, with the bytes that have been read from it."""

import logging
import os
import socket
from collections import deque
from collections.abc import Mapping
from pathlib import Path

from ..transport import local_socket
from ..transport.reactor import Reactor
from .connection import TURN_BYTES, Connection
from .listener import Listener

#: Holds one read, the start of a login before it, and the connection's name.
_MESSAGE_BYTES = 2 * TURN_BYTES
_TAKEN_A_TURN = 8
_log = logging.getLogger(__name__)


class Passage:
    """The way to one process's `Arrivals`. While that is busy, up to `most_waiting` clients wait here unread."""

    def __init__(self, reactor: Reactor, path: Path, most_waiting: int) -> None:
        self._reactor = reactor
        self._socket = local_socket.connect(path, 0, socket.SOCK_DGRAM)
        self._most_waiting = most_waiting
        self._waiting: deque[tuple[int, bytes]] = deque()

    def send(self, connection: Connection, data: bytes) -> None:
        """The connection ends in this process."""
        if len(self._waiting) >= self._most_waiting:
            connection.close("too many clients are waiting for its gateway")
            return
        try:
            self._waiting.append((os.dup(connection.fileno()), b"%s\n%s" % (connection.name.encode(), data)))
        except OSError as error:
            connection.close(str(error.strerror))
            return
        connection.close()
        self._flush()

    def close(self) -> None:
        while self._waiting:
            os.close(self._waiting.pop()[0])
        self._reactor.watch(self._socket, None)
        self._socket.close()

    def _flush(self) -> None:
        while self._waiting:
            descriptor, message = self._waiting[0]
            try:
                socket.send_fds(self._socket, [message], [descriptor])
            except BlockingIOError:
                break
            except OSError as error:
                _log.warning("a client could not be passed to its gateway: %s", error.strerror)
            os.close(self._waiting.popleft()[0])
        self._reactor.watch(self._socket, None, self._flush if self._waiting else None)


class Arrivals:
    """Gives each client that is passed to this process to the listener of its endpoint."""

    def __init__(self, reactor: Reactor, path: Path, listeners: Mapping[str, Listener]) -> None:
        self._reactor = reactor
        self._socket = local_socket.listen(path, socket.SOCK_DGRAM)
        self._listeners = listeners
        reactor.watch(self._socket, self._take)

    def close(self) -> None:
        self._reactor.watch(self._socket, None)
        self._socket.close()

    def _take(self) -> None:
        for _ in range(_TAKEN_A_TURN):
            try:
                message, descriptors, _, _ = socket.recv_fds(self._socket, _MESSAGE_BYTES, 1)
            except BlockingIOError:
                return
            name, _, data = message.partition(b"\n")
            endpoint, *_, origin = name.decode().split()
            if descriptors:
                self._listeners[endpoint].adopt(socket.socket(fileno=descriptors[0]), origin, data)
            else:
                _log.warning("%s is disconnected: too many files are open", name.decode())

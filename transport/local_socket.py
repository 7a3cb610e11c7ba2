"""Unix sockets at paths of any length."""

import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .reactor import Reactor

_MAX_PATH_BYTES = 100


def listen(path: Path, kind: socket.SocketKind = socket.SOCK_STREAM) -> socket.socket:
    """Only the owner can connect. The caller has made sure that nobody else serves this path."""
    path.unlink(missing_ok=True)
    server = socket.socket(socket.AF_UNIX, kind)
    with _shortened(path) as name:
        server.bind(name)
    path.chmod(0o600)
    if kind == socket.SOCK_STREAM:
        server.listen(128)
    server.setblocking(False)
    return server


class Server:
    """Listens at a path, and gives each caller's socket to `admit`."""

    def __init__(self, reactor: Reactor, path: Path, admit: Callable[[socket.socket], object]) -> None:
        self._reactor = reactor
        self._admit = admit
        self._socket = listen(path)
        reactor.watch(self._socket, self._accept, urgent=True)

    def close(self) -> None:
        self._reactor.watch(self._socket, None)
        self._socket.close()

    def _accept(self) -> None:
        try:
            peer = self._socket.accept()[0]
        except OSError:
            return  # it gave up while it waited
        self._admit(peer)


def connect(path: Path, timeout: float | None = None, kind: socket.SocketKind = socket.SOCK_STREAM) -> socket.socket:
    peer = socket.socket(socket.AF_UNIX, kind)
    try:
        peer.settimeout(timeout)
        with _shortened(path) as name:
            peer.connect(name)
    except OSError:
        peer.close()
        raise
    return peer


@contextmanager
def _shortened(path: Path) -> Iterator[str]:
    if len(bytes(path)) <= _MAX_PATH_BYTES:
        yield str(path)
        return
    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        Path(short, "to").symlink_to(path.parent.absolute())
        yield f"{short}/to/{path.name}"

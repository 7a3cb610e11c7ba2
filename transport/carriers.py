"""What moves a local link's bytes: rings in shared memory or, in an install with no C, the socket itself."""

import mmap
import os
import socket
import tempfile
from importlib.util import find_spec
from typing import Protocol

from ..core.errors import CrossbookError

HAS_RINGS = find_spec(f"{__package__}._ring") is not None
_READ_BYTES = 1 << 18


class Carrier(Protocol):
    def write(self, data: bytes | memoryview, /) -> int:
        """Returns how many bytes there was room for."""

    def read(self) -> bytes:
        """What has arrived, which may be nothing."""

    def may_sleep(self, awaits_room: bool, /) -> bool:
        """False if there is work already. Otherwise the socket becomes ready when there is."""

    def depth(self) -> int: ...


class SocketCarrier:
    def __init__(self, peer: socket.socket) -> None:
        self._peer = peer

    def write(self, data: bytes | memoryview, /) -> int:
        try:
            return self._peer.send(data)
        except OSError:
            return 0  # full, or closed, which the reader finds out

    def read(self) -> bytes:
        try:
            return self._peer.recv(_READ_BYTES)
        except OSError:
            return b""

    def may_sleep(self, awaits_room: bool, /) -> bool:
        return True

    def depth(self) -> int:
        return 0


def offer(peer: socket.socket, ring_bytes: int) -> Carrier:
    """Makes the rings for a socket that has just been accepted, and passes them over it.

    The memory has no name, so nothing is left behind however the processes end.
    """
    if not HAS_RINGS:
        return SocketCarrier(peer)
    from ._ring import HEADER_SIZE, End

    size = HEADER_SIZE + 2 * ring_bytes
    with open(os.memfd_create("ring"), "wb") if hasattr(os, "memfd_create") else tempfile.TemporaryFile() as file:
        try:
            file.write(bytes(size))  # reserves the space, so that a later store cannot fault
            file.flush()
            memory = mmap.mmap(file.fileno(), size)
        except OSError as error:
            raise CrossbookError(f"no room for {size:,} bytes of shared memory: {error.strerror}") from None
        socket.send_fds(peer, [b"\0"], [file.fileno()])
    return End(memory, False, peer.fileno())


def take(peer: socket.socket) -> Carrier:
    """Waits for the other end's `offer`."""
    if not HAS_RINGS:
        return SocketCarrier(peer)
    from ._ring import End

    descriptors = socket.recv_fds(peer, 1, 1)[1]
    if not descriptors:
        raise ConnectionResetError
    with open(descriptors[0], "r+b") as file:
        return End(mmap.mmap(file.fileno(), 0), True, peer.fileno())

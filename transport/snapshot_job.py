"""Takes a snapshot without stopping: a forked child encodes the state as it was, while its parent goes on."""

import gc
import os
from collections.abc import Callable
from contextlib import suppress

from . import messages, processes
from .link import Handler
from .reactor import Reactor

_READ_BYTES = 1 << 16
_SIZE_BYTES = 8
_NICENESS = 10


class SnapshotJob:
    """Passes the encoded state to `send` as PART messages."""

    def __init__(self, reactor: Reactor, seq: int, encode: Callable[[], bytes], send: Handler) -> None:
        self._reactor = reactor
        self._seq = seq
        self._send = send
        self._missing: int | None = None
        try:
            reader, writer = os.pipe()
            self._pipe = open(reader, "rb", buffering=0)  # noqa: SIM115
            with open(writer, "wb") as output:
                self._pid = processes.fork("snapshot", lambda: _write(encode, output.fileno()), keep=[writer])
        except OSError as error:
            send(messages.NO_PART, seq, f"cannot fork: {error.strerror}".encode())
            return
        reactor.watch(self._pipe, self._read, urgent=True)

    def _read(self) -> None:
        if self._missing is None and (size := self._pipe.read(_SIZE_BYTES)):
            self._missing = int.from_bytes(size)
        elif data := self._pipe.read(_READ_BYTES):
            self._missing = (self._missing or 0) - len(data)
            self._send(messages.PART, self._seq, data)
        else:
            self._reactor.watch(self._pipe, None)
            self._pipe.close()
            status = os.waitpid(self._pid, 0)[1]
            if self._missing == 0:
                self._send(messages.PART, self._seq, b"")
            else:
                self._send(messages.NO_PART, self._seq, f"its writer {processes.describe_exit(status)}".encode())


def _write(encode: Callable[[], bytes], descriptor: int) -> None:
    os.nice(_NICENESS)
    gc.disable()
    state = encode()
    # The pipe is left for the kernel to close, after it has freed the child's memory. So the parent's wait is short.
    with suppress(BrokenPipeError), open(descriptor, "wb", closefd=False) as output:
        output.write(len(state).to_bytes(_SIZE_BYTES))
        output.write(state)

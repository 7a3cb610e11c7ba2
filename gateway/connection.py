"""One client's TCP connection, which never blocks and holds a bounded amount of memory."""

import logging
import socket
import time
from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from ..transport.reactor import Reactor

#: The most that is read from one client before the others have their turn.
TURN_BYTES: Final = 1 << 15
#: The most that may wait in memory for one client.
MAX_BACKLOG: Final = 1 << 24
_WRITES_A_TURN: Final = 4

_log: Final = logging.getLogger(__name__)


@mypyc_attr(allow_interpreted_subclasses=True)
class Conversation:
    """The protocol that is spoken on a connection."""

    def on_data(self, data: bytes) -> i64:
        """Handles the whole messages at the start of `data`, and returns their size. The rest is offered again."""
        raise NotImplementedError

    def more(self) -> bytes:
        """The next bytes to send, asked for only when the client has taken all before them."""
        return b""

    def on_tick(self, now: float) -> None:
        """Called a few times a second."""

    def on_close(self) -> None:
        """The connection has ended, for whatever cause."""


@final
class Connection:
    def __init__(
        self, reactor: Reactor, peer: socket.socket, name: str, speak: Callable[["Connection"], Conversation]
    ) -> None:
        self.name = name
        self.is_open = True
        self.logged_in = False
        self.opened_at = self.read_at = self.sent_at = time.monotonic()
        #: Since when the client has taken none of what waits for it, or 0.
        self.stalled_at = 0.0
        self._reactor = reactor
        self._peer = peer
        self._unread = b""
        self._backlog = b""
        self._finishing = False
        self._awaits_room = False
        self.conversation = speak(self)
        reactor.watch(peer, self.read)

    def read(self) -> None:
        try:
            data = self._peer.recv(TURN_BYTES)
        except BlockingIOError:
            return
        except OSError as error:
            self.close(error.strerror or "the connection failed")
            return
        if not data:
            self.close()
        elif not self._finishing:
            self.take(data)

    def take(self, data: bytes) -> None:
        """Handles bytes from the client, whichever process read them."""
        self.read_at = time.monotonic()
        if self._unread:
            data = self._unread + data
        self._unread = data[self.conversation.on_data(data) :]

    def fileno(self) -> int:
        return self._peer.fileno()

    def send(self, data: bytes) -> None:
        """Sends after what has been sent or handed over by `more` so far."""
        if len(self._backlog) + len(data) > MAX_BACKLOG:
            self.close(f"more than {MAX_BACKLOG} bytes are unread")
        elif self.is_open:
            self._backlog += data
            self.flush()

    def flush(self) -> None:
        """Sends what the client has room for. Call it when the conversation has `more`."""
        if self.is_open and not self._awaits_room:
            self._write()

    def is_quiet(self) -> bool:
        """Whether everything has been sent."""
        return not self._awaits_room

    def is_listening(self) -> bool:
        return self.is_open and not self._finishing

    def finish(self, cause: str = "") -> None:
        """Reads no more, and closes once everything has been sent."""
        self.warn(cause)
        self._finishing = True
        self.flush()

    def close(self, cause: str = "") -> None:
        if not self.is_open:
            return
        self.warn(cause)
        self.is_open = False
        self._backlog = self._unread = b""
        self._reactor.watch(self._peer, None)
        self._peer.close()
        self.conversation.on_close()

    def warn(self, cause: str) -> None:
        """Logs why the client is about to be disconnected, if there is a cause."""
        if cause and self.is_listening():
            _log.warning("%s is disconnected: %s", self.name, cause)

    def _write(self) -> None:
        try:
            done = self._write_some()
        except BlockingIOError:
            done = False
        except OSError as error:
            self.close(error.strerror or str(error))
            return
        if not self.is_open:
            return
        if done == self._awaits_room:
            self._awaits_room = not done
            self._reactor.watch(self._peer, self.read, None if done else self._write)
        self.stalled_at = 0.0 if done else self.stalled_at or time.monotonic()
        if done and self._finishing:
            self.close()

    def _write_some(self) -> bool:
        """Returns whether nothing is left."""
        for _ in range(_WRITES_A_TURN):
            if not self._backlog:
                self._backlog = self.conversation.more()
                if not self._backlog:
                    return True
            self._backlog = self._backlog[self._peer.send(self._backlog) :]
            self.sent_at = time.monotonic()
            self.stalled_at = 0.0
            if self._backlog:
                break
        return False

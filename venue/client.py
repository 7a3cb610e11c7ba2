"""A Python client for a live venue."""

import secrets
import select
import socket
import threading
import time
from collections import deque
from contextlib import suppress
from itertools import count
from typing import Self

from msgspec import structs

from ..core import fields
from ..core.action_checks import checked
from ..core.commands import Command
from ..core.documents import decode_event, encode_document
from ..core.errors import CrossbookError, InputError
from ..core.events import Event
from ..core.settings.live import Live
from ..gateway import client_messages as messages
from ..gateway import soup_packets as packets
from ..gateway.soup import MAX_PACKET
from ..gateway.stream import SEQUENCED
from .live.host import PORTS
from .trading import Trading

DEFAULT_ADDRESS = f"{Live().host}:{Live().base_port + PORTS['client']}"

_HEARTBEAT_SECONDS = 1.0
_RETRY_SECONDS = 0.05
#: A port that ends the connection so often over one request speaks another protocol.
_MOST_DROPS = 8
_CHOICES = ("side", "type", "tif", "capacity", "peg", "port", "on_unlock", "on_lock", "stp")


class Client(Trading):
    """Trades on a live venue, with the commands and events of `Exchange`.

    If the connection is lost it logs in again, misses no event and doubles no command. Use it from one thread.

    Args:
        address: The venue's `client` endpoint, as `crossbook status` lists it.
        user: With `password`, an account in the venue's settings.
        timeout: How many seconds to wait for an answer, or for a venue that has gone to come back.
    """

    def __init__(
        self, address: str = DEFAULT_ADDRESS, *, user: str = "demo", password: str = "demo", timeout: float = 30
    ) -> None:
        host, _, port = address.rpartition(":")
        if not (host and port.isdecimal() and 0 < int(port) < 65536):
            raise InputError(f"expected an address such as {DEFAULT_ADDRESS}, got {address!r}")
        if not (len(user.encode()) <= 6 and len(password.encode()) <= 10):
            raise InputError("a user has at most 6 characters, and a password at most 10")
        self._timeout = timeout
        self._link = _Link((host.strip("[]"), int(port)), user, password, timeout)
        self._tags = (f"{name}{number:08d}".encode() for name in [secrets.token_hex(6)] for number in count())
        self._events: list[Event] = []
        self._parts = b""

    def submit(self, command: Command) -> list[Event]:
        """Waits for the command to be carried out. Returns the account's events since the last call, up to its own."""
        tag = next(self._tags)
        request = _request(tag, command)
        deadline = time.monotonic() + self._timeout
        self._link.send(request)
        while (message := self._link.receive(deadline, request)) is not None:
            self._take(message)
            if message.startswith(messages.DONE + tag):
                if error := message[len(messages.DONE + tag) :]:
                    raise InputError(error.decode("utf-8", "replace"))
                return self._taken()
        raise CrossbookError(f"no answer in {self._timeout:g} seconds; the command may still be carried out")

    def poll(self, timeout: float = 0) -> list[Event]:
        """The events since the last call, such as fills of resting orders. With none, waits up to `timeout` seconds."""
        deadline = time.monotonic() + timeout
        while (message := self._link.receive(0 if self._events else deadline)) is not None:
            self._take(message)
        return self._taken()

    def close(self) -> None:
        """Logs out. Orders stay, unless the account cancels on disconnect."""
        self._link.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _take(self, message: bytes) -> None:
        kind, body = message[:1], message[1:]
        if kind == messages.PART:
            self._parts += body
        elif kind == messages.EVENT:
            self._events.append(decode_event(self._parts + body))
            self._parts = b""

    def _put_back(self, events: list[Event]) -> None:
        self._events[:0] = events

    def _taken(self) -> list[Event]:
        events, self._events = self._events, []
        return events


def _request(tag: bytes, command: Command) -> bytes:
    """JSON is stricter than `Exchange` about the kinds of values, so they are tidied first."""
    if isinstance(command, Command):
        given = {name: value for name, value in structs.asdict(command).items() if value is not None}
        sizes = {name: fields.shares(name, value) for name, value in given.items() if name.endswith(("qty", "range"))}
        choices = {name: str(value).lower() for name, value in given.items() if name in _CHOICES}
        command = structs.replace(command, **sizes, **choices)
    request = messages.REQUEST + tag + encode_document(checked(command))
    if len(request) >= MAX_PACKET:
        raise InputError(f"a command must be under {MAX_PACKET} bytes as JSON, got {len(request)}")
    return packets.packet(packets.UNSEQUENCED, request)


def _is_readable(peer: socket.socket, deadline: float) -> bool:
    poller = select.poll()
    poller.register(peer, select.POLLIN)
    return bool(poller.poll(1000 * min(max(deadline - time.monotonic(), 0), 1e6)))


class _Link:
    """The client's side of a SoupBinTCP session. A thread sends its heartbeats."""

    def __init__(self, address: tuple[str, int], user: str, password: str, timeout: float) -> None:
        self._address = address
        self._timeout = timeout
        self._login = packets.Login(user, password, "", 0)
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._packets: deque[tuple[int, bytes]] = deque()
        self._rest = b""
        try:
            self._log_in()
        except OSError as error:
            raise CrossbookError(f"cannot reach a venue at {self._name()}: {error.strerror or error}") from None
        threading.Thread(target=self._beat, name="crossbook heartbeat", daemon=True).start()

    def send(self, packet: bytes) -> None:
        """A failure shows at the next `receive`."""
        with self._lock, suppress(OSError):
            self._socket.sendall(packet)

    def receive(self, deadline: float, unanswered: bytes = b"") -> bytes | None:
        """The next message, or None at the deadline. After a new login it sends `unanswered` again."""
        drops = 0
        while not self._closed.is_set():
            try:
                kind, payload = self._next_packet(deadline)
            except TimeoutError:
                return None
            except OSError:
                if unanswered and drops == _MOST_DROPS:
                    cause = "ends the connection at each request; is it a venue's `client` endpoint?"
                    raise CrossbookError(f"{self._name()} {cause}") from None
                time.sleep(min(drops, _MOST_DROPS) * _RETRY_SECONDS)
                drops += 1
                self._come_back(unanswered)
                continue
            if kind == SEQUENCED:
                self._login = self._login._replace(sequence=self._login.sequence + 1)
                return payload
            if kind == packets.END_OF_SESSION:
                self._login = self._login._replace(session="", sequence=1)
        raise CrossbookError("the client is closed")

    def close(self) -> None:
        self._closed.set()
        self.send(packets.packet(packets.LOGOUT))
        self._socket.close()

    def _name(self) -> str:
        return "{}:{}".format(*self._address)

    def _beat(self) -> None:
        while not self._closed.wait(_HEARTBEAT_SECONDS):
            self.send(packets.packet(packets.CLIENT_HEARTBEAT))

    def _log_in(self) -> None:
        with self._lock:
            self._socket = socket.create_connection(self._address, self._timeout)
            self._packets.clear()
            self._rest = b""
            try:
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._socket.sendall(packets.encode_login(self._login))
                self._on_answer(*self._next_packet(time.monotonic() + self._timeout))
            except BaseException:
                self._socket.close()
                raise

    def _on_answer(self, kind: int, payload: bytes) -> None:
        if kind != packets.LOGIN_ACCEPTED and payload != packets.NO_SUCH_SESSION:
            raise CrossbookError(f"the venue at {self._name()} refused the user {self._login.user!r} or the password")
        session, sequence = packets.decode_accepted(payload) if kind == packets.LOGIN_ACCEPTED else ("", 0)
        if not session or self._login.sequence not in (0, sequence):
            raise CrossbookError(f"the venue at {self._name()} no longer has this session; make a new Client")
        self._login = self._login._replace(session=session, sequence=sequence)

    def _come_back(self, unanswered: bytes) -> None:
        self._socket.close()
        deadline = time.monotonic() + self._timeout
        while True:
            try:
                self._log_in()
                break
            except OSError:
                if time.monotonic() > deadline:
                    raise CrossbookError(f"the venue at {self._name()} has gone") from None
                time.sleep(_RETRY_SECONDS)
        self.send(unanswered)

    def _next_packet(self, deadline: float) -> tuple[int, bytes]:
        while not self._packets:
            # Not the socket's own timeout, which the heartbeat thread shares.
            if self._socket.fileno() >= 0 and not _is_readable(self._socket, deadline):
                raise TimeoutError("it does not answer")
            data = self._socket.recv(1 << 16)
            if not data:
                raise ConnectionResetError("it closed the connection")
            whole, self._rest = packets.split_packets(self._rest + data)
            self._packets.extend(whole)
        return self._packets.popleft()

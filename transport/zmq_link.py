"""Links between hosts: ZeroMQ over TCP, encrypted and authenticated with CURVE.

ZeroMQ hides a broken connection and may lose messages in it. Here a link lasts for one connection, and its
messages are counted, so that a loss ends the link and is never passed over.
"""

import os
import struct
import time
from collections.abc import Callable
from functools import cache, partial

import zmq
from zmq.utils import z85
from zmq.utils.monitor import recv_monitor_message

from ..core.errors import CrossbookError
from .cluster_key import key_pair
from .link import Handler, Link, ignore
from .reactor import Reactor, Source

Socket = zmq.Socket[bytes]

_HEADER = struct.Struct("<qqq")  # how many messages came before, the kind and the number
_PROBE, _GOODBYE = -1, -2
_MESSAGES_A_TURN = 64
_HEARTBEAT_MS = 1000
_SILENCE_MS = 5000
_FAREWELL_MS = 500
_DIAL_SECONDS = 3
_EVENTS, _POLLIN = int(zmq.EVENTS), int(zmq.POLLIN)


class Inbox(Source):
    """Reads a ZeroMQ socket in a reactor. Its descriptor signals only changes, so it is asked before each sleep."""

    def __init__(self, reactor: Reactor, socket: Socket, on_readable: Callable[[], None]) -> None:
        self._reactor = reactor
        self._socket = socket
        self._on_readable = on_readable
        reactor.watch(socket, ignore, urgent=True)
        reactor.add(self)

    def poll(self) -> bool:
        for count in range(_MESSAGES_A_TURN):
            if self.may_sleep():
                return count > 0
            self._on_readable()
        return True

    def may_sleep(self) -> bool:
        return self._socket.closed or not int(self._socket.get(_EVENTS)) & _POLLIN

    def close(self, linger_ms: int = 0) -> None:
        if not self._socket.closed:
            self._reactor.remove(self)
            self._reactor.watch(self._socket, None)
            self._socket.close(linger_ms)


class ZmqLink:
    def __init__(self, transmit: Callable[[bytes], object], release: Callable[[], object]) -> None:
        self.on_message: Handler = ignore
        self.on_close: Callable[[], None] = ignore
        self._transmit = transmit
        self._release = release
        self._sent = self._received = 0
        self._closed = self._broken = False

    def send(self, kind: int, number: int = 0, payload: bytes = b"") -> None:
        if self._closed or self._broken:
            return
        try:
            self._transmit(_HEADER.pack(self._sent, kind, number) + payload)
        except zmq.ZMQError:
            self._broken = True
        self._sent += 1

    def depth(self) -> int:
        return 0

    def is_open(self) -> bool:
        self.send(_PROBE)
        return not (self._closed or self._broken)

    def close(self) -> None:
        if not self._closed:
            self.send(_GOODBYE)
            self._closed = True
            self._release()

    def receive(self, message: bytes) -> None:
        count, kind, number = _HEADER.unpack_from(message.ljust(_HEADER.size, b"\xff"))
        if count != self._received or kind == _GOODBYE:
            self.lose()
            return
        self._received += 1
        if kind != _PROBE:
            self.on_message(kind, number, message[_HEADER.size :])

    def lose(self) -> None:
        if not self._closed:
            self.close()
            self.on_close()


class ZmqHub:
    """Accepts links at a TCP port, from those who hold the secret."""

    def __init__(
        self, reactor: Reactor, address: tuple[str, int], secret: str, on_link: Callable[[Link], None]
    ) -> None:
        self._context = zmq.Context()
        self._on_link = on_link
        self._links: dict[bytes, ZmqLink] = {}
        self._joiners_key = z85.decode(key_pair(secret, "joiner")[0])
        self._guard = self._context.socket(zmq.REP)
        self._guard.bind("inproc://zeromq.zap.01")
        self._socket = _socket(self._context, zmq.ROUTER, address)
        self._socket.curve_publickey, self._socket.curve_secretkey = key_pair(secret, "venue")
        self._socket.curve_server = True
        self._socket.router_mandatory = True
        try:
            self._socket.bind(_url(address))
        except zmq.ZMQError as error:
            self._context.destroy(0)
            cause = os.strerror(error.errno or 0)
            raise CrossbookError(f"cannot listen for the cluster on {address[0]}:{address[1]}: {cause}") from None
        self.port = int(self._socket.get_string(zmq.LAST_ENDPOINT).rpartition(":")[2])
        self._inboxes = [Inbox(reactor, self._guard, self._authorize), Inbox(reactor, self._socket, self._receive)]
        reactor.every(_HEARTBEAT_MS / 4000, self._drop_the_dead, urgent=True)

    def close(self) -> None:
        for link in list(self._links.values()):
            link.close()
        for inbox in self._inboxes:
            inbox.close(_FAREWELL_MS)
        self._context.term()

    def _authorize(self) -> None:
        version, request, _domain, _address, _identity, mechanism, *key = self._guard.recv_multipart()
        known = mechanism == b"CURVE" and key == [self._joiners_key]
        self._guard.send_multipart([version, request, b"200" if known else b"400", b"", b"", b""])

    def _receive(self) -> None:
        peer, *_, message = self._socket.recv_multipart()
        if peer not in self._links:
            self._links[peer] = ZmqLink(partial(self._transmit, peer), partial(self._links.pop, peer))
            self._on_link(self._links[peer])
        self._links[peer].receive(message)

    def _transmit(self, peer: bytes, message: bytes) -> None:
        self._socket.send(peer, zmq.SNDMORE | zmq.DONTWAIT)
        self._socket.send(message, zmq.DONTWAIT)

    def _drop_the_dead(self) -> None:
        for link in list(self._links.values()):
            if not link.is_open():
                link.lose()


def dial_zmq(reactor: Reactor, address: tuple[str, int], secret: str) -> Link:
    """Raises OSError if no hub is there, and ConnectionAbortedError if it has another secret."""
    socket = _socket(_context_of(os.getpid()), zmq.DEALER, address)
    socket.curve_publickey, socket.curve_secretkey = key_pair(secret, "joiner")
    socket.curve_serverkey = key_pair(secret, "venue")[0]
    socket.reconnect_ivl = -1
    monitor = socket.get_monitor_socket()
    try:
        socket.connect(_url(address))
        _await_handshake(monitor, time.monotonic() + _DIAL_SECONDS)
    except (OSError, zmq.ZMQError) as error:
        socket.disable_monitor()
        monitor.close(0)
        socket.close(0)
        raise error if isinstance(error, OSError) else ConnectionError(str(error)) from None

    def on_news() -> None:
        if recv_monitor_message(monitor)["event"] == zmq.EVENT_DISCONNECTED:
            while inboxes[0].poll():
                pass  # its last words
            link.lose()

    def release() -> None:
        socket.disable_monitor()
        for inbox in inboxes:
            inbox.close(_FAREWELL_MS)

    link = ZmqLink(partial(socket.send, flags=zmq.DONTWAIT), release)
    inboxes = [Inbox(reactor, socket, lambda: link.receive(socket.recv())), Inbox(reactor, monitor, on_news)]
    return link


def _await_handshake(monitor: Socket, deadline: float) -> None:
    connected = False
    while monitor.poll(max(0, int(1000 * (deadline - time.monotonic())))):
        event = recv_monitor_message(monitor)["event"]
        if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
            return
        if event == zmq.EVENT_CONNECTED:
            connected = True
        elif event != zmq.EVENT_CONNECT_DELAYED:
            raise ConnectionAbortedError if connected else ConnectionRefusedError
    raise TimeoutError


@cache
def _context_of(pid: int) -> zmq.Context[Socket]:
    """A context does not survive a fork."""
    return zmq.Context()


def _socket(context: zmq.Context[Socket], kind: int, address: tuple[str, int]) -> Socket:
    socket = context.socket(kind)
    socket.sndhwm = socket.rcvhwm = 0  # never drop: the sender keeps its own window
    # Each connection copies this when it is made. By default, a message for a dead peer would hold up the end for ever.
    socket.linger = _FAREWELL_MS
    socket.ipv6 = ":" in address[0]
    socket.heartbeat_ivl = _HEARTBEAT_MS
    socket.heartbeat_timeout = socket.heartbeat_ttl = _SILENCE_MS
    return socket


def _url(address: tuple[str, int]) -> str:
    host, port = address
    return f"tcp://[{host}]:{port or '*'}" if ":" in host else f"tcp://{host}:{port or '*'}"

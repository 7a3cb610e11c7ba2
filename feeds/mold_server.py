"""ITCH over MoldUDP64, unicast or multicast, with its re-request server."""

import logging
import socket
from collections import Counter

from ..core.errors import CrossbookError
from ..core.settings.feeds import Feeds
from ..transport.counters import Counters
from ..transport.reactor import Reactor
from .broadcast import Broadcast
from .itch_feed import ItchFeed
from .mold_packets import HEADER_SIZE

Address = tuple[str, int]

_REQUESTS_A_TURN = 32
_log = logging.getLogger(__name__)


class MoldServer:
    """It never waits: a datagram that cannot be sent is lost like any other, and can be asked for."""

    def __init__(
        self, reactor: Reactor, feed: ItchFeed, settings: Feeds, counters: Counters, *, requests: Address, to: Address
    ) -> None:
        """`to` is the destination unless the settings have their own."""
        self._reactor = reactor
        self._limit = settings.mold_requests_per_second
        self._destinations: list[_Destination] = []
        self._asked: Counter[str] = Counter()  # by address, in this second
        self._answered = counters.counter("feed_requests_total", "Requests for lost messages.", transport="mold")
        self._unsent = counters.counter("mold_unsent_total", "Datagrams that the network would not take.")
        self._requests = socket.socket(socket.AF_INET6 if ":" in requests[0] else socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._open(requests, settings, to)
        except CrossbookError:
            self._close_sockets()
            raise
        self.port: int = self._requests.getsockname()[1]
        self._broadcast = Broadcast(reactor, feed, settings.mold_bytes, self._send)
        reactor.watch(self._requests, self._serve)
        reactor.every(1.0, self._asked.clear)

    def close(self) -> None:
        self._broadcast.beat()
        self._reactor.watch(self._requests, None)
        self._close_sockets()

    def _close_sockets(self) -> None:
        self._requests.close()
        while self._destinations:
            self._destinations.pop().socket.close()

    def _open(self, address: Address, settings: Feeds, default: Address) -> None:
        try:
            self._requests.bind(address)
        except OSError as error:
            raise CrossbookError(
                f"cannot listen for mold_requests on {address[0]}:{address[1]}: {error.strerror}"
            ) from None
        own = self._requests.getsockname()[0]
        interface = settings.mold_interface or ("127.0.0.1" if ":" in own else own)
        _sender(interface, settings.mold_ttl).close()  # a wrong interface is refused even with no destination
        for destination in [default] if settings.mold_destinations is None else settings.destinations():
            self._destinations.append(_Destination(destination, interface, settings.mold_ttl))
        self._requests.setblocking(False)

    def _send(self, datagrams: list[bytes]) -> None:
        for destination in self._destinations:
            self._unsent.add(destination.send(datagrams))

    def _serve(self) -> None:
        for _ in range(_REQUESTS_A_TURN):
            try:
                request, source = self._requests.recvfrom(HEADER_SIZE + 1)
                self._asked[source[0]] += 1
                if self._asked[source[0]] <= self._limit and (answer := self._broadcast.answer(request)):
                    self._requests.sendto(answer, source)
                    self._answered.add()
            except OSError:
                return


class _Destination:
    def __init__(self, address: Address, interface: str, ttl: int) -> None:
        self._address = address
        self._is_connected = self._has_failed = False
        self.socket = _sender(interface, ttl)

    def send(self, datagrams: list[bytes]) -> int:
        """Returns how many the network would not take. Once the host says that nobody listens, the rest are spared."""
        sent = 0
        try:
            if not self._is_connected:
                self.socket.connect(self._address)
                self._is_connected = True
            self.socket.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)  # forgets what the host said of earlier ones
            for datagram in datagrams:
                self.socket.send(datagram)
                sent += 1
        except ConnectionRefusedError:
            return 0
        except OSError as error:
            if not self._has_failed:
                _log.warning("MoldUDP64 to %s:%d is being lost: %s", *self._address, error.strerror)
            self._is_connected, self._has_failed = False, True
        return len(datagrams) - sent


def _sender(interface: str, ttl: int) -> socket.socket:
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
    except OSError as error:
        sender.close()
        raise CrossbookError(f"feeds.mold_interface: cannot send from {interface}: {error.strerror}") from None
    sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
    sender.setblocking(False)
    return sender

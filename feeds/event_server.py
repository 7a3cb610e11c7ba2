"""The ZeroMQ feed: MoldUDP64 packets on a PUB socket, and requests for lost ones on a ROUTER."""

import zmq

from ..core.errors import CrossbookError
from ..transport.counters import Counters
from ..transport.reactor import Reactor
from ..transport.zmq_link import Inbox
from .broadcast import Broadcast
from .itch_feed import ItchFeed

_PACKET_BYTES = 1 << 15
#: How many packets may wait for one subscriber. It loses the rest, and asks for them when it is ready.
_BACKLOG = 256
_MAX_REQUEST_BYTES = 1024


def endpoint(address: tuple[str, int]) -> str:
    host, port = address
    return f"tcp://[{host}]:{port}" if ":" in host else f"tcp://{host or '*'}:{port}"


class EventServer:
    def __init__(
        self,
        reactor: Reactor,
        feed: ItchFeed,
        counters: Counters,
        *,
        events: tuple[str, int],
        requests: tuple[str, int],
    ) -> None:
        self._context = zmq.Context()
        try:
            self._publisher = self._bind(zmq.PUB, "events", events)
            self._requests = self._bind(zmq.ROUTER, "event_requests", requests)
        except CrossbookError:
            self._context.destroy(linger=0)
            raise
        self._answered = counters.counter("feed_requests_total", "Requests for lost messages.", transport="zmq")
        self._broadcast = Broadcast(reactor, feed, _PACKET_BYTES, self._send)
        self._inbox = Inbox(reactor, self._requests, self._serve)

    def close(self) -> None:
        self._inbox.close()
        self._context.destroy(linger=200)

    def _bind(self, kind: int, name: str, address: tuple[str, int]) -> zmq.Socket[bytes]:
        socket: zmq.Socket[bytes] = self._context.socket(kind)
        socket.sndhwm = socket.rcvhwm = _BACKLOG
        socket.maxmsgsize = _MAX_REQUEST_BYTES
        socket.ipv6 = ":" in address[0]
        try:
            socket.bind(endpoint(("127.0.0.1", address[1]) if address[0] == "localhost" else address))
        except zmq.ZMQError as error:
            socket.close(0)
            cause = zmq.strerror(error.errno or 0)
            raise CrossbookError(f"cannot listen for {name} on {address[0]}:{address[1]}: {cause}") from None
        return socket

    def _send(self, packets: list[bytes]) -> None:
        if not self._context.closed:
            for packet in packets:
                self._publisher.send(packet)

    def _serve(self) -> None:
        *envelope, request = self._requests.recv_multipart()
        if answer := self._broadcast.answer(request):
            self._requests.send_multipart([*envelope, answer])
            self._answered.add()

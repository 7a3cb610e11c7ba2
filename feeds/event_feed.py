"""A subscriber to a live venue's ZeroMQ feed."""

import time
from collections.abc import Iterator
from typing import Self

import zmq

from ..core.clock import from_date, parse_date
from .event_server import endpoint
from .market_events import MarketEvent, Translator
from .reassembly import Reassembler

_WAIT_SECONDS = 0.1


class EventFeed:
    """The day's public events from its first, with no gap or repeat, also across a restart of the venue.

    `port` is the venue's `events` endpoint. Iterate over it, or call `read`.
    """

    def __init__(self, host: str = "127.0.0.1", port: int = 15010) -> None:
        self._order = Reassembler()
        self._translator = Translator()
        self._context = zmq.Context()
        self._poller = zmq.Poller()
        self._connect(zmq.SUB, (host, port)).subscribe(b"")
        self._requests = self._connect(zmq.DEALER, (host, port + 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[MarketEvent]:
        while True:
            yield from self.read(1.0)

    def read(self, timeout: float) -> list[MarketEvent]:
        """The next events, or none if `timeout` seconds pass first."""
        deadline = time.monotonic() + timeout
        while True:
            now = time.monotonic()
            if self._requests.poll(0, zmq.POLLOUT) and (request := self._order.request(now)):
                self._requests.send(request, zmq.NOBLOCK)
            ready = self._poller.poll(int(1000 * min(max(deadline - now, 0), _WAIT_SECONDS)))
            events = [event for socket, _ in ready for event in self._take(socket.recv())]
            if events or (now >= deadline and not ready):
                return events

    def close(self) -> None:
        self._context.destroy(linger=0)

    def _connect(self, kind: int, address: tuple[str, int]) -> zmq.Socket[bytes]:
        socket: zmq.Socket[bytes] = self._context.socket(kind)
        socket.ipv6 = ":" in address[0]
        socket.linger = 0  # or dropping an open feed would wait for ever on a request that nobody takes
        socket.sndhwm = 2  # requests must not pile up while the venue is away
        socket.connect(endpoint(address))
        self._poller.register(socket, zmq.POLLIN)
        return socket

    def _take(self, packet: bytes) -> list[MarketEvent]:
        messages = self._order.take(packet)
        midnight = from_date(parse_date(self._order.session)) if messages else 0
        return [event for message in messages for event in self._translator.translate(midnight, message)]

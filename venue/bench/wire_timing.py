"""The client's side of the gateway benchmarks: an OUCH 4.2 load, an echo to compare with, and round trips."""

import gc
import select
import socket
import time
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from ...core.errors import CrossbookError
from ...gateway import soup_packets as packets
from ...gateway.ouch_messages import INBOUND_42

_ORDER = {"display": "Y", "capacity": "A", "iso": "N", "cross": "N"}
_TIMEOUT_SECONDS = 60
_READ_BYTES = 1 << 20
_PACE_SECONDS = 0.001
_serial = count()


def request(kind: str, **fields: Any) -> bytes:
    return packets.packet(packets.UNSEQUENCED, INBOUND_42.encode({**_ORDER, "type": kind, **fields}))


def new_token() -> str:
    return f"T{next(_serial)}"


def encode_flow(flow: Sequence[tuple[int, ...]], symbols: Sequence[str]) -> list[bytes]:
    """The standard mix as requests, with tokens that this process has not used."""
    tokens: dict[int, str] = {}
    requests = []
    for kind, is_sell, is_ioc, qty, id, cents, symbol in flow:
        previous, letter = tokens.get(id, ""), "OXU"[kind]
        tokens[id] = previous if letter == "X" else new_token()
        order = {"side": "BS"[is_sell], "qty": qty, "price": 100 * cents, "tif": 0 if is_ioc else 99_999}
        requests.append(request(letter, token=tokens[id], previous_token=previous, symbol=symbols[symbol], **order))
    return requests


def connect(port: int, user: str = "") -> socket.socket:
    """Logs in as `user`, if one is given. Its password is its name."""
    peer = socket.create_connection(("127.0.0.1", port), _TIMEOUT_SECONDS)
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    peer.settimeout(None)  # a timeout would add a system call to each round trip
    if user:
        peer.sendall(packets.encode_login(packets.Login(user, user, sequence=0)))
        _receive(peer)
    return peer


def pump(peer: socket.socket, data: bytes, seconds: float = 0) -> float:
    """Sends at full speed, or evenly over `seconds`. Returns how long it took until the last request was answered."""
    last = new_token()
    outgoing = memoryview(data + request("O", token=last))  # it has no symbol, so a Rejected ends the replies
    start, sent, tail = time.perf_counter(), 0, b""
    while f"{last:14}S".encode() not in tail:
        due = int(len(outgoing) * (time.perf_counter() - start) / seconds) if seconds else len(outgoing)
        has_more = sent < min(due, len(outgoing))
        readable, writable, _ = select.select([peer], [peer] * has_more, [], _TIMEOUT_SECONDS)
        if not readable and not writable:
            raise CrossbookError("the venue stopped answering")
        if writable:
            sent += peer.send(outgoing[sent:due], socket.MSG_DONTWAIT)
        if readable:
            tail = (tail + _receive(peer)[-64:])[-64:]
        if seconds:
            time.sleep(_PACE_SECONDS)
    return time.perf_counter() - start


def probes(symbol: str) -> Iterator[bytes]:
    """Orders that each get one Accepted, and leave nothing in the book."""
    while True:
        yield request("O", token=new_token(), side="B", qty=100, symbol=symbol, price=100, tif=0)


def round_trips(peer: socket.socket, requests: Sequence[bytes], pause: float = 0) -> list[float]:
    """The microseconds from the sending of each request to its reply."""
    times = []
    gc.disable()
    try:
        for data in requests:
            start = time.perf_counter()
            peer.sendall(data)
            while len(_receive(peer, 256)) < len(data):  # a heartbeat is shorter
                pass
            times.append(1e6 * (time.perf_counter() - start))
            if pause:
                time.sleep(pause)
    finally:
        gc.enable()
    return times


def serve_echo(listener: socket.socket) -> None:
    """The plainest TCP server that Python allows, for one client."""
    peer, _ = listener.accept()
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    while data := peer.recv(256):
        peer.sendall(data)


def _receive(peer: socket.socket, size: int = _READ_BYTES) -> bytes:
    data = peer.recv(size)
    if not data:
        raise CrossbookError("the venue closed the connection")
    return data

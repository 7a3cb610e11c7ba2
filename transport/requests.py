"""The control channel: one JSON request and one answer on a Unix socket that only the venue's owner can open."""

import logging
import socket
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import msgspec
from msgspec import json

from ..core.errors import CrossbookError, InputError
from . import local_socket
from .reactor import Reactor

_VERSION = 1
_READ_BYTES = 1 << 16
_MAX_REQUEST_BYTES = 1 << 22
_log = logging.getLogger(__name__)


class UnknownQueryError(CrossbookError):
    """The process that was asked has no query of that name."""


_ERRORS: dict[str, type[CrossbookError]] = {"unknown": UnknownQueryError, "input": InputError, "": CrossbookError}


class Later:
    """What a query returns when it has no answer yet."""

    def __init__(self) -> None:
        self.deliver: Callable[[object], None] | None = None

    def resolve(self, answer: object) -> None:
        """`answer` is a JSON value, or a CrossbookError. Call it in a later turn than the query."""
        if self.deliver:
            self.deliver(answer)


class RequestServer(local_socket.Server):
    def __init__(self, reactor: Reactor, path: Path, queries: Mapping[str, Callable[..., Any]]) -> None:
        super().__init__(reactor, path, lambda peer: _Caller(reactor, peer, self._answer))
        self._queries = queries

    def _answer(self, request: bytes) -> object:
        try:
            version, name, arguments = json.decode(request, type=tuple[int, str, dict[str, Any]])
            if version != _VERSION:
                raise CrossbookError(f"control version {version} is not known; this venue speaks {_VERSION}")
            if name not in self._queries:
                raise UnknownQueryError(f"the venue has no query named {name!r}")
            return self._queries[name](**arguments)
        except CrossbookError as error:
            return error
        except msgspec.DecodeError as error:
            return InputError(f"not a control request: {error}")
        except Exception as error:  # a mistaken query must not take the venue down
            _log.exception("a control request failed")
            return CrossbookError(f"the request failed: {error!r}")


class _Caller:
    def __init__(self, reactor: Reactor, peer: socket.socket, answer: Callable[[bytes], object]) -> None:
        self._reactor = reactor
        self._peer = peer
        self._answer = answer
        self._request = b""
        self._unsent = memoryview(b"")
        peer.setblocking(False)
        reactor.watch(peer, self._read, urgent=True)

    def _read(self) -> None:
        try:
            data = self._peer.recv(_READ_BYTES)
        except OSError:
            data = b""
        self._request += data
        if not data or len(self._request) > _MAX_REQUEST_BYTES:
            self._close()
        elif data.endswith(b"\n"):
            self._reactor.watch(self._peer, None)
            answer = self._answer(self._request)
            if isinstance(answer, Later):
                answer.deliver = self._deliver
            else:
                self._deliver(answer)

    def _deliver(self, answer: object) -> None:
        failure = next((name for name, kind in _ERRORS.items() if isinstance(answer, kind)), None)
        self._unsent = memoryview(json.encode((failure, answer if failure is None else str(answer))) + b"\n")
        self._reactor.watch(self._peer, None, self._write, urgent=True)
        self._write()

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[self._peer.send(self._unsent) :]
        except BlockingIOError:
            return
        except OSError:
            self._unsent = memoryview(b"")
        if not self._unsent:
            self._close()

    def _close(self) -> None:
        self._reactor.watch(self._peer, None)
        self._peer.close()


def ask(path: Path, name: str, arguments: Mapping[str, object], timeout: float) -> Any:
    """Raises the query's own CrossbookError, or OSError if no answer comes."""
    request = json.encode((_VERSION, name, arguments)) + b"\n"
    if len(request) > _MAX_REQUEST_BYTES:
        raise InputError(f"a request of {len(request):,} bytes is over the limit of {_MAX_REQUEST_BYTES:,}")
    with local_socket.connect(path, timeout) as peer, peer.makefile("rb") as answers:
        peer.sendall(request)
        line = answers.readline()
    if not line.endswith(b"\n"):
        raise ConnectionResetError
    failure, answer = json.decode(line)
    if failure is not None:
        raise _ERRORS[failure](answer)
    return answer

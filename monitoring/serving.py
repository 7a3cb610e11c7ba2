"""The monitor's two HTTP ports. Each has threads of its own, so that browsers cannot delay a scrape."""

import logging
import os
import socket
import threading
from collections.abc import Callable, Iterable, Mapping
from http import HTTPStatus
from importlib.resources import files
from typing import Any, NamedTuple
from urllib.parse import parse_qsl
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress.server import create_server

from ..core.errors import CrossbookError

_TEXT = "text/plain; charset=utf-8"
_ASSET_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HEADERS = (
    ("Cache-Control", "no-store"),
    ("Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'"),
    ("X-Content-Type-Options", "nosniff"),
)
# Waitress reads and writes in a loop of its own, so a slow client holds a socket and never a thread.
_LIMITS: dict[str, Any] = {
    "threads": 2,
    "connection_limit": 1000,
    "channel_timeout": 20,
    "cleanup_interval": 5,
    "max_request_header_size": 1 << 15,
    "max_request_body_size": 1 << 10,
    "asyncore_use_poll": True,
    "log_socket_errors": False,
}


class Reply(NamedTuple):
    body: bytes
    content_type: str = _TEXT
    status: HTTPStatus = HTTPStatus.OK


def page(answer: Callable[[dict[str, str]], Reply]) -> WSGIApplication:
    """`answer` is given the query string's fields."""

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        body, content_type, status = answer(dict(parse_qsl(environ.get("QUERY_STRING", ""))))
        start_response(f"{status.value} {status.phrase}", [("Content-Type", content_type), *_HEADERS])
        return [body]

    return application


def asset(name: str) -> WSGIApplication:
    reply = Reply(read_asset(name).encode(), f"{_ASSET_TYPES[name.rpartition('.')[2]]}; charset=utf-8")
    return page(lambda _: reply)


def read_asset(name: str) -> str:
    return (files(__package__) / "web" / name).read_text("utf-8")


def serve(name: str, address: tuple[str, int], paths: Mapping[str, WSGIApplication]) -> None:
    """Answers GET and HEAD in the background, for as long as the process lives."""
    missing = page(lambda _: Reply(f"Not found. Try {', '.join(paths)}\n".encode(), status=HTTPStatus.NOT_FOUND))

    def route(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        method = environ["REQUEST_METHOD"]
        if method not in ("GET", "HEAD"):
            start_response("405 Method Not Allowed", [("Allow", "GET, HEAD"), ("Content-Type", _TEXT)])
            return [b"This port is read-only.\n"]
        body = paths.get(environ["PATH_INFO"], missing)(environ | {"REQUEST_METHOD": "GET"}, start_response)
        return body if method == "GET" else []

    try:
        listener = socket.create_server(address, family=socket.AF_INET6 if ":" in address[0] else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise CrossbookError(f"cannot listen for {name} on {address[0]}:{address[1]}: {cause}") from None
    logging.getLogger("waitress").setLevel(logging.ERROR)
    server = create_server(route, sockets=[listener], ident="crossbook", **_LIMITS)
    threading.Thread(target=server.run, name=name, daemon=True).start()

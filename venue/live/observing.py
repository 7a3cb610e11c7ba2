"""The monitor process: metrics, health and the web view.

It reads shared counters and its own copy of the public market, so no request reaches the sequencer or a shard.
"""

import os
import platform
import threading
import time
from contextlib import suppress
from http import HTTPStatus

from msgspec import msgpack
from prometheus_client import CollectorRegistry, make_wsgi_app

from ...core.build import IS_COMPILED
from ...core.errors import CrossbookError
from ...core.release import version
from ...monitoring.exporter import VenueCollector, process_samples
from ...monitoring.readings import Reading
from ...monitoring.serving import Reply, asset, page, serve
from ...transport.requests import ask
from ...transport.samples import Sample
from .data_dir import DataDir
from .host import Host
from .market_view import MarketView

_ROLE = "monitor"
#: When cores are short, the monitor lags and matching does not.
_NICENESS = 10
_PLOT_SECONDS = 0.25
_PULSE_SECONDS = 1.0
#: However many browsers show a symbol, its view is made once in this long.
_CACHE_SECONDS = 0.2


class Monitor:
    """A follower. The HTTP threads share the view with it, under a lock."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._view = MarketView(host)
        self._lock = threading.Lock()
        self._is_live = self._has_news = False
        self._cache: dict[str, Reply] = {}
        self._cached_at = 0.0
        self._build = {
            "version": version(),
            "python": platform.python_version(),
            "compiled": str(IS_COMPILED).lower(),
            "market": host.settings.market,
        }
        view = self._view
        host.queries |= {"metrics": self.samples, "symbols": view.symbols, "halts": view.halts}

    def open_ports(self) -> None:
        registry = CollectorRegistry()
        registry.register(VenueCollector(self.samples))
        probes = {"/healthz": page(lambda _: Reply(b"ok\n")), "/readyz": page(self._readiness)}
        serve("metrics", self._host.address("metrics"), {"/metrics": make_wsgi_app(registry), **probes})
        assets = {f"/{name}": asset(name) for name in ("theme.css", "view.css", "view.js")}
        serve("web", self._host.address("web"), {"/": asset("view.html"), "/view.json": page(self._show), **assets})

    def on_events(self, batch: bytes) -> None:
        with self._lock:
            for part in self._view.followers:
                part.on_events(batch)
        self._has_news = True

    def snapshot(self) -> bytes:
        """Takes no lock: the other threads change nothing here, and in a forked child one may hold it for ever."""
        return msgpack.encode([part.snapshot() for part in self._view.followers])

    def restore(self, snapshot: bytes) -> None:
        parts = self._view.followers
        with self._lock:
            for part, state in zip(parts, msgpack.decode(snapshot) if snapshot else [b""] * len(parts), strict=True):
                part.restore(state)

    def listen(self) -> None:
        self._is_live = True
        self._host.reactor.every(_PLOT_SECONDS, self._plot)
        self._host.reactor.every(_PULSE_SECONDS, self._take_pulse)
        self._take_pulse()

    def samples(self) -> list[Sample]:
        found = self._host.counters.read_all()
        found.append(Sample(_ROLE, "gauge", "build_info", "What is running.", self._build, 1))
        if self._is_live:  # the board's counts would seem to fall and rise again while it catches up
            with self._lock:
                found += self._view.board.samples(_ROLE)
        with suppress(OSError, CrossbookError):
            status = ask(DataDir(self._host.data_dir).control("supervisor"), "status", {}, timeout=1)
            found += process_samples({each["role"]: each["pid"] for each in status["processes"]})
        return found

    def _read(self) -> Reading:
        return Reading(self._host.counters.read_all(), time.monotonic())

    def _plot(self) -> None:
        if self._has_news:
            self._has_news = False
            with self._lock:
                self._view.plot()

    def _take_pulse(self) -> None:
        with self._lock:
            self._view.take_pulse(self._read())

    def _readiness(self, _: dict[str, str]) -> Reply:
        if self._is_live and self._read().total("taking_orders"):
            return Reply(b"ready\n")
        return Reply(b"not taking orders; `crossbook status` says why\n", status=HTTPStatus.SERVICE_UNAVAILABLE)

    def _show(self, query: dict[str, str]) -> Reply:
        symbol = query.get("symbol", "").strip().upper()
        with self._lock:
            if time.monotonic() - self._cached_at > _CACHE_SECONDS:
                self._cache, self._cached_at = {}, time.monotonic()
            if symbol and not self._host.directory.locate(symbol):
                return Reply(f"{symbol[:20]} is not listed.".encode(), status=HTTPStatus.NOT_FOUND)
            if not self._is_live or not self._view.board.tickers:
                cause = b"No symbol is listed." if self._is_live else b"The venue is not taking orders yet."
                return Reply(cause, status=HTTPStatus.SERVICE_UNAVAILABLE)
            if symbol not in self._cache:
                self._cache[symbol] = Reply(self._view.document(symbol), "application/json")
            return self._cache[symbol]


def build_monitor(host: Host) -> Monitor:
    os.nice(_NICENESS)
    monitor = Monitor(host)
    monitor.open_ports()
    return monitor

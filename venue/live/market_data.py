"""The market data of a live venue: its ports, and its answers to queries."""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from ...core.clock import format_time
from ...core.errors import InputError
from ...core.price import dollars, optional_dollars
from ...core.roles import Follower
from ...feeds.depth import ASKS, BIDS, DepthBook
from ...feeds.event_server import EventServer
from ...feeds.glimpse import Glimpse
from ...feeds.itch_feed import ItchFeed
from ...feeds.mold_server import MoldServer
from ...feeds.quotes import Quotes, national_best
from ...feeds.tape import Tape
from ...gateway.accounts import Accounts
from ...gateway.soup import SoupSession, serve_soup
from .clearing_desk import ClearingDesk
from .host import PORTS, Host

_COUNT_SECONDS = 1.0


class _Server(Protocol):
    def close(self) -> None: ...


def build_feeds(host: Host) -> list[Follower]:
    depth, tape = DepthBook(), Tape()
    quotes = Quotes(depth)
    host.queries |= public_queries(host, depth, quotes, tape)
    return [depth, FeedPorts(host, depth), quotes, tape, ClearingDesk(host)]


def public_queries(host: Host, depth: DepthBook, quotes: Quotes, tape: Tape) -> dict[str, Callable[..., Any]]:
    return {
        "depth": partial(_depth, host, depth),
        "quote": partial(_quote, host, quotes, tape),
        "tape": partial(_tape, host, tape),
    }


class FeedPorts:
    """A follower. It serves one ITCH feed on every transport."""

    def __init__(self, host: Host, depth: DepthBook) -> None:
        self._host = host
        self._accounts = Accounts(host.settings)
        self._feed = ItchFeed(host.data_dir / "itch", host.settings.feeds.itch_file)
        self._glimpse = Glimpse(self._feed, depth)
        self._servers: list[_Server] = []

    def on_events(self, batch: bytes) -> None:
        self._feed.on_events(batch)

    def flush(self) -> None:
        self._feed.flush()

    def snapshot(self) -> bytes:
        return self._feed.snapshot()

    def restore(self, snapshot: bytes) -> None:
        self._feed.restore(snapshot)

    def listen(self) -> None:
        host, feed, address = self._host, self._feed, self._host.address
        reactor, counters, settings = host.reactor, host.counters, host.settings
        for name in ("itch", "glimpse"):
            self._servers.append(
                serve_soup(reactor, name, address(name), settings.gateways, partial(self._admit, name))
            )
        nearby = ("127.0.0.1", settings.live.base_port + PORTS["mold"])
        self._servers += [
            MoldServer(reactor, feed, settings.feeds, counters, requests=address("mold_requests"), to=nearby),
            EventServer(reactor, feed, counters, events=address("events"), requests=address("event_requests")),
        ]
        reactor.every(_COUNT_SECONDS, self._count)
        self._count()

    def close(self) -> None:
        """The session does not end: it goes on when the venue does."""
        while self._servers:
            self._servers.pop().close()
        self._feed.close()

    def _admit(self, endpoint: str, user: str, password: str) -> SoupSession | None:
        if self._accounts.authenticate(user, password) is None:
            return None
        return self._feed.session if endpoint == "itch" else self._glimpse.session(self._host.now())

    def _count(self) -> None:
        counters, session = self._host.counters, self._feed.session
        counters.gauge("itch_messages", "Messages in today's ITCH session.").set(session.stream.count)
        counters.gauge("itch_clients", "Clients that follow ITCH over SoupBinTCP.").set(len(session.links))


def _locate(host: Host, symbol: str) -> int:
    if not (locate := host.directory.locate(symbol)):
        raise InputError(f"the symbol {symbol!r} is not listed")
    return locate


def _depth(host: Host, depth: DepthBook, symbol: str, levels: int = 10) -> dict[str, Any]:
    locate = _locate(host, symbol)
    return {"symbol": symbol} | {
        name: [level._asdict() | {"price": dollars(level.price)} for level in depth.levels(locate, side)[:levels]]
        for name, side in (("bids", BIDS), ("asks", ASKS))
    }


def _quote(host: Host, quotes: Quotes, tape: Tape, symbol: str) -> dict[str, Any]:
    locate = _locate(host, symbol)
    found = quotes.quotes(locate)
    nbbo: dict[str, Any] = {}
    for name, side in (("bid", BIDS), ("ask", ASKS)):
        best = national_best(found, side)
        nbbo |= {name: optional_dollars(best.price), f"{name}_qty": best.qty, f"{name}_venues": best.venues}
    return {
        "symbol": symbol,
        "nbbo": nbbo,
        "quotes": [
            quote._asdict() | {"bid": optional_dollars(quote.bid), "ask": optional_dollars(quote.ask)}
            for quote in found
        ],
        "last": optional_dollars(tape.last_price(locate)),
        "volume": tape.volume(locate),
    }


def _tape(host: Host, tape: Tape, symbol: str | None = None, limit: int = 20) -> list[dict[str, Any]]:
    return [
        {
            "time": format_time(sale.time),
            "symbol": host.directory.symbols[sale.locate],
            "price": dollars(sale.price),
            "qty": sale.qty,
            "match": sale.match or None,
            "condition": sale.condition,
            "broken": sale.broken,
        }
        for sale in tape.sales(_locate(host, symbol) if symbol else 0, limit)
    ]

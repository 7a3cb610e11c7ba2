"""What the web view shows. It is all public: no hidden order, order id, firm or account is kept here."""

import heapq
from collections import deque
from typing import Any

from msgspec import json

from ...core.clock import format_time, format_time_of_day
from ...core.events import Status
from ...core.price import DOLLAR, optional_dollars
from ...core.roles import Follower
from ...feeds.depth import DepthBook
from ...feeds.quotes import Quotes
from ...feeds.tape import Tape
from ...monitoring.board import Board
from ...monitoring.readings import Interval, Reading
from .host import Host
from .market_data import public_queries

_VERSION = 1
_LEVELS = 10
_SALES = 10
_ROWS = 40
_PULSES = 90


class MarketView:
    def __init__(self, host: Host) -> None:
        depth = DepthBook()
        quotes = Quotes(depth)
        self.board = Board()
        self._tape = Tape()
        self.followers: list[Follower] = [depth, quotes, self._tape, self.board]
        self._host = host
        self._queries = public_queries(host, depth, quotes, self._tape)
        self._reading: Reading | None = None
        self._pulses: deque[dict[str, float | None]] = deque(maxlen=_PULSES)

    def plot(self) -> None:
        self.board.plot(self._tape, self._host.now())

    def take_pulse(self, reading: Reading) -> None:
        if self._reading:
            interval = Interval(self._reading, reading)
            self._pulses.append(
                {
                    "messages": round(interval.rate("commands_total")),
                    "trades": round(interval.rate("trades_total")),
                    "p50": interval.microseconds(0.5, "order_latency_seconds"),
                    "p99": interval.microseconds(0.99, "order_latency_seconds"),
                }
            )
        self._reading = reading

    def symbols(self) -> list[str]:
        return self._host.directory.symbols[1:]

    def halts(self) -> list[Status]:
        return [ticker.halt for ticker in self.board.tickers.values() if ticker.halt]

    def document(self, symbol: str) -> bytes:
        """As JSON. With no symbol, it is about the most traded one."""
        busiest = heapq.nlargest(_ROWS, self.board.tickers, key=self._tape.volume)
        locate = self._host.directory.locate(symbol) or busiest[0]
        symbol, ticker = self._host.directory.symbols[locate], self.board.tickers[locate]
        return json.encode(
            {
                "version": _VERSION,
                "time": format_time(self._host.now()),
                "phase": self.board.phase,
                "symbols": sorted(map(self._row, busiest), key=lambda row: row["symbol"]),
                "halts": self.halts()[:_ROWS],
                "pulses": list(self._pulses),
                "selected": self._row(locate),
                "depth": self._queries["depth"](symbol, _LEVELS),
                "quote": self._queries["quote"](symbol),
                "tape": self._queries["tape"](symbol, _SALES),
                "chart": [(format_time_of_day(time), price / DOLLAR, volume) for time, price, volume in ticker.chart],
                "imbalance": ticker.imbalance,
                "crosses": ticker.crosses[-_SALES:],
            }
        )

    def _row(self, locate: int) -> dict[str, Any]:
        ticker = self.board.tickers[locate]
        return {
            "symbol": self._host.directory.symbols[locate],
            "last": optional_dollars(self._tape.last_price(locate)),
            "prev_close": ticker.prev_close,
            "volume": self._tape.volume(locate),
            "state": ticker.halt.state if ticker.halt else "trading",
            "short_sale_test": ticker.short_sale_test,
        }

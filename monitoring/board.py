"""The state of the market beyond its books: the phase, halts, imbalances, crosses and each symbol's prices so far."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import TypeVar

import msgspec
from msgspec import Struct, msgpack

from ..core import event_layout as layout
from ..core import events
from ..core.command_layout import body
from ..core.documents import decode_event
from ..core.echoes import accepted_action
from ..core.errors import CrossbookError
from ..core.operations import Security
from ..core.price import to_decimal
from ..core.reasons import REASONS
from ..core.records import LOCATE, int32, kind_of, uint16
from ..feeds.tape import Tape
from ..transport.samples import Sample
from .sifting import notable

#: A symbol's chart has at most this many points. When it is full, neighbours are merged.
CHART_POINTS = 480

_VERSION = 1
_Key = TypeVar("_Key")
_STOPPED_STATES = ("halted", "quoting", "paused")
_CROSS_KINDS = ("open", "close", "halt", "ipo")


class Ticker(Struct):
    prev_close: Decimal | None = None
    #: None while it trades.
    halt: events.Status | None = None
    short_sale_test: bool = False
    close: Decimal | None = None
    #: The latest indicator of a cross that is yet to come.
    imbalance: events.Imbalance | None = None
    crosses: list[events.Cross] = []
    #: The time, the last price and the day's volume so far.
    chart: list[tuple[int, int, int]] = []
    #: How many moves make one point of the chart, and how many the last point has.
    stride: int = 1
    moves: int = 0

    def plot(self, time: int, price: int, volume: int) -> None:
        if self.moves:
            self.chart.pop()
        self.chart.append((time, price, volume))
        self.moves = (self.moves + 1) % self.stride
        if len(self.chart) == CHART_POINTS and not self.moves:
            self.chart, self.stride = self.chart[1::2], 2 * self.stride


class _State(Struct):
    version: int = _VERSION
    phase: str = "closed"
    tickers: dict[int, Ticker] = {}
    halts: int = 0
    crosses: dict[str, int] = {}
    rejects: dict[int, int] = {}


class Board:
    """A follower."""

    def __init__(self) -> None:
        self._state = _State()

    @property
    def phase(self) -> str:
        return self._state.phase

    @property
    def tickers(self) -> dict[int, Ticker]:
        """By locate."""
        return self._state.tickers

    def on_events(self, batch: bytes) -> None:
        for at in notable(batch):
            kind, locate = kind_of(batch, at), uint16(batch, at + LOCATE)
            if kind == layout.REJECTED:
                _count(self._state.rejects, int32(batch, at + layout.REASON))
            elif kind == layout.ECHO:
                if isinstance(action := accepted_action(batch, at), Security):
                    ticker = self.tickers.setdefault(locate, Ticker())
                    ticker.prev_close = ticker.prev_close or (to_decimal(action.prev_close or 0) or None)
            elif isinstance(event := decode_event(body(batch, at)), events.Phase):
                self._on_phase(event.phase)
            elif locate in self.tickers:
                self._on_note(self.tickers[locate], event)

    def snapshot(self) -> bytes:
        return msgpack.encode(self._state)

    def restore(self, snapshot: bytes) -> None:
        try:
            self._state = msgpack.decode(snapshot, type=_State) if snapshot else _State()
        except msgspec.DecodeError as error:
            raise CrossbookError(f"the board's snapshot cannot be read: {error}") from None
        if self._state.version != _VERSION:
            raise CrossbookError(f"the board's snapshot has version {self._state.version}, not {_VERSION}")

    def plot(self, tape: Tape, time: int) -> None:
        """Adds to the chart of each symbol that has traded since the last call."""
        for locate, ticker in self.tickers.items():
            volume = tape.volume(locate)
            if volume and not (ticker.chart and ticker.chart[-1][2] == volume):
                ticker.plot(time, tape.last_price(locate), volume)

    def samples(self, role: str) -> Iterator[Sample]:
        state = self._state
        stopped: Counter[str] = Counter(ticker.halt.state for ticker in self.tickers.values() if ticker.halt)
        yield Sample(role, "gauge", "market_open", "Whether it is market hours.", {}, int(self.phase == "market"))
        yield Sample(role, "counter", "halts_total", "Halts and pauses begun.", {}, state.halts)
        for name in _STOPPED_STATES:
            labels = {"state": name}
            yield Sample(role, "gauge", "halted_symbols", "Symbols that are not trading.", labels, stopped[name])
        for kind in _CROSS_KINDS:
            count = state.crosses.get(kind, 0)
            yield Sample(role, "counter", "crosses_total", "Crosses that traded shares.", {"kind": kind}, count)
        by_code: Counter[str] = Counter()
        for number, count in state.rejects.items():
            by_code[REASONS[number].code if number in REASONS else "unknown"] += count
        for code, count in by_code.items():
            yield Sample(
                role, "counter", "rejects_by_reason_total", "Rejects, by reason code.", {"reason": code}, count
            )

    def _on_phase(self, phase: str) -> None:
        self._state.phase = phase
        for locate, ticker in self.tickers.items():
            if phase == "pre_market":
                self.tickers[locate] = Ticker(ticker.close or ticker.prev_close, ticker.halt, ticker.short_sale_test)
            elif not ticker.halt:
                ticker.imbalance = None

    def _on_note(self, ticker: Ticker, event: events.Event) -> None:
        if isinstance(event, events.Imbalance):
            ticker.imbalance = event
        elif isinstance(event, events.Cross):
            ticker.imbalance = None
            ticker.crosses.append(event)
            _count(self._state.crosses, event.kind)
        elif isinstance(event, events.Status):
            self._state.halts += ticker.halt is None and event.state != "trading"
            ticker.halt = None if event.state == "trading" else event
            if event.state in ("trading", "halted"):
                ticker.imbalance = None
        elif isinstance(event, events.ShortSaleTest):
            ticker.short_sale_test = event.active
        elif isinstance(event, events.OfficialPrice) and event.kind == "close":
            ticker.close = event.price


def _count(counts: dict[_Key, int], key: _Key) -> None:
    counts[key] = counts.get(key, 0) + 1

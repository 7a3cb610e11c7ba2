"""Consolidated quotes: our own best bid and offer, those of the away markets, and the national best."""

from typing import Final, NamedTuple, final

from msgspec import msgpack
from mypy_extensions import i64

from ..core import command_layout, event_layout, operations
from ..core.echoes import accepted_action
from ..core.errors import CrossbookError
from ..core.records import LOCATE, int32, int64, kind_of, size_of, uint16, unpack_text
from .depth import ASKS, BIDS, DepthBook

OURS: Final = "NASDAQ"
_VERSION: Final = 1


class Quote(NamedTuple):
    """A side with nothing to show has a price and a size of 0."""

    venue: str
    bid: int
    bid_qty: int
    ask: int
    ask_qty: int
    #: Whether it counts towards the national best: it is automated, and its market is not under self-help.
    protected: bool


class Best(NamedTuple):
    price: int
    qty: int
    venues: list[str]


@final
class Quotes:
    """A follower, beside the depth book that it is given."""

    def __init__(self, depth: DepthBook) -> None:
        self._depth = depth
        self._away: dict[int, dict[int, list[int]]] = {}  # by locate and packed venue
        self._round_lots: dict[int, int] = {}
        self._lit: list[str] = []
        self._unprotected: set[str] = set()

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while at < len(batch):
            kind = kind_of(batch, at)
            if kind == event_layout.AWAY_QUOTED:
                self._record(batch, at)
            elif kind == event_layout.ECHO:
                self._learn(batch, at)
            at += size_of(batch, at)

    def quotes(self, locate: i64) -> list[Quote]:
        """Ours first. Dark venues publish none."""
        bid, ask = self._ours(locate, BIDS), self._ours(locate, ASKS)
        found = [Quote(OURS, bid[0], bid[1], ask[0], ask[1], OURS not in self._unprotected)]
        away = {unpack_text(venue): terms for venue, terms in self._away.get(locate, {}).items()}
        for venue in sorted(set(away) & set(self._lit)):
            terms = away[venue]
            if any(terms):
                found.append(Quote(venue, terms[0], terms[1], terms[2], terms[3], venue not in self._unprotected))
        return found

    def snapshot(self) -> bytes:
        return msgpack.encode((_VERSION, self._away, self._round_lots, self._lit, sorted(self._unprotected)))

    def restore(self, snapshot: bytes) -> None:
        version, away, round_lots, lit, unprotected = msgpack.decode(snapshot or Quotes(self._depth).snapshot())
        if version != _VERSION:
            raise CrossbookError(f"the quotes' snapshot has version {version}, not {_VERSION}")
        self._away, self._round_lots, self._lit, self._unprotected = away, round_lots, lit, set(unprotected)

    def _ours(self, locate: i64, side: i64) -> tuple[int, int]:
        """A price with less than a round lot in all is on the book feed only, Rule 4756(c)(2)."""
        lot = self._round_lots.get(locate, 1)
        return next(
            ((level.price, level.qty) for level in self._depth.levels(locate, side) if level.qty >= lot), (0, 0)
        )

    def _record(self, batch: bytes, at: i64) -> None:
        terms: list[int] = []
        for price_at in (command_layout.BID, command_layout.ASK):
            price, qty = int32(batch, at + price_at), int32(batch, at + price_at + 4)
            terms += [price, qty] if price > 0 and qty > 0 else [0, 0]
        self._away.setdefault(uint16(batch, at + LOCATE), {})[int64(batch, at + command_layout.QUOTE_VENUE)] = terms

    def _learn(self, batch: bytes, at: i64) -> None:
        action = accepted_action(batch, at)
        if isinstance(action, operations.Security):
            self._round_lots[uint16(batch, at + LOCATE)] = action.round_lot
        elif isinstance(action, operations.Configure):
            self._lit = [venue for venue, is_protected in action.venues.items() if is_protected]
        elif isinstance(action, operations.Venue):
            self._protect(action.venue, action.state == "up")
        elif isinstance(action, operations.QuoteMode):
            self._protect(OURS, not action.manual)

    def _protect(self, venue: str, is_protected: bool) -> None:
        if is_protected:
            self._unprotected.discard(venue)
        else:
            self._unprotected.add(venue)


def national_best(quotes: list[Quote], side: int) -> Best:
    """The best protected price of BIDS or ASKS, with all the shares and markets that are there."""
    sides = [(each.bid, each.bid_qty, each) if side == BIDS else (each.ask, each.ask_qty, each) for each in quotes]
    firm = [(price, qty, quote.venue) for price, qty, quote in sides if qty and quote.protected]
    prices = sorted([price for price, _, _ in firm], reverse=side == BIDS)
    there = [(qty, venue) for price, qty, venue in firm if price == prices[0]]
    return Best(prices[0] if prices else 0, sum(qty for qty, _ in there), [venue for _, venue in there])

"""A mock away market. It trades child orders, misbehaves as it is told to, and reports through the log."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from random import Random

from ..core import command_layout as layout
from ..core import reasons
from ..core.clock import MILLISECOND, NEVER, SECOND
from ..core.codes import CHILD_DAY, CHILD_IOC
from ..core.command_writer import CommandWriter
from ..core.price import DOLLAR, FEE_DOLLAR, MAX_PRICE
from ..core.records import pack_text
from ..core.settings.routing import AwayMarket
from .away_book import AwayBook, Fill, Interest, Level
from .children import Child
from .ledger import Ledger

#: Regulation NMS Rule 610(c): under $1.00 a fee is at most 0.3% of the price. In fee units for each price unit.
_FEE_CAP = FEE_DOLLAR // DOLLAR * 3 // 1000
#: How many shares too many an `excess` fault reports.
_EXCESS_QTY = 100


class MockMarket:
    def __init__(self, settings: AwayMarket, seed: int, writer: CommandWriter, ledger: Ledger) -> None:
        self.settings = settings
        self.name = settings.name
        self.books: defaultdict[int, AwayBook] = defaultdict(AwayBook)
        #: By symbol and number, the child orders that rest here or wait for an auction.
        self.working: defaultdict[int, dict[int, Interest]] = defaultdict(dict)
        #: By symbol, how many quotes it has written, and how many of those the log has shown.
        self.quotes_written: Counter[int] = Counter()
        self.quotes_logged: Counter[int] = Counter()
        self._seed = f"{seed} {self.name}"
        self._packed = pack_text(self.name)
        self._writer = writer
        self._ledger = ledger
        self._latency = round(settings.latency_ms * MILLISECOND)
        self._fee, self._rebate = int(settings.fee * FEE_DOLLAR), int(settings.rebate * FEE_DOLLAR)

    @cached_property
    def _random(self) -> Random:
        return Random(self._seed)

    def round_trip(self, now: int, timeout: int) -> int:
        """How long a message sent now takes to be answered. NEVER if it is lost."""
        settings, fault = self.settings, self._ledger.fault(self.name, now)
        if fault == "silent" or (settings.outage_percent and self._in_outage(now)):
            return NEVER
        jitter = int(self._random.random() * settings.jitter_ms * MILLISECOND) if settings.jitter_ms else 0
        return self._latency + jitter + (timeout + 1 if fault == "late" else 0)

    def receive(self, child: Child, qty: int, now: int) -> None:
        if self._strikes("reject", self.settings.reject_percent, now):
            self.finish(child, reasons.REJECTED_AWAY)
            return
        order = self.books[child.locate].new_order(child.sign, child.price, qty, True, child)
        if child.tif in (CHILD_IOC, CHILD_DAY):
            self._trade(child, order, now)
            if child.tif == CHILD_IOC or not child.price or not order.qty or not self.settings.protected:
                self.finish(child, reasons.RETURNED_UNFILLED)
                return
            self.books[child.locate].rest(order)
        elif not self._ledger.auction_is_ahead(child):
            self.finish(child, reasons.RETURNED_UNFILLED)
            return
        self.working[child.locate][child.number] = order

    def receive_late(self, child: Child, qty: int, now: int) -> None:
        """Trades a child order that the router has given up on."""
        if child.tif in (CHILD_IOC, CHILD_DAY):
            self._trade(child, self.books[child.locate].new_order(child.sign, child.price, qty, True, child), now)

    def cancel(self, child: Child, reason: int) -> None:
        """Does nothing if the child order has ended here already."""
        if child.number in self.working[child.locate]:
            self.finish(child, reason)

    def finish(self, child: Child, reason: int) -> None:
        """Says that no more of a child order will fill."""
        order = self.working[child.locate].pop(child.number, None)
        if order is not None:
            self.books[child.locate].remove(order)
        aux = layout.STOPS_PARENT if child.stop else 0
        self._writer.away_done(child.locate, child.ref, child.number, self._packed, child.stop or reason, aux)

    def replace_interest(
        self, locate: int, bids: Iterable[Level], asks: Iterable[Level], now: int, publishes: bool
    ) -> None:
        fills = self.books[locate].replace_interest(bids, asks, trades=locate not in self._ledger.halted)
        if fills or publishes:
            self._report(locate, fills, now)

    def hold_auction(self, locate: int, tifs: Collection[int], now: int) -> None:
        """Crosses the child orders that wait with those times in force, and returns what is left of them."""
        waiting = [order for order in self.working[locate].values() if order.child and order.child.tif in tifs]
        if self.working[locate] and locate not in self._ledger.halted:
            fills = self.books[locate].auction(waiting, self._ledger.closes.get(locate, 0))
            if fills:
                self._report(locate, fills, now)
        for order in waiting:
            assert order.child is not None
            self.cancel(order.child, reasons.RETURNED_UNFILLED)

    def _trade(self, child: Child, order: Interest, now: int) -> None:
        if child.locate in self._ledger.halted:
            return
        book = self.books[child.locate]
        fades = self._strikes("fade", self.settings.fade_percent, now)
        if fades:
            book.pull_best(-child.sign)
        low, high = (0, MAX_PRICE) if self.settings.protected else (child.bid, child.ask or MAX_PRICE)
        fills = book.take(order, (low, high)) if low <= high else []
        if fills or fades:
            self._report(child.locate, fills, now)

    def _report(self, locate: int, fills: list[Fill], now: int) -> None:
        """The new quote goes first, so that the shard never routes again at the shares that it has just bought."""
        book = self.books[locate]
        self._writer.away_quote(locate, self._packed, 0, book.quote(1), book.quote(-1))
        self.quotes_written[locate] += 1
        last = {fill.order: fill for fill in fills}
        for fill in fills:
            child = fill.order.child
            if child is None:
                continue
            completes = not fill.order.qty and last[fill.order] is fill
            self._write_fill(
                child, fill, fill.qty + (_EXCESS_QTY if completes and self._strikes("excess", 0, now) else 0), 0
            )
            if self._strikes("duplicate", self.settings.duplicate_percent, now):
                self._write_fill(child, fill, fill.qty, layout.DUPLICATE_FILL)
            if completes:
                self.cancel(child, reasons.RETURNED_UNFILLED)

    def _write_fill(self, child: Child, fill: Fill, qty: int, aux: int) -> None:
        rate = -self._rebate if fill.added else self._fee
        if fill.price < DOLLAR:
            rate = max(0, min(rate, fill.price * _FEE_CAP))
        aux |= layout.CHILD_SOLD if child.sign < 0 else 0
        self._writer.away_fill(child.locate, child.ref, child.number, self._packed, fill.price, qty, rate * qty, aux)

    def _strikes(self, fault: str, percent: float, now: int) -> bool:
        return self._ledger.fault(self.name, now) == fault or (percent > 0 and self._random.random() * 100 < percent)

    def _in_outage(self, now: int) -> bool:
        """Depends on the time alone, so that it needs no timer and outlasts a restart."""
        stretch = now // round(self.settings.outage_seconds * SECOND)
        return Random(f"{self._seed} {stretch}").random() * 100 < self.settings.outage_percent

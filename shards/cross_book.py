"""The orders that take part in a cross, at what prices, and the quote that bounds it."""

from typing import Final, final

from mypy_extensions import i64

from ..core import codes
from ..core.events import CrossKind
from ..core.price import CENT, MAX_PRICE
from .admission import is_on_close, is_on_open, why_it_waits
from .book import Book, Side
from .cross_allocation import allocate
from .cross_pricing import CONTINUOUS, IMBALANCE_ONLY, ON_CROSS, Curve, Interest, Outcome, best_outcome
from .keys import NO_QUOTE, UNBOUNDED, behind, price_of
from .matching import locks_older_order, minimum
from .nbbo import national
from .order import LATE, PEGGED, SUSPENDED, Order
from .pricing import UNPRICEABLE, is_collared, is_restricted, permitted_key, wanted_key
from .rulebook import allowance

#: Each try drops the orders whose minimum the cross would not meet. After so many, all with a minimum are dropped.
_TRIES: Final = 16
_TAKES_NO_PART: Final = -1


@final
class CrossBook:
    """One cross, as things stand now."""

    def __init__(self, book: Book, kind: CrossKind) -> None:
        self.book = book
        self.kind = kind
        self.is_scheduled = kind in ("open", "close")
        self.bid, self.ask = _benchmark(book) if self.is_scheduled else (_halt_anchor(book), _halt_anchor(book))
        self._low: i64 = 1
        self._high: i64 = MAX_PRICE
        if self.is_scheduled and self.bid:
            crosses = book.context.rules.settings.crosses
            percent = crosses.open_threshold_percent if kind == "open" else crosses.close_threshold_percent
            threshold = allowance((self.bid + self.ask) >> 1, crosses.threshold, percent)
            self._low, self._high = self.bid - threshold, self.ask + threshold
        self._held_buys, self._held_sells = self._held(book.bids), self._held(book.asks)
        #: A scheduled cross needs an order that was entered for it.
        self.is_empty = self.is_scheduled and not (self._held_buys or self._held_sells)
        self._buys = Curve([] if self.is_empty else self._held_buys + self._resting(book.bids, self._low))
        self._sells = Curve([] if self.is_empty else self._held_sells + self._resting(book.asks, -self._high))

    def clear(self) -> tuple[Outcome | None, list[Interest], list[Interest]]:
        """The outcome, and the buys and sells that it fills. Its price is the Near Clearing Price."""
        for attempt in range(_TRIES + 2):
            outcome = best_outcome(self._buys, self._sells, self._low, self._high, self.bid + self.ask)
            if outcome is None or not outcome.volume:
                return outcome, [], []
            bought, sold = allocate(self._buys, self._sells, outcome)
            unmet = [each for each in bought + sold if each.filled < minimum(each.entry)]
            if not unmet:
                return outcome, bought, sold
            self._buys = _without(self._buys, unmet, attempt >= _TRIES)
            self._sells = _without(self._sells, unmet, attempt >= _TRIES)
        raise AssertionError("a minimum was unmet with no minimum left")

    def market_shares(self) -> i64:
        curves = (self._buys, self._sells)
        return sum(curve.usable(curve.count_at(UNBOUNDED), 0) for curve in curves)

    def reference(self) -> Outcome | None:
        """At the Current Reference Price of a scheduled cross, which stays within our quote."""
        return best_outcome(
            self._buys, self._sells, self.bid or i64(1), self.ask or i64(MAX_PRICE), self.bid + self.ask
        )

    def far(self) -> Outcome | None:
        """At the Far Clearing Price of a scheduled cross, which leaves the continuous book out."""
        return best_outcome(Curve(self._held_buys), Curve(self._held_sells), self._low, self._high, self.bid + self.ask)

    def _held(self, side: Side) -> list[Interest]:
        book = self.book
        quote = side.quote(book.round_lot, True)
        if quote == NO_QUOTE:
            quote = side.sign * (self.bid if side.sign > 0 else self.ask)
        interests = []
        for order in book.held.values():
            role = self._role(order) if order.sign() == side.sign else i64(_TAKES_NO_PART)
            if role == _TAKES_NO_PART:
                continue
            key = order.limit
            if role == IMBALANCE_ONLY and quote:
                key = min(key, quote)
            elif order.flags & PEGGED and not self.is_scheduled and not is_collared(order):
                key = wanted_key(book, order)  # an IOC peg, which waits for the Halt Cross unpriced
            if key > UNPRICEABLE:
                interests.append(Interest(order, _short_sale_key(book, order, key), role, False))
        return interests

    def _role(self, order: Order) -> i64:
        if order.flags & SUSPENDED or (order.terms.trip is not None and order.terms.trip.steps[0].kind == "direct"):
            return _TAKES_NO_PART
        if not self.is_scheduled:
            return _TAKES_NO_PART if why_it_waits(self.book, order) else ON_CROSS
        if order.type >= codes.MOO:
            if not (is_on_open(order) if self.kind == "open" else is_on_close(order)):
                return _TAKES_NO_PART
            return IMBALANCE_ONLY if order.type == codes.OIO or order.type == codes.IO else ON_CROSS
        if self.kind == "close" or (order.flags & LATE and order.terms.peg):
            return _TAKES_NO_PART
        return IMBALANCE_ONLY if order.flags & LATE else ON_CROSS

    def _resting(self, side: Side, from_key: i64) -> list[Interest]:
        book, role = self.book, CONTINUOUS if self.is_scheduled else ON_CROSS
        interests = []
        for entry in side.entries(from_key):
            key = entry.key
            if entry.type == codes.MIDPOINT_POST_ONLY and locks_older_order(book, entry):
                key = behind(key)  # Rule 4751(f)(11)
            elif book.short_test and entry.whole().display_key() != key:
                key = permitted_key(book, entry, key)
            interests.append(Interest(entry, key, role, True))
        return interests


def _benchmark(book: Book) -> tuple[i64, i64]:
    """Our own quote, else the NBBO, else the previous close or the last sale. Zeros if there is none."""
    bid, ask = book.bids.quote(book.round_lot, True), book.asks.quote(book.round_lot, True)
    if bid == NO_QUOTE or ask == NO_QUOTE:
        bid, ask = national(book, book.bids), national(book, book.asks)
    if bid == NO_QUOTE or ask == NO_QUOTE:
        bid = ask = book.prev_close or book.last_sale
    return min(price_of(bid), price_of(ask)), max(price_of(bid), price_of(ask))


def _halt_anchor(book: Book) -> i64:
    """Rule 4753(b)(2)(D)."""
    halt = book.halt
    offering: i64 = 0 if halt is None else halt.offering_price
    return offering or (book.last_execution if book.last_trade else book.prev_close)


def _short_sale_key(book: Book, order: Order, key: i64) -> i64:
    """In a one-cent market, a short sale on the open or close takes the midpoint, Rule 4763(e)(2)."""
    permitted = permitted_key(book, order, key)
    if permitted != key and is_restricted(book, order) and order.type in (codes.MOO, codes.LOO, codes.MOC, codes.LOC):
        bid, ask = national(book, book.bids), -national(book, book.asks)
        if ask - bid == CENT:
            return min(key, -((bid + ask) >> 1))
    return permitted


def _without(curve: Curve, unmet: list[Interest], drops_every_minimum: bool) -> Curve:
    return Curve(
        [each for each in curve.interests if not (each.entry.terms.min_qty and (drops_every_minimum or each in unmet))]
    )

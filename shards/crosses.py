"""Runs a cross, and tells the market beforehand what it would do."""

from decimal import Decimal
from typing import Final, Literal

from msgspec import structs
from mypy_extensions import i64

from ..core import codes, event_layout, events
from ..core.events import CrossKind
from ..core.price import dollars, optional_dollars
from .book import Book
from .cross_book import CrossBook
from .cross_pricing import IMBALANCE_ONLY, Interest, Outcome
from .fills import fill, report_trade
from .sales import record_trade

_LIQUIDITY: Final = {
    "open": (codes.OPENING_CROSS, codes.OPENING_IMBALANCE),
    "close": (codes.CLOSING_CROSS, codes.CLOSING_IMBALANCE),
    "halt": (codes.HALT_CROSS, codes.HALT_CROSS),
    "ipo": (codes.IPO_CROSS, codes.IPO_CROSS),
}


def execute_cross(cross: CrossBook) -> None:
    """Pairs the two sides' fills into trades, all at one price. Market data hears even of a cross with no shares."""
    book = cross.book
    outcome, bought, sold = (None, [], []) if cross.is_empty else cross.clear()
    if outcome is None or not outcome.volume:
        book.out.note(events.Cross(*book.heading(), cross.kind, dollars(0), 0), event_layout.UNLISTED)
        return
    price, reference = outcome.price, book.last_sale or book.prev_close
    regular, imbalance_only = _LIQUIDITY[cross.kind]
    place = 0
    trades = 0
    for buy in bought:
        while buy.filled:
            sell = sold[place]
            qty = min(buy.filled, sell.filled)
            report_trade(book, buy.entry, sell.entry, price, qty, event_layout.IN_CROSS, reference)
            _fill(book, buy, price, qty, imbalance_only if buy.role == IMBALANCE_ONLY else regular)
            _fill(book, sell, price, qty, imbalance_only if sell.role == IMBALANCE_ONLY else regular)
            trades += 1
            if not sell.filled:
                place += 1
    book.out.note(events.Cross(*book.heading(), cross.kind, dollars(price), outcome.volume))
    for _ in range(trades):  # each can be broken on its own
        record_trade(book, price)


def publish_indicator(book: Book, kind: CrossKind) -> None:
    """Says nothing if there is nothing to say."""
    if not book.indicator_is_current:
        book.indicator = indicator(book, kind)
        book.indicator_is_current = True
    if book.indicator is not None:
        book.out.note(structs.replace(book.indicator, time=book.heading()[0]))


def indicator(book: Book, kind: CrossKind) -> events.Imbalance | None:
    """The Order Imbalance Indicator, Rules 4752(a)(2), 4753(a)(2) and 4754(a)(7)."""
    cross = CrossBook(book, kind)
    near = None if cross.is_empty else cross.clear()[0]
    reference = cross.reference() if cross.is_scheduled and near is not None else near
    if near is None or reference is None or not (near.volume or reference.imbalance):
        return None
    far = cross.far() if cross.is_scheduled else near
    imbalance = reference.imbalance
    return events.Imbalance(
        *book.heading(),
        kind=kind,
        reference_price=dollars(reference.price) if cross.is_scheduled else optional_dollars(_clearing(near)),
        paired=reference.volume,
        imbalance=max(imbalance, -imbalance),
        side=_direction(imbalance),
        near=optional_dollars(_clearing(near)),
        far=optional_dollars(_clearing(far)),
        near_outside=_percent_outside(cross, _clearing(near)),
        far_outside=_percent_outside(cross, _clearing(far)),
        market=_direction(near.marketable_left or (i64(0) if far is None else far.marketable_left)),
    )


def _fill(book: Book, interest: Interest, price: i64, qty: i64, liquidity: i64) -> None:
    interest.filled -= qty
    fill(book, interest.entry, price, qty, liquidity, qty * book.context.rules.cross_fee)


def _clearing(outcome: Outcome | None) -> i64:
    return outcome.price if outcome is not None and outcome.volume else i64(0)


def _direction(sign: i64) -> Literal["buy", "sell"] | None:
    return "buy" if sign > 0 else "sell" if sign < 0 else None


def _percent_outside(cross: CrossBook, price: i64) -> Decimal | None:
    if not (cross.is_scheduled and price and cross.bid):
        return None
    nearest = int(min(max(price, cross.bid), cross.ask))
    return (Decimal(abs(int(price) - nearest) * 100) / nearest).quantize(Decimal("0.01"))

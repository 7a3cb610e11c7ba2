"""After each command, lets its consequences run their course."""

from typing import Final

from mypy_extensions import i64

from ..core import reasons
from .book import Book, Side
from .discretion import triggered_orders, try_ranges
from .keys import NO_QUOTE, UNBOUNDED
from .order import DONE, Order
from .refilling import refill_drained
from .repricing import move, orders_to_move
from .resting import cancel
from .routing import reroute_locked
from .watching import is_watching

#: Orders can chase each other's prices, as a short sale and a market peg do. After so many moves they are cancelled.
MAX_MOVES: Final = 1000


def settle(book: Book) -> None:
    """Ends, because every round but a move uses up shares or a trigger, and moves are counted."""
    moves: i64 = 0
    tried: list[Order] = []
    while True:
        if book.drained:
            refill_drained(book)
            continue
        if not book.trading or book.pause_due:
            break
        movers = orders_to_move(book)
        if movers:
            moves += 1
            if moves <= MAX_MOVES:
                move(book, movers)
            else:
                _cancel_all(book, movers)
            continue
        if book.away_moved:
            book.away_moved = False
            if reroute_locked(book):
                continue
        tried = triggered_orders(book, tried)
        if not tried:
            break
        try_ranges(book, tried)
    book.prints.clear()
    book.unsettled = book.review_all
    is_watched = _depends_on_quotes(book.bids) or _depends_on_quotes(book.asks)
    for side in book.sides:
        side.stirred = False
        side.watched_from = UNBOUNDED
        if is_watched:
            other = book.opposite(side)
            side.watched_from = min(side.quote(book.round_lot, False), -other.protected)
            if other.discretionary:  # shares anywhere in its range may meet an order's minimum
                side.watched_from = min(side.watched_from, -other.reach)


def _cancel_all(book: Book, orders: list[Order]) -> None:
    for order in orders:
        if order.state != DONE:
            cancel(book, order, reasons.ENDLESS_REPRICING)


def _depends_on_quotes(side: Side) -> bool:
    return side.protected != NO_QUOTE or len(side.discretionary) > 0 or is_watching(side)

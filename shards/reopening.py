"""Brings the book back to the rules of continuous trading, after a time in which they did not all apply."""

from mypy_extensions import i64

from .admission import release_held
from .book import Book, wholes
from .nbbo import refresh_away
from .order import SELECTIVE, UNDISPLAYED, Order
from .refilling import refill_drained
from .repricing import locking_away, move
from .routing import held_up_by_halt
from .settling import settle


def begin_trading(book: Book) -> None:
    """Call it at the start of the day and of market hours, and after a halt, once any cross is done."""
    refresh_away(book)
    if book.trading:
        refill_drained(book)
        movers = _crossing(book) + locking_away(book, book.bids) + locking_away(book, book.asks)
        movers += held_up_by_halt(book)
        if movers:
            move(book, movers)
        book.review_all = True
        settle(book)
    release_held(book)


def _crossing(book: Book) -> list[Order]:
    """A cross leaves none. But orders may have come to cross without one, as by a corporate action overnight."""
    if book.bids.top + book.asks.top < 0:
        return []
    bids = [entry for entry in book.bids.entries(-book.asks.top) if not entry.flags & SELECTIVE]
    asks = [entry for entry in book.asks.entries(-book.bids.top) if not entry.flags & SELECTIVE]
    if not bids or not asks:
        return []
    overlap: i64 = bids[0].key + asks[0].key
    is_hidden_lock = overlap == 0 and (bids[0].flags | asks[0].flags) & UNDISPLAYED != 0  # as Post-Only may leave
    return [] if overlap < 0 or is_hidden_lock else wholes(bids + asks)

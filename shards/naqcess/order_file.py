"""The limit order file, and the quotes that match or cross it (paragraph A.5)."""

from ...core import codes, reasons
from ..book import Book
from ..dealers.floor import entries
from ..order import Order
from .sizes import largest


def filed(book: Book, order: Order) -> list[Order]:
    """The limit orders that an order or a quote reaches, in price and then time order."""
    return [entry for entry in entries(book.contra(order), order.limit) if not entry.flags & codes.QUOTE]


def takeout_needed(book: Book, reached: list[Order]) -> int:
    """The reason for which a quote may not execute these limit orders, or 0."""
    most = book.context.rules.settings.naqcess.file_multiple * largest(book, codes.MARKET)
    if len({entry.key for entry in reached}) > 1:
        return reasons.FILE_LEVELS
    return reasons.FILE_TOO_LARGE if sum(entry.leaves for entry in reached) > most else 0

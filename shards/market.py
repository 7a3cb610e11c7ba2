"""What a rulebook must provide in order to run in a shard."""

from mypy_extensions import i64, mypyc_attr

from ..core import event_layout, reasons
from ..core.commands import Command
from ..core.records import REF, SESSION, int64, uint16
from .book import Book
from .context import Context


@mypyc_attr(allow_interpreted_subclasses=True)
class Market:
    """The shard keeps the books, the clock and the away quotes, and calls these with the writer set to the symbol.

    A market's state is per symbol, so that a symbol can move to another shard.
    """

    def __init__(self, context: Context) -> None:
        self.context = context

    def on_order(self, book: Book, kind: i64, batch: bytes, at: i64) -> None:
        """An ENTER, REPLACE, CANCEL, MARK, EXECUTE, AWAY_FILL or AWAY_DONE."""
        ref = int64(batch, at + REF)
        book.out.notice(event_layout.REJECTED, uint16(batch, at + SESSION), ref, reasons.OTHER_MARKET)

    def on_action(self, book: Book, action: Command, session: i64) -> i64:
        """Returns the reason to refuse it, or 0. An action for the whole venue comes once for each symbol."""
        return reasons.OTHER_MARKET

    def on_listing(self, book: Book) -> None:
        """The symbol was listed, or its terms or the settings were restated."""

    def on_sale(self, book: Book, price: i64) -> None:
        """A consolidated trade elsewhere."""
        book.last_sale = price

    def on_step(self, book: Book, step: i64) -> None:
        """A step of the day, from `schedule`."""

    def on_timer(self, book: Book, kind: i64, subject: i64) -> None:
        """One that was set with `Book.set_timer`."""

    def settle(self, book: Book) -> None:
        """Follows any of the above while `book.unsettled` is set. A change of away quote sets it."""

    def save(self, book: Book) -> bytes:
        """The symbol's state beyond what is in its `Book`."""
        return b""

    def load(self, book: Book, saved: bytes) -> None:
        """Comes once the `Book` is loaded."""

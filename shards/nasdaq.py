"""The Nasdaq Market Center: hands each input to the rules that deal with it."""

from typing import final

from mypy_extensions import i64

from ..core import command_layout as layout
from ..core import reasons
from ..core.codes import HAS_TERMS
from ..core.commands import Command
from . import actions, amending, day, entry, halts, history, returns, sales
from .book import EXPIRY, Book
from .children import withdraw
from .market import Market
from .order import RESTING, SUSPENDED
from .order_reader import read_order
from .settling import settle
from .watching import watch


@final
class Nasdaq(Market):
    def on_order(self, book: Book, kind: i64, batch: bytes, at: i64) -> None:
        if kind == layout.ENTER:
            entry.enter(book, read_order(batch, at))
        elif kind == layout.CANCEL:
            amending.cancel_shares(book, batch, at)
        elif kind == layout.REPLACE:
            amending.replace(book, batch, at)
        elif kind == layout.EXECUTE:
            history.execute(book, batch, at)
        elif kind == layout.AWAY_FILL:
            returns.away_fill(book, batch, at)
        elif kind == layout.AWAY_DONE:
            returns.away_done(book, batch, at)
        else:
            amending.mark(book, batch, at)

    def on_action(self, book: Book, action: Command, session: i64) -> i64:
        return actions.act(book, action)

    def on_listing(self, book: Book) -> None:
        sales.set_thresholds(book)
        book.review_all = book.unsettled = True

    def on_sale(self, book: Book, price: i64) -> None:
        sales.record_sale(book, price)

    def on_step(self, book: Book, step: i64) -> None:
        day.take_step(book, step)

    def on_timer(self, book: Book, kind: i64, subject: i64) -> None:
        if kind != EXPIRY:
            halts.on_timer(book, kind, subject)
            return
        order = book.orders.find(subject, book.locate)
        if order is not None:
            book.indicator_is_current = False
            withdraw(book, order, reasons.EXPIRED)

    def settle(self, book: Book) -> None:
        settle(book)
        if book.pause_due:
            halts.halt(book, reasons.HALT_PAUSE)

    def load(self, book: Book, saved: bytes) -> None:
        for order in book.live_orders():
            # Watching gives an order terms, so one with none was not watched, and must stay as it was saved.
            if order.flags & HAS_TERMS and (order.state == RESTING or order.flags & SUSPENDED):
                watch(book, order)

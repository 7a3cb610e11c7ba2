"""One trade: its record, and what it does to each of its two orders (Rule 4757(a)(2))."""

from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.codes import BUY, REFRESH
from ..core.price import floor_tick
from .book import Book
from .keys import is_price, price_of
from .order import RESTING, Order
from .resting import drop_slice, finish, lift, note_drained
from .schedule import MARKET_HOURS


def report_trade(book: Book, one: Order, other: Order, price: i64, qty: i64, aux: i64, reference: i64) -> None:
    """Comes before the fills of its two entries. `reference` is the last sale before it."""
    buyer, seller = (one, other) if one.side == BUY else (other, one)
    if book.phase != MARKET_HOURS:
        aux |= layout.EXTENDED_HOURS
    if _is_off_display(buyer, price) or _is_off_display(seller, price):
        aux |= layout.OFF_DISPLAY
    book.out.trade(aux, price, qty, reference, _party(buyer), _party(seller))


def fill(book: Book, entry: Order, price: i64, qty: i64, liquidity: i64, fee: i64) -> None:
    order = entry.whole()
    if order.state == RESTING:
        book.ladder(entry).shrink(entry, qty)
        if not entry.qty:
            entry.shown_ref = 0
            if entry is not order:
                drop_slice(order, entry)
    else:
        entry.qty -= qty
    order.leaves -= qty
    order.done += qty
    aux: i64 = 0
    if order.leaves:
        if order.state == RESTING:
            note_drained(book, order)
    elif not (order.flags & REFRESH and _step_away(book, order, price)):
        finish(book, order)
        aux = layout.FINAL
    book.out.executed(order.session, order.ref, price, qty, order.leaves, aux, liquidity, fee)


def _step_away(book: Book, quote: Order, price: i64) -> bool:
    """Readies a quote for Automatic Quote Refresh, Rule 4751(d)(2), if there is a price to refresh it at."""
    limit = floor_tick(quote.sign() * price - quote.terms.refresh_step)
    if not is_price(limit, quote.sign()):
        return False
    lift(book, quote)
    quote.limit = limit
    book.drained.append(quote)
    book.unsettled = True
    return True


def _is_off_display(entry: Order, price: i64) -> bool:
    return entry.shown_ref != 0 and price_of(entry.display) != price


def _party(entry: Order) -> tuple[i64, i64, i64, i64]:
    order = entry.whole()
    return order.session, order.ref, entry.shown_ref, order.mpid

"""Maximum order sizes, and the orders that count as one (paragraph B.3)."""

from ...core import codes, reasons
from ..book import Book
from ..dealers.records import require
from ..order import Order
from ..rulebook import nanoseconds
from .records import Entered, State


def is_smallcap(book: Book) -> bool:
    return book.security.tier == 2


def largest(book: Book, order_type: int) -> int:
    settings = book.context.rules.settings.naqcess
    if order_type == codes.MARKET:
        return settings.smallcap_market_order_qty if is_smallcap(book) else settings.market_order_qty
    return settings.smallcap_limit_order_qty if is_smallcap(book) else settings.limit_order_qty


def count_order(book: Book, state: State, order: Order, old: Order | None) -> None:
    """Refuses an order that is too large, alone or with its account's recent ones. Otherwise it becomes one of them."""
    most = largest(book, order.type)
    require(order.leaves <= most, reasons.OVER_MAXIMUM, f"the most is {most} shares")
    if not order.terms.account:
        return
    since = book.out.time - nanoseconds(book.context.rules.settings.naqcess.aggregation_seconds)
    key = b"%d %d %b" % (order.mpid, order.sign(), order.terms.account)
    earlier = state.recent.get(key, [])
    counted = [each for each in earlier if each.time > since]
    if old is not None:  # the shares that it replaces are not ordered twice
        counted = [Entered(each.time, each.ref, each.qty - old.leaves * (each.ref == old.ref)) for each in counted]
    total = order.leaves + sum(each.qty for each in counted)
    require(total <= most, reasons.ORDER_SPLIT, f"{total} shares, and the most is {most}")
    state.recent.pop(key, None)
    while state.recent and state.recent[quiet := next(iter(state.recent))][-1].time <= since:
        del state.recent[quiet]
    state.recent[key] = [*counted, Entered(book.out.time, order.ref, order.leaves)]

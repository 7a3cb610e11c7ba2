"""Adjusts open orders for a dividend or a split, Rule 4761."""

from typing import final

from mypy_extensions import i64

from ..core import codes, reasons
from ..core.operations import CorporateAction, split_ratio
from ..core.price import CENT, DOLLAR, floor_tick, to_decimal
from .admission import restore_time_priority
from .book import Book
from .children import withdraw
from .keys import UNBOUNDED, is_price, price_of
from .order import ADJUSTED_ONCE, AWAY, SUSPENDED, Order
from .placement import work
from .resting import hold, lift
from .sales import forget_recent_sales, set_thresholds


@final
class _Adjustment:
    def __init__(self, action: CorporateAction) -> None:
        dividend = to_decimal(action.dividend or 0) * DOLLAR
        #: Rounded up, since the price is then rounded down. Under a cent it counts for nothing.
        self.cash: i64 = -int(-dividend // 1) if dividend >= CENT else 0
        new, old = split_ratio(action.split) if action.split else (1, 1)
        self.new: i64 = new
        self.old: i64 = old
        self.is_either = action.election is not None
        self.adds_shares = new > old and action.election != "cash"

    def price(self, price: i64, takes_cash: bool) -> i64:
        less_cash = (price - self.cash) // CENT * CENT if self.cash and takes_cash else price
        return min(less_cash, self._after_split(price)) if self.is_either else self._after_split(less_cash)

    def _after_split(self, price: i64) -> i64:
        """The value of the new shares is rounded up to a cent, and taken off."""
        return price + price * (self.old - self.new) // (self.new * CENT) * CENT


def apply_corporate_action(book: Book, action: CorporateAction) -> None:
    adjustment = _Adjustment(action)
    if not adjustment.cash and adjustment.new == adjustment.old:
        return
    waiting = {order.ref for order in book.held.values() if not order.flags & SUSPENDED}
    adjusted = [order for order in book.live_orders() if _adjusts(book, order, adjustment)]
    book.prev_close = _reference(book.prev_close, adjustment)
    book.last_sale = _reference(book.last_sale, adjustment)
    book.last_trade = _reference(book.last_trade, adjustment)
    book.last_execution = _reference(book.last_execution, adjustment)
    forget_recent_sales(book)
    set_thresholds(book)
    for order in adjusted:
        if order.ref in waiting:
            hold(book, order, reasons.CORPORATE_ACTION)
        else:
            work(book, order, reasons.CORPORATE_ACTION)
    restore_time_priority(book, adjusted)


def _adjusts(book: Book, order: Order, adjustment: _Adjustment) -> bool:
    """Cancels the order, leaves it alone, or lifts and changes it. Returns True in the last case."""
    is_buy = order.side == codes.BUY
    if order.flags & codes.QUOTE or adjustment.new < adjustment.old:
        withdraw(book, order, reasons.QUOTE_PURGED if order.flags & codes.QUOTE else reasons.REVERSE_SPLIT)
        return False
    if not is_buy and (book.security.listing != "AMEX" or adjustment.new == adjustment.old):
        return False
    if book.security.listing != "NASDAQ" and order.leaves < book.round_lot <= order.leaves + order.done:
        withdraw(book, order, reasons.ODD_LOT_PURGED)
        return False
    limit = _key(order, order.limit, adjustment)
    grows = adjustment.adds_shares and not order.flags & codes.DO_NOT_INCREASE
    qty = order.leaves * adjustment.new // adjustment.old if grows else order.leaves
    if limit == order.limit and qty == order.leaves:
        return False
    if order.state == AWAY or qty > codes.MAX_SHARES or not (limit == UNBOUNDED or is_price(limit, order.sign())):
        withdraw(book, order, reasons.CORPORATE_ACTION if order.state == AWAY else reasons.NO_VALID_PRICE)
        return False
    lift(book, order)
    order.limit = limit
    order.leaves = order.qty = qty
    order.flags &= ~ADJUSTED_ONCE
    if order.flags & codes.HAS_TERMS:
        order.terms.cap = UNBOUNDED
        order.terms.discretion = order.terms.discretion and _key(order, order.terms.discretion, adjustment)
    return True


def _key(order: Order, key: i64, adjustment: _Adjustment) -> i64:
    if key == UNBOUNDED:
        return key
    takes_cash = order.side == codes.BUY and not order.flags & codes.DO_NOT_REDUCE
    return order.sign() * max(0, adjustment.price(price_of(key), takes_cash))


def _reference(price: i64, adjustment: _Adjustment) -> i64:
    """A past price, restated for today's shares."""
    if adjustment.new < adjustment.old:
        return price_of(floor_tick(max(0, price - adjustment.cash) * adjustment.old // adjustment.new))
    return max(0, adjustment.price(price, True))

"""An order works through quotes and resting orders, and waits at each market maker that takes delivery."""

from typing import Any

from ...core import codes, event_layout, reasons
from ..fills import fill, report_trade
from ..order import Order
from ..resting import cancel, hold, lift, rest
from .floor import Floor, Match
from .records import ANSWER_DUE, Delivered, RefusalError, require


def admit(floor: Floor[Any], order: Order) -> None:
    """Puts an accepted order or quote among the live ones."""
    order.locate = floor.book.locate
    floor.book.orders.add(order)
    floor.book.stamp(order)


def post(floor: Floor[Any], order: Order, reason: int = 0) -> None:
    rest(floor.book, order, order.limit, order.limit, reason)


def work(floor: Floor[Any], order: Order, declined: tuple[int, ...] = (), accepted_by: int = 0) -> None:
    while order.leaves and not floor.state.halted and (match := floor.match(order, declined)):
        dealer = floor.quoter(match.entry)
        if dealer and dealer.takes_delivery and dealer.mpid != accepted_by and (due := floor.answer_due(dealer, order)):
            floor.state.delivered[order.ref] = Delivered(dealer.mpid, due, list(declined))
            floor.book.set_timer(due, ANSWER_DUE, order.ref)
            hold(floor.book, order, floor.cites.delivered)
            floor.notify(dealer.mpid, floor.cites.delivered)
            return
        floor.execute(order, match)
    if not order.leaves:
        return
    if reason := floor.why_unfilled(order, declined):
        cancel(floor.book, order, reason)
    elif order.type == codes.MARKET:
        cancel(floor.book, order, reasons.UNPRICED_REMAINDER)
    elif order.is_immediate() or order.type == codes.TAKEOUT:
        cancel(floor.book, order, reasons.IMMEDIATE_OR_CANCEL)
    else:
        post(floor, order)


def is_marketable(floor: Floor[Any], order: Order) -> bool:
    return order.type == codes.MARKET or reaches_book(floor, order)


def reaches_book(floor: Floor[Any], order: Order) -> bool:
    best = floor.book.contra(order).best
    return best is not None and best.key + order.limit >= 0


def trade(floor: Floor[Any], taker: Order, match: Match) -> None:
    """Neither market's text has fees."""
    book = floor.book
    aux = 0 if taker.side == codes.BUY else event_layout.SELLER_TOOK
    report_trade(book, taker, match.entry, match.price, match.qty, aux, book.last_sale or book.prev_close)
    fill(book, match.entry, match.price, match.qty, codes.ADDED, 0)
    fill(book, taker, match.price, match.qty, codes.REMOVED, 0)
    floor.on_sale(match.price)


def awaiting(floor: Floor[Any], mpid: int) -> list[int]:
    """The references of the orders that are with the firm, oldest first."""
    return [ref for ref, each in floor.state.delivered.items() if each.mpid == mpid and ref in floor.book.held]


def require_answered(floor: Floor[Any], mpid: int) -> None:
    require(not awaiting(floor, mpid), reasons.ANSWER_FIRST)


def answer(floor: Floor[Any], mpid: str, accepts: bool) -> None:
    dealer = floor.dealer(mpid)
    refs = awaiting(floor, dealer.mpid)
    if not refs:
        raise RefusalError(reasons.NOTHING_DELIVERED)
    if not accepts:
        floor.check_decline(dealer, floor.state.delivered[refs[0]].due)
    _resume(floor, refs[0], accepts)


def on_silence(floor: Floor[Any], ref: int) -> None:
    delivered = floor.state.delivered.get(ref)
    if delivered is not None and delivered.due <= floor.now:
        _resume(floor, ref, floor.silence_accepts)


def _resume(floor: Floor[Any], ref: int, accepts: bool) -> None:
    delivered, order = floor.state.delivered.pop(ref), floor.book.held.get(ref)
    if order is None:
        return  # it was cancelled meanwhile
    lift(floor.book, order)
    if accepts:
        work(floor, order, tuple(delivered.declined), delivered.mpid)
    else:
        work(floor, order, (*delivered.declined, delivered.mpid))

"""An order at work in continuous trading: it trades what it can, and the rest posts or is cancelled."""

from typing import Final

from mypy_extensions import i64

from ..core import codes, event_layout, reasons
from .book import Book
from .keys import NO_QUOTE, UNBOUNDED, behind, is_price
from .matching import take
from .nbbo import CROSSED, signal
from .order import ADJUSTED_ONCE, PEGGED, PEGGED_TO_SALE, SUSPENDED, SWEEPING, UNDISPLAYED, Order
from .pricing import (
    UNPRICEABLE,
    collar_key,
    is_collared,
    is_price_to_display,
    is_restricted,
    permitted_key,
    resting_keys,
    taking_bound,
    wanted_key,
    why_unpriceable,
)
from .resting import cancel, hold, rest
from .watching import watch

_NOT_PLAIN: Final = codes.HAS_TERMS | SWEEPING


def work(book: Book, order: Order, reason: i64 = 0) -> None:
    """Takes a working order that has its timestamp. `reason` explains its posting unless a rule sets its price."""
    limit = order.limit
    contra = book.contra(order)
    is_plain = order.type <= codes.HIDDEN and not order.flags & _NOT_PLAIN and book.trading and not book.short_test
    if is_plain and contra.top + limit < 0 and contra.protected + limit < 0 and not order.is_immediate():
        rest(book, order, limit, i64(0) if order.flags & UNDISPLAYED else limit, reason)
    elif order.type == codes.SUPPLEMENTAL:
        rest(book, order, limit, 0, reason)
    elif book.trading:
        while _trade_and_post(book, order, reason):
            pass
    else:
        _await_reopening(book, order, reason)


def execute(book: Book, order: Order, wanted: i64) -> None:
    """Trades as far toward `wanted` as the rules allow."""
    while order.qty:
        was_tested = book.short_test
        permitted = permitted_key(book, order, wanted)
        bound = taking_bound(book, order, permitted)
        contra = book.contra(order)
        if contra.top + bound >= 0:
            take(book, order, bound, event_layout.EXEMPT if contra.protected + bound > 0 else 0)
        # A short sale goes on if it set off the price test, or took the best bid from an order ranked above it.
        if book.short_test == was_tested and permitted_key(book, order, wanted) == permitted:
            return


def set_collar(book: Book, order: Order) -> bool:
    """Gives an unpriced order its collar when it first can trade. Cancels it if there is no price to go by."""
    if is_collared(order) and order.terms.collar == UNBOUNDED:
        order.own_terms().collar = collar_key(book, order)
        if order.terms.collar == NO_QUOTE:
            cancel(book, order, reasons.NO_QUOTE)
            return False
    return True


def _trade_and_post(book: Book, order: Order, reason: i64) -> bool:
    """Returns whether it must go on at a new price: it is a peg, and took the quote that it followed."""
    wanted = wanted_key(book, order)
    if wanted <= UNPRICEABLE:
        _set_aside(book, order, wanted)
        return False
    if not set_collar(book, order):
        return False
    discretion = order.terms.discretion
    execute(book, order, max(wanted, discretion) if discretion and order.is_immediate() else wanted)
    if order.leaves:
        if order.flags & PEGGED and not order.is_immediate() and wanted_key(book, order) != wanted:
            return True
        key = permitted_key(book, order, wanted)
        refusal = _why_it_cannot_rest(book, order, wanted, key)
        if refusal:
            cancel(book, order, refusal)
        else:
            _post(book, order, key, reasons.SHORT_SALE_PRICED if key != wanted else _peg_reason(order) or reason)
    order.flags &= ~SWEEPING
    return False


def _await_reopening(book: Book, order: Order, reason: i64) -> None:
    """While nothing trades, an order rests as it is, even if it crosses the book, or else waits for the cross."""
    order.flags &= ~SWEEPING
    if order.is_immediate() or is_collared(order):
        hold(book, order, reasons.AWAITS_REOPENING)
        return
    wanted = wanted_key(book, order)
    if wanted <= UNPRICEABLE:
        _set_aside(book, order, wanted)
        return
    key = permitted_key(book, order, wanted)
    reason = reasons.SHORT_SALE_PRICED if key != wanted else _peg_reason(order) or reason
    rest(book, order, key, i64(0) if order.flags & UNDISPLAYED else key, reason)
    watch(book, order)


def _set_aside(book: Book, order: Order, wanted: i64) -> None:
    if wanted == CROSSED and not order.is_immediate():
        hold(book, order, reasons.CROSSED_MARKET)
        order.flags |= SUSPENDED
        watch(book, order)
    else:
        cancel(book, order, why_unpriceable(wanted))


def _why_it_cannot_rest(book: Book, order: Order, wanted: i64, key: i64) -> i64:
    contra = book.contra(order)
    ceiling = -contra.protected
    is_market = order.type == codes.MARKET
    if order.is_immediate() or (order.flags & SWEEPING and is_restricted(book, order)):
        if key != wanted or not order.is_immediate():
            return reasons.SHORT_SALE_IOC
        if not is_market:
            is_blocked = order.type != codes.POST_ONLY and ceiling < -contra.top <= key and not order.flags & SWEEPING
            return reasons.TRADE_THROUGH if is_blocked else reasons.IMMEDIATE_OR_CANCEL
    if is_market and key == wanted:
        if contra.top == NO_QUOTE:
            return reasons.UNPRICED_REMAINDER
        return reasons.TRADE_THROUGH if ceiling < order.terms.collar else reasons.COLLAR
    if min(key, ceiling) > order.terms.collar:
        return reasons.COLLAR
    if order.type == codes.POST_ONLY and order.flags & codes.CANCEL_ON_LOCK:
        if key >= ceiling and not order.flags & SWEEPING:
            return reasons.POST_ONLY_LOCKS_AWAY
        if key + contra.quote(1, True) >= 0:
            return reasons.POST_ONLY_LOCKS_BOOK
    return 0


def _post(book: Book, order: Order, asked: i64, reason: i64) -> None:
    key, display = resting_keys(book, order, asked)
    displayed_contra = book.contra(order).quote(1, True) if order.type == codes.POST_ONLY else i64(NO_QUOTE)
    if key + displayed_contra >= 0:
        key = display = behind(-displayed_contra)
        order.own_terms().cap = key
        reason = reasons.POST_ONLY_LOCKS_BOOK
    elif key != asked or (display != key and not order.flags & UNDISPLAYED):
        reason = _note_adjustment(order, key)
    if not is_price(key if order.flags & UNDISPLAYED else display, order.sign()):
        cancel(book, order, reasons.NO_VALID_PRICE)
        return
    if order.type == codes.MARKET_MAKER_PEG:
        order.flags &= ~PEGGED_TO_SALE
        if signal(book, book.own(order), codes.PRIMARY_PEG) == NO_QUOTE:
            order.flags |= PEGGED_TO_SALE
    rest(book, order, key, display, reason)
    watch(book, order)


def _note_adjustment(order: Order, key: i64) -> i64:
    """An away quote kept the order from its price. Only a peg, or one from RASH or FIX, goes on following it."""
    is_final = is_price_to_display(order) and not order.flags & UNDISPLAYED
    if not order.flags & PEGGED and (is_final or order.flags & codes.OUCH_PORT):
        order.own_terms().cap = key
        if not is_final:
            order.flags |= ADJUSTED_ONCE
    if order.flags & UNDISPLAYED:
        return reasons.HELD_TO_AWAY
    if order.type == codes.POST_ONLY:
        return reasons.POST_ONLY_LOCKS_AWAY
    return reasons.PRICE_TO_DISPLAY if is_final else reasons.PRICE_TO_COMPLY


def _peg_reason(order: Order) -> i64:
    if order.type == codes.MARKET_MAKER_PEG:
        return reasons.MARKET_MAKER_PEGGED
    if order.flags & PEGGED:
        return reasons.PEGGED
    return reasons.MIN_QTY_HIDDEN if order.terms.min_qty and order.type != codes.HIDDEN else i64(0)

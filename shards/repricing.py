"""Moves resting orders when the quotes change. Each move takes a new timestamp."""

from mypy_extensions import i64

from ..core import codes, reasons
from . import market_maker_peg
from .book import Book, Side, wholes
from .children import has_steps_left
from .keys import UNBOUNDED
from .nbbo import CROSSED
from .order import ADJUSTED_ONCE, PEGGED, RESTING, SUSPENDED, Order, by_stamp
from .placement import work
from .pricing import UNPRICEABLE, permitted_key, resting_keys, wanted_key
from .refilling import refill_drained
from .resting import cancel, lift, rest
from .routing import route
from .watching import watch, woken_orders


def orders_to_move(book: Book) -> list[Order]:
    """May name an order twice."""
    candidates = woken_orders(book)
    if book.review_all:
        book.review_all = False
        candidates = [order for order in book.live_orders() if order.state == RESTING or order.flags & SUSPENDED]
    movers: list[Order] = []
    for order in candidates:
        if _must_move(book, order):
            movers.append(order)
        else:
            watch(book, order)
    return _with_crossed_by_away(book, movers)


def move(book: Book, movers: list[Order]) -> None:
    """Lifts them all first, so that none trades at a stale price. Pegs go last, since the others set their quote."""
    lifted: list[Order] = []
    while movers:
        for order in sorted(movers, key=by_stamp):
            is_waiting = order.state == RESTING or order.flags & SUSPENDED != 0
            if is_waiting and not (order.flags & ADJUSTED_ONCE and _ends_adjustment(book, order)):
                lift(book, order)
                lifted.append(order)
        movers = _with_crossed_by_away(book, [])  # what is left of a crossing quote may be an odd lot
    lifted.sort(key=by_stamp)
    for is_peg in (False, True):
        for order in lifted:
            if (order.flags & PEGGED != 0) == is_peg:
                _work_moved(book, order)


def _work_moved(book: Book, order: Order) -> None:
    """Leaves the next order no reserve without its display, and no odd lot that crosses an away quote."""
    book.stamp(order)
    if has_steps_left(order):
        route(book, order, reasons.READJUSTED)
    else:
        work(book, order, reasons.READJUSTED)
    while book.drained:
        refill_drained(book)
    crossed = _with_crossed_by_away(book, [])
    if crossed:
        move(book, crossed)


def locking_away(book: Book, side: Side) -> list[Order]:
    """The orders that show at or through a protected quote, as they may before the open and in a halt."""
    ceiling = -book.opposite(side).protected
    return [order for order in wholes(side.entries(ceiling)) if order.display_key() == order.key]


def _must_move(book: Book, order: Order) -> bool:
    if order.type == codes.SUPPLEMENTAL or (
        order.type == codes.MARKET_MAKER_PEG and market_maker_peg.stands(book, order)
    ):
        return False
    wanted = wanted_key(book, order)
    if order.flags & SUSPENDED:
        return wanted != CROSSED
    if wanted <= UNPRICEABLE:
        return True
    permitted = permitted_key(book, order, wanted)
    if order.flags & ADJUSTED_ONCE and permitted == wanted == order.key:
        is_unlocked = -book.contra(order).protected > order.key
        return is_unlocked and (order.flags & codes.CANCEL_ON_UNLOCK != 0 or _adjusts_again(order))
    key, display = resting_keys(book, order, permitted)
    shown = order.display_key()
    if shown == order.key and key <= shown <= wanted:
        return False  # a display that was lawful when made may stand, Rules 610(d) and 4763(f)
    return key != order.key or display != shown


def _adjusts_again(order: Order) -> bool:
    """Only an order that locked the market, and did not cross it, may be adjusted a second time."""
    return order.flags & codes.ADJUST_ON_UNLOCK != 0 and order.key == order.limit


def _ends_adjustment(book: Book, order: Order) -> bool:
    """Deals with an OUCH order that was adjusted once, Rule 4751(f)(7), unless it is to be worked anew."""
    ceiling, shown = -book.contra(order).protected, order.display_key()
    order.flags &= ~ADJUSTED_ONCE
    if ceiling > order.key and order.flags & codes.CANCEL_ON_UNLOCK:
        cancel(book, order, reasons.UNLOCKED)
        return True
    if ceiling < order.key and shown:
        # Its rank would trade through, so it falls to the price that it shows.
        lift(book, order)
        book.stamp(order)
        order.terms.cap = shown
        rest(book, order, shown, shown, reasons.HELD_TO_AWAY)
        watch(book, order)
        return True
    if _adjusts_again(order):
        order.terms.cap = UNBOUNDED
    return False


def _with_crossed_by_away(book: Book, movers: list[Order]) -> list[Order]:
    _add_crossed_by_away(book, book.bids, movers)
    _add_crossed_by_away(book, book.asks, movers)
    return movers


def _add_crossed_by_away(book: Book, side: Side, movers: list[Order]) -> None:
    """Orders that rank through an away quote would trade through it, unless they make a crossed market of it."""
    ceiling: i64 = -book.opposite(side).protected
    if side.top <= ceiling:
        return
    for level in side.levels(ceiling + 1):
        is_quote = level.displayed >= book.round_lot
        entry = level.first_undisplayed() if is_quote else level.first
        while entry is not None:
            order = entry.whole()
            if order.display_key() != level.key or not (is_quote or order.flags & (codes.ISO | codes.HISTORY)):
                movers.append(order)
            entry = entry.behind

"""An incoming order meets the book, Rule 4757(a)."""

from mypy_extensions import i64

from ..core import codes, event_layout, reasons
from .book import Book
from .fills import fill, report_trade
from .keys import price_of
from .nbbo import SHORT_BOUND, signal
from .order import DONE, SELECTIVE, UNDISPLAYED, Order
from .resting import shrink
from .sales import record_trade


def take(book: Book, order: Order, bound: i64, aux: i64 = 0) -> None:
    """Trades the order's shares that are here against the other side, best first, up to the key `bound`.

    A short sale stops as soon as one of its own trades sets off the price test.
    """
    if order.terms.min_qty and not meets_minimum(book, order, bound):
        return
    was_tested = book.short_test
    level = book.contra(order).best
    while level is not None and level.key + bound >= 0:
        entry = level.first
        while entry is not None:
            following = entry.behind
            if (entry.flags & SELECTIVE or book.short_test) and _passes(book, entry, order, order.qty, bound):
                entry = following
                continue
            if order.terms.stp and is_self_match(order, entry.whole()):
                _prevent(book, order, entry)
                following = level.first  # it may have removed the entries behind this one
            else:
                trade(book, order, entry, price_of(level.key), aux)
            if not order.qty or (book.short_test != was_tested and order.side == codes.SHORT):
                return
            entry = following
        level = level.worse


def trade(book: Book, taker: Order, entry: Order, price: i64, aux: i64) -> None:
    """At the resting order's price, so that any improvement goes to the taker, Rule 4757(a)(3)."""
    qty = min(taker.qty, entry.qty)
    rules = book.context.rules
    added = _added(entry)
    removed = codes.REMOVED_MIDPOINT if added == codes.ADDED_MIDPOINT else codes.REMOVED
    if taker.side != codes.BUY:
        aux |= event_layout.SELLER_TOOK
    report_trade(book, taker, entry, price, qty, aux, book.last_sale or book.prev_close)
    fill(book, entry, price, qty, added, -rules.rebate(price, qty))
    fill(book, taker, price, qty, removed, rules.take_fee(price, qty))
    if not taker.flags & codes.HISTORY:
        record_trade(book, price)


def minimum(order: Order) -> i64:
    """Its minimum quantity, which falls to what is left of it, Rule 4751(f)(5)."""
    return min(order.terms.min_qty, order.leaves)


def meets_minimum(book: Book, order: Order, bound: i64) -> bool:
    """On entry several orders may meet it together. Once the order has rested, one of them must be large enough."""
    least = minimum(order)
    if least and order.key and not _reaches_one_of(book, order, bound, least):
        return False
    return available(book, order, bound, least) >= least


def _reaches_one_of(book: Book, order: Order, bound: i64, size: i64) -> bool:
    for entry in book.contra(order).entries(-bound):
        if entry.whole().leaves >= size and not _passes(book, entry, order, order.qty, bound):
            return True
    return False


def available(book: Book, order: Order, bound: i64, enough: i64) -> i64:
    """How many shares `take` would trade. It stops counting once there are enough."""
    wanted = order.qty
    found: i64 = 0
    prevented: set[int] = set()
    level = book.contra(order).best
    while level is not None and level.key + bound >= 0:
        entry = level.first
        while entry is not None and wanted and found < enough:
            other = entry.whole()
            if other.ref in prevented or _passes(book, entry, order, wanted, bound):
                pass
            elif order.terms.stp and is_self_match(order, other):
                prevented.add(other.ref)
                wanted -= min(wanted, _prevented_qty(order, other)[0])
            else:
                found += min(wanted, entry.qty)
                wanted -= min(wanted, entry.qty)
            entry = entry.behind
        level = level.worse if wanted and found < enough else None
    return found


def is_self_match(order: Order, other: Order) -> bool:
    """For an incoming order that asks for anti-internalization: by MPID, or by its group within the MPID."""
    group = order.terms.stp_group
    return order.mpid == other.mpid and (group == 0 or group == other.terms.stp_group)


def _passes(book: Book, entry: Order, order: Order, qty: i64, bound: i64) -> bool:
    """Whether a resting entry declines `qty` shares of an incoming order."""
    is_restricted = entry.side == codes.SHORT and book.short_test and entry.whole().display_key() != entry.key
    if is_restricted and entry.key >= signal(book, book.asks, SHORT_BOUND):
        return True  # only a displayed price may execute at the best bid or below, Rule 4763(f)
    if entry.type == codes.MIDPOINT_POST_ONLY and entry.key + bound == 0 and locks_older_order(book, entry):
        return True
    return qty < minimum(entry)


def locks_older_order(book: Book, order: Order) -> bool:
    """Whether a Midpoint Peg Post-Only order locks a non-displayed order that was there first, Rule 4751(f)(11)."""
    for level in book.contra(order).levels(-order.key):
        first = level.first_undisplayed()
        if level.key == -order.key and first is not None and first.stamp < order.stamp:
            return True
    return False


def _prevent(book: Book, order: Order, entry: Order) -> None:
    """Anti-internalization, Rule 4757(a)(4). The incoming order's option decides."""
    other = entry.whole()
    price, traded = price_of(entry.key), min(order.qty, other.leaves)
    from_order, from_other = _prevented_qty(order, other)
    for each, qty, liquidity in ((other, from_other, _added(entry)), (order, from_order, i64(codes.REMOVED))):
        if qty:
            shrink(book, each, qty)
            each.done += qty
            leaves = i64(0) if each.state == DONE else each.leaves
            book.out.prevented(each.session, each.ref, qty, leaves, reasons.SELF_MATCH, price, traded, liquidity)


def _prevented_qty(order: Order, other: Order) -> tuple[i64, i64]:
    """The shares that the incoming and the resting order each lose."""
    option = order.terms.stp
    if option == codes.DECREMENT:
        return min(order.qty, other.leaves), min(order.qty, other.leaves)
    if (option == codes.CANCEL_OLDEST) == (other.stamp < order.stamp):
        return 0, other.leaves
    return order.qty, 0


def _added(entry: Order) -> i64:
    if not entry.flags & UNDISPLAYED:
        return codes.ADDED if entry.display == entry.key else codes.ADDED_HIDDEN
    if entry.type == codes.SUPPLEMENTAL:
        return codes.ADDED_SUPPLEMENTAL
    return codes.ADDED_MIDPOINT if entry.terms.peg == codes.MIDPOINT_PEG else codes.ADDED_HIDDEN

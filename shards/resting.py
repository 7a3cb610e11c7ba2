"""Puts orders on the book and takes them off, and tells their owners and market data."""

from mypy_extensions import i64

from ..core import event_layout
from ..core.codes import ATTRIBUTABLE, BUY, HAS_TERMS
from .book import Book
from .keys import price_of
from .order import AWAY, DONE, HELD, RESTING, SELECTIVE, SUSPENDED, SWEEPING, WAS_SHOWN, WORKING, Order


def rest(book: Book, order: Order, key: i64, display: i64, reason: i64) -> None:
    """Ranks a working order at `key`, and shows it at `display` unless that is 0."""
    order.key = key
    order.state = RESTING
    if display and order.terms.display_qty:
        order.terms.slice_display = display
        size = min(order.qty, slice_size(book, order))
        order.qty -= size
        add_slice(book, order, size, order.stamp)
    else:
        order.display = display
    if order.qty:
        book.ladder(order).link(order)
        if order.display:
            publish(book, order)
    report_posted(book, order, reason)


def slice_size(book: Book, order: Order) -> i64:
    """A reserve order's next display: fixed, or a random number of round lots within its range."""
    terms, lot = order.terms, book.round_lot
    if not terms.display_range:
        return terms.display_qty
    return terms.display_qty - terms.display_range + lot * book.draw(2 * terms.display_range // lot)


def add_slice(book: Book, order: Order, qty: i64, stamp: i64) -> None:
    piece = new_slice(order, qty, stamp)
    book.own(order).link(piece)
    publish(book, piece)


def new_slice(order: Order, qty: i64, stamp: i64) -> Order:
    piece = Order(order.ref, order.side, qty, order.limit)
    piece.owner = order
    piece.key = order.key
    piece.display = order.terms.slice_display
    piece.stamp = stamp
    piece.flags = order.flags & ~HAS_TERMS
    order.terms.slices.append(piece)
    return piece


def publish(book: Book, entry: Order) -> None:
    """Adds a displayed entry to market data."""
    if book.overnight:
        return
    order = entry.whole()
    entry.shown_ref = book.derived_ref() if order.flags & WAS_SHOWN else order.ref
    order.flags |= WAS_SHOWN
    attribution = order.mpid if order.flags & ATTRIBUTABLE else i64(0)
    book.out.add(i64(entry.side != BUY), entry.shown_ref, price_of(entry.display), entry.qty, attribution)


def retract(book: Book, entry: Order, qty: i64) -> None:
    """Takes shares of an entry out of market data."""
    if entry.shown_ref:
        leaves = entry.qty - qty
        book.out.remove(i64(entry.side != BUY), entry.shown_ref, price_of(entry.display), qty, leaves)
        if not leaves:
            entry.shown_ref = 0


def report_posted(book: Book, order: Order, reason: i64) -> None:
    shown_ref = order.shown_ref
    if not shown_ref and order.terms.slices:
        shown_ref = order.terms.slices[-1].shown_ref
    price, display = price_of(order.key), price_of(order.display_key())
    book.out.posted(order.session, order.ref, price, order.leaves, display, order.displayed_qty(), shown_ref, reason)


def hold(book: Book, order: Order, reason: i64) -> None:
    """Keeps a working order off the book."""
    order.state = HELD
    order.flags &= ~SWEEPING
    book.held[order.ref] = order
    book.out.notice(event_layout.HELD, order.session, order.ref, reason)


def lift(book: Book, order: Order) -> None:
    """Makes a resting or held order a working one."""
    if order.state == RESTING:
        if order.qty:
            _withdraw(book, order, order.qty)
        order.display = 0
    elif order.state == HELD:
        del book.held[order.ref]
        order.flags &= ~SUSPENDED
    else:
        return
    if order.flags & HAS_TERMS:
        _lift_terms(book, order)
    order.qty = order.leaves
    order.state = WORKING


def shrink(book: Book, order: Order, qty: i64) -> None:
    """Removes open shares, the reserve first. What is left keeps its place, Rule 4756(a)(3)."""
    if qty == order.leaves:
        finish(book, order)
        return
    order.leaves -= qty
    if order.state != RESTING:
        order.qty -= qty
        return
    while qty:
        entry = order if order.qty else order.terms.slices[-1]
        part = min(qty, entry.qty)
        _withdraw(book, entry, part)
        if entry is not order and not entry.qty:
            drop_slice(order, entry)
        qty -= part
    note_drained(book, order)


def note_drained(book: Book, order: Order) -> None:
    """A resting order lost shares, so it may have a display to refill or a smaller minimum."""
    if order.flags & SELECTIVE or order.terms.slice_display:
        book.drained.append(order)
        book.unsettled = True


def drop_slice(order: Order, piece: Order) -> None:
    order.terms.slices.remove(piece)
    piece.owner = None


def cancel(book: Book, order: Order, reason: i64) -> None:
    """Cancels all of an order that has no shares away."""
    leaves = order.leaves
    finish(book, order)
    book.out.cancelled(order.session, order.ref, leaves, 0, reason)


def finish(book: Book, order: Order) -> None:
    """Forgets an order, without a report."""
    if order.state == AWAY:
        del book.away[order.ref]
    lift(book, order)
    order.leaves = order.qty = 0
    order.state = DONE
    book.orders.remove(order)


def _withdraw(book: Book, entry: Order, qty: i64) -> None:
    retract(book, entry, qty)
    book.ladder(entry).shrink(entry, qty)


def _lift_terms(book: Book, order: Order) -> None:
    terms = order.terms
    terms.ticket = terms.slice_display = 0
    while terms.slices:
        piece = terms.slices[0]
        _withdraw(book, piece, piece.qty)
        drop_slice(order, piece)
    if terms.discretion:
        book.own(order).discretionary.pop(order.ref, None)

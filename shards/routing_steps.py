"""The steps that routing options are made of. Each may trade here, and may send child orders."""

from functools import lru_cache

from mypy_extensions import i64

from ..core import codes, event_layout
from ..core.plans import Step
from ..core.price import floor_tick
from ..core.records import pack_text
from .book import AwayQuote, Book
from .children import send, trip_of
from .keys import NO_QUOTE, UNBOUNDED
from .matching import available, take
from .nbbo import is_protected, national
from .order import Order
from .pricing import is_collared, permitted_key, wanted_key
from .schedule import MARKET_HOURS
from .supplemental import take_discretionary, take_supplemental


def reach_of(book: Book, order: Order) -> i64:
    """The furthest key at which the order may trade anywhere."""
    return min(permitted_key(book, order, wanted_key(book, order)), order.terms.collar)


def check_book(book: Book, order: Order) -> None:
    """Trades here as far as no away quote is better, one national best at a time, in the order of Rule 4757(a)(1)."""
    contra = book.contra(order)
    reach = reach_of(book, order)
    while order.qty:
        before, best = order.qty, national(book, contra)
        _take_here(book, order, reach, -best)
        if order.qty and contra.discretionary and national(book, contra) == best == contra.away:
            take_discretionary(book, order, permitted_key(book, order, reach), best)
        take_supplemental(book, order, permitted_key(book, order, reach), best)
        if order.qty == before and national(book, contra) == best:
            return


def visit(book: Book, order: Order, step: Step) -> None:
    """Offers all the shares to the venue with the best interest at the national best or better, each venue once."""
    trip, contra = trip_of(order), book.contra(order)
    key = min(reach_of(book, order), -national(book, contra))
    for quote in _quotes_in(book, order, step):
        has_interest = quote.key + key >= 0 and (quote.hidden > 0 or quote.displayed > quote.claimed)
        if has_interest and quote.venue not in trip.visited:
            trip.visited.append(quote.venue)
            send(book, order, quote.venue, key, order.qty, codes.CHILD_IOC)
            return


def sweep(book: Book, order: Order, step: Step) -> None:
    """Takes the best price first wherever it is, and our book first at equal prices."""
    reach = reach_of(book, order)
    if step.skips_book:
        _clear_own_quote(book, order, reach)
    else:
        check_book(book, order)
    if not order.qty:
        return
    best = national(book, book.contra(order))
    quotes, bound = sweepable_quotes(book, order, step)
    surplus = (
        i64(0) if step.displayed_only else order.qty - sum(max(0, each.displayed - each.claimed) for each in quotes)
    )
    if surplus > 0 and not step.skips_book:
        surplus -= available(book, order, bound, surplus)
    for quote in quotes:
        if not step.skips_book:
            _take_here(book, order, reach, -quote.key)
        qty = max(0, quote.displayed - quote.claimed)
        if qty and quote.hidden and surplus > 0:
            qty += surplus
            surplus = 0
        if qty and order.qty and permitted_key(book, order, -quote.key) == -quote.key:
            send(book, order, quote.venue, -quote.key, min(qty, order.qty), codes.CHILD_IOC, quote.key < best)
    if not step.skips_book:
        _take_here(book, order, reach, bound)


def sweepable_quotes(book: Book, order: Order, step: Step) -> tuple[list[AwayQuote], i64]:
    """The protected quotes to take, best first, and the key beyond which one that it cannot take is in the way."""
    quotes = [quote for quote in _quotes_in(book, order, step) if quote.displayed and is_protected(book, quote.venue)]
    bound = _short_of_others(book, order, [quote.venue for quote in quotes])
    if step.skips_book:
        bound = min(bound, -_own_protected(book, order))
    return [quote for quote in quotes if quote.key + bound >= 0], bound


def direct(book: Book, order: Order) -> None:
    """A Directed Order, Rule 4751(f)(9). Unless it is a sweep, it may not go through another market's quote."""
    venue, is_sweep = order.terms.destination, order.flags & codes.ISO != 0
    key = reach_of(book, order) if is_sweep else _short_of_others(book, order, [venue])
    if venue not in book.context.down:
        send(book, order, venue, key, order.qty, codes.CHILD_IOC, is_sweep)


def leave_at_nyse(book: Book, order: Order) -> None:
    venue = nyse_venue(book, order)
    tif = codes.CHILD_IOC if order.is_immediate() or is_collared(order) else codes.CHILD_DAY
    key = _short_of_others(book, order, [venue])
    if venue in book.context.venues and venue not in book.context.down:
        send(book, order, venue, key if key == UNBOUNDED else floor_tick(key), order.qty, tif)


def nyse_venue(book: Book, order: Order) -> i64:
    return order.terms.destination or pack_text("AMEX" if book.security.listing == "AMEX" else "NYSE")


def _take_here(book: Book, order: Order, reach: i64, bound: i64) -> None:
    bound = min(bound, permitted_key(book, order, reach))
    if order.qty:
        take(book, order, bound, event_layout.EXEMPT if book.contra(order).protected + bound > 0 else 0)


def _quotes_in(book: Book, order: Order, step: Step) -> list[AwayQuote]:
    """What the step's accessible venues have on the other side: the best price first, then the table's order."""
    places = _places(step.venues)
    quotes = [
        quote
        for quote in book.contra(order).quotes
        if quote.venue in places and quote.shunned_until <= book.out.time and quote.venue not in book.context.down
    ]
    return sorted(quotes, key=lambda quote: (-quote.key, places[quote.venue]))


@lru_cache(maxsize=256)
def _places(venues: tuple[str, ...]) -> dict[int, int]:
    return {pack_text(name): place for place, name in enumerate(venues)}


def _short_of_others(book: Book, order: Order, venues: list[int]) -> i64:
    """The order's reach, cut back so that it goes through no quote that Rule 611 protects at any other venue."""
    key = reach_of(book, order)
    if book.phase == MARKET_HOURS:
        for quote in book.contra(order).quotes:
            if quote.displayed and quote.venue not in venues and is_protected(book, quote.venue):
                key = min(key, -quote.key)
    return key


def _own_protected(book: Book, order: Order) -> i64:
    if book.phase != MARKET_HOURS or book.context.manual_quotes:
        return NO_QUOTE
    return book.contra(order).quote(book.round_lot, True)


def _clear_own_quote(book: Book, order: Order, reach: i64) -> None:
    """Even an order that skips our book may not go through our protected quote on its way to a worse one."""
    away = book.contra(order).away
    while order.qty and away + reach >= 0 and (own := _own_protected(book, order)) > away:
        before = order.qty
        _take_here(book, order, reach, -own)
        if order.qty == before and _own_protected(book, order) == own:
            return

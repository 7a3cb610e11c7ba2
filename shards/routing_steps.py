"""The steps that routing options are made of. Each may trade here, and may send child orders."""

from mypy_extensions import i64

from ..core import codes, event_layout
from ..core.plans import Step
from ..core.records import pack_text
from .book import AwayQuote, Book
from .children import send, trip_of
from .keys import UNBOUNDED, floor_tick
from .matching import available, take
from .nbbo import is_protected, national
from .order import Order
from .pricing import is_collared, permitted_key, wanted_key
from .supplemental import take_supplemental


def reach_of(book: Book, order: Order) -> i64:
    """The furthest key at which the order may trade anywhere."""
    return min(permitted_key(book, order, wanted_key(book, order)), order.terms.collar)


def check_book(book: Book, order: Order) -> None:
    """Trades here as far as no away quote is better. Supplemental orders come last at each national best."""
    contra = book.contra(order)
    reach, best = reach_of(book, order), national(book, contra)
    _take_here(book, order, reach, -best)
    take_supplemental(book, order, reach, best)
    _take_here(book, order, reach, -contra.away)
    take_supplemental(book, order, reach, national(book, contra))


def visit(book: Book, order: Order, step: Step) -> None:
    """Offers all the shares to the next venue that has interest at the national best or better."""
    trip, contra = trip_of(order), book.contra(order)
    key = min(reach_of(book, order), -national(book, contra))
    while trip.turn < len(step.venues) and not trip.children:
        quote = contra.away_quote(pack_text(step.venues[trip.turn]))
        trip.turn += 1
        if quote.key + key >= 0 and (quote.hidden or quote.displayed > quote.claimed) and _is_open(book, quote):
            send(book, order, quote.venue, key, order.qty, codes.CHILD_IOC)


def sweep(book: Book, order: Order, step: Step) -> None:
    """Takes the best price first wherever it is, and our book first at equal prices."""
    reach = reach_of(book, order)
    if not step.skips_book:
        check_book(book, order)
    if not order.qty:
        return
    best = national(book, book.contra(order))
    quotes, bound = sweepable_quotes(book, order, step)
    surplus = 0 if step.displayed_only else order.qty - sum(max(0, each.displayed - each.claimed) for each in quotes)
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
    contra = book.contra(order)
    places = {pack_text(name): place for place, name in enumerate(step.venues)}
    bound = reach_of(book, order)
    if step.skips_book and not book.context.manual_quotes:
        bound = min(bound, -contra.quote(book.round_lot, True))
    protected = [quote for quote in contra.quotes if quote.displayed and is_protected(book, quote.venue)]
    for quote in protected:
        if quote.refused or quote.venue not in places:
            bound = min(bound, -quote.key)
    quotes = [quote for quote in protected if quote.key + bound >= 0 and quote.venue in places and not quote.refused]
    return sorted(quotes, key=lambda quote: (-quote.key, places[quote.venue])), bound


def direct(book: Book, order: Order) -> None:
    """A Directed Order, Rule 4751(f)(9). Unless it is a sweep, it may not go through another market's quote."""
    venue, is_sweep = order.terms.destination, order.flags & codes.ISO != 0
    key = reach_of(book, order)
    for quote in book.contra(order).quotes:
        if not is_sweep and quote.venue != venue and quote.displayed and is_protected(book, quote.venue):
            key = min(key, -quote.key)
    if venue not in book.context.down:
        send(book, order, venue, key, order.qty, codes.CHILD_IOC, is_sweep)


def leave_at_nyse(book: Book, order: Order) -> None:
    venue = nyse_venue(book, order)
    tif = codes.CHILD_IOC if order.is_immediate() or is_collared(order) else codes.CHILD_DAY
    key = reach_of(book, order)
    if venue not in book.context.down:
        send(book, order, venue, key if key == UNBOUNDED else floor_tick(key), order.qty, tif)


def nyse_venue(book: Book, order: Order) -> i64:
    return order.terms.destination or pack_text("AMEX" if book.security.listing == "AMEX" else "NYSE")


def _take_here(book: Book, order: Order, reach: i64, bound: i64) -> None:
    bound = min(bound, permitted_key(book, order, reach))
    if order.qty:
        take(book, order, bound, event_layout.EXEMPT if book.contra(order).protected + bound > 0 else 0)


def _is_open(book: Book, quote: AwayQuote) -> bool:
    return not quote.refused and quote.venue not in book.context.down

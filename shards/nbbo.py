"""The national best bid and offer, and the values that orders take from it."""

from typing import Final

from mypy_extensions import i64

from ..core import command_layout as layout
from ..core.codes import MARKET_PEG, MIDPOINT_PEG, PRIMARY_PEG
from ..core.records import int32, int64
from .book import AwayQuote, Book, Side
from .keys import NO_QUOTE, UNBOUNDED
from .schedule import MARKET_HOURS

# Signals. Each is a key on the side of the order that reads it. The codes of the three pegs are signals too.
#: The day's last sale, or else the previous close.
LAST_SALE: Final = 0
#: The protected away quote that the order may not go through.
CEILING: Final = 4
#: The national best bid, for a short sale while the price test is on.
SHORT_BOUND: Final = 5
SIGNALS: Final = 6

#: The midpoint of a crossed market.
CROSSED: Final = NO_QUOTE + 1


def national(book: Book, side: Side, with_pegs: bool = True) -> i64:
    """The side's national best. Our own quote counts from a round lot, Rule 4756(c)(2), unless it is manual."""
    if side.top <= side.away or book.context.manual_quotes:
        return side.away
    return max(side.away, side.quote(book.round_lot, with_pegs))


def signal(book: Book, side: Side, kind: i64) -> i64:
    """NO_QUOTE if a peg has nothing to follow, and UNBOUNDED for a bound that does not bind."""
    if kind == CEILING:
        return -book.opposite(side).protected
    if kind == SHORT_BOUND:
        if not book.short_test:
            return UNBOUNDED
        halt = book.halt
        bid: i64 = national(book, book.bids) if halt is None else halt.bid
        return -bid
    if kind == LAST_SALE:
        return side.sign * (book.last_sale or book.prev_close) or i64(NO_QUOTE)
    if kind == PRIMARY_PEG:
        return national(book, side, False)
    far = national(book, book.opposite(side), False)
    if kind == MARKET_PEG:
        return i64(NO_QUOTE) if far == NO_QUOTE else -far
    assert kind == MIDPOINT_PEG
    near = national(book, side, False)
    if near == NO_QUOTE or far == NO_QUOTE:
        return NO_QUOTE
    return i64(CROSSED) if near + far > 0 else (near - far) >> 1


def record_away_quote(book: Book, batch: bytes, at: i64) -> None:
    venue = int64(batch, at + layout.QUOTE_VENUE)
    for side, price_at, hidden_at in (
        (book.bids, layout.BID, layout.BID_HIDDEN),
        (book.asks, layout.ASK, layout.ASK_HIDDEN),
    ):
        price, displayed = int32(batch, at + price_at), int32(batch, at + price_at + 4)
        key = side.sign * price if price > 0 else i64(NO_QUOTE)
        quote = side.away_quote(venue)
        if key != quote.key or displayed != quote.displayed:
            quote.shunned_until = 0
        if quote.claimed and key < quote.key:
            _drop_claims(book, side, quote)
        quote.key = key
        quote.displayed = displayed
        quote.hidden = int32(batch, at + hidden_at)
    refresh_away(book)


def refresh_away(book: Book) -> None:
    """Call it when an away quote, a venue's state or the phase has changed."""
    for side in book.sides:
        side.away = NO_QUOTE
        for quote in side.quotes:
            if quote.key > side.away and quote.displayed > 0 and is_protected(book, quote.venue):
                side.away = quote.key
        side.protected = side.away if book.phase == MARKET_HOURS else i64(NO_QUOTE)
    book.away_moved = book.unsettled = True


def is_protected(book: Book, venue: i64) -> bool:
    context = book.context
    return context.venues.get(venue, False) and venue not in context.down


def _drop_claims(book: Book, side: Side, quote: AwayQuote) -> None:
    """The price that child orders are on their way to take has gone, and they will not reach the next one."""
    quote.claimed = 0
    for order in book.away.values():
        trip = order.terms.trip
        if trip is not None and book.contra(order) is side:
            for child in trip.children.values():
                if child.venue == quote.venue:
                    child.claim = 0

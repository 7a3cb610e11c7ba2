"""What every ITS/CAES rule needs of a symbol: its settings, and the quotes that the participant markets display."""

from ...core import codes, its_events, reasons
from ...core.clock import DAY, from_time
from ...core.event_layout import ENDS_ACTION
from ...core.price import CENT, MAX_PRICE, to_price
from ...core.records import is_packable, pack_text, unpack_text
from ...core.settings.older import Its
from ..book import Book
from ..dealers.floor import Floor
from ..dealers.records import require
from ..keys import NO_QUOTE
from ..order import RESTING
from ..rulebook import nanoseconds
from .records import HOME, Maker, Shown, State


class Participant(Floor[Maker]):
    state: State

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.state = State()

    @property
    def settings(self) -> Its:
        return self.book.context.rules.settings.its

    def is_within(self, time: int, seconds: float) -> bool:
        return self.now - time <= nanoseconds(seconds)

    def is_increment(self, price: int) -> bool:
        return 0 < price <= MAX_PRICE and price % CENT == 0

    def price(self, amount: object) -> int:
        price = to_price(amount)
        require(self.is_increment(price), reasons.ITS_INCREMENT)
        return price

    def venue(self, name: str) -> str:
        """A participant market is an away market with protected quotes."""
        name = name.upper()
        require(is_packable(name) and self.book.context.venues.get(pack_text(name)), reasons.COMMITMENT_VENUE, name)
        return name

    def closing_time(self, dealer: Maker | None = None) -> int:
        return self.today * DAY + ((dealer and dealer.closes) or from_time(self.settings.latest_close))

    def send_message(self, mpid: int, reason: int, text: str, venue: str | None = None, ref: int = 0) -> None:
        """With `ref`, the message is the last word on the action that caused it."""
        message = its_events.ItsMessage(*self.heading(mpid, reason), text, venue)
        self.book.out.note(message, ENDS_ACTION if ref else 0, 0, ref)

    def shown(self, sign: int) -> list[Shown]:
        """The bids or the offers of the other markets and of our market makers, best first."""
        quotes = []
        for away in self.side(sign).quotes:
            if away.key != NO_QUOTE and away.displayed > 0 and self.book.context.venues.get(away.venue):
                venue = unpack_text(away.venue)
                stamp = self.state.away.get(venue, {}).get(sign, (0, 0))[1]
                quotes.append(Shown(venue, 0, away.key, away.displayed, stamp))
        for dealer in self.state.dealers.values():
            if (quote := self.quote(dealer, sign)) is not None and quote.state == RESTING:
                quotes.append(Shown(HOME, dealer.mpid, quote.key, quote.leaves, quote.stamp))
        return sorted(quotes, key=lambda quote: (-quote.key, quote.stamp))

    def shown_at(self, venue: str, sign: int) -> Shown | None:
        return next((quote for quote in self.shown(sign) if quote.venue == venue), None)

    def is_exempt(self, quote: Shown) -> bool:
        """It is for 100 shares, cannot be reached or is not firm, which excuses under Rules 5262 to 5264 alike."""
        is_unreliable = pack_text(quote.venue) in self.book.context.down or quote.venue in self.state.unfirm_venues
        return is_unreliable or quote.qty <= self.settings.exempt_qty

    def caused_lock(self, quote: Shown) -> bool:
        """It came after a quote that it locks or crosses, or its market locks itself."""
        return any(
            other.stamp < quote.stamp or other.venue == quote.venue != HOME
            for other in self.shown(-quote.sign)
            if other.key + quote.key >= 0
        )

    def passed_over(self, price: int, mpid: int) -> list[Shown]:
        """Other firms' bids above the price and offers below it, less those that an exception leaves unprotected."""
        return [
            quote
            for sign in (1, -1)
            for quote in self.shown(sign)
            if quote.key > sign * price and (quote.venue != HOME or self.firm(quote.mpid) != self.firm(mpid))
            if not self.is_exempt(quote) and not self.caused_lock(quote)
        ]

    def firm(self, mpid: int) -> int:
        """The primary MPID behind any of a firm's."""
        dealer = self.state.dealers.get(mpid)
        return dealer.primary or mpid if dealer else mpid


def side_of(sign: int) -> int:
    return codes.BUY if sign > 0 else codes.SELL

"""NAqcess: small agency orders execute against the limit order file and against market makers in rotation."""

from collections.abc import Collection

from ...core import codes, reasons
from ...core.commands import Command, MarketMaker
from ...core.dealer_operations import Excuse
from ...core.naqcess_operations import AcceptDirected, ClearingArrangement
from ...core.price import DOLLAR, MAX_PRICE, on_tick
from ...core.settings.older import Naqcess
from .. import schedule
from ..book import Book
from ..context import Context
from ..dealers.floor import Floor, Match, entries, mpid_of
from ..dealers.market import DealerMarket
from ..dealers.records import Citations, RefusalError, require, with_member
from ..dealers.trading import is_marketable, post, reaches_book, trade
from ..keys import is_price, price_of
from ..order import Order
from ..resting import lift
from ..rulebook import nanoseconds, units
from .order_file import filed, takeout_needed
from .records import GRACE_ENDS, Maker, State
from .sizes import count_order, is_smallcap, largest

_SIXTEENTH = DOLLAR // 16
_LONGEST_EXCUSE_DAYS = 60


def build(context: Context) -> DealerMarket:
    return DealerMarket(context, NaqcessFloor, breaks_under="NAqcess A.6")


class NaqcessFloor(Floor[Maker]):
    cites = Citations(
        unregistered=reasons.NAQ_UNREGISTERED,
        barred=reasons.NAQ_BARRED,
        withdrew=reasons.NAQ_WITHDREW,
        quote_changed=reasons.NAQ_QUOTE_CHANGED,
        delivered=reasons.NAQ_DELIVERED,
    )
    types = (codes.LIMIT, codes.MARKET, codes.MARKER, codes.TAKEOUT)
    silence_accepts = True
    state: State

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        self.state = State()

    @property
    def settings(self) -> Naqcess:
        return self.book.context.rules.settings.naqcess

    def is_increment(self, price: int) -> bool:
        return on_tick(price) or (0 < price <= MAX_PRICE and price % _SIXTEENTH == 0)

    # Registration and withdrawal, paragraphs A.6 to A.8

    def act(self, action: Command, session: int) -> None:
        match action:
            case MarketMaker():
                self._set_exposure(mpid_of(action.mpid), action.exposure)
            case AcceptDirected():
                dealer, firm = self.dealer(action.mpid), mpid_of(action.firm)
                dealer.directed_from = with_member(dealer.directed_from, firm, action.active)
            case ClearingArrangement():
                self._set_clearing(mpid_of(action.mpid), action.state)
            case _:
                raise RefusalError(reasons.OTHER_MARKET)

    def bar_days(self, dealer: Maker) -> int:
        return 0 if is_smallcap(self.book) or dealer.excused_through >= self.today else self.settings.bar_days

    def excuse(self, dealer: Maker, action: Excuse) -> None:
        is_excusable = action.cause not in ("news", "order_flow") and 1 <= action.days <= _LONGEST_EXCUSE_DAYS
        require(is_excusable, reasons.NAQ_NO_EXCUSE)
        dealer.excused_through, dealer.grace_ends = self.business_day(action.days - 1), 0
        self.close_quotes(dealer, reasons.MALFUNCTION if action.cause == "equipment" else reasons.NAQ_EXCUSED)

    def on_timer(self, kind: int, subject: int) -> None:
        dealer = self.state.dealers.get(subject)
        if dealer is not None and 0 < dealer.grace_ends <= self.now:
            self.terminate(dealer, reasons.GRACE_ENDED, self.bar_days(dealer))

    def on_step(self, step: int) -> None:
        if step != schedule.START_DAY:
            return
        for dealer in self.state.dealers.values():
            _restore(dealer)

    def _set_exposure(self, mpid: int, exposure: int | None) -> None:
        """Registers the firm, or renews its limit."""
        dealer = self.state.dealers.get(mpid) or Maker(mpid)
        least = self.settings.exposure_multiple * largest(self.book, codes.MARKET)
        limit = (dealer.exposure_limit or least) if exposure is None else exposure
        require(least <= limit <= max(least, codes.MAX_SHARES), reasons.LOW_EXPOSURE, f"the least is {least} shares")
        require(mpid not in self.state.uncleared, reasons.NO_CLEARING)
        self.register(dealer)
        dealer.exposure_limit = limit
        _restore(dealer)

    def _set_clearing(self, mpid: int, state: str) -> None:
        if state == "restored":
            require(mpid in self.state.uncleared, self.cites.unregistered)
            self.state.uncleared.remove(mpid)
            return
        dealer = self.dealer(mpid)
        self.state.uncleared.append(mpid)
        self.terminate(dealer, reasons.NO_CLEARING, self.bar_days(dealer) if state == "abandoned" else 0)

    # Quotes, paragraphs A.4 and A.5

    def check_quote(self, dealer: Maker, quote: Order) -> None:
        terms = quote.terms
        is_step = terms.refresh_step == 0 or self.is_increment(terms.refresh_step)
        require(is_step and 0 <= terms.refresh_qty <= codes.MAX_SHARES, reasons.BAD_REFRESH)
        if reached := filed(self.book, quote):
            require(self.book.phase == schedule.MARKET_HOURS, reasons.NAQ_CLOSED)
            self.notify(dealer.mpid, reasons.FILE_NOTICE)
            refusal = takeout_needed(self.book, reached)
            require(not refusal, refusal)
            require(quote.flags & codes.CONFIRM, reasons.FILE_NOTICE)
        locks = any(entry.flags & codes.QUOTE for entry in entries(self.book.contra(quote), quote.limit))
        require(not locks, reasons.NAQ_LOCKS_DEALER)

    def place_quote(self, dealer: Maker, quote: Order) -> None:
        """The limit orders that it reaches execute in full, over and above its size and the exposure limit."""
        dealer.sizes[quote.sign()] = quote.leaves
        if not dealer.exposure:
            _restore(dealer)
        for entry in filed(self.book, quote):
            quote.leaves = quote.qty = quote.leaves + entry.leaves
            self._trade(quote, Match(entry, price_of(entry.key), entry.leaves))
        post(self, quote)

    def _exhaust(self, dealer: Maker, quote: Order) -> None:
        if quote.flags & codes.REFRESH and self._update(dealer, quote):
            return
        if is_smallcap(self.book):
            self.terminate(dealer, reasons.EXPOSURE_EXHAUSTED, 0)
            return
        self.close_quotes(dealer, reasons.EXPOSURE_EXHAUSTED)
        dealer.grace_ends = self.now + nanoseconds(self.settings.grace_seconds)
        self.book.set_timer(dealer.grace_ends, GRACE_ENDS, dealer.mpid)

    def _update(self, dealer: Maker, quote: Order) -> bool:
        """The automated quotation update, unless it leaves no price to move to."""
        step = quote.terms.refresh_step or max(1, units(self.book.context.rules.settings.orders.refresh_step))
        if not is_price(quote.limit - step, quote.sign()):
            return False
        lift(self.book, quote)
        quote.limit -= step
        quote.leaves = quote.qty = dealer.sizes[quote.sign()] = quote.terms.refresh_qty or dealer.sizes[quote.sign()]
        _restore(dealer)
        self._requeue(quote, reasons.QUOTE_UPDATED)
        return True

    def _requeue(self, quote: Order, reason: int) -> None:
        lift(self.book, quote)
        self.book.stamp(quote)
        post(self, quote, reason)

    # Orders, paragraphs B.1 to B.3

    def check_order(self, order: Order, capacity: int, old: Order | None) -> None:
        dealer = self.state.dealers.get(order.mpid)
        is_open = self.book.phase == schedule.MARKET_HOURS
        if order.type in (codes.MARKER, codes.TAKEOUT):
            require(dealer, reasons.MAKERS_ONLY)
        else:
            require(capacity == codes.AGENCY, reasons.NOT_AGENCY)
        if order.type == codes.TAKEOUT:
            require(is_open, reasons.NAQ_CLOSED)
            return
        if is_marketable(self, order):
            require(is_open, reasons.NAQ_CLOSED)
            if dealer is not None:
                require(order.terms.directed_to == dealer.mpid and self._directed_quote(order), reasons.OWN_MARKET)
        count_order(self.book, self.state, order, old)

    def match(self, order: Order, declined: Collection[int]) -> Match | None:
        """A directed order gets the inside price from its market maker, after the limit orders that are ahead."""
        if self.book.phase != schedule.MARKET_HOURS:
            return None
        for entry in entries(self.book.contra(order), order.limit):
            dealer, price = self.quoter(entry), price_of(entry.key)
            if dealer is None:
                return Match(entry, price, min(order.leaves, entry.leaves))
            if order.type == codes.TAKEOUT or dealer.mpid in declined:
                continue
            if (directed := self._directed_quote(order)) is not None:
                return Match(directed, price, min(order.leaves, directed.leaves))
            return Match(entry, price, min(order.leaves, entry.leaves, dealer.exposure))
        return None

    def execute(self, order: Order, match: Match) -> None:
        quote, dealer = match.entry, self.quoter(match.entry)
        if dealer is None:
            self._trade(order, match)
            return
        is_directed = self._directed_quote(order) is not None
        is_used_up = match.qty == quote.leaves
        dealer.exposure -= 0 if is_directed else match.qty
        dealer.last_traded = self.now
        if is_used_up and (dealer.exposure or quote.flags & codes.REFRESH):
            quote.leaves += dealer.sizes[quote.sign()]  # the exposure limit stands behind the displayed size
        self._trade(order, match)
        if not dealer.exposure:
            self._exhaust(dealer, quote)
        elif is_used_up or (quote.behind is not None and not is_directed):
            self._requeue(quote, reasons.ROTATED)

    def answer_due(self, dealer: Maker, order: Order) -> int:
        return 0 if self._directed_quote(order) else self.now + nanoseconds(self.settings.decline_seconds)

    def check_decline(self, dealer: Maker, due: int) -> None:
        """The firm-quote exception: it traded within the time to decline, counted back from the delivery."""
        require(dealer.last_traded >= due - 2 * nanoseconds(self.settings.decline_seconds), reasons.CANNOT_DECLINE)

    def why_unfilled(self, order: Order, declined: Collection[int]) -> int:
        if order.type == codes.TAKEOUT or not reaches_book(self, order):
            return 0
        return reasons.NAQ_DECLINED if declined else reasons.NAQ_CLOSED

    def _directed_quote(self, order: Order) -> Order | None:
        """The quote of the market maker that the order names, if that firm takes such orders."""
        dealer = self.state.dealers.get(order.terms.directed_to)
        if dealer is None or order.mpid not in (dealer.mpid, *dealer.directed_from):
            return None
        return self.quote(dealer, -order.sign())

    def _trade(self, taker: Order, match: Match) -> None:
        trade(self, taker, match)
        for order in (match.entry, taker):
            if order.type == codes.MARKER:
                self.notify(order.mpid, reasons.MARKER_FILLED)


def _restore(dealer: Maker) -> None:
    dealer.exposure, dealer.grace_ends = dealer.exposure_limit, 0

"""ITS/CAES: market makers quote listed stocks, take orders through CAES, and reach other markets through ITS."""

from collections.abc import Collection

from ...core import codes, command_layout, reasons
from ...core import its_operations as its
from ...core.commands import Command, MarketMaker
from ...core.dealer_operations import Excuse
from ...core.records import PRICE, REF, int32, int64, unpack_text
from .. import returns, schedule
from ..children import trip_of
from ..context import Context
from ..dealers.floor import Match, entries, mpid_of
from ..dealers.market import DealerMarket
from ..dealers.records import Citations, RefusalError, require, with_member
from ..dealers.trading import is_marketable, post, reaches_book, trade
from ..keys import UNBOUNDED, price_of
from ..order import HELD, RESTING, Order
from ..resting import hold, lift
from ..rulebook import nanoseconds
from . import commitments, complaints, notifications, opening, other_openings, registration, trades
from .base import Participant
from .records import COMMITMENT_ENDS, HOME, Maker, Violation


def build(context: Context) -> DealerMarket:
    return DealerMarket(context, ItsFloor, breaks_under="5265(a)")


class ItsFloor(Participant):
    cites = Citations(
        unregistered=reasons.ITS_UNREGISTERED,
        barred=reasons.ITS_BARRED,
        withdrew=reasons.ITS_WITHDREW,
        quote_changed=reasons.ITS_QUOTE_CHANGED,
        delivered=reasons.ITS_DELIVERED,
    )
    types = (codes.LIMIT, codes.MARKET)
    foreign_flags = codes.CONFIRM | codes.REFRESH
    silence_accepts = False

    def act(self, action: Command, session: int) -> None:
        match action:
            case MarketMaker():
                require(action.exposure is None, reasons.OTHER_MARKET, "exposure")
                registration.register(self, mpid_of(action.mpid))
            case its.SupplementalMpid():
                registration.add_supplemental(self, mpid_of(action.mpid), self.dealer(action.primary))
            case its.ClosingTime():
                registration.set_closing_time(self, self.dealer(action.mpid), action.at)
            case its.Suspension():
                registration.suspend(self, action.mpid, action.active)
            case its.SystemFailure():
                self.dealer(action.mpid).failed = action.active
            case its.ListedOptions():
                self.state.has_options = action.active
            case its.UnusualMarket():
                self.state.unfirm_venues = with_member(
                    self.state.unfirm_venues, self.venue(action.venue), action.active
                )
            case its.Commitment():
                commitments.send(self, action, session)
            case its.InboundCommitment():
                commitments.receive(self, action, session)
            case its.ItsTrade():
                trades.report(self, action, session)
            case its.Complaint():
                complaints.complain(self, action)
            case its.Remedy():
                complaints.remedy(self, action, session)
            case _:
                self._act_before_opening(action, session)

    def _act_before_opening(self, action: Command, session: int) -> None:
        match action:
            case its.PreOpen():
                notifications.notify(self, action, session)
            case its.PreOpenCancel():
                notifications.cancel_notification(self, self.dealer(action.mpid))
            case its.InboundResponse():
                notifications.take_response(self, action)
            case its.ItsOpen():
                opening.open_market(self, action, session)
            case its.AwayPreOpen():
                other_openings.take_notification(self, action)
            case its.PreOpenResponse():
                other_openings.respond(self, action)
            case its.ReportRequest():
                other_openings.request_report(self, action)
            case its.AwayReport():
                other_openings.take_report(self, action)
            case _:
                raise RefusalError(reasons.OTHER_MARKET)

    # Time

    def on_timer(self, kind: int, subject: int) -> None:
        if kind == COMMITMENT_ENDS:
            commitments.expire(self, subject)
        else:
            registration.close_due_markets(self)

    def on_step(self, step: int) -> None:
        if step == schedule.START_DAY:
            registration.start_day(self)
            other_openings.start_day(self)
        elif step == schedule.OPEN:
            self._open_quotes()
        elif step == schedule.END_DAY:
            self.on_halt()

    def _open_quotes(self) -> None:
        """Quotes that locked others before the opening now send their orders, the latest first."""
        for dealer in self.state.dealers.values():
            dealer.opened |= dealer.opening is None and bool(self.quotes(dealer))
        for quote in reversed(self.book.live_orders()):
            if quote.state == RESTING and (quoter := self.quoter(quote)) and is_marketable(self, quote):
                lift(self.book, quote)
                self._display(quoter, quote)

    def on_halt(self) -> None:
        """Every market has to open again."""
        self.state.open_venues.clear()
        self.state.locks.clear()
        for dealer in self.state.dealers.values():
            dealer.opened = dealer.traded = dealer.two_sided = dealer.owes_both = False
            dealer.opening = None

    # Other markets

    def on_away_quote(self) -> None:
        other_openings.follow_quotes(self)

    def on_sale(self, price: int) -> None:
        super().on_sale(price)
        complaints.assess_losses(self, price)

    def on_away(self, kind: int, batch: bytes, at: int) -> None:
        if kind == command_layout.AWAY_DONE:
            returns.away_done(self.book, batch, at)
            return
        order = self.book.away.get(int64(batch, at + REF))
        done = order.done if order else 0
        returns.away_fill(self.book, batch, at)
        if order is not None and order.done > done:
            price = int32(batch, at + PRICE)
            self.on_sale(price)
            if trip_of(order).plan.reason == reasons.COMMITMENT:
                venue = unpack_text(int64(batch, at + command_layout.CHILD_VENUE))
                trades.check_third_markets(self, order, venue, price, order.done - done)

    # Market makers

    def bar_days(self, dealer: Maker) -> int:
        return 0 if dealer.primary else self.settings.bar_days

    def excuse(self, dealer: Maker, action: Excuse) -> None:
        registration.excuse(self, dealer, action)

    def terminate(self, dealer: Maker, reason: int, bar_days: int) -> None:
        for supplemental in registration.supplementals(self, dealer):
            self.terminate(supplemental, reasons.PRIMARY_LAPSED, 0)
        self.state.waiting = with_member(self.state.waiting, dealer.mpid, False)
        super().terminate(dealer, reason, bar_days)

    def close_quotes(self, dealer: Maker, reason: int) -> None:
        dealer.two_sided = False
        super().close_quotes(dealer, reason)

    def check_quote(self, dealer: Maker, quote: Order) -> None:
        registration.check_standing(self, dealer)
        require(dealer.displays, reasons.NO_DISPLAY)
        require(self.is_increment(price_of(quote.limit)), reasons.ITS_INCREMENT)
        require(quote.leaves >= self.book.round_lot, reasons.ITS_QUOTE_SIZE)
        other = self.quote(dealer, -quote.sign())
        require(other is None or other.limit + quote.limit < 0, reasons.ITS_OWN_QUOTE)
        notifications.check_wait(self, dealer)

    def place_quote(self, dealer: Maker, quote: Order) -> None:
        dealer.quote_by = 0
        registration.watch_closing_time(self, dealer)
        other = self.quote(dealer, -quote.sign())
        if other is None and (dealer.primary or dealer.owes_both):
            hold(self.book, quote, reasons.SUPPLEMENTAL_ONE_SIDED if dealer.primary else reasons.FUNCTIONAL_WITHDRAWAL)
            return
        dealer.two_sided |= other is not None
        dealer.owes_both = False
        dealer.opened |= self._is_open(dealer) and dealer.opening is None
        if other is not None and other.state == HELD:
            lift(self.book, other)
            self._display(dealer, other)
        self._display(dealer, quote)

    def _display(self, dealer: Maker, quote: Order) -> None:
        """A quote that locks or crosses another market maker's trades with it, Rule 5263(c)(2) and (d)."""
        for entry in entries(self.book.contra(quote), quote.limit):
            other = self.quoter(entry)
            is_excused = other is not None and (entry.leaves <= self.settings.exempt_qty or dealer.failed)
            if quote.leaves and entry.leaves and not is_excused and self._is_open(dealer) and self._is_open(other):
                price, qty = price_of(entry.key), min(quote.leaves, entry.leaves)
                wronged = trades.traded_through(self, dealer.mpid, price)
                self.execute(quote, Match(entry, price, qty))
                for shown in wronged:
                    violation = Violation(self.now, dealer.mpid, shown, price, qty, "market_maker", other is None)
                    violation.customer = entry.sign()
                    trades.record(self, violation, reasons.ITS_TRADE_THROUGH, quote.ref)
        if quote.leaves:
            post(self, quote)

    def on_quote_cancelled(self, dealer: Maker, reason: int) -> None:
        """To take both sides down is to withdraw, Rule 5223."""
        if reason == reasons.USER_REQUEST and dealer.two_sided and not dealer.primary and not self.quotes(dealer):
            self.terminate(dealer, reasons.ITS_WITHDREW, self.bar_days(dealer))
        else:
            registration.review_sides(self, dealer)

    def _is_open(self, dealer: Maker | None = None) -> bool:
        is_in_hours = self.book.context.day.market_open <= self.now < self.closing_time(dealer)
        return is_in_hours and not (dealer and notifications.is_waiting(self, dealer))

    # Orders and inbound commitments

    def check_order(self, order: Order, capacity: int, old: Order | None) -> None:
        require(not order.terms.directed_to, reasons.OTHER_MARKET, "directed_to")
        require(order.limit == UNBOUNDED or self.is_increment(price_of(order.limit)), reasons.ITS_INCREMENT)
        require(self._is_open() or not is_marketable(self, order), reasons.ITS_CLOSED)
        if (dealer := self.state.dealers.get(order.mpid)) is not None:
            registration.check_standing(self, dealer)

    def check_change(self, order: Order) -> None:
        require(not commitments.is_commitment(order), reasons.COMMITMENT_FIRM)

    def match(self, order: Order, declined: Collection[int]) -> Match | None:
        """CAES stops short of a trade-through, but not for another market's commitment: Rule 5262(a)(6)."""
        entry = self._next_entry(order, declined)
        if entry is None or not self._is_open() or 0 < order.expires <= self.now:
            return None
        price = price_of(entry.key)
        if not commitments.is_commitment(order):
            wronged = trades.traded_through(self, order.mpid, price)
            if any(quote.venue != HOME and quote.sign != order.sign() for quote in wronged):
                return None
        return Match(entry, price, min(order.leaves, entry.leaves))

    def _next_entry(self, order: Order, declined: Collection[int]) -> Order | None:
        for entry in entries(self.book.contra(order), order.limit):
            dealer = self.quoter(entry)
            is_available = dealer is None or (dealer.mpid not in declined and self._is_open(dealer))
            if is_available and order.terms.directed_to in (0, dealer and dealer.mpid):
                return entry
        return None

    def execute(self, order: Order, match: Match) -> None:
        trade(self, order, match)
        for party in (match.entry, order):
            if (dealer := self.state.dealers.get(party.mpid)) is None:
                continue
            dealer.volume += match.qty
            dealer.opened = dealer.traded = True
            if dealer.opening is not None and party.flags & codes.QUOTE:
                trades.close_pre_opening(self, dealer, match.price, {})
            if party.leaves or not party.flags & codes.QUOTE:
                continue
            if commitments.is_commitment(order) and not dealer.primary:
                self.close_quotes(dealer, reasons.FUNCTIONAL_WITHDRAWAL)
                dealer.owes_both = True
            else:
                dealer.two_sided = False
                registration.review_sides(self, dealer)

    def answer_due(self, dealer: Maker, order: Order) -> int:
        return order.expires or self.now + nanoseconds(self.settings.delivery_seconds)

    def why_unfilled(self, order: Order, declined: Collection[int]) -> int:
        if commitments.is_commitment(order):
            return reasons.COMMITMENT_ENDED
        if not reaches_book(self, order):
            return 0
        if self._is_open() and self._next_entry(order, declined) is not None:
            return reasons.ITS_TRADE_THROUGH
        return reasons.ITS_DECLINED if declined else reasons.ITS_CLOSED

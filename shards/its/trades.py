"""A market maker's own trades, and which of them are trade-throughs or blocks: Rules 5262(a) and 5264."""

from ...core import codes, event_layout, its_events, reasons
from ...core.its_operations import ItsTrade
from ...core.price import dollars, to_price
from ..dealers.entry import check_trading
from ..dealers.records import require
from ..fills import report_trade
from ..keys import price_of
from ..order import Order
from ..rulebook import units
from . import commitments
from .base import Participant, side_of
from .notifications import check_opening
from .records import HOME, Maker, Reported, Shown, Violation
from .registration import check_standing


def report(floor: Participant, action: ItsTrade, session: int) -> None:
    """The first trade after a pre-opening notification is the firm's opening."""
    dealer, price, out = floor.dealer(action.mpid), to_price(action.price), floor.book.out
    check_trading(floor)
    check_standing(floor, dealer)
    require(0 < action.qty <= codes.MAX_SHARES, reasons.BAD_SIZE)
    require(price > 0, reasons.BAD_PRICE)
    is_opening = dealer.opening is not None
    if is_opening:
        check_opening(floor, dealer, price)
    side = codes.SIDES.index(action.side)
    trade = Reported(floor.now, dealer.mpid, price if side == codes.BUY else -price, action.qty)
    is_excused = is_opening or dealer.failed or not action.regular_way
    is_block_size = _is_block_size(floor, trade)
    is_at_own_quote = any(price_of(quote.limit) == price for quote in floor.quotes(dealer))
    trade.is_block = is_block_size and (action.cross or not is_at_own_quote)
    owed = [] if is_excused or not trade.is_block else _owed_by_block(floor, dealer, price)

    out.accepted(session, out.seq, price, action.qty)
    print_trade(floor, dealer, side, price, action.qty, session, out.seq)
    leaves = sum(quote.qty for quote in owed)
    out.executed(session, out.seq, price, action.qty, leaves, 0 if owed else event_layout.FINAL, codes.REMOVED, 0)
    floor.state.trades.append(trade)
    if owed:
        commitments.satisfy(floor, dealer, owed, price, reasons.BLOCK_COMMITMENT, session)
    elif not (is_excused or trade.is_block):
        for quote in traded_through(floor, dealer.mpid, price):
            violation = Violation(floor.now, dealer.mpid, quote, price, action.qty, action.contra, action.agency)
            violation.block_size, violation.customer = is_block_size, -1 if side == codes.BUY else 1
            record(floor, violation, reasons.ITS_TRADE_THROUGH, out.seq)
    if is_opening:
        close_pre_opening(floor, dealer, price, {})


def print_trade(floor: Participant, dealer: Maker, side: int, price: int, qty: int, session: int, ref: int) -> None:
    """Puts on the tape a trade that touched no order on the book, Rule 5230(d)."""
    book = floor.book
    own = Order(ref, side, 0, 0)
    own.mpid, own.session = dealer.mpid, session
    aux = 0 if side == codes.BUY else event_layout.SELLER_TOOK
    report_trade(book, own, Order(0, side_of(-own.sign()), 0, 0), price, qty, aux, book.last_sale or book.prev_close)
    dealer.opened = dealer.traded = True
    dealer.volume += qty
    floor.on_sale(price)


def close_pre_opening(floor: Participant, dealer: Maker, price: int, shares: dict[tuple[str, int], int]) -> None:
    """Tells each market that responded what it bought and sold, if anything: Rule 5240(i). Keys are venue and sign."""
    venues = [*(dealer.opening.responses if dealer.opening else ()), *[HOME] * any(key[0] == HOME for key in shares)]
    dealer.opening, dealer.opened = None, True
    for venue in venues:
        bought, sold = shares.get((venue, 1), 0), shares.get((venue, -1), 0)
        heading = floor.heading(dealer.mpid, reasons.PARTICIPATION)
        floor.book.out.note(its_events.Participation(*heading, venue, dollars(price), bought, sold))


def traded_through(floor: Participant, mpid: int, price: int) -> list[Shown]:
    """The quotes that a trade by the firm at this price would wrong."""
    settings = floor.settings
    if floor.book.security.symbol in settings.de_minimis_symbols:  # Rule 5262(a)(9)
        reach = units(settings.de_minimis)
        if all(quote.key - sign * price <= reach for sign in (1, -1) for quote in floor.shown(sign)[:1]):
            return []
    return [quote for quote in floor.passed_over(price, mpid) if not _is_being_satisfied(floor, mpid, quote)]


def check_third_markets(floor: Participant, commitment: Order, venue: str, price: int, qty: int) -> None:
    """A commitment has executed at the venue. A better quote of any other market was traded through, Rule 5210(i)."""
    for quote in traded_through(floor, commitment.mpid, price):
        if quote.venue not in (venue, HOME) and quote.sign != commitment.sign():
            violation = Violation(floor.now, commitment.mpid, quote, price, qty, "participant")
            record(floor, violation, reasons.THIRD_MARKET, commitment.ref)


def record(floor: Participant, violation: Violation, reason: int, ref: int) -> None:
    state, settings, quote = floor.state, floor.settings, violation.quote
    longest = settings.complaint_seconds + settings.second_complaint_seconds
    state.violations = [each for each in state.violations if each.complained or floor.is_within(each.time, longest)]
    state.violations.append(violation)
    prices = dollars(violation.price), dollars(price_of(quote.key))
    event = its_events.TradeThrough(*floor.heading(violation.mpid, reason), "", quote.venue, *prices, quote.qty)
    floor.book.out.note(event, 0, 0, ref)


def _is_being_satisfied(floor: Participant, mpid: int, quote: Shown) -> bool:
    """IM 5262-1."""
    return any(
        (sent.mpid, sent.venue) == (mpid, quote.venue) and sent.key * quote.sign < 0 and sent.key + quote.key >= 0
        for sent in floor.state.sent
        if sent.qty >= quote.qty and floor.is_within(sent.time, floor.settings.contemporaneous_seconds)
    )


def _is_block_size(floor: Participant, trade: Reported) -> bool:
    """Contemporaneous trades on one side at one price count as one, Rule 5264(b)."""
    state, settings = floor.state, floor.settings
    longest = max(settings.block_satisfaction_seconds, settings.contemporaneous_seconds)
    state.trades = [each for each in state.trades if floor.is_within(each.time, longest)]
    qty = trade.qty + sum(
        each.qty
        for each in state.trades
        if (each.mpid, each.key) == (trade.mpid, trade.key)
        if not each.is_block and floor.is_within(each.time, settings.contemporaneous_seconds)
    )
    return qty >= settings.block_qty or qty * price_of(trade.key) >= units(settings.block_value)


def _owed_by_block(floor: Participant, dealer: Maker, price: int) -> list[Shown]:
    """Only a crossed market has better quotes on both sides, and then the later of each pair is excused."""
    quotes = [quote for quote in floor.passed_over(price, dealer.mpid) if quote.venue != HOME]
    return [quote for quote in quotes if quote.sign == quotes[0].sign]

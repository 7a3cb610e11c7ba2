"""Commitments to trade, sent and received: Rule 5230."""

from ...core import codes, reasons
from ...core.clock import MINUTE
from ...core.its_operations import Commitment, InboundCommitment
from ...core.plans import Plan
from ...core.price import to_price
from ...core.records import pack_text
from .. import children
from ..dealers.entry import check_trading
from ..dealers.records import require
from ..dealers.trading import admit, work
from ..keys import UNBOUNDED, price_of
from ..order import AWAY, Order
from ..order_reader import limit_key
from ..trip import Trip
from .base import Participant, side_of
from .records import COMMITMENT_ENDS, HOME, Maker, Sent, Shown
from .registration import check_standing

#: What the router is told in place of a routing option.
_ROUTE = pack_text("ITS")


def send(floor: Participant, action: Commitment, session: int) -> None:
    dealer = floor.dealer(action.mpid)
    check_standing(floor, dealer)
    order, venue = _read(floor, action, session), floor.venue(action.venue)
    order.mpid = dealer.mpid
    quote = floor.shown_at(venue, -order.sign())
    require(pack_text(venue) not in floor.book.context.down, reasons.VENUE_DOWN, venue)
    require(venue not in floor.state.notified, reasons.RESPONSE_ONLY)
    is_open = venue in floor.state.open_venues or quote or floor.shown_at(venue, order.sign())
    require(is_open, reasons.VENUE_NOT_OPEN, venue)
    is_at_quote = order.limit == UNBOUNDED or (quote is not None and quote.key + order.limit == 0)
    is_for_block = not is_at_quote and _follows_block(floor, order)
    require(is_at_quote or is_for_block, reasons.COMMITMENT_PRICE)
    floor.book.out.accepted(session, order.ref, price_of(order.limit), order.leaves)
    _note_satisfaction(floor, order, venue, quote, action.satisfies)
    _dispatch(floor, order, [(venue, order.leaves)], reasons.BLOCK_COMMITMENT if is_for_block else reasons.COMMITMENT)


def satisfy(floor: Participant, dealer: Maker, quotes: list[Shown], price: int, reason: int, session: int) -> None:
    """Sends a commitment at one price to each of these quotes of other markets, which are all on one side."""
    sign = -quotes[0].sign
    order = Order(floor.book.out.seq, side_of(sign), sum(quote.qty for quote in quotes), sign * price)
    order.mpid, order.session = dealer.mpid, session
    order.expires = floor.now + floor.settings.commitment_minutes[-1] * MINUTE
    _dispatch(floor, order, [(quote.venue, quote.qty) for quote in quotes], reason)


def receive(floor: Participant, action: InboundCommitment, session: int) -> None:
    order = _read(floor, action, session)
    terms = order.own_terms()
    terms.destination = pack_text(floor.venue(action.venue))
    terms.directed_to = 0 if action.mpid is None else floor.dealer(action.mpid).mpid
    require(floor.book.context.day.market_open <= floor.now < floor.closing_time(), reasons.ITS_CLOSED)
    floor.book.out.accepted(session, order.ref, price_of(order.limit), order.leaves)
    admit(floor, order)
    work(floor, order)


def is_commitment(order: Order) -> bool:
    return order.expires != 0


def expire(floor: Participant, ref: int) -> None:
    order = floor.book.orders.find(ref, floor.book.locate)
    if order is not None and order.state == AWAY:
        children.recall(floor.book, order, reasons.COMMITMENT_ENDED)


def _read(floor: Participant, action: Commitment | InboundCommitment, session: int) -> Order:
    """The terms of Rule 5230(b)(4) to (8)."""
    check_trading(floor)
    periods = floor.settings.commitment_minutes
    minutes = periods[-1] if action.minutes is None else action.minutes
    require(0 < action.qty <= codes.MAX_SHARES and action.qty % floor.book.round_lot == 0, reasons.COMMITMENT_SIZE)
    require(minutes in periods, reasons.COMMITMENT_PERIOD)
    price = to_price(action.price)
    require(price >= 0, reasons.COMMITMENT_PRICE)
    side = codes.SIDES.index(action.side)
    order = Order(floor.book.out.seq, side, action.qty, limit_key(side, price))
    order.session = session
    order.expires = floor.now + minutes * MINUTE
    return order


def _follows_block(floor: Participant, order: Order) -> bool:
    return any(
        trade.is_block and trade.mpid == order.mpid and price_of(trade.key) == price_of(order.limit)
        for trade in floor.state.trades
        if floor.is_within(trade.time, floor.settings.block_satisfaction_seconds)
    )


def _note_satisfaction(floor: Participant, order: Order, venue: str, quote: Shown | None, announced: bool) -> None:
    """A commitment for all of a quote excuses a trade through it just before or after, IM 5262-1 and 5262(a)(8)(A)."""
    state, settings = floor.state, floor.settings
    state.sent = [each for each in state.sent if floor.is_within(each.time, settings.contemporaneous_seconds)]
    if quote is not None and order.leaves >= quote.qty:
        state.sent.append(Sent(floor.now, order.mpid, venue, order.limit, order.leaves))
    for each in list(state.violations):
        is_announced = announced and each.contra == "participant"
        seconds = settings.complaint_seconds if is_announced else settings.contemporaneous_seconds
        covers = (
            each.quote.sign != order.sign() and each.quote.key + order.limit >= 0 and order.leaves >= each.quote.qty
        )
        if covers and (each.mpid, each.quote.venue) == (order.mpid, venue) and floor.is_within(each.time, seconds):
            state.violations.remove(each)


def _dispatch(floor: Participant, order: Order, legs: list[tuple[str, int]], reason: int) -> None:
    """Each leg stays at its market until it fills or its time is up."""
    terms = order.own_terms()
    terms.route = _ROUTE
    terms.trip = Trip(Plan(reason, ()), (), ends=reasons.COMMITMENT_ENDED)
    admit(floor, order)
    for venue, qty in legs:
        assert venue != HOME
        children.send(floor.book, order, pack_text(venue), order.limit, qty, codes.CHILD_DAY)
    children.mark_away(floor.book, order)
    floor.book.set_timer(order.expires, COMMITMENT_ENDS, order.ref)

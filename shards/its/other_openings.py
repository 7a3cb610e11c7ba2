"""Other markets' quotes and openings, and our market makers' part in them: Rule 5250."""

from ...core import its_events, reasons
from ...core.clock import DAY
from ...core.its_operations import AwayPreOpen, AwayReport, PreOpenResponse, ReportRequest
from ...core.price import dollars
from ...core.records import unpack_text
from ..dealers.floor import mpid_of
from ..dealers.records import RefusalError, require, with_member
from ..keys import NO_QUOTE
from .base import Participant
from .interest import format_interest, reaching, read_interest
from .records import Obligation
from .registration import check_standing


def follow_quotes(floor: Participant) -> None:
    """Stamps each away quote that has a new price. A market that shows a new price is open."""
    state, book = floor.state, floor.book
    for sign in (1, -1):
        for away in floor.side(sign).quotes:
            venue, key = unpack_text(away.venue), away.key if away.displayed > 0 else NO_QUOTE
            known = state.away.setdefault(venue, {})
            if known.get(sign, (NO_QUOTE, 0))[0] != key:
                book.stamps += 1
                known[sign] = key, book.stamps
                if key != NO_QUOTE and venue not in state.open_venues:
                    _open(floor, venue)


def take_notification(floor: Participant, action: AwayPreOpen) -> None:
    state, venue = floor.state, floor.venue(action.venue)
    low, high = floor.price(action.low), floor.price(action.high)
    require(low <= high, reasons.RANGE_TOO_WIDE)
    state.notified[venue] = low, high
    state.open_venues = with_member(state.open_venues, venue, False)
    text = f"POA {venue}/{floor.book.security.symbol} {dollars(low)}-{dollars(high)}"
    for mpid in state.dealers:
        floor.send_message(mpid, reasons.NOTIFIED, text, venue)


def respond(floor: Participant, action: PreOpenResponse) -> None:
    state, dealer, venue = floor.state, floor.dealer(action.mpid), floor.venue(action.venue)
    check_standing(floor, dealer)
    require(venue in state.notified, reasons.RESPONSE_LATE if venue in state.open_venues else reasons.VENUE_NOT_OPEN)
    require(not dealer.opened, reasons.RESPONDER_OPEN)
    interest = read_interest(floor, action.interest, state.notified[venue])
    state.obligations = [
        each for each in state.obligations if each.report_by or (each.mpid, each.venue) != (dealer.mpid, venue)
    ]
    if interest:
        state.obligations.append(Obligation(dealer.mpid, venue, interest))
    text = f"POR ({unpack_text(dealer.mpid)}) {format_interest(interest) or 'CANCEL'}"
    floor.send_message(dealer.mpid, reasons.RESPONSE_SENT, text, venue)


def request_report(floor: Participant, action: ReportRequest) -> None:
    """A request before the close cuts the time for a report to the next day's opening."""
    obligation, day = _awaiting_report(floor, action), floor.book.context.day
    if floor.now < day.market_close:
        obligation.report_by = min(obligation.report_by, floor.business_day(1) * DAY + day.market_open % DAY)
    floor.send_message(obligation.mpid, reasons.REPORT_REQUESTED, "REPORT?", obligation.venue)


def take_report(floor: Participant, action: AwayReport) -> None:
    obligation, price = _awaiting_report(floor, action), floor.price(action.price)
    for sign, qty in ((1, action.bought), (-1, action.sold)):
        owed = sum(level.agency + level.principal for level in reaching(obligation.interest, sign, price))
        require(0 <= qty <= owed, reasons.BEYOND_OBLIGATION, f"{owed} shares")
    floor.state.obligations.remove(obligation)
    heading = floor.heading(obligation.mpid, reasons.PARTICIPATION)
    floor.book.out.note(
        its_events.Participation(*heading, obligation.venue, dollars(price), action.bought, action.sold)
    )


def start_day(floor: Participant) -> None:
    floor.state.notified.clear()
    floor.state.obligations = [each for each in floor.state.obligations if each.report_by >= floor.now]


def _open(floor: Participant, venue: str) -> None:
    state = floor.state
    state.open_venues.append(venue)
    state.notified.pop(venue, None)
    close = floor.book.context.day.market_close % DAY
    for each in state.obligations:
        if each.venue == venue and not each.report_by:
            each.report_by = floor.business_day(floor.settings.report_days) * DAY + close


def _awaiting_report(floor: Participant, action: ReportRequest | AwayReport) -> Obligation:
    """A firm that has withdrawn is still bound."""
    wanted = mpid_of(action.mpid), floor.venue(action.venue)
    for each in floor.state.obligations:
        if (each.mpid, each.venue) == wanted and floor.now <= each.report_by:
            return each
    raise RefusalError(reasons.REPORT_REFUSED)

"""Pre-opening notifications by our market makers, and the responses to them: Rule 5240(a) to (e)."""

from ...core import reasons
from ...core.clock import format_time_of_day
from ...core.its_operations import InboundResponse, PreOpen
from ...core.price import dollars
from ...core.records import unpack_text
from ..dealers.records import RefusalError, require
from ..rulebook import nanoseconds, units
from ..schedule import CLOSED
from .base import Participant
from .interest import format_interest, read_interest
from .records import Maker, Opening, Response
from .registration import check_standing


def limits(floor: Participant) -> tuple[int, int]:
    """The applicable price change and the applicable price range."""
    security, settings, close = floor.book.security, floor.settings, floor.book.prev_close
    is_network_b = security.network == "B" or (security.network is None and security.listing in ("AMEX", "ARCA"))
    network = settings.network_b if is_network_b else settings.network_a
    keeps_table = floor.state.has_options or (is_network_b and security.kind == "etp")
    if close > units(network.high_priced_above) and not keeps_table:
        return units(settings.price_changes[2]), units(settings.price_ranges[2])
    change = settings.price_changes[close >= units(network.change_from)]
    return units(change), units(settings.price_ranges[close >= units(network.range_from)])


def notify(floor: Participant, action: PreOpen, session: int) -> None:
    """It may go out during a halt, ahead of the re-opening."""
    dealer, close, out = floor.dealer(action.mpid), floor.book.prev_close, floor.book.out
    require(floor.book.phase != CLOSED, reasons.SYSTEM_CLOSED)
    check_standing(floor, dealer)
    require(not dealer.traded, reasons.ALREADY_OPEN)
    require(close > 0, reasons.NO_CLOSE)
    low, high, widest = floor.price(action.low), floor.price(action.high), limits(floor)[1]
    require(low <= high, reasons.RANGE_TOO_WIDE)
    if not action.indication:
        require(high - low <= widest, reasons.RANGE_TOO_WIDE, f"at most {dollars(widest)}")
        require(not low < close < high, reasons.RANGE_STRADDLES, str(dollars(close)))
    reason = reasons.INDICATED if action.indication else reasons.NOTIFIED_AGAIN if dealer.opening else reasons.NOTIFIED
    is_first = dealer.opening is None or action.indication
    opening = dealer.opening = dealer.opening or Opening(low, high, 0)
    opening.low, opening.high, opening.cancelled = low, high, False
    wait(floor, opening, floor.settings.opening_wait_seconds if is_first else floor.settings.further_wait_seconds)
    out.accepted(session, out.seq, 0, 0)
    floor.send_message(dealer.mpid, reason, f"POA {sender(floor, dealer)} {dollars(low)}-{dollars(high)}", ref=out.seq)


def cancel_notification(floor: Participant, dealer: Maker) -> None:
    opening = _opening(dealer)
    opening.cancelled = True
    wait(floor, opening, floor.settings.further_wait_seconds)
    floor.send_message(dealer.mpid, reasons.NOTIFICATION_CANCELLED, f"POA {sender(floor, dealer)} CANCEL")


def take_response(floor: Participant, action: InboundResponse) -> None:
    """A market's latest response stands for all its earlier ones."""
    dealer, venue = floor.dealer(action.mpid), floor.venue(action.venue)
    opening = _opening(dealer)
    if action.confirm:
        require(venue in opening.responses, reasons.BAD_INTEREST, "there is no response to confirm")
        opening.responses[venue].confirmed = True
        return
    interest = read_interest(floor, action.interest, (opening.low, opening.high))
    opening.responses.pop(venue, None)  # a revision takes a new place in time
    opening.responses[venue] = Response(interest, timely=venue not in floor.state.open_venues)
    floor.send_message(
        dealer.mpid, reasons.RESPONSE_SENT, f"POR ({venue}) {format_interest(interest) or 'CANCEL'}", venue
    )


def wait(floor: Participant, opening: Opening, seconds: float) -> None:
    opening.not_before = max(opening.not_before, floor.now + nanoseconds(seconds))


def is_waiting(floor: Participant, dealer: Maker) -> bool:
    return dealer.opening is not None and floor.now < dealer.opening.not_before


def check_wait(floor: Participant, dealer: Maker) -> None:
    if dealer.opening is not None and is_waiting(floor, dealer):
        raise RefusalError(reasons.OPENING_WAIT, f"until {format_time_of_day(dealer.opening.not_before)}")


def check_opening(floor: Participant, dealer: Maker, price: int) -> None:
    """Whether the notifications so far let the firm open now at this price."""
    opening, close, change = dealer.opening, floor.book.prev_close, limits(floor)[0]
    is_near = not close or abs(price - close) <= change
    if opening is None:
        require(is_near, reasons.NOTIFICATION_DUE)
        return
    check_wait(floor, dealer)
    if not is_near:
        require(opening.low <= price <= opening.high and not opening.cancelled, reasons.ADDITIONAL_DUE)
    elif not opening.cancelled:
        low, high = opening.low, opening.high
        if low - change <= close <= high + change:  # as in the example of Rule 5240(b)(2)(B)
            low, high = min(low, close), max(high, close)
        require(low <= price <= high, reasons.CANCELLATION_DUE)


def sender(floor: Participant, dealer: Maker) -> str:
    return f"{unpack_text(dealer.mpid)}/{floor.book.security.symbol}"


def _opening(dealer: Maker) -> Opening:
    if dealer.opening is None:
        raise RefusalError(reasons.ALREADY_OPEN if dealer.opened else reasons.NO_NOTIFICATION)
    return dealer.opening

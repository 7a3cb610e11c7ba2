"""Registration, hours, withdrawals and identifiers: Rules 5220 to 5224 and 5266."""

from ...core import reasons
from ...core.clock import DAY, MINUTE, from_time, parse_time, to_datetime
from ...core.dealer_operations import Excuse
from ...core.errors import InputError
from ..dealers.floor import mpid_of
from ..dealers.records import RefusalError, require, with_member
from ..order import RESTING
from ..resting import cancel
from .base import Participant
from .records import MARKET_CLOSES, Maker


def register(floor: Participant, mpid: int) -> None:
    """Registering again changes nothing."""
    require(mpid not in floor.state.suspended, reasons.ITS_SUSPENDED)
    if mpid in floor.state.dealers:
        floor.register(floor.state.dealers[mpid])
    else:
        _enrol(floor, Maker(mpid, quote_by=floor.business_day(floor.settings.inactive_days)))


def add_supplemental(floor: Participant, mpid: int, primary: Maker) -> None:
    has_room = len(supplementals(floor, primary)) < floor.settings.supplemental_mpids
    require(has_room and mpid not in floor.state.dealers and not primary.primary, reasons.MPID_LIMIT)
    _enrol(floor, Maker(mpid, primary=primary.mpid))


def supplementals(floor: Participant, primary: Maker) -> list[Maker]:
    return [dealer for dealer in floor.state.dealers.values() if dealer.primary == primary.mpid]


def check_standing(floor: Participant, dealer: Maker) -> None:
    """Whether the MPID may be used now for anything."""
    require(floor.firm(dealer.mpid) not in floor.state.suspended, reasons.ITS_SUSPENDED)
    require(floor.now < floor.closing_time(dealer), reasons.ITS_CLOSED)
    if dealer.primary:
        require(_is_meeting_duties(floor, floor.state.dealers[dealer.primary]), reasons.PRIMARY_LAPSED)


def excuse(floor: Participant, dealer: Maker, action: Excuse) -> None:
    settings = floor.settings
    if action.cause in ("investment", "legal", "distribution"):
        require(1 <= action.days <= settings.long_excuse_days, reasons.ITS_NO_EXCUSE)
        dealer.excused_through = floor.today + action.days - 1
    else:
        is_excusable = action.cause not in ("news", "order_flow") or floor.state.halted
        require(is_excusable and 1 <= action.days <= settings.short_excuse_days, reasons.ITS_NO_EXCUSE)
        dealer.excused_through = floor.business_day(action.days - 1)
    floor.close_quotes(dealer, reasons.ITS_EXCUSED)


def suspend(floor: Participant, name: str, active: bool) -> None:
    """It outlasts the registration, so that a firm cannot shed it by withdrawing."""
    mpid, state = floor.firm(mpid_of(name)), floor.state
    state.suspended = with_member(state.suspended, mpid, active)
    for dealer in state.dealers.values():
        if active and floor.firm(dealer.mpid) == mpid:
            floor.close_quotes(dealer, reasons.ITS_SUSPENDED)


def set_closing_time(floor: Participant, dealer: Maker, text: str) -> None:
    try:
        closes = parse_time(text, floor.now) % DAY
    except InputError as error:
        raise RefusalError(reasons.ITS_CLOSING_TIME, str(error)) from None
    earliest = from_time(floor.book.context.rules.settings.schedule.market_close)
    is_allowed = earliest <= closes <= from_time(floor.settings.latest_close) and closes % (30 * MINUTE) == 0
    require(is_allowed, reasons.ITS_CLOSING_TIME)
    dealer.closes = closes
    close_due_markets(floor)
    watch_closing_time(floor, dealer)


def watch_closing_time(floor: Participant, dealer: Maker) -> None:
    timer = floor.closing_time(dealer), MARKET_CLOSES, 0
    if timer[0] > floor.now and timer not in floor.book.timers:
        floor.book.set_timer(*timer)


def close_due_markets(floor: Participant) -> None:
    for dealer in floor.state.dealers.values():
        if floor.now >= floor.closing_time(dealer) and floor.quotes(dealer):
            floor.close_quotes(dealer, reasons.ITS_CLOSED)


def review_sides(floor: Participant, dealer: Maker) -> None:
    """One side of its quote has gone. A primary MPID is told so; supplemental ones may not go on displaying."""
    if not dealer.primary:
        floor.notify(dealer.mpid, reasons.ITS_ONE_SIDED)
        return
    for quote in floor.quotes(dealer):
        cancel(floor.book, quote, reasons.SUPPLEMENTAL_ONE_SIDED)


def start_day(floor: Participant) -> None:
    for dealer in list(floor.state.dealers.values()):
        if 0 < dealer.quote_by < floor.today and dealer.excused_through < floor.today:
            floor.terminate(dealer, reasons.ITS_INACTIVE, 0)
    if floor.state.month != _month(floor):
        floor.state.month = _month(floor)
        _reallocate(floor)


def _is_meeting_duties(floor: Participant, primary: Maker) -> bool:
    sides = [quote for quote in floor.quotes(primary) if quote.state == RESTING]
    return len(sides) == 2 or primary.owes_both or primary.excused_through >= floor.today


# Display privileges, IM-5266-1


def _enrol(floor: Participant, dealer: Maker) -> None:
    dealer.displays = _has_free_privilege(floor, dealer)
    floor.register(dealer)
    floor.state.month = floor.state.month or _month(floor)
    if not dealer.displays:
        floor.state.waiting.append(dealer.mpid)
        floor.notify(dealer.mpid, reasons.NO_DISPLAY)


def _has_free_privilege(floor: Participant, dealer: Maker) -> bool:
    """The last few are kept for primary MPIDs."""
    free = floor.settings.display_privileges - sum(each.displays for each in floor.state.dealers.values())
    return free > (floor.settings.reserved_privileges if dealer.primary else 0)


def _reallocate(floor: Participant) -> None:
    """Once a month, those who wait take the privileges of the least used supplemental MPIDs."""
    state = floor.state
    holders = [dealer for dealer in state.dealers.values() if dealer.primary and dealer.displays]
    for dealer in sorted((state.dealers[mpid] for mpid in state.waiting), key=lambda each: each.primary != 0):
        if not _has_free_privilege(floor, dealer):
            others = [each for each in holders if each.primary != dealer.primary]
            of_several = [each for each in others if sum(each.primary == other.primary for other in others) > 1]
            if not others:
                continue
            loser = min(of_several or others, key=lambda each: each.volume)
            holders.remove(loser)
            loser.displays = False
            floor.notify(loser.mpid, reasons.NO_DISPLAY)
        dealer.displays = True
        state.waiting.remove(dealer.mpid)
        floor.notify(dealer.mpid, reasons.DISPLAY_GRANTED)
    for dealer in state.dealers.values():
        dealer.volume = 0


def _month(floor: Participant) -> int:
    moment = to_datetime(floor.now)
    return moment.year * 12 + moment.month

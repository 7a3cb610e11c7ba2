"""Complaints of trade-throughs and of locked or crossed markets, and their remedies: Rules 5262(b)-(c) and 5263."""

from msgspec import structs

from ...core import its_events, reasons
from ...core.event_layout import ENDS_ACTION
from ...core.its_operations import Complaint, Remedy
from ...core.price import CENT, dollars
from ..dealers.records import RefusalError, require
from ..dealers.trading import post
from ..keys import is_price, price_of
from ..order import RESTING, Order
from ..resting import cancel, lift
from ..rulebook import nanoseconds
from . import commitments
from .base import Participant
from .records import HOME, Lock, Maker, Shown, Violation

_REMEDIES = {"satisfy": reasons.SATISFIED, "correct": reasons.CORRECTED, "void": reasons.VOIDED}


def complain(floor: Participant, action: Complaint) -> None:
    dealer = floor.dealer(action.mpid)
    if action.kind == "trade_through":
        _complain_of_trade(floor, dealer, _complainant(floor, action.venue), action.first_sent)
    else:
        _complain_of_lock(floor, dealer, floor.venue(action.venue), action.kind == "ship")


def remedy(floor: Participant, action: Remedy, session: int) -> None:
    dealer, venue = floor.dealer(action.mpid), _complainant(floor, action.venue)
    if action.kind in _REMEDIES:
        _remedy_trade(floor, dealer, venue, action.kind, session)
    else:
        _remedy_lock(floor, dealer, venue, action.kind, session)


def _complainant(floor: Participant, venue: str) -> str:
    return HOME if venue.upper() == HOME else floor.venue(venue)


# Trade-throughs


def _violations(floor: Participant, dealer: Maker, venue: str) -> list[Violation]:
    return [each for each in floor.state.violations if (each.mpid, each.quote.venue) == (dealer.mpid, venue)]


def _complain_of_trade(floor: Participant, dealer: Maker, venue: str, first_sent: float | None) -> None:
    """It is about the oldest trade for which it is in time."""
    standing = [each for each in _violations(floor, dealer, venue) if not each.complained]
    require(standing, reasons.NO_TRADE_THROUGH)
    timely = [each for each in standing if _is_prompt(floor, each, first_sent)]
    require(timely, reasons.COMPLAINT_LATE)
    timely[0].complained = floor.now
    floor.notify(dealer.mpid, reasons.COMPLAINT_UPHELD)


def _is_prompt(floor: Participant, violation: Violation, first_sent: float | None) -> bool:
    settings = floor.settings
    if floor.is_within(violation.time, settings.complaint_seconds):
        return True
    if violation.contra == "customer" or first_sent is None or not 0 <= first_sent <= settings.second_complaint_seconds:
        return False
    return 0 <= floor.now - nanoseconds(first_sent) - violation.time <= nanoseconds(settings.complaint_seconds)


def _remedy_trade(floor: Participant, dealer: Maker, venue: str, kind: str, session: int) -> None:
    violation = next((each for each in _violations(floor, dealer, venue) if each.complained), None)
    if violation is None:
        raise RefusalError(reasons.NO_COMPLAINT)
    is_among_principals = violation.contra == "market_maker" and not violation.agency
    require(kind != "void" or is_among_principals, reasons.BAD_REMEDY)
    floor.state.violations.remove(violation)
    quote, price = violation.quote, price_of(violation.quote.key)
    is_tardy = violation.block_size and not floor.is_within(violation.time, floor.settings.block_satisfaction_seconds)
    if kind == "void" or (kind == "satisfy" and is_tardy):
        price = violation.price
    customer_price = None
    if not is_among_principals and violation.contra != "participant":  # Rule 5262(b)(1)(D)
        customer_price = dollars(price_of(max(violation.customer * -price, violation.customer * -violation.price)))
    qty = quote.qty if kind == "satisfy" else violation.qty
    heading = floor.heading(dealer.mpid, _REMEDIES[kind])
    remedied = its_events.Remedied(*heading, venue, dollars(price), qty, customer_price)
    sends = kind == "satisfy" and venue != HOME
    floor.book.out.note(remedied, 0 if sends else ENDS_ACTION, 0, floor.book.out.seq)
    if sends:
        commitments.satisfy(floor, dealer, [quote], price, reasons.SATISFIED, session)


def assess_losses(floor: Participant, price: int) -> None:
    """The first sale an hour after an unanswered complaint sets the loss basis price, Rule 5262(c)(2)."""
    for each in list(floor.state.violations):
        if each.complained and floor.now - each.complained >= nanoseconds(floor.settings.loss_basis_seconds):
            floor.state.violations.remove(each)
            loss = max(0, each.quote.sign * price - each.quote.key) * each.quote.qty
            heading = floor.heading(each.mpid, reasons.LOSS_BASIS)
            floor.book.out.note(its_events.Liability(*heading, each.quote.venue, dollars(price), dollars(loss)))


# Locked and crossed markets


def _locking(floor: Participant, dealer: Maker, venue: str) -> tuple[Order, Shown] | None:
    """The firm's quote that locked or crossed one of the venue's, and that one."""
    for own in floor.quotes(dealer):
        other = floor.shown_at(venue, -own.sign())
        if own.state == RESTING and other is not None and own.key + other.key >= 0 and other.stamp < own.stamp:
            return own, other
    return None


def _complain_of_lock(floor: Participant, dealer: Maker, venue: str, must_ship: bool) -> None:
    found = _locking(floor, dealer, venue)
    if found is None:
        raise RefusalError(reasons.NOT_LOCKED)
    require(not (floor.is_exempt(found[1]) or dealer.failed or floor.state.halted), reasons.LOCK_EXCUSED)
    locks = [each for each in floor.state.locks if (each.mpid, each.quote.venue) != (dealer.mpid, venue)]
    floor.state.locks = [*locks, Lock(floor.now, dealer.mpid, found[1], found[0].leaves, must_ship)]
    floor.notify(dealer.mpid, reasons.LOCK_COMPLAINT)


def _remedy_lock(floor: Participant, dealer: Maker, venue: str, kind: str, session: int) -> None:
    lock = next((each for each in floor.state.locks if (each.mpid, each.quote.venue) == (dealer.mpid, venue)), None)
    if lock is None:
        raise RefusalError(reasons.NO_COMPLAINT)
    is_timely_error = kind == "error" and floor.is_within(lock.time, floor.settings.error_notice_seconds)
    require(kind == "ship" or is_timely_error or not lock.must_ship, reasons.MUST_SHIP)
    floor.state.locks.remove(lock)
    own, book = floor.quote(dealer, -lock.quote.sign), floor.book
    if kind == "ship":
        shipped = structs.replace(lock.quote, qty=min(lock.quote.qty, lock.qty))
        commitments.satisfy(floor, dealer, [shipped], price_of(shipped.key), reasons.SHIPPED, session)
        return
    reason = reasons.QUOTE_IN_ERROR if kind == "error" else reasons.ITS_UNLOCKED
    floor.send_message(dealer.mpid, reason, kind.upper(), venue, book.out.seq)
    if own is None or own.state != RESTING or own.key + lock.quote.key < 0:
        return
    key = (-lock.quote.key - 1) // CENT * CENT
    if is_price(key, own.sign()):
        lift(book, own)
        own.limit = key
        book.stamp(own)
        post(floor, own, reason)
    else:
        cancel(book, own, reason)

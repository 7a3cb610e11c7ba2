"""The letters that OUCH and FIX share for an order's terms, and what they mean under our rulebook."""

from typing import Final

from mypy_extensions import i64

from ..core import codes, reasons
from ..core.price import BAD_PRICE, MAX_PRICE
from ..core.ticket import Ticket

#: In the order of `codes`.
SIDE_LETTERS: Final = b"BSTE"
CAPACITY_LETTERS: Final = b"APRO"
#: Stands for every size that is too large, since the wire's own may not fit a record.
TOO_MANY: Final = 1_000_000


def side_of(letter: i64) -> i64:
    """-1 if it is no side."""
    return _index(SIDE_LETTERS, letter)


def capacity_of(letter: i64) -> i64:
    capacity = _index(CAPACITY_LETTERS, letter)
    return i64(codes.OTHER_CAPACITY) if capacity < 0 else capacity


def shares(qty: i64) -> i64:
    return qty if qty < TOO_MANY else i64(TOO_MANY)


def limit(price: i64) -> i64:
    return price if 0 <= price <= MAX_PRICE else i64(BAD_PRICE)


def set_peg(ticket: Ticket, peg: i64) -> None:
    ticket.flags |= codes.HAS_TERMS
    ticket.peg = peg


def set_market_maker_peg(ticket: Ticket) -> None:
    ticket.type = codes.MARKET_MAKER_PEG
    ticket.flags |= codes.ATTRIBUTABLE


def set_offset(ticket: Ticket, difference: i64) -> None:
    """On the wire an offset is added to the peg's price. In a record, positive is aggressive."""
    if difference:
        ticket.flags |= codes.HAS_TERMS
        ticket.offset = max(-MAX_PRICE, min(MAX_PRICE, difference if ticket.side == codes.BUY else -difference))


def set_reserve(ticket: Ticket, floor: i64, spread: i64) -> None:
    """A floor of 0, or of the whole order, shows all of it."""
    if 0 < floor < ticket.qty:
        ticket.flags |= codes.HAS_TERMS
        ticket.display_qty = floor
        ticket.display_range = shares(spread)


def set_min_qty(ticket: Ticket, qty: i64) -> None:
    if qty:
        ticket.flags |= codes.HAS_TERMS
        ticket.min_qty = shares(qty)


def set_expiry(ticket: Ticket, nanoseconds: i64) -> None:
    ticket.flags |= codes.HAS_TERMS
    ticket.tif = codes.SHEX
    ticket.expire = nanoseconds


def set_iso(ticket: Ticket, letter: i64) -> i64:
    """Like the functions below, returns the reason that the order cannot be taken, or 0."""
    if letter == ord("Y"):
        ticket.flags |= codes.ISO
    elif letter != ord("N") and letter != ord(" "):
        return reasons.ISO_NOT_ALLOWED
    return 0


def set_display(ticket: Ticket, display: i64) -> i64:
    """Sets the type from OUCH 4.2's Display, which is also FIX's tag 9140. Trade Now asks for nothing here."""
    if display == ord("Y") or display == ord("I"):
        ticket.type = codes.LIMIT
    elif display == ord("A"):
        ticket.type = codes.PRICE_TO_DISPLAY
        ticket.flags |= codes.ATTRIBUTABLE
    elif display == ord("N") or display == ord("n"):
        ticket.type = codes.HIDDEN
    elif display == ord("P"):
        ticket.type = codes.POST_ONLY
    elif display == ord("L"):
        ticket.type = codes.POST_ONLY
        ticket.flags |= codes.ATTRIBUTABLE
    elif display == ord("M") or display == ord("m"):
        ticket.type = codes.HIDDEN
        set_peg(ticket, codes.MIDPOINT_PEG)
    elif display == ord("W"):
        ticket.type = codes.MIDPOINT_POST_ONLY
    else:
        return reasons.UNKNOWN_DISPLAY
    return 0


def set_cross(ticket: Ticket, cross: i64, display: i64, is_market: bool, halted: set[int]) -> i64:
    """Call it after the type, peg and time in force are set. An order at the market has no price."""
    if is_market:
        ticket.price = 0
    if cross == ord("O") or cross == ord("C"):
        return _set_auction(ticket, cross == ord("O"), display == ord("I"), is_market)
    if display == ord("I"):
        return reasons.BAD_CROSS
    if cross == ord("N"):
        return reasons.BAD_PRICE if is_market and not follows_quote(ticket) else i64(0)
    if cross == ord("S"):
        ticket.type = codes.SUPPLEMENTAL
        ticket.flags &= ~codes.ATTRIBUTABLE
    elif cross == ord("H") and is_market and ticket.locate in halted:
        set_market(ticket)
    else:
        return reasons.BAD_CROSS
    return 0


def follows_quote(ticket: Ticket) -> bool:
    return ticket.peg != 0 or ticket.type == codes.MIDPOINT_POST_ONLY or ticket.type == codes.MARKET_MAKER_PEG


def set_market(ticket: Ticket) -> None:
    ticket.type = codes.MARKET
    ticket.flags &= ~codes.ATTRIBUTABLE


def _set_auction(ticket: Ticket, opens: bool, imbalance_only: bool, is_market: bool) -> i64:
    if ticket.peg or ticket.type > codes.PRICE_TO_DISPLAY:
        return reasons.BAD_CROSS
    if opens and ticket.tif in (codes.GTMC, codes.MDAY) and not (is_market or imbalance_only):
        ticket.tif = codes.MDAY  # it waits for the Opening Cross, and what is left of it rests
        return 0
    if imbalance_only:
        ticket.type = codes.OIO if opens else codes.IO
    elif is_market:
        ticket.type = codes.MOO if opens else codes.MOC
    else:
        ticket.type = codes.LOO if opens else codes.LOC
    ticket.flags &= ~codes.ATTRIBUTABLE
    ticket.tif = codes.SDAY
    ticket.expire = 0
    return 0


def _index(letters: bytes, letter: i64) -> i64:
    for index in range(i64(len(letters))):
        if letters[index] == letter:
            return index
    return -1

"""What the tags of a FIX order mean under our rulebook."""

import re
from decimal import Decimal

from ..core import codes, reasons
from ..core.clock import DAY
from ..core.price import BAD_PRICE, DOLLAR, MAX_PRICE
from ..core.ticket import Ticket
from . import fix_wire as wire
from . import terms
from .customer import Customer
from .desk import Desk
from .fix_reports import SIDES
from .fix_wire import FieldError, Fields
from .routes import set_route

#: The tags that are kept of an order. Others are ignored.
ORDER_TAGS = (
    *(35, 11, 41, 1, 18, 38, 40, 44, 47, 52, 54, 55, 59, 60, 76, 109, 110, 111, 114, 126, 211, 388, 389),
    *(8020, 9140, 9355, 9391, 9392, 20107),
)

_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,18}(?:\.[0-9]{0,18})?|\.[0-9]{1,18})")
_PEGS = {"P": codes.MARKET_PEG, "R": codes.PRIMARY_PEG, "M": codes.MIDPOINT_PEG}
_TIFS = {"0": codes.MDAY, "3": codes.SIOC, **dict.fromkeys("15A27", codes.SDAY)}
_AUCTIONS = {"2": "O", "7": "C"}


def read_order(fields: Fields, ticket: Ticket, desk: Desk, customer: Customer) -> int:
    """Fills the ticket. Returns the reason that it cannot be an order, or 0, and may raise FieldError."""
    ticket.locate = desk.directory.locate(fields[55])
    ticket.mpid = customer.named_firm(fields.get(109, ""))
    ticket.qty = quantity(fields, 38)
    ticket.price = _price(fields, 44)
    ticket.capacity = terms.capacity_of(_letter(fields.get(47, "A")))
    if fields[54] not in SIDES:
        return reasons.BAD_SIDE
    ticket.side = SIDES.index(fields[54])
    if ticket.side >= codes.SHORT and fields.get(114) != "N":
        return reasons.LOCATE_REQUIRED
    terms.set_min_qty(ticket, quantity(fields, 110))
    terms.set_reserve(ticket, quantity(fields, 111), quantity(fields, 8020))
    instructions = fields.get(18, "").split()
    display = _letter(fields.get(9140, "N" if "M" in instructions else "Y"))
    fault = (
        _set_time_in_force(fields, ticket, desk.writer.time, customer)
        or terms.set_display(ticket, display)
        or _set_instructions(fields, ticket, instructions)
        or _set_discretion(fields, ticket)
        or _set_type(fields, ticket, display, desk)
        or set_route(ticket, fields.get(76, ""), customer)
    )
    customer.apply_defaults(ticket, True)
    return fault


def quantity(fields: Fields, tag: int) -> int:
    """0 if it is absent. A fraction or a negative number counts as too many."""
    number = _number(fields, tag)
    return int(number) if 0 <= number < terms.TOO_MANY and number % 1 == 0 else terms.TOO_MANY


def pegs_of(fields: Fields) -> list[str]:
    return [letter for letter in fields.get(18, "").split() if letter in ("Q", "I", *_PEGS)]


def _number(fields: Fields, tag: int) -> Decimal:
    text = fields.get(tag, "0")
    if not _NUMBER.fullmatch(text):
        raise FieldError(tag, wire.BAD_FORMAT, "must be a number")
    return Decimal(text)


def _units(fields: Fields, tag: int) -> int | None:
    """An amount of either sign in the units of a price, or None if it is too fine or too large."""
    units = _number(fields, tag) * DOLLAR
    # Engines that keep prices as doubles send such as 10.009999999999999.
    return round(units) if abs(units) <= MAX_PRICE and abs(units - round(units)) < Decimal("1e-4") else None


def _price(fields: Fields, tag: int) -> int:
    units = _units(fields, tag)
    return BAD_PRICE if units is None else terms.limit(units)


def _letter(value: str) -> int:
    return ord(value) if len(value) == 1 else 0


def _set_time_in_force(fields: Fields, ticket: Ticket, now: int, customer: Customer) -> int:
    tif = fields.get(59, "5" if 9355 in fields else "0")
    if tif == "6":
        # The venue's clock may be simulated, so the time to live is judged by the client's own if it can be.
        expiry = wire.venue_time(fields, 126)
        lives = (expiry - wire.venue_time(fields, 60 if 60 in fields else 52), expiry - now)
        life = next((life for life in lives if 0 < life < DAY), 0)
        terms.set_expiry(ticket, life)
        return 0 if life else reasons.BAD_EXPIRY
    if tif not in _TIFS:
        return reasons.NOT_OFFERED
    ticket.tif = codes.SGTC if tif == "1" and customer.allows_gtc else _TIFS[tif]
    return 0


def _set_instructions(fields: Fields, ticket: Ticket, instructions: list[str]) -> int:
    if "f" in instructions:
        ticket.flags |= codes.ISO
    pegs = pegs_of(fields)
    if len(pegs) > 1 or pegs == ["I"]:
        return reasons.UNKNOWN_PEG
    if pegs == ["Q"]:
        terms.set_market_maker_peg(ticket)
    elif pegs and ticket.type != codes.MIDPOINT_POST_ONLY:
        terms.set_peg(ticket, _PEGS[pegs[0]])
    offset = _units(fields, 211)
    terms.set_offset(ticket, offset or 0)
    return reasons.BAD_OFFSET if offset is None else 0


def _set_discretion(fields: Fields, ticket: Ticket) -> int:
    """Either 9392 is the shown price and 44 the furthest, or 44 is shown and 389 is the distance to the furthest."""
    if 9391 in fields or fields.get(388, "0") != "0":
        return reasons.NOT_OFFERED
    if 9392 in fields and _price(fields, 9392) != ticket.price:
        ticket.discretion, ticket.price = ticket.price, _price(fields, 9392)
    elif (distance := _units(fields, 389)) != 0:
        if distance is None or ticket.price <= 0:
            return reasons.BAD_DISCRETION
        ticket.discretion = terms.limit(ticket.price + abs(distance) * (1 if ticket.side == codes.BUY else -1))
    if ticket.discretion:
        ticket.flags |= codes.HAS_TERMS
    return 0


def _set_type(fields: Fields, ticket: Ticket, display: int, desk: Desk) -> int:
    kind, cross = fields[40], fields.get(9355) or _AUCTIONS.get(fields.get(59, ""), "N")
    if kind not in ("1", "2", "P"):
        return reasons.UNKNOWN_ORDER_TYPE
    if kind == "P" and not terms.follows_quote(ticket):
        return reasons.UNKNOWN_PEG
    if kind == "1" and cross == "N" and not terms.follows_quote(ticket):
        terms.set_market(ticket)
        return 0
    return terms.set_cross(ticket, _letter(cross), display, kind == "1", desk.halted)

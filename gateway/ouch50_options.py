"""What the optional fields of an OUCH 5.0 order mean under our rulebook."""

from typing import Any

from ..core import codes, fields, reasons
from ..core.clock import SECOND
from ..core.ticket import Ticket
from . import terms
from .customer import Customer
from .routes import set_route

_PEGS = {"P": codes.MARKET_PEG, "R": codes.PRIMARY_PEG, "M": codes.MIDPOINT_PEG}
#: At the level of the firm, the only one in Rule 4757(a)(4).
_AIQ = {"N": 0, "Y": codes.DECREMENT, "D": codes.DECREMENT, "O": codes.CANCEL_OLDEST, "W": codes.CANCEL_NEWEST}
_DAY_SECONDS = 86_400


def display_letter(display: str, options: dict[str, Any]) -> int:
    """OUCH 4.2's Display for the same order."""
    at_midpoint = options.get("price_type") in ("M", "m")
    if options.get("handle_inst") == "I":
        return ord("I")
    if options.get("post_only") == "P":
        return ord("W" if at_midpoint else {"Y": "P", "A": "L"}.get(display, "?"))
    return ord("M" if at_midpoint else display)


def apply_options(ticket: Ticket, options: dict[str, Any], customer: Customer) -> int:
    """Returns the reason that the order cannot be taken, or 0."""
    if options.keys() == {"firm"}:
        return 0
    ticket.flags |= codes.HAS_TERMS
    ticket.min_qty = terms.shares(options.get("min_qty", 0))
    ticket.discretion = terms.limit(min(options.get("discretion_price", 0), 1 << 62))
    terms.set_reserve(ticket, options.get("max_floor", 0), options.get("random_reserves", 0))
    if ticket.tif == codes.SHEX:
        if not 0 < options.get("expire_time", 0) < _DAY_SECONDS:
            return reasons.BAD_EXPIRY
        ticket.expire = options["expire_time"] * SECOND
    strategy = options.get("aiq_strategy", "*")
    if (
        options.get("handle_inst", "") not in ("", "I", "N")
        or options.get("discretion_price_type", "") not in ("", "L")
        or strategy not in ("*", *_AIQ)
    ):
        return reasons.NOT_OFFERED
    if _AIQ.get(strategy):
        ticket.stp = _AIQ[strategy]
        ticket.stp_group = fields.group(options.get("aiq_group") or None)
    price_type = options.get("price_type") or "L"
    fault = _set_price_type(ticket, price_type, options.get("peg_offset", 0))
    fault = fault or set_route(ticket, options.get("route", ""), customer)
    # The rulebook keeps these from OUCH ports. OUCH 5.0 took them over from RASH, so they follow RASH's rules.
    if price_type not in ("L", "m") or ticket.display_qty or ticket.discretion or ticket.route:
        ticket.flags &= ~codes.OUCH_PORT
    return fault


def _set_price_type(ticket: Ticket, price_type: str, offset: int) -> int:
    if price_type == "Q":
        terms.set_market_maker_peg(ticket)
    elif price_type not in ("L", "m", *_PEGS):
        return reasons.UNKNOWN_PEG
    elif price_type in _PEGS and ticket.type != codes.MIDPOINT_POST_ONLY:
        terms.set_peg(ticket, _PEGS[price_type])
    terms.set_offset(ticket, offset)
    return 0

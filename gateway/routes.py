"""Nasdaq's names for routing strategies and destinations: FIX's tag 76, and OUCH 5.0's Route."""

from ..core import codes, reasons
from ..core.records import is_packable, pack_text
from ..core.ticket import Ticket
from .customer import Customer

_NOT_ROUTED = ("", "INET")
#: Names for an option of Rule 4758 that checks our own book first.
_BOOK_FIRST = {"QSAV": "SAVE", "QSLV": "SOLV", "QTFY": "TFTY"}
_DESTINATIONS = {
    "ISAM": "AMEX",
    "ISPA": "ARCA",
    "ISBX": "BX",
    "ISNY": "NYSE",
    "ISBZ": "BZX",
    "ISBY": "BYX",
    "ISNA": "EDGA",
    "ISNX": "EDGX",
    "ISPX": "PSX",
    "ISIX": "IEX",
    "ISLT": "LTSE",
    "ISMX": "MEMX",
    "ISCB": "CBOE",
    "ISCX": "CHX",
    "ISCN": "NSX",
    "ISMI": "MIAX",
    "IS24": "24X",
}
_MARKET_CODES = {
    "AMEX": "XASE",
    "ARCA": "ARCX",
    "BX": "XBOS",
    "NYSE": "XNYS",
    "BZX": "BATS",
    "BYX": "BATY",
    "EDGA": "EDGA",
    "EDGX": "EDGX",
    "PSX": "XPSX",
    "IEX": "IEXG",
    "LTSE": "LTSE",
    "MEMX": "MEMX",
    "CHX": "XCHI",
    "NSX": "XCIS",
    "MIAX": "EPRL",
    "24X": "24EQ",
}


def set_route(ticket: Ticket, name: str, customer: Customer) -> int:
    """Returns the reason that the name cannot be a route, or 0. The engine knows which options and venues exist."""
    if name in _NOT_ROUTED:
        return 0
    if not is_packable(name):
        return reasons.UNKNOWN_ROUTE
    ticket.flags |= codes.HAS_TERMS
    ticket.account = customer.user
    if name in _DESTINATIONS:
        ticket.route = pack_text("DIRECTED")
        ticket.destination = pack_text(_DESTINATIONS[name])
    else:
        ticket.route = pack_text(_BOOK_FIRST.get(name, name))
        ticket.flags |= codes.CHECK_BOOK if name in _BOOK_FIRST else 0
    return 0


def market_code(venue: str) -> str:
    """For FIX's tag 375. A venue that Nasdaq has no code for is taken to be off exchange."""
    return _MARKET_CODES.get(venue, "offX")

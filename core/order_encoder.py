"""Fills a ticket from an `Order` or a `Quote`. Each function returns the reason to refuse it at the door, or 0."""

from typing import Any

from mypy_extensions import i64

from . import codes, fields, reasons
from .clock import DAY, SECOND
from .commands import DEFAULT_MPID, Order, Quote
from .price import DOLLAR, MAX_PRICE, to_decimal
from .ticket import Ticket


def fill_order(ticket: Ticket, command: Order) -> i64:
    order: Any = command  # its fields hold whatever the caller gave
    _fill_common(ticket, order)
    ticket.type = fields.choice("type", order.type, fields.TYPES)
    ticket.tif = fields.choice("tif", order.tif, fields.TIFS)
    ticket.capacity = fields.choice("capacity", order.capacity, fields.CAPACITIES)
    ticket.account = b"" if order.account is None else fields.text("account", order.account)
    ticket.display_range = (
        i64(0) if order.display_range is None else fields.shares("display_range", order.display_range)
    )
    ticket.min_qty = i64(0) if order.min_qty is None else fields.shares("min_qty", order.min_qty)
    ticket.discretion = fields.price(order.discretion)
    ticket.peg = i64(0) if order.peg is None else fields.choice("peg", order.peg, fields.PEGS)
    ticket.route = fields.packed_name(order.route)
    ticket.destination = fields.packed_name(order.destination)
    ticket.directed_to = fields.packed_name(order.directed_to, 4)
    if order.expire is not None:
        ticket.expire = max(-1, min(int(to_decimal(order.expire) * SECOND), 400 * DAY)) or -1
    offset: Any = 0 if order.offset is None else to_decimal(order.offset) * DOLLAR
    is_offset = abs(offset) <= MAX_PRICE and offset == int(offset)
    ticket.offset = int(offset) if is_offset else 0
    ticket.flags = _order_flags(order) | _terms_flag(ticket)
    return _door_refusal(ticket) if is_offset else reasons.BAD_OFFSET


def fill_quote(ticket: Ticket, command: Quote) -> i64:
    """A quote is attributable and good till cancelled, Rules 4751(d)(1) and 4756(b)."""
    quote: Any = command
    _fill_common(ticket, quote)
    ticket.type, ticket.tif, ticket.capacity = codes.LIMIT, codes.SGTC, codes.PRINCIPAL
    ticket.account = b""
    ticket.refresh_qty = fields.optional_shares("refresh_qty", quote.refresh_qty)
    ticket.refresh_step = fields.price(quote.refresh_step)
    ticket.flags = codes.QUOTE | codes.ATTRIBUTABLE | _terms_flag(ticket)
    if quote.refresh or quote.refresh_qty is not None or quote.refresh_step is not None:
        ticket.flags |= codes.REFRESH
    if quote.confirm:
        ticket.flags |= codes.CONFIRM
    return _door_refusal(ticket)


def _fill_common(ticket: Ticket, order: Any) -> None:
    ticket.clear_terms()
    ticket.side = fields.choice("side", order.side, fields.SIDES)
    ticket.qty = fields.shares("qty", order.qty)
    ticket.price = fields.price(order.price)
    ticket.mpid = fields.packed_name(order.mpid or DEFAULT_MPID, 4)
    ticket.display_qty = fields.optional_shares("display_qty", order.display_qty)
    ticket.stp = i64(0) if order.stp is None else fields.choice("stp", order.stp, fields.STPS)
    ticket.stp_group = fields.group(order.stp_group)


def _order_flags(order: Any) -> i64:
    flags = fields.choice("port", order.port, fields.PORTS)
    flags |= fields.choice("on_unlock", order.on_unlock, fields.ON_UNLOCK)
    flags |= fields.choice("on_lock", order.on_lock, fields.ON_LOCK)
    if order.attributable:
        flags |= codes.ATTRIBUTABLE
    if order.iso:
        flags |= codes.ISO
    if order.check_book is not None:
        flags |= codes.CHECK_BOOK if order.check_book else codes.SKIP_BOOK
    if order.do_not_reduce:
        flags |= codes.DO_NOT_REDUCE
    if order.do_not_increase:
        flags |= codes.DO_NOT_INCREASE
    return flags


def _terms_flag(ticket: Ticket) -> i64:
    sizes = ticket.display_qty | ticket.display_range | ticket.min_qty | ticket.refresh_qty
    prices = ticket.discretion | ticket.refresh_step | ticket.offset | ticket.peg
    others = ticket.directed_to | ticket.expire | ticket.stp_group | ticket.route | ticket.destination | ticket.stp
    return codes.HAS_TERMS if sizes | prices | others else 0


def _door_refusal(ticket: Ticket) -> i64:
    if ticket.mpid < 0 or ticket.directed_to < 0:
        return reasons.BAD_MPID
    if ticket.route < 0:
        return reasons.UNKNOWN_ROUTE
    if ticket.destination < 0:
        return reasons.UNKNOWN_VENUE
    elects_unlock = ticket.flags & (codes.CANCEL_ON_UNLOCK | codes.ADJUST_ON_UNLOCK) != 0
    if elects_unlock and not ticket.flags & codes.OUCH_PORT:
        return reasons.BAD_ELECTION
    return reasons.BAD_ELECTION if ticket.flags & codes.CANCEL_ON_LOCK and ticket.type != codes.POST_ONLY else i64(0)

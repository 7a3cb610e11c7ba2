"""Makes an order from an ENTER or REPLACE record. `validation` judges it."""

from typing import Final

from mypy_extensions import i64

from ..core import codes
from ..core import command_layout as layout
from ..core.records import PRICE, QTY, REF, int32, int64
from .keys import UNBOUNDED, sign_of
from .order import ENTRY_FLAGS, Order, Terms

#: The key that stands for a number that is not a price.
BAD_KEY: Final = 0


def read_order(batch: bytes, at: i64, spare: Order | None = None) -> Order:
    first, codes_word = int64(batch, at), int64(batch, at + layout.MPID)
    side = codes_word >> 32 & 0xFF
    limit = limit_key(side, int32(batch, at + PRICE))
    order = _new_order(spare, int64(batch, at + REF), side, int32(batch, at + QTY), limit)
    order.locate = first >> 32 & 0xFFFF
    order.session = first >> 48
    order.mpid = codes_word & 0xFFFFFFFF
    order.type = codes_word >> 40 & 0xFF
    order.tif = codes_word >> 48 & 0xFF
    order.flags = int32(batch, at + layout.FLAGS) & ENTRY_FLAGS
    if order.flags & codes.HAS_TERMS:
        order.terms = _read_terms(batch, at, side)
    return order


def read_successor(old: Order, batch: bytes, at: i64, spare: Order | None = None) -> Order:
    """The order that a REPLACE asks for when it gives only a price and a size."""
    price, qty = int32(batch, at + PRICE), int32(batch, at + QTY)
    limit = limit_key(old.side, price) if price else old.limit
    order = _new_order(spare, int64(batch, at + REF), old.side, old.leaves if qty == -1 else qty, limit)
    order.locate = old.locate
    order.session = old.session
    order.mpid = old.mpid
    order.type = old.type
    order.tif = old.tif
    order.flags = old.flags & ENTRY_FLAGS & ~codes.ISO  # nobody has swept for the new order, Rule 4751(f)(6)
    if order.flags & codes.HAS_TERMS:
        order.terms = _entered_terms(old.terms, order.leaves)
    return order


def limit_key(side: i64, price: i64) -> i64:
    if price <= 0:
        return BAD_KEY if price else UNBOUNDED
    return price * sign_of(side)


def _new_order(spare: Order | None, ref: i64, side: i64, qty: i64, limit: i64) -> Order:
    return Order(ref, side, qty, limit) if spare is None else spare.renewed(ref, side, qty, limit)


def _read_terms(batch: bytes, at: i64, side: i64) -> Terms:
    terms = Terms()
    terms.display_qty = int32(batch, at + layout.DISPLAY_QTY)
    terms.display_range = int32(batch, at + layout.DISPLAY_RANGE)
    terms.min_qty = int32(batch, at + layout.MIN_QTY)
    discretion = int32(batch, at + layout.DISCRETION)
    terms.discretion = (limit_key(side, discretion) or i64(UNBOUNDED)) if discretion else i64(0)
    terms.refresh_qty = int32(batch, at + layout.REFRESH_QTY)
    terms.refresh_step = int32(batch, at + layout.REFRESH_STEP)
    terms.offset = int32(batch, at + layout.OFFSET)
    terms.directed_to = int32(batch, at + layout.DIRECTED_TO)
    terms.expire = int64(batch, at + layout.EXPIRE)
    terms.stp_group = int64(batch, at + layout.STP_GROUP)
    terms.route = int64(batch, at + layout.ROUTE)
    terms.destination = int64(batch, at + layout.DESTINATION)
    terms.peg = int32(batch, at + layout.PEG)
    terms.stp = int32(batch, at + layout.STP)
    if terms.route:
        terms.account = layout.order_account(batch, at)
    return terms


def _entered_terms(old: Terms, qty: i64) -> Terms:
    terms = Terms()
    terms.display_qty = old.display_qty
    terms.display_range = old.display_range
    terms.min_qty = min(old.min_qty, qty)
    terms.discretion = old.discretion
    terms.refresh_qty = old.refresh_qty
    terms.refresh_step = old.refresh_step
    terms.offset = old.offset
    terms.directed_to = old.directed_to
    terms.expire = old.expire
    terms.stp_group = old.stp_group
    terms.route = old.route
    terms.destination = old.destination
    terms.peg = old.peg
    terms.stp = old.stp
    terms.account = old.account
    return terms

"""Recovery: reads journaled commands, and leaves each session's door as it was when it wrote them."""

from mypy_extensions import i64

from ..core import command_layout as layout
from ..core.codes import HAS_TERMS
from ..core.records import AUX, LOCATE, PRICE, QTY, REF, TIME, int32, int64, kind_of, size_of, uint8, uint16
from .orders import KEEPS_TERMS
from .session import REFUSED, Session


def recall_command(session: Session, batch: bytes, at: i64) -> None:
    kind = kind_of(batch, at)
    session.keep_door_current(int64(batch, at + TIME))
    if kind == layout.ENTER or kind == layout.REPLACE:
        _recall_order(session, batch, at)
    elif kind == layout.CANCEL or kind == layout.MARK:
        order = session.desk.orders.get(int64(batch, at + REF))
        if order is not None and kind == layout.MARK:
            order.asked_side = uint8(batch, at + AUX)
        elif order is not None:
            order.asked_qty = min(order.asked_qty, int32(batch, at + QTY))
    elif kind == layout.MEMO:
        memo = layout.body(batch, at)
        if memo.startswith(REFUSED):
            refusal = at + size_of(batch, at)
            id, memo = layout.refused_id(batch, refusal), memo[len(REFUSED) :]
            session.track_refused(int64(batch, refusal + REF), id, memo, session.key_of(id, memo))
        else:
            session.recall_memo(memo)


def _recall_order(session: Session, batch: bytes, at: i64) -> None:
    ticket = session.new_ticket(layout.order_id(batch, at), layout.order_memo(batch, at))
    ticket.locate = uint16(batch, at + LOCATE)
    ticket.price = int32(batch, at + PRICE)
    ticket.qty = int32(batch, at + QTY)
    ticket.mpid = int32(batch, at + layout.MPID)
    ticket.side = uint8(batch, at + layout.SIDE)
    ticket.tif = uint8(batch, at + layout.TIF)
    ticket.flags = int32(batch, at + layout.FLAGS)
    if ticket.flags & HAS_TERMS:
        ticket.stp = int32(batch, at + layout.STP)
    previous_ref = int64(batch, at + layout.OLD_REF)
    order = session.track(int64(batch, at + REF), ticket, previous_ref, session.key_of(ticket.id, ticket.memo))
    if previous_ref and not uint8(batch, at + AUX) & layout.RESTATE:
        order.flags = KEEPS_TERMS

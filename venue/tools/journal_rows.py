"""The journal's commands, and the events that they cause, as flat rows."""

from collections.abc import Iterator
from typing import Any

import msgspec

from ...core import codes
from ...core import command_layout as layout
from ...core.clock import format_time
from ...core.directory import Directory
from ...core.event_decoder import EventDecoder
from ...core.names import OrderNames
from ...core.price import fee_dollars, optional_dollars
from ...core.reasons import REASONS
from ...core.records import (
    AUX,
    LOCATE,
    PRICE,
    QTY,
    REF,
    SEQ,
    SESSION,
    TIME,
    each_record,
    int32,
    int64,
    kind_of,
    uint8,
    uint16,
    unpack_text,
)
from .audit import Audit

Row = dict[str, Any]

#: What is not among the columns goes in `details`, as JSON.
COMMAND_COLUMNS = ("seq", "time", "command", "symbol", "session", "ref", "id", "side", "qty", "price", "details")
EVENT_COLUMNS = ("time", "event", "symbol", "id", "qty", "price", "venue", "match", "rule", "reason", "details")

_KINDS = {
    layout.ENTER: "order",
    layout.REPLACE: "replace",
    layout.CANCEL: "cancel",
    layout.MARK: "mark",
    layout.REFUSE: "refused",
    layout.CLOCK: "clock",
    layout.MEMO: "memo",
    layout.AWAY_QUOTE: "away_quote",
    layout.LAST_SALE: "last_sale",
    layout.AWAY_FILL: "away_fill",
    layout.AWAY_DONE: "away_done",
    layout.EXECUTE: "history_execution",
}
_SIZES = {"display_qty": layout.DISPLAY_QTY, "display_range": layout.DISPLAY_RANGE, "min_qty": layout.MIN_QTY}
_NAMES = {"route": layout.ROUTE, "destination": layout.DESTINATION}


def command_rows(audit: Audit, first: int = 1, last: int | None = None) -> Iterator[Row]:
    directory = Directory()
    for frame in audit.frames(directory):
        for record in each_record(frame.batch) if frame.last_seq >= first else ():
            if last is not None and int64(record, SEQ) > last:
                return
            if int64(record, SEQ) >= first:
                yield _command_row(record, directory)


def event_rows(audit: Audit) -> Iterator[Row]:
    """By replaying the journal."""
    directory, names = Directory(), OrderNames()
    decoder = EventDecoder(directory, names)
    shard, seq = audit.engine()
    for batch, _ in audit.batches(directory, seq):
        names.recall(batch)
        yield from msgspec.to_builtins(decoder.decode(shard.process(batch)))
    shard.close()


def _command_row(record: bytes, directory: Directory) -> Row:
    kind, locate = kind_of(record, 0), uint16(record, LOCATE)
    row = {
        "seq": int64(record, SEQ),
        "time": format_time(int64(record, TIME)),
        "command": _KINDS.get(kind),
        "symbol": directory.symbols[locate] if 0 < locate < len(directory.symbols) else None,
        "session": uint16(record, SESSION) or None,
    }
    fields = _fields(kind, record)
    if "action" in fields:
        row["command"] = fields.pop("action")
    return {key: value for key, value in (row | fields).items() if value not in (None, "")}


def _fields(kind: int, record: bytes) -> Row:
    if kind == layout.CLOCK:
        return {}
    if kind == layout.ACTION:
        return dict(msgspec.json.decode(layout.body(record, 0)))
    ref = {"ref": int64(record, REF) or None}
    if kind == layout.MEMO:
        return ref | {"memo": layout.body(record, 0).hex()}
    if kind == layout.MARK:
        return ref | {"side": _named(codes.SIDES, uint8(record, AUX))}
    if kind == layout.AWAY_QUOTE:
        venue = {"venue": unpack_text(int64(record, layout.QUOTE_VENUE))}
        bid = {"bid": _dollars(record, layout.BID), "bid_qty": int32(record, layout.BID_QTY)}
        return venue | bid | {"ask": _dollars(record, layout.ASK), "ask_qty": int32(record, layout.ASK_QTY)}
    reason = REASONS.get(int32(record, PRICE))
    if kind == layout.CANCEL:
        size = "qty" if uint8(record, AUX) & layout.BY_QTY else "down_to"
        return ref | {size: int32(record, QTY) or None, "reason": reason and reason.code}
    if kind == layout.REFUSE:
        return {"id": _text(layout.refused_id(record, 0)), "reason": reason and reason.code}
    if kind == layout.AWAY_DONE:
        return ref | _child(record) | {"reason": reason and reason.code}
    priced = ref | {"qty": int32(record, QTY), "price": _dollars(record, PRICE)}
    if kind == layout.AWAY_FILL:
        return priced | _child(record) | {"fee": str(fee_dollars(int64(record, layout.CHILD_FEE)))}
    return priced | _order(kind, record) if kind in (layout.ENTER, layout.REPLACE) else priced


def _order(kind: int, record: bytes) -> Row:
    row: Row = {"id": _text(layout.order_id(record, 0)), "old_ref": int64(record, layout.OLD_REF) or None}
    if kind == layout.REPLACE and not uint8(record, AUX) & layout.RESTATE:
        return row
    row |= {
        "side": _named(codes.SIDES, uint8(record, layout.SIDE)),
        "type": _named(codes.TYPES, uint8(record, layout.TYPE)),
        "tif": _named(codes.TIFS, uint8(record, layout.TIF)),
        "mpid": unpack_text(int32(record, layout.MPID)),
        "account": _text(layout.order_account(record, 0)),
        "flags": int32(record, layout.FLAGS) or None,
    }
    if int32(record, layout.FLAGS) & codes.HAS_TERMS:
        row |= {name: int32(record, at) or None for name, at in _SIZES.items()}
        row |= {name: unpack_text(int64(record, at)) for name, at in _NAMES.items()}
        peg, stp = int32(record, layout.PEG), int32(record, layout.STP)
        row |= {"peg": _named(codes.PEGS, peg) if peg else None, "stp": _named(codes.STPS, stp) if stp else None}
        row["discretion"] = _dollars(record, layout.DISCRETION)
    return row


def _child(record: bytes) -> Row:
    return {"child": int64(record, layout.CHILD), "venue": unpack_text(int64(record, layout.CHILD_VENUE))}


def _dollars(record: bytes, at: int) -> str | None:
    price = optional_dollars(int32(record, at))
    return None if price is None else str(price)


def _named(names: tuple[str, ...], code: int) -> str:
    return names[code] if 0 <= code < len(names) else str(code)


def _text(data: bytes) -> str:
    return data.decode(errors="replace").rstrip()

"""Events as JSON Lines, as CSV and as a table for people."""

import csv
import io
from collections.abc import Callable, Iterator

from msgspec import json, structs

from ...core import events
from ...core.documents import documents_by_tag, tag_of
from ...core.events import Event
from ...core.reasons import REASONS
from ...core.text import csv_safe, printable

#: Turns the next events into text.
Format = Callable[[list[Event]], str]

_FIRST_COLUMNS = ("time", "event", "symbol", "id", "side", "price", "qty", "display_price", "display_qty")
_TABLE_ROW = "{:<18} {:<8} {:<15} {:<8} {}"


def formatter(name: str) -> tuple[str, Format]:
    """What to print first, and how to print events."""
    if name == "jsonl":
        encoder = json.Encoder()
        return "", lambda batch: encoder.encode_lines(batch).decode()
    if name == "csv":
        fields = (field for kind in documents_by_tag(Event).values() for field in kind.__struct_fields__)
        columns = [each for each in dict.fromkeys((*_FIRST_COLUMNS, *fields)) if each not in ("bids", "asks", "held")]
        return ",".join(columns) + "\n", lambda batch: _csv(batch, columns)
    return _TABLE_ROW.format("time", "symbol", "event", "id", "detail") + "\n", _Table().lines


def short_time(time: str) -> str:
    """The time of day, to the millisecond unless it needs more."""
    return time[11:23] + time[23:].rstrip("0")


def because(rule: str | None, reason: str | None) -> str:
    """The plain words for a reason, with its paragraph."""
    text = next((each.text for each in REASONS.values() if each.code == reason and each.rule == rule), reason)
    return f"{text} [{rule}]" if rule else ""


def describe(event: Event) -> str:
    """What an event says, apart from its time, symbol and id."""
    match event:
        case events.Rejected() | events.CancelRejected():
            return f"{event.text} [{event.rule}]"
        case events.Posted():
            facts = _resting(event)
        case events.Executed():
            fee = f"{'rebate' if event.fee < 0 else 'fee'} ${abs(event.fee):f}"
            where = f"match {event.match}, {event.liquidity}" if event.match else f"at {event.venue}"
            facts = f"{event.qty:,} @ {event.price}{event.modifier or ''}, {where}, {fee}, {event.leaves:,} left"
        case events.Cancelled():
            facts = f"{event.qty:,}" + (f", {event.leaves:,} left" if event.leaves else "")
        case events.Replaced():
            facts = f"by {event.new_id}"
        case events.Routed() | events.Returned():
            way = "to" if isinstance(event, events.Routed) else "from"
            facts = f"{event.qty:,} @ {event.price or 'market'} {way} {event.venue}"
            facts += ", as a sweep" if getattr(event, "iso", False) else ""
        case _:
            values = structs.asdict(event).items()
            skipped = ("time", "symbol", "id", "rule", "reason")
            facts = ", ".join(f"{name} {value}" for name, value in values if value is not None and name not in skipped)
    cause = because(getattr(event, "rule", None), getattr(event, "reason", None))
    return f"{facts}: {cause}" if facts and cause else facts or cause


def _resting(order: events.Posted | events.BookOrder) -> str:
    facts = f"{order.qty:,} @ {order.price or 'market'}"
    if order.display_price is None:
        return f"{facts}, not displayed"
    if (order.display_qty, order.display_price) == (order.qty, order.price):
        return facts
    return f"{facts}, showing {order.display_qty:,} @ {order.display_price}"


def _book_rows(book: events.Book) -> Iterator[tuple[str, events.BookOrder]]:
    for side, orders in (("bid", book.bids), ("ask", book.asks), ("held", book.held)):
        for order in orders:
            yield side, order


class _Table:
    def __init__(self) -> None:
        self._date = ""

    def lines(self, batch: list[Event]) -> str:
        lines = []
        for event in batch:
            if event.time[:10] != self._date:
                self._date = event.time[:10]
                lines.append(f"-- {self._date}")
            if isinstance(event, events.Book):
                rows = [(order.id, f"{side:<4} {_resting(order)}") for side, order in _book_rows(event)]
            else:
                rows = [(getattr(event, "id", None) or "", describe(event))]
            for id, detail in rows or [("", "empty")]:
                lines.append(_TABLE_ROW.format(short_time(event.time), event.symbol or "", tag_of(event), id, detail))
        return "".join(f"{printable(line).rstrip()}\n" for line in lines)


def _csv(batch: list[Event], columns: list[str]) -> str:
    """A book takes a row for each order, with `side` bid, ask or held."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    for event in batch:
        row = structs.asdict(event) | {"event": tag_of(event)}
        orders = _book_rows(event) if isinstance(event, events.Book) else ()
        for each in [row | structs.asdict(order) | {"side": side} for side, order in orders] or [row]:
            writer.writerow({name: _cell(value) for name, value in each.items()})
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return csv_safe(value) if isinstance(value, str) else value

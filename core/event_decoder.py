"""Turns binary events into the typed ones that users see. Market data is left out."""

from collections.abc import Callable
from decimal import Decimal
from typing import Final, final

from msgspec import structs
from mypy_extensions import i64

from . import codes, events
from . import event_layout as layout
from .clock import format_time
from .command_layout import body
from .directory import Directory
from .documents import decode_action, decode_event
from .events import Event
from .intmap import IntMap
from .names import OrderNames
from .price import dollars, fee_dollars
from .reasons import REASONS, UNKNOWN_ORDER, USER_REQUEST
from .records import AUX, LOCATE, PRICE, QTY, REF, SEQ, TIME, int32, int64, uint8, uint16, unpack_text

_OUR_VENUE: Final = "NASDAQ"
# Bound once, which spares two look-ups for each event
_ACCEPTED: Final = events.Accepted
_POSTED: Final = events.Posted
_EXECUTED: Final = events.Executed
_CANCELLED: Final = events.Cancelled
_REPLACED: Final = events.Replaced
_LIQUIDITIES: Final = codes.LIQUIDITIES
_AT_REQUEST: Final = REASONS[USER_REQUEST]

_CACHE_SIZE: Final = 50_000


@final
class EventDecoder:
    """Also tells `names` which orders have finished."""

    def __init__(self, directory: Directory, names: OrderNames) -> None:
        #: The kinds of record in the last batch, as a `kind_set`.
        self.kinds: i64 = 0
        self._directory = directory
        self._names = names
        self._prices, self._fees = _Amounts(dollars), _Amounts(fee_dollars)
        self._time: i64 = -1
        self._time_text = ""
        self._modifier: str | None = None  # of the last trade
        self._echo = b""  # the last action
        self._rows: tuple[list[events.BookOrder], ...] = ([], [], [])

    def decode(self, batch: bytes) -> list[Event]:
        self._names.tidy()
        decoded: list[Event] = []
        kinds: i64 = 0
        ref: i64 = -1  # of the last report, whose `id` and `symbol` the next one is likely to share
        locate: i64 = 0
        id, symbol = "", None
        at: i64 = 0
        while at < len(batch):
            first = int64(batch, at)
            kind = first >> 16 & 0xFF
            kinds |= i64(1) << kind
            if kind <= layout.BOOK_END:
                if int64(batch, at + REF) != ref or first >> 32 & 0xFFFF != locate:
                    ref, locate = int64(batch, at + REF), first >> 32 & 0xFFFF
                    symbols = self._directory.symbols
                    id = self._names.id_of(ref)
                    symbol = symbols[locate] if locate != 0 and locate < len(symbols) else None
                event = self._report(kind, symbol, id, batch, at)
                if event is not None:
                    decoded.append(event)
            elif kind == layout.TRADE:
                self._modifier = ".T" if uint8(batch, at + AUX) & layout.EXTENDED_HOURS else None
            elif kind == layout.ECHO:
                self._echo = body(batch, at)
            elif kind == layout.NOTE and not uint8(batch, at + AUX) & layout.UNLISTED:
                decoded.append(self._note(batch, at))
            at += (first & 0xFFFF) << 3
        self.kinds = kinds
        return decoded

    def _report(self, kind: i64, symbol: str | None, id: str, batch: bytes, at: i64) -> Event | None:
        if int64(batch, at + TIME) != self._time:
            self._time = int64(batch, at + TIME)
            self._time_text = format_time(self._time)
        time = self._time_text
        if kind == layout.ACCEPTED:
            return _ACCEPTED(time, symbol, id)
        if kind == layout.POSTED:
            return self._posted(time, symbol, id, batch, at)
        if kind == layout.EXECUTED or kind == layout.CANCELLED:
            if uint8(batch, at + AUX) & layout.FINAL:
                self._names.finish(int64(batch, at + REF), id)
            if kind == layout.EXECUTED:
                return self._executed(time, symbol, id, batch, at)
            reason = int32(batch, at + layout.REASON)
            cause = _AT_REQUEST if reason == USER_REQUEST else REASONS[reason]
            qty, leaves = int32(batch, at + QTY), int32(batch, at + layout.LEAVES)
            return _CANCELLED(time, symbol, id, qty, leaves, cause.rule, cause.code)
        if kind == layout.REPLACED:
            previous = int64(batch, at + layout.PREVIOUS_REF)
            old_id = self._names.id_of(previous)
            self._names.finish(previous, old_id)
            if old_id == id and self._names.find(id)[0] != int64(batch, at + REF):
                # A refusal in between has given the id back.
                self._names.add(int64(batch, at + REF), id, uint16(batch, at + LOCATE))
            return _REPLACED(time, symbol, old_id, id)
        return self._rare_report(kind, time, symbol, id, batch, at)

    def _rare_report(self, kind: i64, time: str, symbol: str | None, id: str, batch: bytes, at: i64) -> Event | None:
        if kind <= layout.HELD:
            return self._notice(kind, time, symbol, id, batch, at)
        if kind == layout.ROUTED or kind == layout.RETURNED:
            cause, venue = REASONS[int32(batch, at + layout.REASON)], unpack_text(int64(batch, at + layout.VENUE))
            qty, price = int32(batch, at + QTY), self._optional_price(int32(batch, at + PRICE))
            if kind == layout.RETURNED:
                return events.Returned(time, symbol, id, venue, qty, price, cause.rule, cause.code)
            iso = uint8(batch, at + layout.CHILD_ISO) != 0
            return events.Routed(time, symbol, id, venue, qty, price, cause.rule, cause.code, iso)
        if kind == layout.MARKED:
            return events.Marked(time, symbol, id, codes.SIDES[uint8(batch, at + AUX)])
        if kind == layout.BOOK_ROW:
            ranked, display = int32(batch, at + PRICE), int32(batch, at + layout.DISPLAY_PRICE)
            qty, shown = int32(batch, at + QTY), int32(batch, at + layout.DISPLAY_QTY)
            row = events.BookOrder(id, self._optional_price(ranked), self._optional_price(display), qty, shown)
            self._rows[uint8(batch, at + AUX)].append(row)
        elif kind == layout.BOOK_END:
            bids, asks, held = self._rows
            self._rows = ([], [], [])
            return events.Book(time, symbol, tuple(bids), tuple(asks), tuple(held))
        return None

    def _notice(self, kind: i64, time: str, symbol: str | None, id: str, batch: bytes, at: i64) -> Event:
        ref, reason = int64(batch, at + REF), int32(batch, at + layout.REASON)
        cause, detail = REASONS[reason], layout.detail(batch, at)
        text = f"{cause.text}: {detail}" if detail else cause.text
        if kind == layout.HELD:
            return events.Held(time, symbol, id, cause.rule, cause.code)
        if kind == layout.CANCEL_REJECTED:
            if reason != UNKNOWN_ORDER and self._names.find(id)[0] > ref:
                self._names.add(ref, id, uint16(batch, at + LOCATE))  # its would-be successor had taken the id
            return events.CancelRejected(time, symbol, id, cause.rule, cause.code, text)
        if ref:
            is_named = self._names.knows(ref)
            self._names.finish(ref, id)
            return events.Rejected(time, symbol, id if is_named else None, cause.rule, cause.code, text)
        action = decode_action(self._echo) if self._echo else None
        action_id, mpid = getattr(action, "id", None), getattr(action, "mpid", None)
        if action_id:
            self._names.finish(int64(batch, at + SEQ), action_id)
        return events.Rejected(time, symbol, action_id, cause.rule, cause.code, text, mpid)

    def _note(self, batch: bytes, at: i64) -> Event:
        event, ref = decode_event(body(batch, at)), int64(batch, at + REF)
        if uint8(batch, at + AUX) & layout.ENDS_ACTION:
            self._names.finish(ref, self._names.id_of(ref))
        return structs.replace(event, id=self._names.id_of(ref)) if ref and hasattr(event, "id") else event

    def _posted(self, time: str, symbol: str | None, id: str, batch: bytes, at: i64) -> Event:
        ranked, display = int32(batch, at + PRICE), int32(batch, at + layout.DISPLAY_PRICE)
        price = self._prices.of(ranked)
        display_price = price if display == ranked else self._optional_price(display)
        qty, shown = int32(batch, at + QTY), int32(batch, at + layout.DISPLAY_QTY)
        reason = int32(batch, at + layout.REASON)
        if not reason:
            return _POSTED(time, symbol, id, price, display_price, qty, shown, None, None)
        return _POSTED(time, symbol, id, price, display_price, qty, shown, REASONS[reason].rule, REASONS[reason].code)

    def _executed(self, time: str, symbol: str | None, id: str, batch: bytes, at: i64) -> Event:
        price, fee = self._prices.of(int32(batch, at + PRICE)), self._fees.of(int64(batch, at + layout.FEE))
        qty, leaves = int32(batch, at + QTY), int32(batch, at + layout.LEAVES)
        liquidity, venue = _LIQUIDITIES[int32(batch, at + layout.LIQUIDITY)], int64(batch, at + layout.VENUE)
        if venue:
            return _EXECUTED(time, symbol, id, price, qty, unpack_text(venue), None, liquidity, fee, leaves)
        match = int64(batch, at + layout.MATCH)
        return _EXECUTED(time, symbol, id, price, qty, _OUR_VENUE, match, liquidity, fee, leaves, self._modifier)

    def _optional_price(self, price: i64) -> Decimal | None:
        return self._prices.of(price) if price else None


@final
class _Amounts:
    """The decimals that have been made, by their integers."""

    def __init__(self, make: Callable[[i64], Decimal]) -> None:
        self._make = make
        self._amounts = [make(0)]
        self._places = IntMap()

    def of(self, units: i64) -> Decimal:
        place = self._places.get(units)
        if units and not place:
            if len(self._amounts) > _CACHE_SIZE:
                self._amounts, self._places = self._amounts[:1], IntMap()
            place = len(self._amounts)
            self._amounts.append(self._make(units))
            self._places.put(units, place)
        return self._amounts[place]

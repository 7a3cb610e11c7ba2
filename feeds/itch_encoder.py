"""Turns the engine's events into TotalView-ITCH 5.0."""

from typing import Final, final

from librt.strings import BytesWriter, write_i32_be, write_i32_le, write_i64_be, write_i64_le, write_u16_be
from librt.vecs import append, vec
from msgspec import msgpack
from mypy_extensions import i32, i64, u8, u16

from ..core import event_layout as layout
from ..core.clock import DAY
from ..core.command_layout import body
from ..core.documents import decode_event
from ..core.echoes import accepted_action
from ..core.errors import CrossbookError
from ..core.intmap import IntMap
from ..core.operations import Security
from ..core.records import (
    AUX,
    LOCATE,
    PRICE,
    QTY,
    REF,
    SEQ,
    SESSION,
    TIME,
    int32,
    int64,
    kind_of,
    pack_text,
    size_of,
    uint8,
    uint16,
)
from . import itch_layout as itch
from .itch_messages import frame
from .itch_notices import Notices, opens_day

#: A MEMO of this session holds a message from history, such as an imbalance, that the feed is to repeat.
RELAY_SESSION: Final = 2

_SNAPSHOT_VERSION: Final = 1
_SHARES_MASK: Final = 0xFFFFFFFF


@final
class ItchEncoder:
    """Gives the same bytes however the events are cut into batches. Each message follows its 2-byte length."""

    def __init__(self) -> None:
        #: For each day that began in the last batch: where in the result its first message is, and the day.
        self.openings: list[tuple[int, int]] = []
        self.notices = Notices()
        self._in_day = False
        self._stocks = vec[i64]()  # packed symbols, by locate
        # A replace carries the attribution over, so it has to be known: MPID << 32 | shares, by reference.
        self._attributed = IntMap()
        self._out = BytesWriter()

    def encode(self, batch: bytes) -> bytes:
        self.openings.clear()
        self._encode(batch, 0, len(batch))
        return self._take()

    def encode_resting(self, adds: bytes) -> bytes:
        """ADD records as the orders of a snapshot, which are no part of the feed."""
        at: i64 = 0
        while at < len(adds):
            self._write_add(adds, at)
            at += layout.ADD_SIZE
        return self._take()

    def snapshot(self) -> bytes:
        return msgpack.encode((_SNAPSHOT_VERSION, self.notices, sorted(self._attributed.items())))

    def restore(self, snapshot: bytes) -> None:
        state = msgpack.decode(snapshot or ItchEncoder().snapshot(), type=tuple[int, Notices, list[list[int]]])
        if state[0] != _SNAPSHOT_VERSION:
            raise CrossbookError(f"the ITCH feed's snapshot has version {state[0]}, not {_SNAPSHOT_VERSION}")
        self.notices = state[1]
        self._in_day = self.notices.in_day()
        for locate, listing in self.notices.listings.items():
            self._name(locate, listing.security.symbol)
        self._attributed = IntMap()
        for ref, entry in state[2]:
            self._attributed.put(ref, entry)

    def _encode(self, batch: bytes, at: i64, end: i64) -> None:
        while at < end:
            kind = kind_of(batch, at)
            if kind < layout.MEMO:
                pass
            elif kind == layout.ADD:
                self._add(batch, at)
            elif kind == layout.REMOVE:
                at = self._remove(batch, at)
            elif kind == layout.TRADE:
                self._trade(batch, at)
            elif kind == layout.NOTE:
                at = self._note(batch, at)
            elif kind == layout.ECHO:
                self._echo(batch, at)
            elif kind == layout.MEMO and uint16(batch, at + SESSION) == RELAY_SESSION:
                self._publish(self.notices.relay(uint16(batch, at + LOCATE), int64(batch, at + TIME), body(batch, at)))
            at += size_of(batch, at)

    def _add(self, batch: bytes, at: i64) -> None:
        if not self._in_day:  # history keeps no hours
            self._publish(self.notices.start_day(int64(batch, at + TIME)))
        self._write_add(batch, at)
        self._remember(batch, at)

    def _write_add(self, batch: bytes, at: i64) -> None:
        attribution = int32(batch, at + layout.ATTRIBUTION)
        if attribution:
            self._start(itch.ADD_ATTRIBUTED, itch.ADD_ATTRIBUTED_SIZE, batch, at, int64(batch, at + REF))
        else:
            self._start(itch.ADD, itch.ADD_SIZE, batch, at, int64(batch, at + REF))
        self._write_terms(batch, at, itch.ASK if uint8(batch, at + AUX) else itch.BID)
        if attribution:
            write_i32_le(self._out, i32(attribution))

    def _remove(self, batch: bytes, at: i64) -> i64:
        """Returns the place of the last record that it used."""
        ref, shares = int64(batch, at + REF), int32(batch, at + QTY)
        attribution = self._forget(ref, shares)
        if int32(batch, at + layout.LEAVES):
            self._start(itch.CANCEL, itch.CANCEL_SIZE, batch, at, ref)
            write_i32_be(self._out, i32(shares))
            return at
        add = _successor(batch, at, attribution)
        if add == at:
            self._start(itch.DELETE, itch.DELETE_SIZE, batch, at, ref)
            return at
        self._start(itch.REPLACE, itch.REPLACE_SIZE, batch, at, ref)
        write_i64_be(self._out, int64(batch, add + REF))
        write_i32_be(self._out, i32(int32(batch, add + QTY)))
        write_i32_be(self._out, i32(int32(batch, add + PRICE)))
        self._remember(batch, add)
        return add

    def _trade(self, batch: bytes, at: i64) -> None:
        aux = uint8(batch, at + AUX)
        maker, taker = int64(batch, at + layout.SELL_SHOWN_REF), int64(batch, at + layout.BUY_SHOWN_REF)
        if maker == 0 or (taker != 0 and aux & layout.SELLER_TOOK):
            maker, taker = taker, maker
        # Shares print once: with their cross, or else against one display, or else as a hidden trade.
        prints = aux & layout.IN_CROSS == 0
        if maker:
            self._execute(batch, at, maker, prints)
        elif prints:
            self._start(itch.TRADE, itch.TRADE_SIZE, batch, at, 0)
            self._write_terms(batch, at, itch.BID)
            write_i64_be(self._out, int64(batch, at + layout.MATCH))
        if taker:
            self._execute(batch, at, taker, False)

    def _execute(self, batch: bytes, at: i64, ref: i64, prints: bool) -> None:
        shares = int32(batch, at + QTY)
        self._forget(ref, shares)
        is_plain = prints and uint8(batch, at + AUX) & layout.OFF_DISPLAY == 0
        if is_plain:
            self._start(itch.EXECUTED, itch.EXECUTED_SIZE, batch, at, ref)
        else:
            self._start(itch.EXECUTED_AT_PRICE, itch.EXECUTED_AT_PRICE_SIZE, batch, at, ref)
        write_i32_be(self._out, i32(shares))
        write_i64_be(self._out, int64(batch, at + layout.MATCH))
        if not is_plain:
            self._out.append(itch.YES if prints else itch.NO)
            write_i32_be(self._out, i32(int32(batch, at + PRICE)))

    def _note(self, batch: bytes, at: i64) -> i64:
        """Returns the place of the last record that it used."""
        time = int64(batch, at + TIME)
        self._publish(self.notices.note(uint16(batch, at + LOCATE), time, decode_event(body(batch, at))))
        if uint16(batch, at + LOCATE) or not self.notices.day_is_ending():
            return at
        # The orders that leave with the day come after its last phase, and before its last message.
        last = at
        start = end = at + size_of(batch, at)
        while end < len(batch) and _same_instant(batch, at, end):
            last = end
            end += size_of(batch, end)
        self._encode(batch, start, end)
        self._publish(self.notices.end_day(time))
        return last

    def _echo(self, batch: bytes, at: i64) -> None:
        locate = uint16(batch, at + LOCATE)
        action = accepted_action(batch, at) if locate else None
        if isinstance(action, Security):
            self._name(locate, action.symbol)
            self._publish(self.notices.list_security(locate, int64(batch, at + TIME), action))

    def _name(self, locate: i64, symbol: str) -> None:
        while len(self._stocks) <= locate:
            self._stocks = append(self._stocks, 0)
        self._stocks[locate] = pack_text(symbol)

    def _remember(self, batch: bytes, add: i64) -> None:
        attribution = int32(batch, add + layout.ATTRIBUTION)
        if attribution:
            self._attributed.put(int64(batch, add + REF), attribution << 32 | int32(batch, add + QTY))

    def _forget(self, ref: i64, shares: i64) -> i64:
        """Takes shares from a display, and returns its attribution."""
        entry = self._attributed.get(ref)
        if entry & _SHARES_MASK > shares:
            self._attributed.put(ref, entry - shares)
        elif entry:
            self._attributed.pop(ref)
        return entry >> 32

    def _start(self, kind: i64, size: i64, batch: bytes, at: i64, ref: i64) -> None:
        out = self._out
        write_u16_be(out, u16(size))
        out.append(u8(kind))
        write_u16_be(out, u16(uint16(batch, at + LOCATE)))
        write_i64_be(out, int64(batch, at + TIME) % DAY)
        write_i64_be(out, ref)

    def _write_terms(self, batch: bytes, at: i64, side: i64) -> None:
        out = self._out
        out.append(u8(side))
        write_i32_be(out, i32(int32(batch, at + QTY)))
        write_i64_le(out, self._stocks[uint16(batch, at + LOCATE)])
        write_i32_be(out, i32(int32(batch, at + PRICE)))

    def _publish(self, messages: list[bytes]) -> None:
        for message in messages:
            if opens_day(message):
                self.openings.append((len(self._out), self.notices.day))
            self._out.write(frame(message))
        self._in_day = self.notices.in_day()

    def _take(self) -> bytes:
        blocks = self._out.getvalue()
        self._out.truncate(0)
        return blocks


def _successor(batch: bytes, remove: i64, attribution: i64) -> i64:
    """The ADD that takes the place of a withdrawn display, with only reports between them; or else `remove`."""
    at = remove + layout.REMOVE_SIZE
    while at < len(batch) and _same_instant(batch, remove, at):
        if kind_of(batch, at) >= layout.ADD:
            follows = (
                kind_of(batch, at) == layout.ADD
                and uint16(batch, at + LOCATE) == uint16(batch, remove + LOCATE)
                and uint8(batch, at + AUX) == uint8(batch, remove + AUX)
                and int32(batch, at + layout.ATTRIBUTION) == attribution
                and int64(batch, at + REF) != int64(batch, remove + REF)
            )
            return at if follows else remove
        at += size_of(batch, at)
    return remove


def _same_instant(batch: bytes, one: i64, other: i64) -> bool:
    return int64(batch, one + SEQ) == int64(batch, other + SEQ) and int64(batch, one + TIME) == int64(
        batch, other + TIME
    )

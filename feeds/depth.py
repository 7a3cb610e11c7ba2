"""The displayed book of every symbol, built from public events alone."""

from typing import Final, NamedTuple, final

from librt.strings import BytesWriter, write_i64_le
from librt.vecs import append, vec
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core.errors import CrossbookError
from ..core.intmap import IntMap
from ..core.prefetch import first_to_scout, prefetch_word
from ..core.records import PRICE, QTY, REF, TIME, int32, int64, kind_of, size_of

BIDS: Final = 0
ASKS: Final = 1

_VERSION: Final = b"depth 1\n"
# An order is the words of its ADD record, with its number in order of arrival in place of SEQ.
_HEAD: Final = 0
_ARRIVAL: Final = 1
_TIME: Final = 2
_REF: Final = 3
_TERMS: Final = 4  # qty << 32 | price
_ATTRIBUTION: Final = 5
_WORDS: Final = 6
# A level is its orders and its shares in one word.
_ONE_ORDER: Final = 1 << 40
_LOW: Final = 0xFFFFFFFF
#: For how many bytes of events it prefetches at a time.
_REACH: Final = 1 << 13


class Level(NamedTuple):
    price: int
    qty: int
    orders: int


@final
class DepthBook:
    """A follower. Following is cheap, and levels are sorted only when somebody asks."""

    def __init__(self) -> None:
        self._clear()

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        scouted = first_to_scout(batch)
        while at < len(batch):
            if at == scouted:
                scouted = self._run_ahead(batch, at)
            first = int64(batch, at)
            kind = first >> 16 & 0xFF
            if kind == layout.ADD:
                self._add(batch, at)
            elif kind == layout.REMOVE:
                self._take(int64(batch, at + REF), int32(batch, at + QTY))
            elif kind == layout.TRADE:
                self._take(int64(batch, at + layout.BUY_SHOWN_REF), int32(batch, at + QTY))
                self._take(int64(batch, at + layout.SELL_SHOWN_REF), int32(batch, at + QTY))
            at += (first & 0xFFFF) << 3

    def levels(self, locate: i64, side: i64) -> list[Level]:
        """Of BIDS or ASKS, best first."""
        found = sorted(self._side(locate, side).items(), reverse=side == BIDS)
        return [Level(price, level % _ONE_ORDER, level // _ONE_ORDER) for price, level in found]

    def resting(self) -> bytes:
        """An ADD record for each displayed order as it stands now, oldest first."""
        words, out = self._words, BytesWriter()
        places = {words[place + _ARRIVAL]: place for _, place in self._places.items()}
        for arrival in sorted(places):
            place: i64 = places[arrival]
            for word in range(_WORDS):
                write_i64_le(out, i64(0) if word == _ARRIVAL else words[place + word])
        return out.getvalue()

    def snapshot(self) -> bytes:
        return _VERSION + self.resting()

    def restore(self, snapshot: bytes) -> None:
        if snapshot and not snapshot.startswith(_VERSION):
            raise CrossbookError("the depth book's snapshot has an unknown version")
        self._clear()
        self.on_events(snapshot[len(_VERSION) :])

    def _clear(self) -> None:
        self._words = vec[i64]([0] * _WORDS)  # place 0 stands for none
        self._places = IntMap()  # by reference
        self._free: i64 = 0  # the first vacant place, whose head is the next
        self._arrivals: i64 = 0
        self._sides: list[IntMap] = []  # levels by price, at 2 * locate + side

    def _run_ahead(self, batch: bytes, start: i64) -> i64:
        """Asks for the memory that the next events will touch, and returns how far it got."""
        end = start
        while end < len(batch) and end - start < _REACH:
            self._places.expect(int64(batch, end + REF))
            end += size_of(batch, end)
        while start < end:
            if kind_of(batch, start) == layout.REMOVE:
                place = self._places.get(int64(batch, start + REF))
                prefetch_word(self._words, place + _HEAD)
                prefetch_word(self._words, place + _TERMS)
            start += size_of(batch, start)
        return end

    def _side(self, locate: i64, side: i64) -> IntMap:
        while len(self._sides) <= 2 * locate + side:
            self._sides.append(IntMap())
        return self._sides[2 * locate + side]

    def _add(self, batch: bytes, at: i64) -> None:
        place = self._free
        if place:
            self._free = self._words[place]
        else:
            place = len(self._words)
            for _ in range(_WORDS):
                self._words = append(self._words, 0)
        words, head, ref = self._words, int64(batch, at), int64(batch, at + REF)
        self._arrivals += 1
        words[place + _HEAD] = head
        words[place + _ARRIVAL] = self._arrivals
        words[place + _TIME] = int64(batch, at + TIME)
        words[place + _REF] = ref
        words[place + _TERMS] = int64(batch, at + PRICE)
        words[place + _ATTRIBUTION] = int64(batch, at + layout.ATTRIBUTION)
        self._places.put(ref, place)
        self._change(head, int32(batch, at + PRICE), _ONE_ORDER + int32(batch, at + QTY))

    def _take(self, ref: i64, qty: i64) -> None:
        place = self._places.get(ref)
        if not place:
            return
        words = self._words
        head, terms = words[place + _HEAD], words[place + _TERMS]
        if qty < terms >> 32:
            words[place + _TERMS] = terms - (qty << 32)
            self._change(head, terms & _LOW, -qty)
        else:
            self._places.pop(ref)
            words[place + _HEAD], self._free = self._free, place
            self._change(head, terms & _LOW, -_ONE_ORDER - (terms >> 32))

    def _change(self, head: i64, price: i64, change: i64) -> None:
        side = self._side(head >> 32 & 0xFFFF, head >> 24 & 1)
        level = side.get(price) + change
        if level:
            side.put(price, level)
        else:
            side.pop(price)

"""The consolidated last-sale tape: our own trades, and those reported by other markets."""

from typing import Final, NamedTuple, final

from librt.vecs import append, vec
from msgspec import msgpack
from mypy_extensions import i64

from ..core import event_layout as layout
from ..core import events
from ..core.command_layout import body
from ..core.documents import decode_event
from ..core.errors import CrossbookError
from ..core.price import to_price
from ..core.records import AUX, LOCATE, PRICE, QTY, TIME, int32, int64, kind_of, size_of, uint8, uint16

#: How many of the latest sales are kept, over all symbols.
KEPT: Final = 1 << 15

_CONDITIONS: Final = ("regular", "extended_hours", "away", "open", "close", "halt", "ipo")
_EXTENDED: Final = 1
_AWAY: Final = 2
_VERSION: Final = 1
_SALE_WORDS: Final = 6  # locate, then the fields of a Sale
_DAY_WORDS: Final = 2  # volume, last price


class Sale(NamedTuple):
    locate: int
    time: int
    price: int
    qty: int
    #: 0 for a cross, and for a sale elsewhere.
    match: int
    condition: str
    broken: bool


@final
class Tape:
    """A follower. A cross is one sale. Each trading day starts afresh."""

    def __init__(self) -> None:
        self._clear()

    def _clear(self) -> None:
        self._count: i64 = 0
        self._first_match: i64 = 0  # of the day
        self._sales = vec[i64]()  # a ring, once it has grown
        self._days = vec[i64]()  # by locate
        self._broken: set[int] = set()

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while at < len(batch):
            kind = kind_of(batch, at)
            if kind == layout.TRADE:
                aux, match = uint8(batch, at + AUX), int64(batch, at + layout.MATCH)
                self._first_match = self._first_match or match
                if not aux & layout.IN_CROSS:
                    condition: i64 = _EXTENDED if aux & layout.EXTENDED_HOURS else 0
                    self._print(batch, at, int32(batch, at + PRICE), int32(batch, at + QTY), match, condition)
            elif kind == layout.LAST_SOLD:
                self._print(batch, at, int32(batch, at + PRICE), int32(batch, at + QTY), 0, _AWAY)
            elif kind == layout.NOTE:
                self._note(batch, at)
            elif kind == layout.BROKEN:
                self._break(batch, at)
            at += size_of(batch, at)

    def volume(self, locate: i64) -> i64:
        return self._days[_DAY_WORDS * locate] if _DAY_WORDS * locate < len(self._days) else i64(0)

    def last_price(self, locate: i64) -> i64:
        """0 if there has been no sale today."""
        return self._days[_DAY_WORDS * locate + 1] if _DAY_WORDS * locate < len(self._days) else i64(0)

    def sales(self, locate: i64, most: i64) -> list[Sale]:
        """The latest of a symbol, or with locate 0 of all, oldest first."""
        found: list[Sale] = []
        words, number = self._sales, self._count
        while number > max(self._count - KEPT, 0) and len(found) < most:
            number -= 1
            at = number % KEPT * _SALE_WORDS
            if locate == 0 or words[at] == locate:
                match, condition = words[at + 4], _CONDITIONS[words[at + 5]]
                broken = match in self._broken
                found.append(Sale(words[at], words[at + 1], words[at + 2], words[at + 3], match, condition, broken))
        return found[::-1]

    def snapshot(self) -> bytes:
        sales, days = [word for word in self._sales], [word for word in self._days]  # noqa: C416
        return msgpack.encode((_VERSION, self._count, self._first_match, sales, days, sorted(self._broken)))

    def restore(self, snapshot: bytes) -> None:
        self._clear()
        if snapshot:
            version, self._count, self._first_match, sales, days, broken = msgpack.decode(snapshot)
            if version != _VERSION:
                raise CrossbookError(f"the tape's snapshot has version {version}, not {_VERSION}")
            self._sales, self._days, self._broken = vec[i64](sales), vec[i64](days), set(broken)

    def _day_of(self, locate: i64) -> i64:
        while len(self._days) < _DAY_WORDS * (locate + 1):
            self._days = append(self._days, 0)
        return _DAY_WORDS * locate

    def _print(self, batch: bytes, at: i64, price: i64, qty: i64, match: i64, condition: i64) -> None:
        locate, place = uint16(batch, at + LOCATE), self._count % KEPT * _SALE_WORDS
        self._count += 1
        while len(self._sales) < place + _SALE_WORDS:
            self._sales = append(self._sales, 0)
        words = self._sales
        words[place] = locate
        words[place + 1] = int64(batch, at + TIME)
        words[place + 2] = price
        words[place + 3] = qty
        words[place + 4] = match
        words[place + 5] = condition
        day = self._day_of(locate)
        self._days[day] += qty
        self._days[day + 1] = price

    def _note(self, batch: bytes, at: i64) -> None:
        event = decode_event(body(batch, at))
        if isinstance(event, events.Cross) and event.qty:
            self._print(batch, at, to_price(event.price), event.qty, 0, _CONDITIONS.index(event.kind))
        elif isinstance(event, events.Phase) and event.phase == "pre_market":
            self._clear()

    def _break(self, batch: bytes, at: i64) -> None:
        match, locate = int64(batch, at + layout.MATCH), uint16(batch, at + LOCATE)
        if match in self._broken or not 0 < self._first_match <= match:
            return
        self._broken.add(match)
        day = self._day_of(locate)
        self._days[day] -= int32(batch, at + QTY)
        sales = self.sales(locate, KEPT)
        standing = [sale.price for sale in sales if not sale.broken]
        if sales:
            self._days[day + 1] = standing[-1] if standing else 0

"""A shard's state as bytes, for snapshots and digests. It is per symbol, so symbols can move between shards."""

from hashlib import blake2b
from heapq import heappush
from operator import attrgetter
from typing import Any

from msgspec import Struct, msgpack

from ..core.codes import HAS_TERMS
from ..core.errors import CrossbookError
from ..core.operations import Configure, Security
from .book import Book, Side
from .halt_state import HaltState
from .ladder import Ladder
from .nbbo import refresh_away
from .order import Order, Terms
from .order_rows import load_orders, load_queue, loaded_order, pack_orders, pack_queue
from .resting import new_slice
from .schedule import Day
from .shard import Shard
from .trip import Trip

STATE_VERSION = 1

# The stored order of the fields. A later version adds to the end, and gives older rows their defaults.
_TERMS = (
    *("display_qty", "display_range", "min_qty", "discretion", "refresh_qty", "refresh_step", "offset"),
    *("directed_to", "expire", "stp_group", "route", "destination", "peg", "stp", "cap", "collar", "slice_display"),
)
_SLICE = ("qty", "stamp", "shown_ref")
_QUOTE = ("venue", "key", "displayed", "hidden", "claimed", "shunned_until")
_BOOK = (
    *("stamps", "serial", "phase", "trading", "overnight", "last_sale", "last_trade", "prev_close"),
    *("awaits_opening_price", "pause_rate", "trigger_price", "short_test", "short_test_until", "short_test_carried"),
    *("triggers", "review_all", "away_moved", "last_execution"),
)
_terms_row, _slice_row, _quote_row, _book_row = (attrgetter(*names) for names in (_TERMS, _SLICE, _QUOTE, _BOOK))


class _Version(Struct, array_like=True):
    version: int


class _Common(_Version, array_like=True):
    configuration: Configure
    day: Day
    steps: list[tuple[int, int]]
    phase: int
    holidays: list[int]
    early_closes: list[int]
    down: list[int]
    manual_quotes: bool


class _Terms(Struct, array_like=True, gc=False):
    row: tuple[int, ...]
    account: bytes
    slices: list[tuple[int, ...]]
    trip: Trip | None


class _Symbol(_Version, array_like=True):
    security: Security
    row: tuple[Any, ...]
    orders: bytes
    terms: dict[int, _Terms]
    queues: list[bytes]
    quotes: list[list[tuple[Any, ...]]]
    suspended: list[bytes]
    market_makers: list[int]
    timers: list[tuple[int, int, int]]
    halt: HaltState | None
    highs: list[int]
    lows: list[int]
    market: bytes


def save_common(shard: Shard) -> bytes:
    """What is the same in every shard."""
    context = shard.context
    holidays, early = sorted(context.calendar.closed), sorted(context.calendar.early)
    day = (context.day, context.steps, context.phase, holidays, early)
    return msgpack.encode(
        _Common(STATE_VERSION, context.configuration, *day, sorted(context.down), context.manual_quotes)
    )


def save_symbols(shard: Shard) -> dict[int, bytes]:
    """By locate."""
    return {book.locate: msgpack.encode(_symbol(book, shard.market.save(book))) for book in shard.listed()}


def load(shard: Shard, common: bytes, symbols: dict[int, bytes]) -> None:
    """Fills a new shard."""
    _check_version(common)
    saved, context = msgpack.decode(common, type=_Common), shard.context
    shard.configure(saved.configuration)
    context.day, context.steps, context.phase = saved.day, saved.steps, saved.phase
    context.calendar.closed, context.calendar.early = set(saved.holidays), set(saved.early_closes)
    context.down, context.manual_quotes = set(saved.down), saved.manual_quotes
    decoder = msgpack.Decoder(_Symbol)
    for locate, data in sorted(symbols.items()):
        symbol = decoder.decode(data)
        book = shard.add_book(locate, symbol.security)
        _load_book(book, symbol)
        shard.market.load(book, symbol.market)


def digest(common: bytes, symbols: dict[int, bytes]) -> str:
    """Equal for equal states, down to the order of each queue, however the symbols are spread over shards."""
    whole = blake2b(common, digest_size=16)
    for locate, data in sorted(symbols.items()):
        whole.update(locate.to_bytes(2, "little") + data)
    return whole.hexdigest()


def _check_version(common: bytes) -> None:
    version = msgpack.decode(common, type=_Version).version
    if version != STATE_VERSION:
        raise CrossbookError(f"book state version {version} is not known; this release reads {STATE_VERSION}")


def _ladders(book: Book) -> list[Ladder]:
    return [book.bids, book.asks, book.bids.supplemental, book.asks.supplemental]


def _symbol(book: Book, market: bytes) -> _Symbol:
    orders = book.live_orders()
    return _Symbol(
        STATE_VERSION,
        book.security,
        _book_row(book),
        pack_orders(orders),
        {order.ref: _saved_terms(order.terms) for order in orders if order.flags & HAS_TERMS},
        [pack_queue(ladder) for ladder in _ladders(book)],
        [list(map(_quote_row, side.quotes)) for side in book.sides],
        book.suspended,
        sorted(book.market_makers),
        sorted(book.timers),
        book.halt,
        book.highs.cells(),
        book.lows.cells(),
        market,
    )


def _saved_terms(terms: Terms) -> _Terms:
    return _Terms(_terms_row(terms), terms.account, list(map(_slice_row, terms.slices)), terms.trip)


def _load_book(book: Book, symbol: _Symbol) -> None:
    for side, rows in zip((book.bids, book.asks), symbol.quotes, strict=True):
        _load_quotes(side, rows)
    _set(book, _BOOK, symbol.row)
    refresh_away(book)
    _set(book, _BOOK, symbol.row)  # refreshing changed a flag
    book.suspended, book.market_makers, book.halt = symbol.suspended, set(symbol.market_makers), symbol.halt
    book.highs.reset(symbol.highs)
    book.lows.reset(symbol.lows)
    book.timers = symbol.timers
    for time, _, _ in symbol.timers:
        heappush(book.context.alarms, (time, book.locate))
    load_orders(book, symbol.orders)
    for ref, terms in symbol.terms.items():
        _load_terms(loaded_order(book, ref), terms)
    for ladder, queue in zip(_ladders(book), symbol.queues, strict=True):
        load_queue(book, ladder, queue)


def _load_quotes(side: Side, rows: list[tuple[Any, ...]]) -> None:
    for row in rows:
        _set(side.away_quote(row[0]), _QUOTE, row)


def _load_terms(order: Order, saved: _Terms) -> None:
    order.terms = Terms()
    _set(order.terms, _TERMS, saved.row)
    order.terms.account, order.terms.trip = saved.account, saved.trip
    for qty, stamp, shown_ref in saved.slices:
        new_slice(order, qty, stamp).shown_ref = shown_ref


def _set(target: object, names: tuple[str, ...], row: tuple[Any, ...]) -> None:
    for name, value in zip(names, row, strict=True):
        setattr(target, name, value)

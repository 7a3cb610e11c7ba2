"""Tells one order's life in plain words, by replaying the log and looking at the quotes at each of its steps."""

from collections.abc import Iterable
from itertools import chain

from ...core import codes, events
from ...core import command_layout as layout
from ...core.directory import Directory
from ...core.documents import decode_action
from ...core.errors import InputError
from ...core.event_decoder import EventDecoder
from ...core.names import OrderNames
from ...core.operations import Security
from ...core.price import dollars
from ...core.records import LOCATE, REF, each_record, int64, kind_of, uint16, unpack_text
from ...core.text import printable
from ...shards.book import Book
from ...shards.keys import UNBOUNDED, price_of
from ...shards.nbbo import national
from ...shards.order import Order
from ...shards.order_reader import read_order
from ...shards.shard import Shard
from .event_text import describe, short_time

_VERBS = {
    events.Posted: "rests",
    events.Held: "waits:",
    events.Rejected: "rejected:",
    events.CancelRejected: "a request about it was refused:",
}


def explain(
    batches: Iterable[bytes], order_id: str, shard: Shard | None = None, directory: Directory | None = None
) -> list[str]:
    """`batches` are a log's commands, from its start or from where `shard` and `directory` stand.

    It follows the order through its replaces.
    """
    shard = shard or Shard()
    directory, names = directory or Directory(), OrderNames()
    decoder = EventDecoder(directory, names)
    lines: list[str] = []
    followed, symbol, shown_quotes, date = {order_id}, None, "", ""
    for command in chain.from_iterable(map(each_record, batches)):
        kind, locate = kind_of(command, 0), uint16(command, LOCATE)
        if kind == layout.ACTION and locate and isinstance(action := decode_action(layout.body(command, 0)), Security):
            directory.add(action.symbol)
        names.recall(command)
        is_entry = kind == layout.ENTER and names.id_of(int64(command, REF)) in followed
        is_order = kind in (layout.ENTER, layout.REPLACE) and symbol is not None and directory.locate(symbol) == locate
        before, quotes = _quotes(shard, locate) if is_entry or is_order else None, None
        for event in decoder.decode(shard.process(command)):
            if getattr(event, "id", None) not in followed:
                continue
            symbol = event.symbol or symbol
            if event.time[:10] != date:
                date = event.time[:10]
                lines.append(f"Order {order_id}{f' in {symbol}' if symbol else ''} on {date}")
            if quotes is None:
                # An order is priced, and trades, on the quotes before it. Anything else follows a move of the quotes.
                is_caused_by_order = is_entry or isinstance(event, events.Executed | events.Replaced)
                quotes = (is_caused_by_order and before) or _quotes(shard, directory.locate(symbol or ""))
                if is_entry:
                    lines.append(_line(event.time, f"entered: {_terms(read_order(command, 0))}"))
            if quotes != shown_quotes:
                lines.append(_line(event.time, f"  quotes: {quotes}"))
                shown_quotes = quotes
            if isinstance(event, events.Replaced):
                followed.add(event.new_id)
            lines.append(
                _line(event.time, f"{_VERBS.get(type(event), type(event).__name__.lower())} {describe(event)}")
            )
    shard.close()
    if not lines:
        raise InputError(f"no order has the id {order_id!r}")
    return [printable(line.rstrip()) for line in lines]


def _line(time: str, text: str) -> str:
    return f"{short_time(time):<18} {text}"


def _quotes(shard: Shard, locate: int) -> str:
    book: Book | None = shard.books[locate] if locate < len(shard.books) else None
    if book is None:
        return "none"
    sides = (book.bids, book.asks)
    best, away = _pair(national(book, side) for side in sides), _pair(side.away for side in sides)
    ours = _pair(side.quote(book.round_lot, True) for side in sides)
    return f"NBBO {best}, away {away}, ours {ours}" + (", short-sale test on" if book.short_test else "")


def _pair(keys: Iterable[int]) -> str:
    return " x ".join(str(dollars(price_of(key))) if price_of(key) else "-" for key in keys)


def _terms(order: Order) -> str:
    terms = order.terms
    limit = "" if order.limit == UNBOUNDED else f" @ {dollars(price_of(order.limit)) if order.limit else '?'}"
    facts = [
        f"{_name(codes.SIDES, order.side)} {order.leaves:,}{limit}",
        "quote" if order.flags & codes.QUOTE else _name(codes.TYPES, order.type),
        _name(codes.TIFS, order.tif),
        terms.peg and f"{_name(codes.PEGS, terms.peg)} peg",
        terms.offset and f"offset {'-' if terms.offset < 0 else ''}{dollars(abs(terms.offset))}",
        terms.display_qty and f"showing {terms.display_qty:,}",
        terms.min_qty and f"at least {terms.min_qty:,}",
        terms.discretion and f"discretion to {dollars(price_of(terms.discretion))}",
        order.flags & codes.ATTRIBUTABLE and f"attributed to {unpack_text(order.mpid)}",
        order.flags & codes.ISO and "intermarket sweep",
        terms.route and f"route {unpack_text(terms.route)}",
    ]
    return ", ".join(str(fact) for fact in facts if fact)


def _name(names: tuple[str, ...], code: int) -> str:
    return names[code] if 0 <= code < len(names) else "?"

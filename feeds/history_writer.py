"""Writes the messages of an ITCH file as commands for the engine."""

from typing import Any, Final, final

from librt.strings import read_i32_be, read_i32_le, read_i64_be, read_i64_le, read_u16_be
from librt.vecs import vec
from mypy_extensions import i64

from ..core import codes
from ..core.clock import DAY, NEVER
from ..core.command_layout import BY_QTY, NOT_PRINTABLE
from ..core.command_writer import CommandWriter
from ..core.directory import MAX_SYMBOLS, Directory
from ..core.operations import Security
from ..core.price import BAD_PRICE, MAX_PRICE
from ..core.records import DERIVED_REFS, HISTORY_REFS, is_packable, uint8, unpack_text
from ..core.ticket import Ticket
from . import itch_layout as itch
from .itch_encoder import RELAY_SESSION
from .itch_framing import is_known
from .itch_messages import decode
from .itch_notices import opens_day, security_of

#: The session of history's orders and of its requests about them. Its executions have none.
HISTORY_SESSION: Final = 1

#: Real references are far below this. One that is not loses its top bits, and 0 becomes this.
_REF_LIMIT: Final = 1 << 60
#: In place of a locate: the symbol is not wanted.
_IGNORED: Final = -1


@final
class HistoryWriter:
    """Plays `symbols`, or with none, all. A symbol is listed when the file first names it.

    Alone in the engine, history moves the writer's time, its orders rest as they did, and its notices go
    on to the feed. When it `is_live`, the venue keeps the time and gives the notices, and its orders trade
    with any that they reach.
    """

    def __init__(self, writer: CommandWriter, directory: Directory, symbols: frozenset[str], is_live: bool) -> None:
        self.midnight: i64 = 0  # of the day that the file's times are put on
        self.messages: i64 = 0
        #: Of those: for other symbols; for orders of a symbol that was never named; of no use to the engine.
        self.filtered: i64 = 0
        self.unknown: i64 = 0
        self.skipped: i64 = 0
        #: The time of the message that `write` stopped before, or NEVER if it ran out.
        self.next_time: i64 = NEVER
        self._writer = writer
        self._directory = directory
        self._symbols = symbols
        self._is_live = is_live
        self._flags: i64 = codes.HISTORY if is_live else codes.HISTORY | codes.REST_ONLY
        self._locates = vec[i64]([0] * (MAX_SYMBOLS + 1))  # ours, by the file's
        self._stocks = vec[i64]([0] * (MAX_SYMBOLS + 1))  # what each of the file's stood for when last seen
        self._ticket = Ticket()
        self._ticket.session = HISTORY_SESSION

    def write(self, blocks: bytes, at: i64, until: i64 = NEVER, last: i64 = NEVER) -> i64:
        """Writes from `at`, as far as the time `until` and the message numbered `last`. Returns where it stopped."""
        writer = self._writer
        self.next_time = NEVER
        while at < len(blocks):
            start = at + itch.PREFIX
            time = self.midnight + time_of_day(blocks, start)
            if time > until or self.messages >= last:
                self.next_time = time
                break
            if time > writer.time and not self._is_live:
                writer.time = time
            at = start + i64(read_u16_be(blocks, at))
            self.messages += 1
            self._write(blocks, start, at)
        return at

    def _write(self, blocks: bytes, at: i64, end: i64) -> None:
        kind, theirs = uint8(blocks, at), i64(read_u16_be(blocks, at + itch.LOCATE))
        if kind == itch.ADD or kind == itch.ADD_ATTRIBUTED or kind == itch.TRADE:
            stock = read_i64_le(blocks, at + itch.STOCK)
            if stock != self._stocks[theirs]:
                self._stocks[theirs] = stock
                self._locates[theirs] = self._list(Security(symbol=unpack_text(stock)))
        elif not _names_order(kind):
            self._write_notice(theirs, blocks[at:end])
            return
        locate = self._locates[theirs]
        if locate > 0:
            self._write_order(kind, locate, blocks, at)
        elif locate == _IGNORED or self._symbols:
            self.filtered += 1
        else:
            self.unknown += 1

    def _write_order(self, kind: i64, locate: i64, blocks: bytes, at: i64) -> None:
        writer, ref = self._writer, self._ref(blocks, at + itch.REF)
        if kind == itch.ADD or kind == itch.ADD_ATTRIBUTED:
            ticket = self._fill(locate, ref, _number(blocks, at + itch.SHARES), _number(blocks, at + itch.PRICE))
            ticket.side = codes.BUY if uint8(blocks, at + itch.SIDE) == itch.BID else codes.SELL
            if kind == itch.ADD_ATTRIBUTED:
                ticket.mpid = i64(read_i32_le(blocks, at + itch.ATTRIBUTION)) & 0x7F7F7F7F
                ticket.flags |= codes.ATTRIBUTABLE
            writer.enter(ticket)
        elif kind == itch.DELETE:
            writer.cancel(locate, HISTORY_SESSION, ref, 0, 0, 0)
        elif kind == itch.REPLACE:
            shares, price = _number(blocks, at + itch.NEW_SHARES), _number(blocks, at + itch.NEW_PRICE)
            writer.replace(ref, self._fill(locate, self._ref(blocks, at + itch.NEW_REF), shares, price), 0)
        elif kind == itch.EXECUTED:
            writer.execute(locate, ref, 0, _number(blocks, at + itch.SHARES_TAKEN), 0)
        elif kind == itch.CANCEL:
            writer.cancel(locate, HISTORY_SESSION, ref, _number(blocks, at + itch.SHARES_TAKEN), BY_QTY, 0)
        elif kind == itch.TRADE:
            writer.execute(locate, 0, _number(blocks, at + itch.PRICE), _number(blocks, at + itch.SHARES), 0)
        else:
            aux: i64 = NOT_PRINTABLE if uint8(blocks, at + itch.PRINTABLE) == itch.NO else 0
            price = _number(blocks, at + itch.EXECUTION_PRICE)
            writer.execute(locate, ref, price, _number(blocks, at + itch.SHARES_TAKEN), aux)

    def _write_notice(self, theirs: i64, message: bytes) -> None:
        # A break names history's match number, which is not ours.
        if not is_known(message[0]) or message.startswith(b"B"):
            self.skipped += 1
            return
        fields, writer = decode(message), self._writer
        locate = self._locate_of(theirs, fields)
        if locate == _IGNORED:
            self.filtered += 1
        elif fields["type"] == "R":
            pass
        elif not self._is_live:
            if opens_day(message) and self.midnight + fields["timestamp"] < writer.time:
                self.midnight += DAY
                writer.time = self.midnight + time_of_day(message, 0)
            writer.memo(locate, RELAY_SESSION, 0, message)
        elif fields["type"] == "Q" and 0 < fields["shares"] < 1 << 31 and 0 < fields["price"] <= MAX_PRICE:
            writer.execute(locate, 0, fields["price"], fields["shares"], 0)
        else:
            self.skipped += 1

    def _locate_of(self, theirs: i64, fields: dict[str, Any]) -> i64:
        if "stock" not in fields:
            return 0
        locate = self._directory.locate(fields["stock"])
        if not locate or self._symbols:
            locate = self._list(security_of(fields))
        if fields["type"] != "K":  # which has no locate
            self._locates[theirs], self._stocks[theirs] = locate, 0
        return locate

    def _list(self, security: Security) -> i64:
        directory, symbol = self._directory, security.symbol
        if not is_packable(symbol) or (self._symbols and symbol not in self._symbols):
            return _IGNORED
        if not directory.locate(symbol):
            if len(directory.symbols) > MAX_SYMBOLS:
                return _IGNORED
            self._writer.action(directory.add(symbol), 0, security)
        return directory.locate(symbol)

    def _ref(self, blocks: bytes, at: i64) -> i64:
        ref = read_i64_be(blocks, at) & _REF_LIMIT - 1
        if ref == 0:
            ref = _REF_LIMIT
        if not self._is_live:
            return ref
        return ref + HISTORY_REFS if ref + HISTORY_REFS < DERIVED_REFS else ref + _REF_LIMIT

    def _fill(self, locate: i64, ref: i64, qty: i64, price: i64) -> Ticket:
        ticket = self._ticket
        ticket.locate = locate
        ticket.ref = ref
        ticket.qty = qty
        ticket.price = price or i64(BAD_PRICE)
        ticket.mpid = 0
        ticket.flags = self._flags
        return ticket


def time_of_day(blocks: bytes, at: i64) -> i64:
    """Of the message at `at`."""
    return min(read_i64_be(blocks, at + itch.TIMESTAMP) & itch.TIMESTAMP_MASK, DAY - 1)


def _names_order(kind: i64) -> bool:
    if kind == itch.DELETE or kind == itch.REPLACE or kind == itch.CANCEL:
        return True
    return kind == itch.EXECUTED or kind == itch.EXECUTED_AT_PRICE


def _number(blocks: bytes, at: i64) -> i64:
    """A price or a size. One that does not fit a command becomes 0, which the engine refuses."""
    return max(i64(read_i32_be(blocks, at)), 0)

"""The endpoint of `crossbook.Client`: the commands and events of `Exchange`, held to one account."""

from typing import Any

import msgspec

from ..core import commands, event_layout, reasons
from ..core.clock import format_time
from ..core.command_encoder import CommandEncoder
from ..core.command_layout import BODY, body
from ..core.command_writer import CommandWriter
from ..core.commands import Command
from ..core.documents import decode_action, encode_document, tag_of
from ..core.errors import InputError
from ..core.event_decoder import EventDecoder
from ..core.events import Book, BookOrder
from ..core.names import OrderNames
from ..core.operations import MassCancel
from ..core.price import optional_dollars
from ..core.records import (
    AUX,
    LOCATE,
    PRICE,
    QTY,
    REF,
    SESSION,
    int32,
    int64,
    kind_of,
    size_of,
    uint8,
    uint16,
    unpack_text,
)
from . import client_messages as messages
from .customer import Customer
from .desk import Desk
from .recall import recall_command
from .soup_session import SoupOrderSession

_PUBLIC_NOTES = tuple(
    b'{"event":"%s"' % tag
    for tag in (b"status", b"imbalance", b"cross", b"official_price", b"short_sale_test", b"registration", b"broken")
)
_NAMES_A_FIRM = (commands.Order, commands.Quote, commands.MarketMaker, commands.Withdraw)
_NEVER_REFUSED = (commands.Cancel, commands.Reduce, MassCancel)
_ALLOWED = (*_NAMES_A_FIRM, *_NEVER_REFUSED, commands.Replace, commands.Mark, commands.ShowBook)


class ClientSession(SoupOrderSession):
    """Its tokens are the tags of requests. Orders are found by `OrderNames`, so their keys are only a count."""

    def __init__(self, desk: Desk, protocol: str, number: int, customer: Customer, day: int) -> None:
        super().__init__(desk, protocol, number, customer, day)
        self.hears_everything = True
        self._names = OrderNames()
        self._decoder = EventDecoder(desk.directory, self._names)
        self._last_key = 0

    def key_of(self, id: bytes, memo: bytes) -> int:
        self._last_key += 1
        return self._last_key

    def use(self, key: int) -> None:
        """An id may be used again once its order is finished."""

    def save(self) -> dict[str, Any]:
        return {**super().save(), "names": self._names.snapshot(), "last_key": self._last_key}

    def load(self, state: dict[str, Any]) -> None:
        super().load(state)
        self._names.restore(state["names"])
        self._last_key = state["last_key"]

    # The door

    def on_message(self, data: bytes, start: int, end: int) -> None:
        command_at = start + len(messages.REQUEST) + messages.TAG_SIZE
        if end < command_at or not data.startswith(messages.REQUEST, start):
            raise InputError("it is not this release's Python client")
        tag = data[start + len(messages.REQUEST) : command_at]
        if self.tokens.is_used(self.tokens.key(tag)):
            return
        done = messages.DONE + tag
        try:
            self._submit(decode_action(data[command_at:end]))
        except (msgspec.DecodeError, InputError, UnicodeError) as error:
            done += str(error).encode("utf-8", "replace")[:500]
        self.recall_memo(done)
        self.remind(done)

    def id_of(self, ref: int) -> str | None:
        return None if super().id_of(ref) is None else self._names.id_of(ref)

    def recall_record(self, record: bytes) -> None:
        self._names.recall(record)

    def recall_memo(self, memo: bytes) -> None:
        self.tokens.use(self.tokens.key(memo[len(messages.DONE) :][: messages.TAG_SIZE]))

    def _submit(self, command: Command) -> None:
        """Encodes it apart, so that a fault leaves nothing half written and its orders can be read back."""
        desk = self.desk
        draft = CommandWriter(desk.writer.seq, desk.writer.time)
        draft.references = desk.writer.references
        if reason := self._objection(command):
            self._turn_down(draft, command, reason)
        else:
            CommandEncoder(draft, desk.directory, self._names, self.number, lists_symbols=False).encode(
                self._as_ours(command)
            )
        batch, at = draft.take(), 0
        desk.writer.append(batch)
        while at < len(batch):
            recall_command(self, batch, at)
            at += size_of(batch, at)

    def _objection(self, command: Command) -> int:
        if not self.customer.is_within_rate() and not isinstance(command, _NEVER_REFUSED):
            return reasons.RATE_LIMITED
        if not isinstance(command, _ALLOWED):
            return reasons.NOT_PERMITTED
        if isinstance(command, _NAMES_A_FIRM) and not self.customer.named_firm(command.mpid or ""):
            return reasons.BAD_MPID
        return 0

    def _turn_down(self, draft: CommandWriter, command: Command, reason: int) -> None:
        amends = isinstance(command, (commands.Replace, commands.Mark))
        kind = event_layout.CANCEL_REJECTED if amends else event_layout.REJECTED
        locate = self.desk.directory.locate(getattr(command, "symbol", None) or "")
        id = getattr(command, "id", None) or ""
        detail = tag_of(command) if reason == reasons.NOT_PERMITTED else ""
        self._names.mention(draft.refuse(kind, locate, self.number, reason, id.encode(), detail), id)

    def _as_ours(self, command: Command) -> Command:
        account = self.customer.account
        if isinstance(command, MassCancel):
            return msgspec.structs.replace(command, session=self.number, cause="user")
        changes: dict[str, object] = {}
        if isinstance(command, _NAMES_A_FIRM):
            changes["mpid"] = unpack_text(self.customer.named_firm(command.mpid or ""))
        if isinstance(command, commands.Order):
            changes["account"] = account.user
        if isinstance(command, (commands.Order, commands.Quote)) and command.stp is None and account.stp != "none":
            changes |= {"stp": account.stp, "stp_group": account.stp_group}
        return msgspec.structs.replace(command, **changes)

    # The stream

    def on_memo(self, memo: bytes, seq: int, order: object) -> None:
        self.say(memo)

    def on_event(self, batch: bytes, first: int, at: int) -> None:
        kind = kind_of(batch, at)
        if kind == event_layout.BOOK_END:
            self._tell(encode_document(self._book(batch, first, at)))
        elif kind == event_layout.NOTE and uint16(batch, at + SESSION) != self.number:
            if batch.startswith(_PUBLIC_NOTES, at + BODY) and not uint8(batch, at + AUX) & event_layout.UNLISTED:
                self._tell(body(batch, at))
        else:
            trade = (
                batch[first : first + event_layout.TRADE_SIZE] if kind == event_layout.EXECUTED and first < at else b""
            )
            for event in self._decoder.decode(trade + batch[at : at + size_of(batch, at)]):
                self._tell(encode_document(event))

    def _tell(self, event: bytes) -> None:
        for start in range(0, len(event), messages.PART_SIZE):
            end = start + messages.PART_SIZE
            self.say((messages.PART if end < len(event) else messages.EVENT) + event[start:end])

    def _book(self, batch: bytes, first: int, end: int) -> Book:
        """Its own orders in full. Of the others, what the feed shows."""
        bids: list[BookOrder] = []
        asks: list[BookOrder] = []
        held: list[BookOrder] = []
        for at in range(first, end, event_layout.POSTED_SIZE):
            rows = (bids, asks, held)[uint8(batch, at + AUX)]
            shown = int32(batch, at + event_layout.DISPLAY_QTY)
            shown_at = optional_dollars(int32(batch, at + event_layout.DISPLAY_PRICE))
            if (id := self.id_of(int64(batch, at + REF))) is not None:
                price = optional_dollars(int32(batch, at + PRICE))
                rows.append(BookOrder(id, price, shown_at, int32(batch, at + QTY), shown))
            elif shown:
                rows.append(BookOrder("", shown_at, shown_at, shown, shown))
        bids.sort(key=lambda order: -(order.price or 0))
        asks.sort(key=lambda order: order.price or 0)
        symbol = self.desk.directory.symbols[uint16(batch, end + LOCATE)]
        return Book(format_time(self.desk.time), symbol, tuple(bids), tuple(asks), tuple(held))

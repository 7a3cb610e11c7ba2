"""Hosts a `Floor` for each symbol in a shard, and carries out what is the same in both older markets."""

from collections.abc import Callable
from typing import Any

from msgspec import msgpack

from ...core import codes, event_layout, events, operations, reasons
from ...core import command_layout as layout
from ...core.commands import Command, Withdraw
from ...core.dealer_operations import Answer, Delivery, Excuse
from ...core.documents import tag_of
from ...core.records import REF, SESSION, int64, uint16
from .. import schedule
from ..actions import CANCEL_CAUSES, HALT_CAUSES, fits
from ..book import Book
from ..children import withdraw
from ..context import Context
from ..day import displayed_entries
from ..erroneous import break_trade, ruling_refusal
from ..market import Market
from ..order import AWAY, RESTING
from ..resting import cancel, publish, retract
from . import entry, trading
from .floor import Floor
from .records import ANSWER_DUE, RefusalError, require

_PHASE_STEPS = (schedule.START_DAY, schedule.OPEN, schedule.CLOSE, schedule.END_DAY)


class DealerMarket(Market):
    def __init__(self, context: Context, new_floor: Callable[[Book], Floor[Any]], breaks_under: str) -> None:
        """`breaks_under` is the paragraph that lets the venue void a trade."""
        super().__init__(context)
        self._new_floor = new_floor
        self._breaks_under = breaks_under
        self._floors: dict[int, Floor[Any]] = {}

    def floor(self, book: Book) -> Floor[Any]:
        if book.locate not in self._floors:
            self._floors[book.locate] = self._new_floor(book)
        return self._floors[book.locate]

    def on_order(self, book: Book, kind: int, batch: bytes, at: int) -> None:
        floor = self.floor(book)
        if kind == layout.ENTER:
            entry.enter(floor, batch, at)
        elif kind == layout.REPLACE:
            entry.replace(floor, batch, at)
        elif kind == layout.CANCEL:
            entry.cancel_order(floor, batch, at)
        elif kind in (layout.AWAY_FILL, layout.AWAY_DONE):
            floor.on_away(kind, batch, at)
        else:
            session, ref = uint16(batch, at + SESSION), int64(batch, at + REF)
            name = "mark" if kind == layout.MARK else "history"
            book.out.notice(event_layout.CANCEL_REJECTED, session, ref, reasons.OTHER_MARKET, name)

    def on_action(self, book: Book, action: Command, session: int) -> int:
        try:
            self._act(self.floor(book), action, session)
        except RefusalError as refusal:
            if getattr(action, "symbol", None) or isinstance(action, operations.Ruling):
                detail = refusal.detail or (tag_of(action) if refusal.reason == reasons.OTHER_MARKET else "")
                book.out.notice(event_layout.REJECTED, session, 0, refusal.reason, detail)
        return 0

    def on_sale(self, book: Book, price: int) -> None:
        self.floor(book).on_sale(price)

    def on_step(self, book: Book, step: int) -> None:
        if step in _PHASE_STEPS:
            _take_step(book, step)
            self.floor(book).on_step(step)

    def on_timer(self, book: Book, kind: int, subject: int) -> None:
        if kind == ANSWER_DUE:
            trading.on_silence(self.floor(book), subject)
        else:
            self.floor(book).on_timer(kind, subject)

    def settle(self, book: Book) -> None:
        book.unsettled = book.away_moved = False
        self.floor(book).on_away_quote()

    def save(self, book: Book) -> bytes:
        return msgpack.encode(self.floor(book).state)

    def load(self, book: Book, saved: bytes) -> None:
        floor = self.floor(book)
        floor.state = msgpack.decode(saved, type=type(floor.state))

    def _act(self, floor: Floor[Any], action: Command, session: int) -> None:
        match action:
            case Withdraw():
                dealer = floor.dealer(action.mpid)
                trading.require_answered(floor, dealer.mpid)
                floor.terminate(dealer, floor.cites.withdrew, floor.bar_days(dealer))
            case Excuse():
                floor.excuse(floor.dealer(action.mpid), action)
            case Delivery():
                floor.dealer(action.mpid).takes_delivery = action.active
            case Answer():
                trading.answer(floor, action.mpid, action.accept)
            case operations.Halt():
                _halt(floor, HALT_CAUSES[action.reason])
            case operations.Quarantine():
                _halt(floor, reasons.HALT_FAULT)
            case operations.Resume():
                require(floor.state.halted, reasons.NOT_HALTED)
                _set_status(floor, reasons.RESUMED)
            case operations.Ruling():
                refusal = ruling_refusal(floor.book, action)
                require(not refusal, refusal)
                break_trade(floor.book, action, self._breaks_under)
            case operations.MassCancel():
                _mass_cancel(floor.book, action)
            case _:
                floor.act(action, session)


def _take_step(book: Book, step: int) -> None:
    """There are no crosses. Only limit orders that are good till cancelled last the night."""
    book.phase = step
    book.trading = step != schedule.END_DAY
    if step == schedule.START_DAY and book.overnight:
        book.overnight = False
        for order in displayed_entries(book):
            publish(book, order)
    elif step == schedule.CLOSE:
        for order in book.live_orders():
            if order.tif in (codes.MDAY, codes.GTMC):
                cancel(book, order, reasons.EXPIRED)
    elif step == schedule.END_DAY:
        for order in book.live_orders():
            if order.tif not in (codes.SGTC, codes.MGTC) or order.state != RESTING:
                withdraw(book, order, reasons.EXPIRED)
        for order in displayed_entries(book):
            retract(book, order, order.qty)
        book.overnight = True
        book.prev_close, book.last_sale = book.last_sale or book.prev_close, 0


def _halt(floor: Floor[Any], cause: int) -> None:
    """Market makers quote afresh after a halt. Resting orders stay."""
    _set_status(floor, cause)
    for order in floor.book.live_orders():
        if order.flags & codes.QUOTE or order.ref in floor.state.delivered:
            cancel(floor.book, order, cause)
    floor.on_halt()


def _set_status(floor: Floor[Any], reason: int) -> None:
    floor.state.halted = halted = reason != reasons.RESUMED
    cause = reasons.REASONS[reason]
    floor.book.out.note(events.Status(*floor.book.heading(), "halted" if halted else "trading", cause.rule, cause.code))


def _mass_cancel(book: Book, action: operations.MassCancel) -> None:
    """It leaves commitments, which are irrevocable."""
    for order in book.live_orders():
        if fits(order, action) and order.state != AWAY:
            cancel(book, order, CANCEL_CAUSES[action.cause])

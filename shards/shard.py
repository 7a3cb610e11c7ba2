"""A matching shard: a pure function from the sequenced commands for its symbols to their events."""

from heapq import heappop
from importlib import import_module
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from ..core import command_layout as layout
from ..core import event_layout, events, operations, reasons
from ..core.clock import NEVER, format_time
from ..core.commands import Command, ShowBook
from ..core.documents import decode_action, decode_event, tag_of
from ..core.prefetch import first_to_scout
from ..core.price import to_price
from ..core.records import AUX, PRICE, QTY, REF, SEQ, SESSION, TIME, int32, int64, uint8, uint16, unpack_text
from ..core.routing_operations import Announce
from . import express, schedule
from .book import Book
from .book_rows import write_book
from .context import Context
from .market import Market
from .nasdaq import Nasdaq
from .nbbo import record_away_quote, refresh_away
from .router_actions import FOR_ROUTER, act_for_router
from .scout import Scout


@final
class Shard:
    """Every shard gets the commands for the whole venue, and only the `speaker` answers them."""

    def __init__(self, speaker: bool = True) -> None:
        self.context = Context(speaker)
        self.out: Final = self.context.out
        self.market: Market = Nasdaq(self.context)
        self.has_express = True  # the older markets have none
        self.books = vec[Book | None]([None])  # by locate
        self._scout = Scout(self.context.orders)

    @property
    def next_due(self) -> i64:
        """When its next timer is due. It fires on the first CLOCK from then on."""
        context = self.context
        step: i64 = context.steps[-1][0] if context.steps else NEVER
        return min(step, context.alarms[0][0]) if context.alarms else step

    def process(self, batch: bytes) -> bytes:
        out = self.out
        at: i64 = 0
        scouted = first_to_scout(batch)
        while at < len(batch):
            if at == scouted:
                scouted = self._scout.run_ahead(self.books, batch, at)
            first = int64(batch, at)
            kind, locate = first >> 16 & 0xFF, first >> 32 & 0xFFFF
            out.seq = int64(batch, at + SEQ)
            out.time = int64(batch, at + TIME)
            out.locate = locate
            book = self.books[locate] if locate < len(self.books) else None
            if book is None or layout.REFUSE <= kind <= layout.LAST_SALE:
                self._process_other(book, kind, batch, at)
            else:
                book.indicator_is_current = False
                if not (self.has_express and express.carry_out(book, kind, batch, at)):
                    self.market.on_order(book, kind, batch, at)
                if book.needs_settling():
                    self.market.settle(book)
            at += (first & 0xFFFF) << 3
        return out.take()

    def close(self) -> None:
        """Frees the orders and levels, which the collector does not see."""
        self.context.orders.clear()
        for book in self.listed():
            for side in book.sides:
                side.clear()
                side.supplemental.clear()
        self.books = vec[Book | None]()

    def configure(self, configuration: operations.Configure) -> None:
        context = self.context
        if configuration.market != context.configuration.market:
            assert not self.listed(), "a log cannot change its market"
            name = configuration.market
            self.market = import_module(f"{__package__}.{name}.market").build(context)
            self.has_express = False
        context.configure(configuration)

    def add_book(self, locate: i64, security: operations.Security) -> Book:
        while len(self.books) <= locate:
            self.books = append(self.books, None)
        book = self.books[locate] = Book(self.context, locate, security)
        return book

    def listed(self) -> list[Book]:
        return [book for book in self.books if book is not None]

    def _process_other(self, book: Book | None, kind: i64, batch: bytes, at: i64) -> None:
        out = self.out
        speaks = out.locate != 0 or self.context.speaker
        if kind == layout.CLOCK:
            self._pass_time(int64(batch, at + layout.SINCE), out.time)
        elif kind == layout.ACTION:
            if speaks:
                out.echo(event_layout.ECHO, batch, at)
            self._act(book, decode_action(layout.body(batch, at)), uint16(batch, at + SESSION))
        elif not speaks:
            pass
        elif kind == layout.MEMO:
            out.echo(event_layout.MEMO, batch, at)
        elif kind == layout.REFUSE:
            self._repeat_refusal(batch, at)
        elif book is None:
            answer = event_layout.REJECTED if kind <= layout.REPLACE else event_layout.CANCEL_REJECTED
            out.notice(answer, uint16(batch, at + SESSION), int64(batch, at + REF), reasons.UNKNOWN_SYMBOL)
        elif kind == layout.AWAY_QUOTE:
            self._quote_away(book, batch, at)
        else:
            out.echo(event_layout.LAST_SOLD, batch, at)
            self.market.on_sale(book, int32(batch, at + PRICE))
            self._conclude(book)

    def _quote_away(self, book: Book, batch: bytes, at: i64) -> None:
        venue = int64(batch, at + layout.QUOTE_VENUE)
        if venue in self.context.venues:
            self.out.echo(event_layout.AWAY_QUOTED, batch, at)
            record_away_quote(book, batch, at)
            self._conclude(book)
        else:
            session = uint16(batch, at + SESSION)
            self.out.notice(event_layout.REJECTED, session, 0, reasons.UNKNOWN_VENUE, unpack_text(venue))

    def _repeat_refusal(self, batch: bytes, at: i64) -> None:
        start = at + layout.REFUSED_TEXT + int32(batch, at + layout.REFUSED_ID_SIZE)
        detail = batch[start : start + int32(batch, at + QTY)].decode("utf-8", "replace")
        session, ref = uint16(batch, at + SESSION), int64(batch, at + REF)
        self.out.notice(uint8(batch, at + AUX), session, ref, int32(batch, at + PRICE), detail)

    def _act(self, book: Book | None, action: Command, session: i64) -> None:
        refusal: i64 = 0
        if self.out.locate == 0:
            self._act_on_venue(action, session)
        elif isinstance(action, operations.Security):
            self._list(book or self.add_book(self.out.locate, action), action)
        elif book is None:
            refusal = reasons.UNKNOWN_SYMBOL
        elif isinstance(action, Announce):
            self.out.note(decode_event(action.event))
        elif isinstance(action, ShowBook):
            write_book(book, session)
        else:
            book.indicator_is_current = False
            refusal = self.market.on_action(book, action, session)
            self._conclude(book)
        if refusal:
            detail = tag_of(action) if refusal == reasons.OTHER_MARKET else ""
            self.out.notice(event_layout.REJECTED, session, 0, refusal, detail)

    def _act_on_venue(self, action: Command, session: i64) -> None:
        context = self.context
        if isinstance(action, operations.Holidays):
            context.calendar.add(action.closed, action.early)
            return
        if isinstance(action, operations.Configure):
            self.configure(action)
            context.replan_if_closed(self.out.time)
        elif isinstance(action, FOR_ROUTER):
            if not act_for_router(context, action, session):
                return
        elif isinstance(action, operations.QuoteMode):
            context.manual_quotes = action.manual
        for book in self.listed():
            self.out.locate = book.locate
            if isinstance(action, operations.Configure):
                self.market.on_listing(book)
            if isinstance(action, (operations.Configure, operations.Venue, operations.QuoteMode)):
                refresh_away(book)
            else:
                self.market.on_action(book, action, session)
            self._conclude(book)

    def _list(self, book: Book, security: operations.Security) -> None:
        book.security = security
        book.round_lot = security.round_lot
        book.prev_close = to_price(security.prev_close) or book.prev_close
        self.market.on_listing(book)
        self._conclude(book)

    def _conclude(self, book: Book) -> None:
        book.indicator_is_current = False
        if book.needs_settling():
            self.market.settle(book)

    def _pass_time(self, since: i64, now: i64) -> None:
        """Goes from instant to instant, and within each by locate, which is the order of the merged stream."""
        context, out = self.context, self.out
        if not context.steps:
            context.plan_day(now)
            for book in self.listed():
                book.phase = context.phase
                book.trading = book.halt is None and context.phase != schedule.CLOSED
            self._announce_phase()
        while self.next_due <= now:
            step_time: i64 = context.steps[-1][0]
            alarm_time: i64 = max(since, context.alarms[0][0]) if context.alarms else i64(NEVER)
            out.time = min(step_time, alarm_time)
            due: set[int] = set()
            while alarm_time == out.time and context.alarms and context.alarms[0][0] <= alarm_time:
                due.add(heappop(context.alarms)[1])
            steps = self._begin_steps()
            for each in self.listed() if steps else [self.books[locate] for locate in sorted(due)]:
                if each is not None:
                    self._wake(each, steps, each.locate in due)

    def _begin_steps(self) -> list[int]:
        """Takes the steps of this instant off the schedule."""
        context = self.context
        steps = []
        while context.steps and context.steps[-1][0] == self.out.time:
            step = context.steps.pop()[1]
            steps.append(step)
            if step <= schedule.CLOSE:
                context.phase = step
                self._announce_phase()
        if not context.steps:
            context.plan_day(self.out.time)
        return steps

    def _wake(self, book: Book, steps: list[int], has_timers: bool) -> None:
        self.out.locate = book.locate
        if has_timers:
            self._fire_timers(book)
        for step in steps:
            self.market.on_step(book, step)
            if book.needs_settling():
                self.market.settle(book)

    def _fire_timers(self, book: Book) -> None:
        while book.timers and book.timers[0][0] <= self.out.time:
            _, kind, subject = heappop(book.timers)
            self.market.on_timer(book, kind, subject)
            if book.needs_settling():
                self.market.settle(book)

    def _announce_phase(self) -> None:
        if self.context.speaker:
            self.out.locate = 0
            phase = events.Phase(format_time(self.out.time), None, schedule.PHASES[self.context.phase])
            self.out.note(phase, event_layout.UNLISTED)

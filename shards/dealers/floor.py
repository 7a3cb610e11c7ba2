"""One symbol of a dealer market: its book, its market makers, and the choices that each market makes for itself."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from typing import ClassVar, Generic, NamedTuple

from ...core import dealer_events, events, reasons
from ...core.clock import DAY, to_datetime
from ...core.codes import QUOTE
from ...core.commands import Command
from ...core.dealer_operations import Excuse
from ...core.records import is_packable, pack_text, unpack_text
from ..book import Book, Side
from ..order import Order
from ..resting import cancel
from ..schedule import next_trading_day
from .records import Citations, D, Roster, require


class Match(NamedTuple):
    """The next execution for an order."""

    entry: Order
    price: int
    qty: int


def mpid_of(name: str) -> int:
    require(is_packable(name, 4), reasons.BAD_MPID)
    return pack_text(name, 4)


def entries(side: Side, limit: int) -> Iterator[Order]:
    """Those that an opposite order with this limit reaches, in execution order."""
    level = side.best
    while level is not None and level.key + limit >= 0:
        yield from level.entries()
        level = level.worse


class Floor(ABC, Generic[D]):
    cites: ClassVar[Citations]
    #: The order types that the market has, and the flags that it does not.
    types: ClassVar[Collection[int]]
    foreign_flags: ClassVar[int] = 0
    #: Whether a delivered order executes when its market maker says nothing.
    silence_accepts: ClassVar[bool]
    state: Roster[D]

    def __init__(self, book: Book) -> None:
        self.book = book

    @property
    def now(self) -> int:
        return self.book.out.time

    @property
    def today(self) -> int:
        return self.now // DAY

    def business_day(self, count: int) -> int:
        """The day that is so many trading days after today."""
        context, day = self.book.context, self.today
        for _ in range(count):
            day = next_trading_day(context.rules.settings, context.calendar, day)
        return day

    def side(self, sign: int) -> Side:
        return self.book.bids if sign > 0 else self.book.asks

    def heading(self, mpid: int, reason: int) -> tuple[str, str, str, str, str]:
        """The fields of a `DealerEvent`."""
        cause = reasons.REASONS[reason]
        return *self.book.heading(), unpack_text(mpid), cause.rule, cause.code

    def notify(self, mpid: int, reason: int) -> None:
        self.book.out.note(dealer_events.Notice(*self.heading(mpid, reason)))

    # Market makers

    def dealer(self, mpid: int | str) -> D:
        packed = mpid_of(mpid) if isinstance(mpid, str) else mpid
        require(packed in self.state.dealers, self.cites.unregistered)
        return self.state.dealers[packed]

    def quoter(self, entry: Order) -> D | None:
        """The market maker whose quote this is, if it is one."""
        return self.state.dealers.get(entry.mpid) if entry.flags & QUOTE else None

    def quote(self, dealer: D, sign: int) -> Order | None:
        return self.book.orders.find(dealer.quotes.get(sign, 0), self.book.locate)

    def quotes(self, dealer: D) -> list[Order]:
        return [quote for sign in (1, -1) if (quote := self.quote(dealer, sign)) is not None]

    def register(self, dealer: D) -> None:
        day = self.state.barred.get(dealer.mpid, 0)
        require(day <= self.today, self.cites.barred, f"until {_date(day)}")
        self.state.barred.pop(dealer.mpid, None)
        self.state.dealers[dealer.mpid] = dealer
        self.book.out.note(events.Registration(*self.book.heading(), unpack_text(dealer.mpid), True))

    def close_quotes(self, dealer: D, reason: int) -> None:
        self.cancel_quotes(dealer, reason)
        self.book.out.note(dealer_events.QuoteClosed(*self.heading(dealer.mpid, reason)))

    def cancel_quotes(self, dealer: D, reason: int) -> None:
        for quote in self.quotes(dealer):
            cancel(self.book, quote, reason)

    def terminate(self, dealer: D, reason: int, bar_days: int) -> None:
        self.cancel_quotes(dealer, reason)
        del self.state.dealers[dealer.mpid]
        until = None
        if bar_days:
            self.state.barred[dealer.mpid] = self.business_day(bar_days)
            until = _date(self.state.barred[dealer.mpid])
        self.book.out.note(events.Registration(*self.book.heading(), unpack_text(dealer.mpid), False))
        self.book.out.note(dealer_events.Withdrawn(*self.heading(dealer.mpid, reason), until))

    # What each market decides. A check raises `RefusalError`.

    @abstractmethod
    def bar_days(self, dealer: D) -> int:
        """For how many business days a withdrawal now would keep the firm out."""

    @abstractmethod
    def excuse(self, dealer: D, action: Excuse) -> None:
        """Grants or refuses an excused withdrawal."""

    @abstractmethod
    def is_increment(self, price: int) -> bool: ...

    @abstractmethod
    def check_order(self, order: Order, capacity: int, old: Order | None) -> None:
        """The last check of an order, which may replace `old`."""

    @abstractmethod
    def check_quote(self, dealer: D, quote: Order) -> None: ...

    @abstractmethod
    def place_quote(self, dealer: D, quote: Order) -> None:
        """Takes an accepted quote, once the one before it is gone."""

    @abstractmethod
    def match(self, order: Order, declined: Collection[int]) -> Match | None: ...

    @abstractmethod
    def execute(self, order: Order, match: Match) -> None: ...

    @abstractmethod
    def answer_due(self, dealer: D, order: Order) -> int:
        """When an order that is delivered now must be answered, or 0 to execute it at once."""

    @abstractmethod
    def why_unfilled(self, order: Order, declined: Collection[int]) -> int:
        """A reason of the market's own to cancel an order that has nothing more to match, or 0."""

    @abstractmethod
    def act(self, action: Command, session: int) -> None: ...

    @abstractmethod
    def on_timer(self, kind: int, subject: int) -> None: ...

    @abstractmethod
    def on_step(self, step: int) -> None:
        """Comes after the book has taken the step."""

    def check_change(self, order: Order) -> None:
        """Whether its owner may cancel, reduce or replace it."""

    def check_decline(self, dealer: D, due: int) -> None:
        """Whether the firm may decline an order that it must answer by then."""

    def on_quote_cancelled(self, dealer: D, reason: int) -> None:
        """The firm cancelled one side of its quote."""

    def on_halt(self) -> None:
        """Every quote has been cancelled."""

    def on_sale(self, price: int) -> None:
        """A consolidated sale, here or elsewhere."""
        self.book.last_sale = price

    def on_away(self, kind: int, batch: bytes, at: int) -> None:
        """An AWAY_FILL or AWAY_DONE."""

    def on_away_quote(self) -> None:
        """An away market's quote or state may have changed."""


def _date(day: int) -> str:
    return to_datetime(day * DAY).date().isoformat()

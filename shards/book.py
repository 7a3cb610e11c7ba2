"""Everything that a shard knows about one symbol. The rules that change it are in the other modules."""

from hashlib import blake2b
from heapq import heappush
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from ..core.clock import format_time
from ..core.codes import BUY, SUPPLEMENTAL
from ..core.events import Imbalance
from ..core.operations import Security
from ..core.records import DERIVED_REFS
from .context import Context
from .halt_state import HaltState
from .keys import NO_QUOTE
from .ladder import Ladder
from .order import Order, by_stamp
from .price_window import PriceWindow
from .schedule import CLOSED
from .watch import Watch

# Timers, in the order in which those of one instant fire. Snapshots store them: never renumber.
EXPIRY: Final = 0
HALT_SAMPLE: Final = 1
HALT_END: Final = 2
HALT_RELEASE: Final = 3
HALT_INDICATOR: Final = 4


@final
class AwayQuote:
    """One side of an away market's best price."""

    def __init__(self, venue: i64) -> None:
        self.venue = venue
        self.key: i64 = NO_QUOTE
        self.displayed: i64 = 0
        self.hidden: i64 = 0
        self.claimed: i64 = 0  # displayed shares that child orders are on their way to take
        self.shunned_until: i64 = 0  # the venue did not honour this quote, so nothing goes to it for a while


@final
class Side(Ladder):
    """The bids or the offers: our own, and those of the away markets."""

    def __init__(self, sign: i64) -> None:
        super().__init__()
        self.sign = sign
        self.away: i64 = NO_QUOTE  # the best protected away quote
        self.protected: i64 = NO_QUOTE  # the same while Rules 610 and 611 apply, and otherwise none
        self.quotes: list[AwayQuote] = []
        self.supplemental = Ladder()
        self.watches: list[Watch] = []  # by signal, once an order has needed one
        self.discretionary: dict[int, Order] = {}
        self.reach: i64 = NO_QUOTE  # no discretionary range goes beyond this

    def away_quote(self, venue: i64) -> AwayQuote:
        for quote in self.quotes:
            if quote.venue == venue:
                return quote
        self.quotes.append(AwayQuote(venue))
        return self.quotes[-1]


@final
class Book:
    def __init__(self, context: Context, locate: i64, security: Security) -> None:
        # What every order touches comes first, to share cache lines.
        self.out: Final = context.out
        self.orders: Final = context.orders
        self.locate = locate
        self.bids: Final = Side(1)
        self.asks: Final = Side(-1)
        self.sides: Final = vec[Side]([self.bids, self.asks])
        self.stamps: i64 = 0
        self.trading = context.phase != CLOSED  # open and not halted
        self.overnight = False  # market data holds no orders between one day and the next
        self.short_test = False
        self.unsettled = False  # says to look for work for `settling`
        self.indicator_is_current = False
        self.context: Final = context
        self.security = security
        self.round_lot: i64 = security.round_lot
        #: Orders that are alive but off the book, by reference.
        self.held: dict[int, Order] = {}
        self.away: dict[int, Order] = {}
        #: Commands about market-hours orders that wait for the Opening Cross.
        self.suspended: list[bytes] = []
        self.market_makers: set[int] = set()
        self.timers: list[tuple[int, int, int]] = []  # a heap of time, kind and subject
        self.serial: i64 = 0  # counts derived references and random draws
        # The day
        self.phase = context.phase
        self.halt: HaltState | None = None
        # Today's last sale: the consolidated one, our own, and our own in market hours.
        self.last_sale: i64 = 0
        self.last_execution: i64 = 0
        self.last_trade: i64 = 0
        self.prev_close: i64 = 0
        self.awaits_opening_price = False
        self.highs = PriceWindow()
        self.lows = PriceWindow()
        self.pause_rate: i64 = 0  # 0 outside the hours of pauses
        # The short-sale price test
        self.trigger_price: i64 = 0
        self.short_test_until: i64 = 0  # the last day of the Short Sale Period
        self.short_test_carried = False  # an earlier day triggered it too
        self.triggers: i64 = 0  # today's standing sales at the Trigger Price
        # Work for `settling`. None of it outlasts a command.
        self.drained: list[Order] = []
        self.prints: list[int] = []
        self.review_all = False
        self.away_moved = False
        self.pause_due = False
        self.tickets: i64 = 0
        #: The last indicator, for as long as `indicator_is_current`.
        self.indicator: Imbalance | None = None

    def own(self, order: Order) -> Side:
        return self.sides[i64(order.side != BUY)]

    def contra(self, order: Order) -> Side:
        return self.sides[i64(order.side == BUY)]

    def opposite(self, side: Side) -> Side:
        return self.asks if side.sign > 0 else self.bids

    def ladder(self, order: Order) -> Ladder:
        side = self.own(order)
        return side.supplemental if order.type == SUPPLEMENTAL else side

    def needs_settling(self) -> bool:
        return self.unsettled or self.bids.stirred or self.asks.stirred

    def stamp(self, order: Order) -> None:
        """Gives the order a new timestamp, Rule 4756(a)(2)."""
        self.stamps += 1
        order.stamp = self.stamps

    def derived_ref(self) -> i64:
        """Symbols take turns at runs of 8,192."""
        self.serial += 1
        return DERIVED_REFS + (self.serial >> 13 << 29 | self.locate << 13 | self.serial & 0x1FFF)

    def draw(self, choices: i64) -> i64:
        """A seeded random number below `choices`, which depends on this symbol's history alone."""
        self.serial += 1
        seed = f"{self.context.rules.settings.seed} {self.security.symbol} {self.serial}"
        return int.from_bytes(blake2b(seed.encode(), digest_size=7).digest(), "little") % int(choices)

    def set_timer(self, time: i64, kind: i64, subject: i64) -> None:
        heappush(self.timers, (time, kind, subject))
        heappush(self.context.alarms, (time, self.locate))

    def heading(self) -> tuple[str, str]:
        """The `time` and `symbol` of a note."""
        return format_time(self.out.time), self.security.symbol

    def live_orders(self) -> list[Order]:
        """Every one, oldest first."""
        orders = [*self.held.values(), *self.away.values()]
        for side in self.sides:
            if side.best is not None or side.supplemental.best is not None:
                orders += wholes(side.entries() + side.supplemental.entries())
        return sorted(orders, key=by_stamp)


def wholes(entries: list[Order]) -> list[Order]:
    """The orders that the entries are part of, each once, where its first entry is."""
    orders = []
    seen: set[int] = set()
    for entry in entries:
        order = entry.whole()
        if order.terms.slices:
            if order.ref in seen:
                continue
            seen.add(order.ref)
        orders.append(order)
    return orders

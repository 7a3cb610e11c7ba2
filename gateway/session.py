"""One account's port for one protocol.

A session has two halves. The door reads clients' messages and writes commands. The other half turns events into
the session's stream, and uses nothing but the journal's commands and their events, so that recovery writes the same
stream again. A reply that no shard would give is asked for with a MEMO, which comes back in its place.
"""

from typing import Any, Final

from librt.strings import BytesWriter
from mypy_extensions import i64, mypyc_attr

from ..core import command_layout, event_layout, reasons
from ..core.clock import DAY, to_datetime
from ..core.codes import HAS_TERMS
from ..core.intmap import IntMap
from ..core.operations import MassCancel
from ..core.records import AUX, REF, SEQ, int64, kind_of, size_of, uint8
from ..core.ticket import Ticket
from .customer import Customer
from .desk import Desk
from .orders import KEEPS_TERMS, Order
from .stream import MessageStream
from .tokens import Tokens

# The first byte of the memos that every protocol has
#: The rest is the account's user.
OPENS: Final = b"\1"
#: The rest is the memo of an order that the next command refuses.
REFUSED: Final = b"\2"


@mypyc_attr(allow_interpreted_subclasses=True)
class Session:
    def __init__(self, desk: Desk, protocol: str, number: i64, customer: Customer, day: i64) -> None:
        self.desk = desk
        self.protocol = protocol
        self.number = number
        self.customer = customer
        #: The drop-copy session that gets this one's reports too.
        self.copy: Session | None = None
        #: Whether the event of its opening has come.
        self.is_open = False
        #: Whether it wants `on_event`.
        self.hears_everything = False
        self.received: i64 = 0  # messages, by this process
        self.sent: i64 = 0
        #: The reference number of each key's order.
        self.live = IntMap()
        self.tokens = Tokens()
        self.disabled_firms: set[int] = set()
        self.door_day = day
        self.day = day
        self.stream = self._stream_of_day()

    # What each protocol says for itself

    def key_of(self, id: bytes, memo: bytes) -> i64:
        """The number under which the door finds an order."""
        return self.tokens.key(id)

    def use(self, key: i64) -> None:
        self.tokens.use(key)

    def release(self, order: Order) -> None:
        """A replacement came to nothing, and the order that it was to replace is gone."""

    def recall_record(self, record: bytes) -> None:
        """In recovery, each of its commands, if it `hears_everything`."""

    def recall_memo(self, memo: bytes) -> None:
        """Does again, in recovery, what the door did to itself when it wrote the memo."""

    def on_memo(self, memo: bytes, seq: i64, order: Order | None) -> None:
        """A memo has come back, with the order that it named if that is still live."""

    def report(self, kind: i64, order: Order, batch: bytes, at: i64) -> None:
        """Tells of an event. The order is already up to date with it."""

    def on_event(self, batch: bytes, first: i64, at: i64) -> None:
        """Any note, or any event of this session's. At `first` are a book's rows, or the trade before a fill."""

    def on_start_of_day(self) -> None:
        """The stream is new."""

    def on_end_of_day(self) -> None:
        """The system has closed."""

    def connections(self) -> int:
        return 0

    def save(self) -> dict[str, Any]:
        return {
            "door_day": self.door_day,
            "day": self.day,
            "live": sorted(self.live.items()),
            "tokens": self.tokens.save(),
            "disabled_firms": sorted(self.disabled_firms),
            "stream": self.stream.snapshot(),
        }

    def load(self, state: dict[str, Any]) -> None:
        """Into a new session of the same day."""
        self.is_open = True
        self.door_day = state["door_day"]
        for key, ref in state["live"]:
            self.live.put(key, ref)
        self.tokens.load(state["tokens"])
        self.disabled_firms = set(state["disabled_firms"])
        self.stream.restore(state["stream"])

    # The door

    def keep_door_current(self, time: i64) -> None:
        """Call it before each message, with the time that its commands carry."""
        if time // DAY > self.door_day:
            self.door_day = time // DAY
            self.forget_names()

    def forget_names(self) -> None:
        """A new day frees every name but those of live orders."""
        orders = self.live_orders()
        self.tokens = Tokens()
        self.live = IntMap()
        for order in orders:
            order.key = self.key_of(order.id, order.memo)
            self.use(order.key)
            self.live.put(order.key, order.ref)

    def live_orders(self) -> list[Order]:
        orders = [self.desk.orders.get(ref) for ref in sorted({ref for _, ref in self.live.items()})]
        return [order for order in orders if order is not None]

    def id_of(self, ref: i64) -> str | None:
        """The client's name for a live order, if it is this session's."""
        order = self.desk.orders.get(ref)
        return order.id.decode("latin-1") if order is not None and order.session == self.number else None

    def find(self, key: i64) -> Order | None:
        """An order that the door itself refused has no symbol, and nothing can be asked about it."""
        order = self.desk.orders.get(self.live.get(key))
        return order if order is not None and order.locate else None

    def new_ticket(self, id: bytes, memo: bytes) -> Ticket:
        ticket = self.desk.ticket
        if ticket.flags & HAS_TERMS:
            ticket.clear_terms()
        ticket.session = self.number
        ticket.id = id
        ticket.memo = memo
        ticket.account = b""
        ticket.flags = ticket.locate = 0
        return ticket

    def refusal(self, ticket: Ticket) -> i64:
        """Why the account may not send this order now, or 0."""
        if not self.customer.is_within_rate():
            return reasons.RATE_LIMITED
        if ticket.locate == 0:
            return reasons.UNKNOWN_SYMBOL
        if ticket.mpid == 0:
            return reasons.BAD_MPID
        if len(self.disabled_firms) and ticket.mpid in self.disabled_firms:
            return reasons.FIRM_DISABLED
        return 0

    def enter(self, ticket: Ticket, key: i64, fault: i64) -> None:
        """Sends a new order, or refuses it. `fault` is the reason, if any, that its message cannot be an order."""
        reason = self.refusal(ticket) or fault
        if reason:
            self.refuse(ticket, key, reason)
        else:
            self.track(self.desk.writer.enter(ticket), ticket, 0, key)

    def replace(self, old: Order, ticket: Ticket, key: i64, aux: i64) -> None:
        aux |= command_layout.CHAIN_QTY | command_layout.RESTATE
        self.track(self.desk.writer.replace(old.ref, ticket, aux), ticket, old.ref, key)

    def enlarge(self, old: Order, qty: i64) -> None:
        """Raises an order's size under the same name, at the cost of its priority."""
        ticket = self.new_ticket(old.id, old.memo)
        ticket.locate, ticket.side, ticket.tif, ticket.mpid = old.locate, old.asked_side, old.tif, old.mpid
        ticket.qty = qty
        ticket.price = ticket.type = ticket.capacity = 0
        ref = self.desk.writer.replace(old.ref, ticket, command_layout.CHAIN_QTY)
        self.track(ref, ticket, old.ref, old.key).flags = KEEPS_TERMS

    def refuse(self, ticket: Ticket, key: i64, reason: i64) -> None:
        writer = self.desk.writer
        writer.memo(ticket.locate, self.number, 0, REFUSED + ticket.memo)
        ref = writer.refuse(event_layout.REJECTED, ticket.locate, self.number, reason, ticket.id)
        self.track_refused(ref, ticket.id, ticket.memo, key)

    def cancel(self, order: Order, qty: i64, reason: i64) -> None:
        """Cancels down to `qty`, which counts the shares already executed."""
        order.asked_qty = min(order.asked_qty, qty)
        self.desk.writer.cancel(order.locate, self.number, order.ref, qty, command_layout.CHAIN_QTY, reason)

    def mark(self, order: Order, side: i64) -> None:
        order.asked_side = side
        self.desk.writer.mark(order.locate, self.number, order.ref, side)

    def remind(self, memo: bytes, order: Order | None = None) -> None:
        """Writes a memo, which comes back to `on_memo`."""
        if order is None:
            self.desk.writer.memo(0, self.number, 0, memo)
        else:
            self.desk.writer.memo(order.locate, self.number, order.ref, memo)

    def orders_matching(self, firm: i64, symbol: str, side: i64) -> list[Order]:
        """For a mass cancel. An empty symbol, or a side below 0, stands for all."""
        locate = self.desk.directory.locate(symbol)
        return [
            order
            for order in self.live_orders()
            if order.mpid == firm and (not symbol or order.locate == locate) and (side < 0 or order.asked_side == side)
        ]

    def set_firm_enabled(self, firm: i64, enabled: bool) -> None:
        if enabled:
            self.disabled_firms.discard(firm)
        else:
            self.disabled_firms.add(firm)

    def on_disconnect(self) -> None:
        """Call it when a client leaves, and at start-up, when all of them have."""
        if self.customer.account.cancel_on_disconnect and self.live.count and not self.connections():
            self.desk.writer.action(0, 0, MassCancel(session=self.number, cause="disconnect"))

    # The record of its orders

    def track(self, ref: i64, ticket: Ticket, previous_ref: i64, key: i64) -> Order:
        self.use(key)
        self.live.put(key, ref)
        return self.desk.orders.add(ref, ticket, previous_ref, key)

    def track_refused(self, ref: i64, id: bytes, memo: bytes, key: i64) -> None:
        """The journal has no more of a refused order than this, so no more is kept."""
        ticket = Ticket()
        ticket.session, ticket.id, ticket.memo = self.number, id, memo
        self.track(ref, ticket, 0, key)

    def forget(self, order: Order) -> None:
        if self.live.get(order.key) == order.ref:
            self.live.pop(order.key)
        self.desk.orders.remove(order)

    def is_about_replacement(self, order: Order, batch: bytes, at: i64) -> bool:
        """Whether a CANCEL_REJECTED or HELD answers a replace, whose new order then has its own event."""
        if kind_of(batch, at) == event_layout.HELD:
            return uint8(batch, at + AUX) & event_layout.OF_REPLACE != 0
        after = at + size_of(batch, at)
        if after == len(batch) or kind_of(batch, after) != event_layout.REJECTED:
            return False
        new = self.desk.orders.get(int64(batch, after + REF))
        is_same_command = int64(batch, after + SEQ) == int64(batch, at + SEQ)
        return is_same_command and new is not None and new.previous_ref == order.ref

    # The stream

    def begin(self, size: i64) -> BytesWriter:
        self.sent += 1
        self.desk.will_write(self.stream)
        return self.stream.begin(size)

    def say(self, message: bytes) -> None:
        self.begin(len(message)).write(message)

    def roll(self, day: i64) -> None:
        self.stream.publish()
        self.stream.store()
        self.day = day
        self.stream = self._stream_of_day()
        self.on_start_of_day()

    def date(self) -> str:
        return to_datetime(self.day * DAY).strftime("%Y%m%d")

    def _stream_of_day(self) -> MessageStream:
        folder, user = self.desk.folder, self.customer.account.user.lower()
        return MessageStream(folder / self.date() / f"{self.protocol}-{user}.stream" if folder else None)

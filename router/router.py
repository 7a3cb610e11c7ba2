"""The routing broker, Rule 4758(b). Shards decide where shares go; it takes them there and brings back the answers."""

from collections.abc import Callable

from msgspec import structs

from ..core import command_layout, reasons
from ..core import event_layout as layout
from ..core.clock import HOUR, NEVER, SECOND, format_time
from ..core.command_writer import CommandWriter
from ..core.commands import Command
from ..core.directory import Directory
from ..core.documents import decode_action, decode_event, encode_document
from ..core.echoes import accepted_action
from ..core.events import ErrorPosition, Event, Phase, Status
from ..core.operations import Configure, MassCancel, Security, Venue
from ..core.price import dollars, to_price
from ..core.records import AUX, LOCATE, PRICE, QTY, SEQ, SESSION, TIME, int32, int64, kind_of, uint8, uint16
from ..core.routing_events import ErrorResolved
from ..core.routing_operations import (
    Announce,
    CancelRouted,
    KillSwitch,
    ResolveErrors,
    RoutingTable,
    VenueFault,
)
from ..core.settings.routing import Routing
from .children import Child, name_of, read_child
from .dispatcher import Dispatcher
from .error_account import Position
from .inbox import routing_events
from .ledger import Ledger, load, save
from .options import plans
from .risk import holder, holders


class Router:
    """A follower of the log. `on_events` only takes note; commands are written in `advance`, when they are due."""

    def __init__(self, routing: Routing, seed: int, writer: CommandWriter, directory: Directory) -> None:
        self.routing = routing
        self.ledger = Ledger()
        #: None while it catches up with the log.
        self.dispatcher: Dispatcher | None = Dispatcher(routing, seed, writer, self.ledger, 0)
        self._seed = seed
        self._writer = writer
        self._directory = directory
        self._now = 0  # of the event in hand
        #: The last command and parent that were checked, and the verdict, which the children of one sweep share.
        self._checked = (0, 0, 0)

    @property
    def next_due(self) -> int:
        return self.dispatcher.agenda.next_due if self.dispatcher else NEVER

    def advance(self, time: int) -> None:
        if self.dispatcher:
            self.dispatcher.agenda.run(time)

    def snapshot(self) -> bytes:
        return save(self.ledger)

    def restore(self, snapshot: bytes) -> None:
        """It then follows the log, and does nothing until `resume`."""
        self.ledger = load(snapshot)
        self.dispatcher, self._checked = None, (0, 0, 0)

    def resume(self, time: int) -> None:
        """Takes up what the log has left open. Call it once the log has shown all that an earlier life wrote."""
        self._now = time
        self.dispatcher = Dispatcher(self.routing, self._seed, self._writer, self.ledger, time)
        self._later(self._restate_plans)

    def obstacle(self, action: ResolveErrors, time: int) -> int:
        """The reason to refuse the action, or 0."""
        oldest = time - round(self.routing.assign_hours * HOUR)
        return self.ledger.errors.obstacle(action.venue, action.method == "assign", oldest)

    def on_events(self, batch: bytes) -> None:
        for at in routing_events(batch):
            kind, locate = kind_of(batch, at), uint16(batch, at + LOCATE)
            self._now = int64(batch, at + TIME)
            if kind == layout.ROUTED:
                self._on_routed(read_child(batch, at), int64(batch, at + SEQ))
            elif kind == layout.AWAY_QUOTED:
                self._on_quote(batch, at, locate)
            elif kind == layout.NOTE:
                self._on_note(decode_event(command_layout.body(batch, at)), locate)
            elif kind == layout.ECHO:
                self._on_action(accepted_action(batch, at), locate, uint16(batch, at + SESSION))
            else:
                self._on_outcome(kind, batch, at)

    def _on_routed(self, child: Child, seq: int) -> None:
        if self._checked[:2] != (seq, child.ref):
            symbol = self._directory.symbols[child.locate] if self.routing.limits else ""
            self._checked = (seq, child.ref, self.ledger.risk.check(child, symbol, self.routing.limits))
        child.stop = self._checked[2]
        child.refused = child.stop != 0
        self.ledger.open(child)
        if self.dispatcher:
            self.dispatcher.send(child, self._now)

    def _on_outcome(self, kind: int, batch: bytes, at: int) -> None:
        child = self.ledger.children[int64(batch, at + layout.CHILD)]  # EXECUTED has it in the same place
        if kind == layout.EXECUTED:
            price, qty, fee = int32(batch, at + PRICE), int32(batch, at + QTY), int64(batch, at + layout.FEE)
            self.ledger.fill(child, price, qty, fee, self._now)
        elif kind == layout.RETURNED:
            self.ledger.close(child, self._now)
        else:
            child.recalled = True
            if self.dispatcher:
                self.dispatcher.recall(child, self._now)

    def _on_quote(self, batch: bytes, at: int, locate: int) -> None:
        venue = name_of(int64(batch, at + command_layout.QUOTE_VENUE))
        bid, ask = (
            (int32(batch, at + price), int32(batch, at + price + 4), int32(batch, at + hidden))
            for price, hidden in (
                (command_layout.BID, command_layout.BID_HIDDEN),
                (command_layout.ASK, command_layout.ASK_HIDDEN),
            )
        )
        self.ledger.quotes.setdefault(venue, {})[locate] = (bid, ask)
        if self.dispatcher:
            by_user = uint8(batch, at + AUX) & command_layout.SETS_INTEREST != 0
            self.dispatcher.on_quote(venue, locate, (bid, ask), self._now, by_user)

    def _on_note(self, note: Event, locate: int) -> None:
        ledger = self.ledger
        match note:
            case Phase(phase=phase) if phase != ledger.phase:
                ledger.phase = phase
                if phase == "closed":
                    ledger.risk.executed.clear()
                if self.dispatcher:
                    self.dispatcher.on_phase(self._now)
            case Status(state="trading"):
                ledger.halted.discard(locate)
                if self.dispatcher:
                    self.dispatcher.on_resumption(locate, self._now)
            case Status():
                ledger.halted.add(locate)
            case ErrorPosition():
                position = Position(
                    number=len(ledger.errors.positions) + 1,
                    time=self._now,
                    venue=note.venue,
                    symbol=note.symbol or "",
                    locate=locate,
                    qty=note.qty if note.side == "buy" else -note.qty,
                    price=to_price(note.price),
                    cause=note.reason,
                    ref=note.ref,
                    mpid=ledger.member(note.child),
                )
                ledger.errors.positions.append(position)

    def _on_action(self, action: Command | None, locate: int, session: int) -> None:
        ledger = self.ledger
        match action:
            case Security(prev_close=close) if to_price(close) > 0:
                ledger.closes[locate] = to_price(close)
            case Venue(state="down"):
                ledger.down[action.venue] = action.cause or "operator"
                self._recall(lambda child: child.venue == action.venue, reasons.VENUE_DOWN)
            case Venue():
                ledger.down.pop(action.venue, None)
            case VenueFault():
                ledger.faults[action.venue] = (action.fault, self._now + round(action.seconds * SECOND))
            case KillSwitch(active=True):
                name = holder(action.mpid, action.account)
                ledger.risk.killed.add(name)
                self._recall(lambda child: name in holders(child), reasons.KILL_SWITCH, stops=True)
            case KillSwitch():
                ledger.risk.killed.discard(holder(action.mpid, action.account))
            case CancelRouted():
                ledger.errors.note_cancellation(action.venue)
                self._recall(lambda child: action.venue in (None, child.venue), reasons.SYSTEM_FAULT, stops=True)
            case MassCancel(cause="system_fault"):
                ledger.errors.note_cancellation(None)
            case ResolveErrors():
                self._resolve(action, session)
            case Configure():
                ledger.configuration = encode_document(action)
                if ledger.tables:
                    self._later(self._restate_plans)
            case RoutingTable():
                ledger.tables.pop(action.route, None)
                if action.venues is not None:
                    ledger.tables[action.route] = action.table
                self._later(self._restate_plans)

    def _recall(self, chosen: Callable[[Child], bool], reason: int, stops: bool = False) -> None:
        for child in filter(chosen, self.ledger.children.values()):
            if stops:
                child.stop = child.stop or reason
            if self.dispatcher:
                self.dispatcher.recall(child, self._now, reason)

    def _resolve(self, action: ResolveErrors, session: int) -> None:
        if obstacle := self.obstacle(action, self._now):
            self._later(self._writer.refuse, layout.REJECTED, 0, session, obstacle, b"")
            return
        assigns = action.method == "assign"
        for position in self.ledger.errors.resolve(action.venue, assigns, self._now, self.ledger.best_price):
            reason = reasons.REASONS[position.outcome]
            notice = ErrorResolved(
                time=format_time(self._now),
                symbol=position.symbol,
                position=position.number,
                venue=position.venue,
                side="buy" if position.qty > 0 else "sell",
                qty=abs(position.qty),
                price=dollars(position.closed_price),
                rule=reason.rule,
                reason=reason.code,
                mpid=position.mpid if assigns else None,
            )
            self._later(self._writer.action, position.locate, 0, Announce(event=encode_document(notice)))

    def _restate_plans(self) -> None:
        """Gives the shards the plans that the tables call for, unless they have them."""
        if self.ledger.configuration:
            configuration = decode_action(self.ledger.configuration)
            assert isinstance(configuration, Configure)
            wanted = plans(self.routing, self.ledger.tables)
            if wanted != configuration.plans:
                self._writer.action(0, 0, structs.replace(configuration, plans=wanted))

    def _later(self, call: Callable[..., object], *arguments: object) -> None:
        if self.dispatcher:
            self.dispatcher.agenda.add(self._now, call, *arguments)

"""Order entry for a share of the accounts, as a process of the live venue. The first also has the ports."""

import os
from collections import deque
from pathlib import Path

from msgspec import msgpack

from ...core.command_writer import CommandWriter
from ...core.directory import Directory
from ...core.errors import CrossbookError
from ...core.references import References
from ...gateway.accounts import Accounts
from ...gateway.handover import Arrivals
from ...gateway.share import Share
from ...sequencer.gateway_pool import last_of_day
from ...sequencer.live_clock import LiveClock
from ...sequencer.snapshots import BadSnapshotError, Snapshot
from ...transport import messages
from ...transport.joining import Address, Membership
from ...transport.lifeline import Lifeline
from ...transport.reactor import Source
from ...transport.snapshot_job import SnapshotJob
from .host import Host
from .order_entry import OrderGateway
from .plan import Plan
from .reception import Reception

#: While this much is unanswered it reads no more from its clients, and TCP pushes back on them.
WINDOW_BYTES = 1 << 18


class GatewayProcess:
    """Its writer counts its own commands, and the sequencer numbers and stamps them anew. It ends with its link."""

    def __init__(self, lifeline: Lifeline, plan: Plan) -> None:
        settings, reactor = plan.settings, lifeline.reactor
        roles = settings.live.gateway_roles
        self._lifeline = lifeline
        self._data = plan.data
        self._clock = LiveClock(0, paused=True)
        self._writer = writer = CommandWriter()
        self._references = writer.references = References()
        self._host = Host(
            settings, plan.data.path, reactor, writer, Directory(), self._clock.now, counters=lifeline.counters
        )
        self._share = Share(Accounts(settings), len(roles), roles.index(lifeline.role))
        self._gateway = OrderGateway(self._host, self._share)
        self._arrivals = Arrivals(reactor, plan.data.arrivals(lifeline.role), self._gateway.listeners)
        self._reception: Reception | None = None
        self._membership = Membership(reactor, Address(plan.data.rings), self._on_message)
        self._unanswered: deque[tuple[int, int]] = deque()  # each batch's last command, and its size
        self._unanswered_bytes = 0
        self._time_limit = 0
        self._is_open = False
        self._holds_to_answer = 0
        self._has_asked_for_loan = True  # the first comes unasked

    def run(self) -> None:
        lifeline, membership, reactor = self._lifeline, self._membership, self._lifeline.reactor
        reactor.holds_intervals = True
        reactor.on_wake = self._on_wake
        membership.join(lifeline.role, lifeline.is_wanted)
        while membership.link and lifeline.is_wanted():
            has_room = self._unanswered_bytes < WINDOW_BYTES and not self._references.is_low()
            reactor.holds_sockets = not (self._is_open and has_room)
            reactor.poll(1.0)
            # A client that is lost while the door is shut leaves a command, which must wait until it opens.
            if self._is_open or self._holds_to_answer:
                self._send_commands()
        membership.leave()

    def _on_wake(self) -> None:
        """The sequencer's news comes first: a client may be acting on what the operator has just been told."""
        link = self._membership.link
        if isinstance(link, Source):
            link.poll()
        self._writer.time = min(max(self._writer.time, self._clock.now()), self._time_limit)

    def _send_commands(self) -> None:
        writer, send = self._writer, self._membership.send
        if size := writer.pending():
            self._unanswered.append((writer.seq, size))
            self._unanswered_bytes += size
            send(messages.COMMANDS, writer.seq, writer.take())
            if not (self._references.spare or self._has_asked_for_loan):
                self._has_asked_for_loan = True
                send(messages.LOAN)
        while self._holds_to_answer:
            self._holds_to_answer -= 1
            send(messages.HELD)

    def _on_message(self, kind: int, number: int, payload: bytes) -> None:
        if kind == messages.EVENTS:
            self._on_events(number, payload)
        elif kind == messages.RECALL:
            self._gateway.recall(payload)
        elif kind == messages.CLOCK:
            self._clock.set(number, float(payload) or 1.0, not float(payload))
        elif kind == messages.SYMBOLS:
            for symbol in msgpack.decode(payload):
                self._host.directory.add(symbol)
        elif kind == messages.LOAN:
            self._references.spare, self._has_asked_for_loan = number, False
        elif kind == messages.QUERY:
            name, arguments = msgpack.decode(payload)
            answer = self._gateway.names_of(*arguments) if name == "names" else self._gateway.describe_accounts()
            self._membership.send(messages.QUERY, 0, msgpack.encode(answer))
        elif kind == messages.SNAPSHOT:
            SnapshotJob(self._lifeline.reactor, number, self._gateway.snapshot, self._membership.send)
        elif kind == messages.WELCOME:
            self._restore(Path(os.fsdecode(payload)) if payload else None)
        elif kind == messages.RELEASE:
            self._set_time(number)
            self._is_open, self._lifeline.reactor.holds_intervals = True, False
        else:
            self._shut(kind, number, payload)

    def _on_events(self, answered: int, events: bytes) -> None:
        entry, unanswered = self._gateway.entry, self._unanswered
        entry.reporter.on_events(events)
        entry.desk.time_answers(answered)
        while unanswered and unanswered[0][0] <= answered:
            self._unanswered_bytes -= unanswered.popleft()[1]

    def _restore(self, path: Path | None) -> None:
        entry = self._gateway.entry
        try:
            self._gateway.restore_from(Snapshot(path))
        except BadSnapshotError as error:
            self._membership.give_up(messages.BAD_SNAPSHOT, str(error))
            return
        sessions = [session.number for session in entry.reporter.sessions]
        self._membership.send(messages.RESTORED, entry.desk.report, msgpack.encode(sessions))
        self._lifeline.ready()

    def _shut(self, kind: int, number: int, payload: bytes) -> None:
        """HELD answers at the end of the turn, behind whatever the turn still writes."""
        self._is_open, self._lifeline.reactor.holds_intervals = False, True
        if kind == messages.LIVE:
            try:
                self._listen(number, *msgpack.decode(payload))
            except CrossbookError as error:
                self._membership.give_up(messages.REFUSED, str(error))
                return
        elif kind == messages.END:
            if self._reception:
                self._reception.close()
            self._arrivals.close()
            self._gateway.close()
        self._holds_to_answer += 1

    def _listen(self, time: int, seq: int, sessions: list[int]) -> None:
        self._writer.resume(seq, time)  # the ids that it makes of its count are then not those of an earlier run
        self._set_time(time)
        self._gateway.entry.avoid(sessions)
        self._gateway.listen()
        if self._share.gateway == 0:
            self._reception = Reception(self._host, self._data, self._gateway.entry.accounts, self._share)

    def _set_time(self, time: int) -> None:
        self._writer.time, self._time_limit = time, last_of_day(time)

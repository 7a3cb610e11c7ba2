"""The sequencer's process, from recovery to a clean stop. It hosts the operator's desk, and by default order entry."""

import os
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from ...core.clock import DAY, format_time
from ...core.directory import Directory
from ...core.errors import CrossbookError
from ...core.roles import Follower, Gateway, OrderPorts
from ...feeds.trades import TradeStore
from ...gateway.accounts import Accounts
from ...gateway.share import Share
from ...sequencer import checkpoints, recovery
from ...sequencer.door import Door
from ...sequencer.fanout import Fanout
from ...sequencer.gateway_pool import GatewayLostError, GatewayPool
from ...sequencer.journal import Journal
from ...sequencer.journal_reader import JournalReader
from ...sequencer.lender import Lender
from ...sequencer.lineage import Lineage
from ...sequencer.live_clock import LiveClock
from ...sequencer.publisher import Publisher
from ...sequencer.ranges import starting_bounds
from ...sequencer.sequencer import Sequencer
from ...sequencer.shard_keeper import ShardKeeper
from ...sequencer.shipper import Shipper
from ...sequencer.snapshots import BadSnapshotError
from ...sequencer.standby import Standby, fence
from ...transport import messages
from ...transport.joining import Address
from ...transport.lifeline import Lifeline
from ...transport.requests import Later, RequestServer
from ...transport.ring_link import RingHub
from ..bootstrap import open_log
from . import timekeeping
from .history_player import HistoryPlayer
from .history_record import HistoryRecord
from .host import Host
from .operator_desk import OperatorDesk
from .order_entry import PART, OrderGateway
from .plan import FOLLOWERS, Plan
from .vitals import Vitals

_TICK_SECONDS = 1.0
_STOP_SECONDS = 60.0
_FOLLOWER_SECONDS = 3.0


class _StoppedError(Exception):
    """It was told to stop before it took orders."""


def run_sequencer(lifeline: Lifeline, plan: Plan) -> None:
    data = plan.data
    data.journal.mkdir(mode=0o700, exist_ok=True)
    data.snapshots.mkdir(mode=0o700, exist_ok=True)
    found = recovery.plan_recovery(data.journal, data.snapshots)
    for note in found.repair():
        lifeline.tell("note", note)
    process = SequencerProcess(lifeline, plan, found)
    try:
        process.run()
    except BadSnapshotError as error:  # the supervisor starts this process again, and it takes an older one
        path = process.checkpoints.latest.path
        assert path
        lifeline.tell("note", recovery.set_aside(path, str(error)))
    except GatewayLostError as error:
        lifeline.tell("note", f"The venue starts again from its journal, because {error} has gone.")
        os._exit(1)  # as a crash, so that the supervisor gives up on a venue that can never start
    except _StoppedError:
        pass


class SequencerProcess:
    def __init__(self, lifeline: Lifeline, plan: Plan, found: recovery.Recovery) -> None:
        data, live, reactor, counters = plan.data, plan.settings.live, lifeline.reactor, lifeline.counters
        self._lifeline = lifeline
        self._plan = plan
        self._found = found
        self._lineage = Lineage.read(data.lineage)
        self._standby: Standby | None = None
        self._is_serving = False
        directory = Directory()
        self._sequencer = sequencer = Sequencer(
            reactor,
            directory,
            Fanout(live.shards, directory, starting_bounds(live, found.snapshot.manifest)),
            Journal(data.journal, found.seq, live.segment_bytes, live.fsync),
            Publisher(FOLLOWERS, data.run, counters, live.publish_microseconds / 1e6),
            counters,
        )
        sequencer.restore(found.snapshot.manifest)
        trades = TradeStore(open(os.open(data.trades, os.O_RDWR | os.O_CREAT, 0o600), "r+b"))  # noqa: SIM115
        self._host = Host(
            plan.settings, data.path, reactor, sequencer.writer, directory, self._now, counters=counters, trades=trades
        )
        self._player = HistoryPlayer(self._host, plan.replay) if plan.replay else None
        self._pool: GatewayPool | None = None
        self._parts = self._build_parts(trades)
        self.checkpoints = checkpoints.Checkpoints(
            sequencer,
            self._parts,
            reactor=reactor,
            directory=directory,
            path=data.snapshots,
            latest=found.snapshot,
            live=live,
            counters=counters,
            pool=self._pool,
        )
        keepers = {
            role: ShardKeeper(lane, sequencer.pipeline, directory, data.journal, sequencer.quarantined)
            for role, lane in zip(live.shard_roles, sequencer.pipeline.lanes, strict=True)
        }
        shipper = Shipper(sequencer, self._lineage, data.lineage, live.standby == "sync")
        self._door = Door(
            plan.settings, sequencer, self.checkpoints, keepers, shipper, self._lineage, data.lineage, self._pool
        )
        self._vitals = Vitals(self._door, directory, counters)
        self._hubs: list[Any] = []

    def run(self) -> None:
        reactor = self._lifeline.reactor
        reactor.holds_intervals = True
        self._restore()
        self._open_doors()
        self._turn_until(lambda: not self._pool or self._pool.is_restored())
        self._replay_journal()
        if self._lineage.state == "standby":
            self._follow()
        self._open()
        reactor.holds_intervals = False
        sequencer, step, is_wanted = self._sequencer, self.checkpoints.step, self._lifeline.is_wanted
        while is_wanted():
            sequencer.turn()
            step()
        self._close()

    def _build_parts(self, trades: TradeStore) -> dict[str, Follower]:
        sequencer = self._sequencer
        lender = Lender(sequencer.writer)
        ports: OrderPorts = self._build_pool(lender) if self._plan.settings.live.gateways else OrderGateway(self._host)
        desk = OperatorDesk(self._host, sequencer, ports)
        if self._lineage.state == "standby":
            desk.refusal = "a standby takes no commands until it is promoted"
        named: dict[str, Gateway] = {"operator": desk, PART: ports, "history": self._player or HistoryRecord()}
        sequencer.gateways = [*named.values(), lender]
        sequencer.followers = [*named.values(), trades]
        return {**named, "trades": trades, "references": lender}

    def _build_pool(self, lender: Lender) -> GatewayPool:
        settings = self._plan.settings
        share = Share(Accounts(settings), settings.live.gateways)
        pool = GatewayPool(self._sequencer, self._host.directory, lender, share, settings.live)
        self._pool = self._sequencer.pool = pool

        def describe_accounts() -> Later:
            later = Later()
            pool.describe_accounts(later.resolve)
            return later

        self._host.queries["accounts"] = describe_accounts
        return pool

    def _restore(self) -> None:
        snapshot, ports = self._found.snapshot, self._parts[PART]
        checkpoints.restore_parts(self._parts, snapshot.part(checkpoints.ROLE))
        if isinstance(ports, OrderGateway) and snapshot.roles("gateway-"):
            ports.restore_from(snapshot)

    def _open_doors(self) -> None:
        plan, live, reactor = self._plan, self._plan.settings.live, self._lifeline.reactor
        if live.transport == "ring" or live.gateways:
            self._hubs.append(RingHub(reactor, plan.data.rings, live.ring_bytes, self._door.on_link))
        if live.uses_zmq:
            from ...transport.zmq_link import ZmqHub

            self._hubs.append(ZmqHub(reactor, plan.cluster_address, plan.secret, self._door.on_link))
        queries = self._host.queries
        queries |= {"state": self._state, "clock": self._clock, "snapshot": self._snapshot, "promote": self._promote}
        RequestServer(reactor, plan.data.control(checkpoints.ROLE), queries)
        reactor.every(_TICK_SECONDS, self._tick, urgent=True)
        if awaited := [*live.remote, *(["the standby"] if self._door.shipper.is_awaited() else [])]:
            self._lifeline.tell(
                "waiting", "Waiting for {} to join at {}:{}.".format(", ".join(awaited), *plan.cluster_address)
            )

    def _replay_journal(self) -> None:
        sequencer = self._sequencer
        for frame in JournalReader(self._plan.data.journal, self._found.snapshot.seq):
            self._turn_until(sequencer.has_room)
            sequencer.replay(frame.batch)
        self._turn_until(lambda: sequencer.is_idle() and all(lane.link for lane in sequencer.pipeline.lanes))
        if self._found.seq:
            self._lifeline.tell("note", str(self._found))

    def _follow(self) -> None:
        plan, lifeline = self._plan, self._lifeline
        standby = Standby(self._sequencer, lifeline, plan.settings, plan.secret, self._lineage, plan.data.lineage)
        self._standby = standby
        lifeline.ready()
        while not standby.is_over():
            standby.step()
            self._turn()
        self._turn_until(self._sequencer.is_idle)
        self._standby = None

    def _open(self) -> None:
        plan, sequencer, writer = self._plan, self._sequencer, self._sequencer.writer
        if self._lineage.primary and plan.secret:
            fence(Address(self._lineage.primary, plan.secret), self._lineage.epoch)
        clock = self._starting_clock()
        start = clock.now()
        sequencer.clock = LiveClock(start, paused=True)  # so that a fast clock does not run off during start-up
        while writer.time and start - writer.time >= DAY:
            sequencer.move_time()
            self._turn_until(sequencer.is_idle)
        open_log(writer, self._host.directory, plan.settings, start, defaults=True)
        self._turn_until(sequencer.is_idle)
        timekeeping.save_pace(clock, plan.data.clock)
        for gateway in sequencer.gateways:
            gateway.listen()
        self._turn_until(self._is_settled)
        self._await_followers()
        clock.set(start, clock.speed, clock.paused)
        clock.keep_to_wall()
        sequencer.clock = clock
        sequencer.timed = [self._player] if self._player else []
        sequencer.is_live = self._is_serving = True
        self._door.tell_time()
        sequencer.publisher.go_live()
        self._vitals.measure()
        self._lifeline.ready()

    def _starting_clock(self) -> LiveClock:
        plan, logged_time, start = self._plan, self._sequencer.writer.time, self._plan.start
        if start is None and not logged_time and self._player and self._player.start:
            start = format_time(self._player.start)
        tell = partial(self._lifeline.tell, "note")
        return timekeeping.start_clock(plan.settings, start, plan.speed, logged_time, plan.data.clock, tell)

    def _await_followers(self) -> None:
        """Those of this host, and not for long: matching needs none of them."""
        deadline, remote = time.monotonic() + _FOLLOWER_SECONDS, self._plan.settings.live.remote
        local = [each for each in self._sequencer.publisher.subscribers.values() if each.role not in remote]
        self._turn_until(lambda: all(each.link for each in local) or time.monotonic() > deadline)

    def _close(self) -> None:
        """Answers what has been read, takes a last snapshot and sees the followers off, as far as they are there."""
        sequencer, door = self._sequencer, self._door
        deadline = time.monotonic() + _STOP_SECONDS
        sequencer.is_live = False
        self._lifeline.reactor.holds_intervals = True

        def finish(is_done: Callable[[], object]) -> None:
            while not is_done() and time.monotonic() < deadline and not self._vitals.is_stuck():
                sequencer.turn()
                self.checkpoints.step()

        finish(self._is_settled)
        for gateway in sequencer.gateways:
            gateway.close()
        sequencer.move_time()
        answers: list[object] = []
        self.checkpoints.request(answers.append)
        subscribers = sequencer.publisher.subscribers.values()
        finish(lambda: self._is_settled() and (answers or not all(each.link for each in subscribers)))
        sequencer.publisher.mark(messages.END)
        finish(lambda: not any(each.link for each in subscribers))
        finish(lambda: not door.shipper.link or door.shipper.seq == sequencer.journal.seq)
        self.checkpoints.close()
        checkpoints.flush_parts({} if sequencer.journal_error else self._parts)
        for hub in self._hubs:
            hub.close()

    def _is_settled(self) -> bool:
        """Whether every command that any door has written is answered."""
        return self._sequencer.is_idle() and (not self._pool or self._pool.is_still())

    def _turn(self) -> None:
        if not self._lifeline.is_wanted():
            raise _StoppedError
        self._sequencer.turn()
        self.checkpoints.step()

    def _turn_until(self, is_done: Callable[[], object]) -> None:
        while not is_done():
            self._turn()
            if self._sequencer.journal_error and not self._standby:
                raise CrossbookError(f"cannot write to {self._plan.data.journal}: {self._sequencer.journal_error}")

    def _now(self) -> int:
        return max(self._sequencer.clock.now(), self._sequencer.writer.time)

    def _tick(self) -> None:
        """Logs the time, so that a crash sets the clock back by no more than this."""
        sequencer = self._sequencer
        self._vitals.measure()
        if sequencer.is_live and not sequencer.clock.paused:
            sequencer.clock.keep_to_wall()
            self._door.tell_time()
            if sequencer.has_room():
                sequencer.move_time()

    def _state(self) -> dict[str, Any]:
        state = "running" if self._sequencer.is_live else "stopping" if self._is_serving else "recovering"
        if self._standby:
            state = "standby"
        primary = {"primary_connected": self._standby.is_connected()} if self._standby else {}
        clock = timekeeping.describe_clock(self._sequencer.clock, self._now())
        return {"market": self._plan.settings.market, "clock": clock} | self._vitals.describe(state) | primary

    def _clock(self, to: str | None = None, by: int = 0, speed: float | None = None, paused: bool | None = None) -> Any:
        """Answers once the timers up to the new time have fired, and the time is in the journal."""
        sequencer, later = self._sequencer, Later()
        if (to, by, speed, paused) == (None, 0, None, None) and not sequencer.is_live:
            return timekeeping.describe_clock(sequencer.clock, self._now())
        if not sequencer.is_live or sequencer.journal_error:
            raise CrossbookError(f"the clock cannot be reached while the venue is {self._state()['state']}")
        if (to, by, speed, paused) != (None, 0, None, None):
            timekeeping.change_clock(sequencer.clock, to, by, speed, paused)
            timekeeping.save_pace(sequencer.clock, self._plan.data.clock)
            self._door.tell_time()
        now = sequencer.clock.now()
        sequencer.when_time_is(now, lambda: later.resolve(timekeeping.describe_clock(sequencer.clock, now)))
        return later

    def _snapshot(self) -> Later:
        later = Later()
        self.checkpoints.request(later.resolve)
        return later

    def _promote(self) -> int:
        if not self._standby:
            raise CrossbookError(f"the venue in {self._plan.data.path} is {self._state()['state']}, not a standby")
        self._standby.promote()
        return self._sequencer.journal.seq

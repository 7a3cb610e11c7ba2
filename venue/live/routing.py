"""The router as a process of the live venue, and its report on a scenario."""

import math
from contextlib import closing
from functools import partial
from pathlib import Path

from ...core.reasons import REASONS
from ...core.routing_operations import Resolution, ResolveErrors
from ...core.settings.model import Settings
from ...router import reports
from ...router.quoting import Quoter
from ...router.router import Router
from ..scenarios.scenario import play, read_scenario
from ..simulation import Simulation
from .host import Host

_COUNTER_SECONDS = 1
_MIN_QUOTING_SECONDS = 0.02


class LiveRouter:
    """A follower. It adds to the router what needs the real clock: quoting and counters."""

    def __init__(self, host: Host) -> None:
        routing, seed = host.settings.routing, host.settings.rules.seed
        self.router = router = Router(routing, seed, host.writer, host.directory)
        self._host = host
        host.queries |= {
            "venues": lambda: reports.venues(router, host.now()),
            "routes": partial(reports.routes, router),
            "routing_report": partial(reports.routing, router),
            "exposure": partial(reports.exposure, router),
            "error_account": partial(reports.error_account, router),
            "error_obstacle": self._obstacle,
        }
        host.reactor.every(_COUNTER_SECONDS, self._publish_counters)
        if routing.quoting.enabled:
            rate = routing.quoting.moves_per_second
            moves = math.ceil(rate * _MIN_QUOTING_SECONDS)
            host.reactor.every(moves / rate, partial(self._quote, Quoter(routing, seed, host.directory), moves))

    @property
    def next_due(self) -> int:
        return self.router.next_due

    def advance(self, time: int) -> None:
        self.router.advance(time)

    def on_events(self, batch: bytes) -> None:
        self.router.on_events(batch)

    def snapshot(self) -> bytes:
        return self.router.snapshot()

    def restore(self, snapshot: bytes) -> None:
        self.router.restore(snapshot)

    def listen(self) -> None:
        self.router.resume(self._host.now())

    def _quote(self, quoter: Quoter, moves: int) -> None:
        if self.router.dispatcher:
            for _ in range(moves):
                quoter.move(self.router.dispatcher, self.router.ledger, self._host.now())

    def _obstacle(self, venue: str, method: Resolution) -> str | None:
        reason = REASONS.get(self.router.obstacle(ResolveErrors(venue=venue, method=method), self._host.now()))
        return reason and f"{reason.text} (Rule {reason.rule})"

    def _publish_counters(self) -> None:
        counters, ledger = self._host.counters, self.router.ledger
        for (route, venue), tally in ledger.tallies.items():
            for name, help, value in (
                ("child_orders_total", "Child orders sent to away markets.", tally.children),
                ("routed_shares_total", "Shares sent to away markets.", tally.routed),
                ("away_filled_shares_total", "Shares filled by away markets.", tally.filled),
            ):
                counters.counter(name, help, route=route, venue=venue).set(value)
        for venue in self.router.routing.protection:
            counters.gauge("venue_up", "0 for a venue under self-help.", venue=venue).set(venue not in ledger.down)
        counters.gauge("open_child_orders", "Child orders at away markets.").set(len(ledger.children))
        counters.gauge("error_positions", "Open error positions.").set(len(ledger.errors.open_positions()))


def build_router(host: Host) -> LiveRouter:
    return LiveRouter(host)


def report_on_scenario(path: Path, settings: Settings) -> list[reports.Row]:
    scenario = read_scenario(path)
    with closing(Simulation(settings, None, scenario.start)) as simulation:
        for _ in play(scenario, simulation):
            pass
        return reports.routing(simulation.router)

"""What `crossbook loadtest` is aimed at: a venue of its own, or one that is running."""

import os
import platform
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from random import Random
from string import ascii_uppercase

from msgspec import structs

from ...core.build import IS_COMPILED
from ...core.errors import InputError
from ...core.price import CENT, dollars, to_price
from ...core.release import version
from ...core.settings.access import Account
from ...core.settings.model import Settings
from ...core.settings.symbols import Symbol
from ...gateway.accounts import DEMO
from ...monitoring.load_plan import Shape
from ...monitoring.load_report import Report, Run
from ...monitoring.load_steps import Step, Target, run_step, search
from ..bootstrap import securities
from ..live.temporary import TemporaryVenue
from .activity import read_metrics
from .settings_text import settings_text

_START = "2026-01-05 10:00"
_DEFAULT_CENTS = 10_000


@dataclass(frozen=True, kw_only=True)
class LoadTest:
    #: Of the running venue. A venue of its own takes all from them but its symbols, accounts, shards and addresses.
    settings: Settings
    #: The OUCH 4.2 endpoint of a running venue, if any.
    address: tuple[str, int] | None = None
    #: With none, it searches.
    rates: tuple[int, ...] = ()
    seconds: float = 3
    p99_milliseconds: float = 10
    clients: int = 2
    symbols: int = 200
    skew: float = 1
    burst: float = 3
    seed: int = 1

    def new_report(self) -> Report:
        conditions: dict[str, object] = {
            "crossbook": version(),
            "compiled": IS_COMPILED,
            "machine": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
            "cores": os.cpu_count(),
            "clients": self.clients,
            "symbols": len(self._shape().symbols),
            "skew": self.skew,
            "burst": self.burst,
            "seconds_a_step": self.seconds,
            "seed": self.seed,
        }
        return Report(conditions=conditions, p99_budget_microseconds=1000 * self.p99_milliseconds)

    def run(self, report: Report, shards: int | None) -> Iterator[Step]:
        """Adds a run to the report, a step at a time."""
        with self._running_venue() if self.address else self._own_venue(shards) as try_rate:
            run = Run(shards=shards)
            for step in map(try_rate, self.rates) if self.rates else search(try_rate):
                if not run.steps:
                    report.runs.append(run)
                run.add(step)
                report.reconciled &= not step.problems
                yield step

    def _step(self, target: Target, rate: int) -> Step:
        return run_step(target, rate, self.seconds, 1000 * self.p99_milliseconds)

    def _shape(self) -> Shape:
        """The order is shuffled, so that the busy symbols are not all in one shard."""
        random = Random(self.seed)
        if self.address:
            listed = securities(self.settings, defaults=True)
            prices = [(each.symbol, max(to_price(each.prev_close), 0) // CENT or _DEFAULT_CENTS) for each in listed]
        else:
            names = ["".join(letters) for letters in product(ascii_uppercase, repeat=3)]
            prices = [(name, random.randrange(2000, 40_000)) for name in names]
        random.shuffle(prices)
        return Shape(symbols=dict(prices[: self.symbols]), skew=self.skew, burst=self.burst, seed=self.seed)

    @contextmanager
    def _running_venue(self) -> Iterator[Callable[[int], Step]]:
        assert self.address
        accounts = self.settings.accounts or (DEMO,)
        if self.clients > len(accounts):
            raise InputError(f"{self.clients} clients need an account each, and the settings have {len(accounts)}")
        logins = [(account.user, account.password) for account in accounts[: self.clients]]
        target = Target(self.address, logins, self._shape(), is_private=False)
        yield lambda rate: self._step(target, rate)

    @contextmanager
    def _own_venue(self, shards: int | None) -> Iterator[Callable[[int], Step]]:
        shape, logins = self._shape(), [(f"L{number}", secrets.token_hex(5)) for number in range(self.clients)]
        live = self.settings.live
        local = structs.replace(
            live, host="127.0.0.1", cluster_host="127.0.0.1", key_file=None, remote=(), standby="none"
        )
        shards = shards or live.shards
        roles = {f"shard-{number}" for number in range(shards)}
        pin = {role: core for role, core in live.pin.items() if role in roles or not role.startswith("shard-")}
        settings = structs.replace(
            self.settings,
            symbol_files=(),
            symbols=tuple(
                Symbol(symbol=name, prev_close=dollars(CENT * cents)) for name, cents in shape.symbols.items()
            ),
            accounts=tuple(Account(user=user, password=password) for user, password in logins),
            live=structs.replace(local, shards=shards, ranges=(), pin=pin, prune=True),
            feeds=structs.replace(self.settings.feeds, mold_destinations=None, mold_interface=None),
        )
        with TemporaryVenue(settings_text(settings), "--start", _START) as venue:
            target = Target(venue.address("ouch42"), logins, shape, is_private=True)

            def try_rate(rate: int) -> Step:
                trades = read_metrics(venue.control).total("trades_total")
                step = self._step(target, rate)
                step.problems += _disagreements(venue, step, trades)
                return step

            yield try_rate


def _disagreements(venue: TemporaryVenue, step: Step, trades_before: int) -> Iterator[str]:
    """Between the venue's own counts and the clients'."""
    accounts = venue.control.ask("sequencer", "accounts")
    if left := sum(session["open_orders"] for account in accounts for session in account["sessions"]):
        yield f"the venue still has {left:,} orders that the clients think are finished"
    trades = read_metrics(venue.control).total("trades_total") - trades_before
    if 2 * trades != step.ledger["executions"]:
        yield f"the venue made {trades:,} trades, but the clients heard of {step.ledger['executions']:,} sides"

"""Runs load clients in processes of their own, judges what they report, and searches for the highest rate."""

import multiprocessing
import signal
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import Literal

from msgspec import Struct

from ..core.clock import SECOND
from ..core.errors import CrossbookError
from .latencies import percentile
from .load_client import PATIENCE_SECONDS, run_client
from .load_plan import Job, Outcome, Shape

PERCENTILES = {"p50": 50, "p90": 90, "p99": 99, "p99.9": 99.9, "p99.99": 99.99, "max": 100}

#: For the clients to start, and to fill the book.
_LEAD_SECONDS = 0.4
_FIRST_RATE, _LEAST_RATE, _MOST_RATE = 5000, 100, 20_000_000
#: The search ends when the rate that failed is within this factor of the one that held.
_PRECISION = 1.15
_BUSY = 0.9


class Target(Struct, frozen=True):
    address: tuple[str, int]
    #: A user and a password for each client.
    logins: list[tuple[str, str]]
    shape: Shape
    #: Whether nobody else trades there, so that the clients' purchases must equal their sales.
    is_private: bool


class Step(Struct, kw_only=True):
    """One spell at one rate. Times are in microseconds."""

    rate: int
    achieved_rate: int
    requests: int
    holds: bool
    #: What kept it from holding. With "generator", the step says little about the venue.
    limit: Literal["venue", "generator"] | None
    latency: dict[str, float]
    #: How late the clients themselves were, at p99, and the busiest one's share of a core.
    generator_lag: float
    generator_cpu: float
    #: The longest latency in each tenth of a second.
    timeline: list[float]
    ledger: dict[str, int]
    #: Empty if every order is accounted for.
    problems: list[str]


def run_step(target: Target, rate: int, seconds: float, budget_microseconds: float) -> Step:
    count, start = len(target.logins), time.monotonic_ns() + round(_LEAD_SECONDS * SECOND)
    jobs = [
        Job(
            address=target.address,
            user=user,
            password=password,
            shape=target.shape,
            number=number,
            clients=count,
            rate=rate / count,
            seconds=seconds,
            start=start,
        )
        for number, (user, password) in enumerate(target.logins)
    ]
    with multiprocessing.get_context("fork").Pool(count, _leave_signals_to_parent) as pool:
        try:
            outcomes = pool.map_async(run_client, jobs, chunksize=1).get(seconds + 6 * PATIENCE_SECONDS)
        except multiprocessing.TimeoutError:
            raise CrossbookError("a load client did not finish") from None
    return judge(outcomes, rate, seconds, budget_microseconds, target.is_private)


def judge(outcomes: Sequence[Outcome], rate: int, seconds: float, budget: float, is_private: bool) -> Step:
    latencies: Counter[int] = Counter()
    lags: Counter[int] = Counter()
    ledger: Counter[str] = Counter()
    for outcome in outcomes:
        latencies.update(outcome.latencies)
        lags.update(outcome.lags)
        ledger.update(outcome.ledger)
    latency = {name: _microseconds(percentile(latencies, percent)) for name, percent in PERCENTILES.items()}
    lag, took = _microseconds(percentile(lags, 99)), max(seconds, *(each.seconds for each in outcomes))
    cpu = max(each.cpu_seconds for each in outcomes) / took
    holds = latency["p99"] <= budget and not ledger["unanswered"] and not any(each.gave_up for each in outcomes)
    return Step(
        rate=rate,
        achieved_rate=round(latencies.total() / took),
        requests=sum(each.sent for each in outcomes),
        holds=holds,
        limit=None if holds else "generator" if lag > latency["p99"] / 2 or (cpu > _BUSY and lag > budget) else "venue",
        latency=latency,
        generator_lag=lag,
        generator_cpu=round(cpu, 2),
        timeline=[_microseconds(max(slot)) for slot in zip_longest(*(each.worst for each in outcomes), fillvalue=0)],
        ledger=dict(ledger),
        problems=[*(problem for each in outcomes for problem in each.problems), *_imbalances(ledger, is_private)],
    )


def search(try_rate: Callable[[int], Step]) -> Iterator[Step]:
    """Doubles the rate until it fails, and then closes in. A rate has to fail twice, since any machine has hiccups."""
    held, failed, rate = 0, 0, _FIRST_RATE
    while _LEAST_RATE <= rate <= _MOST_RATE and not (failed and failed <= held * _PRECISION):
        for _ in range(2):
            yield (step := try_rate(rate))
            if step.holds or step.achieved_rate < rate / _PRECISION:
                break
        held, failed = (rate, failed) if step.holds else (held, rate)
        rate = int(float(f"{(held + failed) / 2 if failed else 2 * held:.3g}"))


def _imbalances(ledger: Counter[str], is_private: bool) -> Iterator[str]:
    bought, sold = ledger["shares_bought"], ledger["shares_sold"]
    if ledger["unanswered"]:
        yield f"{ledger['unanswered']:,} requests had no reply"
    if missing := ledger["shares_accepted"] - bought - sold - ledger["shares_cancelled"]:
        yield f"{missing:,} accepted shares were neither executed nor cancelled"
    if is_private and bought != sold:
        yield f"{bought:,} shares were bought, but {sold:,} sold"


def _microseconds(nanoseconds: int) -> float:
    return round(nanoseconds / 1000, 1)


def _leave_signals_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

"""What the benchmarks share."""

import gc
import os
import statistics
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, NamedTuple

from .workload import CANCEL, NEW, Message


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    #: What was measured beside it in the same run, in the same unit.
    baseline: str | None = None
    baseline_value: float | None = None
    note: str = ""

    @property
    def ratio(self) -> float | None:
        return self.value / self.baseline_value if self.baseline_value else None


def areas() -> list[str]:
    """The engine first."""
    names = [each.name for each in iter_modules([str(Path(__file__).parent / "areas")])]
    return sorted(names, key=lambda name: (name != "engine", name))


def run_area(area: str, quick: bool) -> list[Figure]:
    figures: list[Figure] = import_module(f"{__package__}.areas.{area}").run(quick)
    return figures


def interleaved(runs: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """The median of each, taking turns, so that a noisy spell falls on all alike."""
    results = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
    return {name: statistics.median(result[name] for result in results) for name in runs}


@contextmanager
def stopwatch() -> Iterator[Callable[[], float]]:
    """Gives the processor seconds that this thread has used so far. The collector leaves the flow itself alone."""
    gc.freeze()
    start = time.thread_time()
    try:
        yield lambda: time.thread_time() - start
    finally:
        gc.unfreeze()


def stolen_seconds() -> float:
    """For how long the host of this virtual machine has kept its cores from it, all cores together. 0 if unknown."""
    try:
        return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")
    except OSError:
        return 0


def liquibook_rate(messages: Sequence[Message], reports: bool = True) -> float | None:
    """Messages a second for one symbol, or None if it is not installed. A replace is a cancel and an add.

    With `reports`, a listener hears of each accept, fill and cancel, and does nothing. Without one, the caller
    cannot learn what traded, but liquibook is faster.
    """
    try:
        import liquibook
    except ImportError:
        return None
    book, new_order, ioc = liquibook.DepthOrderBook(), liquibook.SimpleOrder, liquibook.oc_immediate_or_cancel
    callbacks = dict.fromkeys(("on_accept", "on_fill", "on_cancel"), lambda *_: None)
    listener = type("Listener", (liquibook.OrderListener,), callbacks)()
    if reports:
        book.set_order_listener(listener)
    orders: dict[int, Any] = {}
    with stopwatch() as seconds:
        for kind, is_sell, is_ioc, qty, id, cents, _ in messages:
            if kind != NEW:
                book.cancel(orders[id])
            if kind != CANCEL:
                order = orders[id] = new_order(not is_sell, cents, qty)
                book.add(order, ioc if is_ioc else 0)
        return len(messages) / seconds()

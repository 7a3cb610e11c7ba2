"""A venue's counters in the form that Prometheus scrapes."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import accumulate

from prometheus_client import Metric, ProcessCollector
from prometheus_client.registry import Collector

from ..core.clock import SECOND
from ..transport.samples import BOUNDS, Kind, Sample
from .readings import labels_of

PREFIX = "crossbook_"

_EDGES = (*(repr(bound / SECOND) for bound in BOUNDS), "+Inf")
_PROCESS_METRICS: dict[str, tuple[Kind, str]] = {
    "process_cpu_seconds_total": ("counter", "Processor time used."),
    "process_resident_memory_bytes": ("gauge", "Memory in use."),
    "process_open_fds": ("gauge", "Open files and sockets."),
}


class VenueCollector(Collector):
    """Reads afresh at each scrape."""

    def __init__(self, read: Callable[[], Iterable[Sample]]) -> None:
        self._read = read

    def collect(self) -> Iterable[Metric]:
        families: dict[str, Metric] = {}
        for sample in self._read():
            name, labels, value = PREFIX + sample.name, labels_of(sample), sample.value / _scale(sample.name)
            if name not in families:
                families[name] = Metric(name.removesuffix("_total"), sample.help, sample.kind)
            family = families[name]
            if sample.kind == "histogram":
                for edge, count in zip(_EDGES, accumulate(sample.buckets), strict=True):
                    family.add_sample(f"{name}_bucket", labels | {"le": edge}, count)
                family.add_sample(f"{name}_count", labels, sum(sample.buckets))
                family.add_sample(f"{name}_sum", labels, value)
            else:
                family.add_sample(name, labels, value)
        return [families[name] for name in sorted(families)]


def process_samples(pids: Mapping[str, int]) -> Iterator[Sample]:
    """What the kernel says of each role's process. Nothing, where there is no /proc."""
    for role, pid in pids.items():
        for family in ProcessCollector(pid=pid.__int__, registry=None).collect():
            for found in family.samples:
                if found.name in _PROCESS_METRICS:
                    kind, help = _PROCESS_METRICS[found.name]
                    yield Sample(role, kind, found.name, help, {}, round(found.value * _scale(found.name)))


def _scale(name: str) -> int:
    return SECOND if "_seconds" in name else 1

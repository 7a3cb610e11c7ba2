"""Rates and percentiles, from two readings of a venue's counters."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from ..transport.samples import BOUNDS, Sample


@dataclass(frozen=True)
class Reading:
    samples: Sequence[Sample]
    #: When it was taken, on the monotonic clock.
    seconds: float

    def select(self, name: str, **labels: str) -> Iterator[Sample]:
        return (each for each in self.samples if each.name == name and labels.items() <= labels_of(each).items())

    def total(self, name: str, **labels: str) -> int:
        return sum(sample.value for sample in self.select(name, **labels))

    def buckets(self, name: str, **labels: str) -> list[int]:
        histograms = [sample.buckets for sample in self.select(name, **labels)]
        return [sum(counts) for counts in zip([0] * (len(BOUNDS) + 1), *histograms, strict=True)]

    def values_of(self, label: str, name: str) -> list[str]:
        return list(dict.fromkeys(labels_of(sample)[label] for sample in self.select(name)))


@dataclass(frozen=True)
class Interval:
    """What happened between two readings."""

    before: Reading
    after: Reading

    def rate(self, name: str, **labels: str) -> float:
        """A second."""
        change = self.after.total(name, **labels) - self.before.total(name, **labels)
        return max(change, 0) / (self.after.seconds - self.before.seconds)

    def microseconds(self, fraction: float, name: str, **labels: str) -> float | None:
        """A quantile, interpolated within its bucket as Prometheus does. None if nothing was timed."""
        pairs = zip(self.before.buckets(name, **labels), self.after.buckets(name, **labels), strict=True)
        return _quantile((max(after - before, 0) for before, after in pairs), fraction)


def labels_of(sample: Sample) -> dict[str, str]:
    """Its own, and the process that it is about."""
    return {"process": sample.role} | sample.labels


def _quantile(counts: Iterable[int], fraction: float) -> float | None:
    totals = [0, *accumulate(counts)]
    if not totals[-1]:
        return None
    rank, edges = fraction * totals[-1], (0, *BOUNDS, BOUNDS[-1])
    at = next(at for at, total in enumerate(totals) if total >= rank)
    within = (rank - totals[at - 1]) / (totals[at] - totals[at - 1])
    return round((edges[at - 1] + within * (edges[at] - edges[at - 1])) / 1000, 1)

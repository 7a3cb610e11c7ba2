"""Counters, gauges and histograms in shared memory. Each process writes its own page, and any can read them all.

Ask for a handle once, and update it once for each batch:

    orders = host.counters.counter("orders_total", "Orders entered.", protocol="fix")
    orders.add(count)

Names follow Prometheus, less the `crossbook_` prefix. Labels must come from a small, fixed set.
"""

import mmap
from bisect import bisect_left
from collections.abc import Sequence
from typing import Final, final

from msgspec import json
from mypy_extensions import i64

from .samples import BOUNDS, Kind, Sample

# A page is the count of words in use, then entries: the size of a JSON key, the key, and the values.
_PAGE_WORDS: Final = 1 << 15
_HISTOGRAM_WORDS: Final = len(BOUNDS) + 2  # the sum, then each bucket


@final
class Cell:
    """A counter or a gauge."""

    def __init__(self, words: memoryview) -> None:
        self._words = words

    def add(self, amount: i64 = 1) -> None:
        self._words[0] = self.get() + amount

    def set(self, value: i64) -> None:
        self._words[0] = value

    def get(self) -> i64:
        return self._words[0]


@final
class Histogram:
    def __init__(self, words: memoryview) -> None:
        self._words = words

    def observe(self, nanoseconds: i64, count: i64 = 1) -> None:
        """Records `count` things that each took this long."""
        words = self._words
        words[0] += nanoseconds * count
        words[1 + bisect_left(BOUNDS, nanoseconds)] += count


@final
class Counters:
    """One role's page. With no arguments, a page that is shared with nobody."""

    def __init__(self, roles: Sequence[str] = ("",), role: str | None = None, memory: mmap.mmap | None = None) -> None:
        self._roles = roles
        self._memory = memory or mmap.mmap(-1, 8 * _PAGE_WORDS * len(roles))
        self._page = self._page_of(roles[0] if role is None else role)
        self._values = _entries(self._page)

    def of(self, role: str) -> "Counters":
        """Another role's page. A forked process takes its own, and counts on from where its last life stopped."""
        return Counters(self._roles, role, self._memory)

    def counter(self, name: str, help: str, **labels: str) -> Cell:
        return Cell(self._find("counter", name, help, labels))

    def gauge(self, name: str, help: str, **labels: str) -> Cell:
        return Cell(self._find("gauge", name, help, labels))

    def histogram(self, name: str, help: str, **labels: str) -> Histogram:
        return Histogram(self._find("histogram", name, help, labels))

    def stage(self, stage: str) -> Histogram:
        """The latency of one stage on an order's way."""
        return self.histogram("stage_latency_seconds", "How long a batch spends in each stage.", stage=stage)

    def read_all(self) -> list[Sample]:
        """What every process of the venue has counted. It takes no lock, and delays none of them."""
        samples = []
        for role in self._roles:
            for key, words in _entries(self._page_of(role)).items():
                kind, name, help, labels = json.decode(key)
                values = words.tolist()
                samples.append(Sample(role, kind, name, help, labels, values[0], tuple(values[1:])))
        return samples

    def _page_of(self, role: str) -> memoryview:
        start = self._roles.index(role) * _PAGE_WORDS
        return memoryview(self._memory).cast("q")[start : start + _PAGE_WORDS]

    def _find(self, kind: Kind, name: str, help: str, labels: dict[str, str]) -> memoryview:
        key = json.encode((kind, name, help, labels), order="sorted")
        key += b" " * (-len(key) & 7)
        if key not in self._values:
            page = self._page
            at = page[0] + 1
            start = at + 1 + len(key) // 8
            end = start + _width(key)
            if end > _PAGE_WORDS:
                return memoryview(bytearray(8 * _width(key))).cast("q")  # a lost metric must not stop the venue
            page[at] = len(key) // 8
            page[at + 1 : start] = memoryview(key).cast("q")
            page[0] = end - 1
            self._values[key] = page[start:end]
        return self._values[key]


def _width(key: bytes) -> int:
    return _HISTOGRAM_WORDS if key.startswith(b'["histogram"') else 1


def _entries(page: memoryview) -> dict[bytes, memoryview]:
    found = {}
    at = 1
    while at <= page[0]:
        start = at + 1 + page[at]
        key = page[at + 1 : start].tobytes()
        if not key or b"\0" in key:
            break  # still being written
        at = start + _width(key)
        found[key] = page[start:at]
    return found

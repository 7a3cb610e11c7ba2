"""A histogram of durations that is accurate to 1 part in 64, from a nanosecond up."""

from itertools import accumulate
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

_STEPS: Final = 64  # buckets to each doubling
_BUCKETS: Final = 58 * _STEPS


@final
class Latencies:
    def __init__(self) -> None:
        self._counts = vec[i64]([0] * _BUCKETS)

    def record(self, nanoseconds: i64) -> None:
        bucket: i64 = 0
        while nanoseconds >= 2 * _STEPS:
            nanoseconds >>= 1
            bucket += _STEPS
        self._counts[bucket + max(nanoseconds, i64(0))] += 1

    def counts(self) -> dict[int, int]:
        """By the longest duration of each bucket that is not empty. Histograms merge by adding these."""
        found: dict[int, int] = {}
        for bucket in range(_BUCKETS):
            if self._counts[bucket]:
                shift = max(bucket // _STEPS - 1, 0)
                found[((bucket - shift * _STEPS + 1) << shift) - 1] = self._counts[bucket]
        return found


def percentile(counts: dict[int, int], percent: float) -> int:
    """Of what `Latencies.counts` gives. It errs on the long side, and is 0 if there are none."""
    durations = sorted(counts)
    rank = sum(counts.values()) * percent / 100
    for duration, total in zip(durations, accumulate([counts[each] for each in durations]), strict=True):
        if total >= rank:
            return duration
    return 0

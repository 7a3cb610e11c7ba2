"""Shares the alphabet out among shards. A list of bounds has the first symbol of each shard but the first."""

from collections.abc import Mapping
from string import ascii_uppercase

from ..core.settings.live import Live
from .snapshots import Manifest


def starting_bounds(live: Live, snapshot: Manifest) -> list[str]:
    """Empty if it is too early to say."""
    if live.ranges or not snapshot.symbols:
        return list(live.ranges)
    loads = snapshot.loads if live.balance == "load" else [0] * len(snapshot.symbols)
    return balanced_bounds({name: 1 + load for name, load in zip(snapshot.symbols, loads, strict=True)}, live.shards)


def balanced_bounds(weights: Mapping[str, int], shards: int) -> list[str]:
    """Ranges of about equal weight. With too few symbols to go by, equal parts of the alphabet."""
    if len(weights) < shards:
        weights = {first + second: 1 for first in ascii_uppercase for second in ("", "H", "P")}
    symbols = sorted(weights)
    bounds: list[str] = []
    left, taken = sum(weights.values()), 0
    for index, symbol in enumerate(symbols):
        unfilled = shards - len(bounds)
        is_full = taken + weights[symbol] / 2 > left / unfilled
        if taken and unfilled > 1 and (is_full or len(symbols) - index < unfilled):
            bounds.append(symbol)
            left, taken = left - taken, 0
        taken += weights[symbol]
    return bounds

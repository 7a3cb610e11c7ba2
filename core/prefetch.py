"""Asks the processor for memory ahead of its use. A wait for memory takes as long as a whole message does."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

_LEAST_BYTES: Final = 512


def first_to_scout(batch: bytes) -> i64:
    """Where to start running ahead in a batch: nowhere if it is so short that few waits would overlap."""
    return i64(0) if len(batch) >= _LEAST_BYTES else i64(-1)


def prefetch(thing: object, size: i64) -> None:
    """Says that the first `size` bytes of an object will soon be read.

    It does nothing in Python. The build turns a call into prefetch instructions if `size` is a constant and `thing` is
    an attribute or an item of a `vec`.
    """


def prefetch_word(words: vec[i64], index: i64) -> None:
    """The same for one item of a `vec`."""


def prefetch_byte(data: bytes, index: i64) -> None:
    """The same for a place in `data`, which may be past its end."""

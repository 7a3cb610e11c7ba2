"""A hash table from integers to integers that makes no object for an entry."""

from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from .prefetch import prefetch_word

_FIRST_SLOTS: Final = 16
#: A table under this size is kept a quarter full, so that few keys have to probe.
_SPARSE_SLOTS: Final = 1 << 16


@final
class IntMap:
    """Keys and values are not 0, which stands for absent. Open addressing, at most half full."""

    def __init__(self) -> None:
        self.count: i64 = 0
        self._mask: i64 = _FIRST_SLOTS - 1
        self._cells = vec[i64]([0] * (2 * _FIRST_SLOTS))  # key, value, key, value...

    def get(self, key: i64) -> i64:
        cells = self._cells
        return cells[2 * _slot(cells, self._mask, key) + 1]

    def expect(self, key: i64) -> None:
        prefetch_word(self._cells, 2 * (_scatter(key) & self._mask))

    def put(self, key: i64, value: i64) -> None:
        cells = self._cells
        slot = _slot(cells, self._mask, key)
        cells[2 * slot + 1] = value
        if cells[2 * slot] == 0:
            cells[2 * slot] = key
            self.count += 1
            if (4 if self._mask < _SPARSE_SLOTS else 2) * self.count > self._mask:
                self._grow()

    def pop(self, key: i64) -> i64:
        cells, mask = self._cells, self._mask
        hole = _slot(cells, mask, key)
        value = cells[2 * hole + 1]
        if value == 0:
            return 0
        self.count -= 1
        slot = (hole + 1) & mask
        while cells[2 * slot]:
            # Close the hole with any later entry that had to probe past it.
            if (slot - _scatter(cells[2 * slot])) & mask >= (slot - hole) & mask:
                cells[2 * hole] = cells[2 * slot]
                cells[2 * hole + 1] = cells[2 * slot + 1]
                hole = slot
            slot = (slot + 1) & mask
        cells[2 * hole] = 0
        cells[2 * hole + 1] = 0
        return value

    def items(self) -> list[tuple[int, int]]:
        """Every entry, in no stated order."""
        cells = self._cells
        return [(cells[at], cells[at + 1]) for at in range(0, len(cells), 2) if cells[at]]

    def _grow(self) -> None:
        old = self._cells
        self._mask = 2 * self._mask + 1
        self._cells = vec[i64]([0] * (2 * len(old)))
        at: i64 = 0
        while at < len(old):
            if old[at]:
                slot = _slot(self._cells, self._mask, old[at])
                self._cells[2 * slot] = old[at]
                self._cells[2 * slot + 1] = old[at + 1]
            at += 2


def _slot(cells: vec[i64], mask: i64, key: i64) -> i64:
    slot = _scatter(key) & mask
    while cells[2 * slot] != key and cells[2 * slot] != 0:
        slot = (slot + 1) & mask
    return slot


def _scatter(key: i64) -> i64:
    # No product leaves 63 bits, so compiled and plain code agree. Four neighbouring keys share a cache line.
    return ((key >> 2 ^ key >> 33) & 0x7FFFFFFF) * 0x9E3779B1 >> 24 << 2 | key & 3

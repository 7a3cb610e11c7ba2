"""The highest and lowest sale of the last few minutes, for Rule 4120(a)(11)."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

_SPARE: Final = 1024


@final
class PriceWindow:
    """Gives the highest of the recent values. A second one, given negated prices, gives the lowest."""

    def __init__(self) -> None:
        self._cells = vec[i64]()  # time, value, time, value...; values fall as times rise
        self._start: i64 = 0
        self._end: i64 = 0

    def add(self, time: i64, value: i64, since: i64) -> i64:
        """Returns the highest value from `since` on."""
        cells, end = self._cells, self._end
        while end > self._start and cells[end - 1] <= value:
            end -= 2
        if end == len(cells):
            cells = self._cells = append(append(cells, time), value)
        cells[end] = time
        cells[end + 1] = value
        self._end = end + 2
        while cells[self._start] < since:
            self._start += 2
        highest = cells[self._start + 1]
        if self._start > _SPARE and 2 * self._start > self._end:
            self.reset(self.cells())
        return highest

    def cells(self) -> list[int]:
        return [self._cells[at] for at in range(self._start, self._end)]

    def reset(self, cells: list[int]) -> None:
        self._cells = vec[i64]([cell for cell in cells])  # noqa: C416 - vec takes no list of boxed integers
        self._start = 0
        self._end = len(cells)

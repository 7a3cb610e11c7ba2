"""Finds things by reference number, and makes no object for an entry."""

from typing import Final, Generic, TypeVar, cast, final

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from .prefetch import prefetch

_FIRST_SLOTS: Final = 64
#: A table under this size is kept emptier, since each step along a chain is a cache miss.
_SPARSE_SLOTS: Final = 1 << 17
_ENTRY_BYTES: Final = 208


@mypyc_attr(acyclic=True)
class Numbered:
    def __init__(self, ref: i64) -> None:
        self.ref = ref
        self.chain: Numbered | None = None


_T = TypeVar("_T", bound=Numbered)


@final
class RefTable(Generic[_T]):
    """Chained through its entries. Numbers rise, so the newest entries are neighbours in it, and in the cache."""

    def __init__(self) -> None:
        self._count: i64 = 0
        self._mask: i64 = _FIRST_SLOTS - 1
        self._slots = vec[Numbered | None]([None] * _FIRST_SLOTS)

    def get(self, ref: i64) -> _T | None:
        slot = ref & self._mask
        entry = self._slots[slot]
        while entry is not None and entry.ref != ref:
            entry = entry.chain
        return cast(_T | None, entry)

    def expect(self, ref: i64) -> None:
        slot = ref & self._mask
        prefetch(self._slots[slot], _ENTRY_BYTES)

    def add(self, entry: _T) -> None:
        self._count += 1
        if (4 if self._mask < _SPARSE_SLOTS else 2) * self._count > self._mask:
            entries = self.all()
            self._mask = 2 * self._mask + 1
            self._slots = vec[Numbered | None]([None] * (self._mask + 1))
            for each in entries:
                self._link(each)
        self._link(entry)

    def remove(self, entry: _T) -> None:
        slot = entry.ref & self._mask
        before = self._slots[slot]
        if before is entry:
            self._slots[slot] = entry.chain
        else:
            while before is not None and before.chain is not entry:
                before = before.chain
            assert before is not None, "the entry is not in the table"
            before.chain = entry.chain
        entry.chain = None
        self._count -= 1

    def all(self) -> list[_T]:
        entries: list[_T] = []
        for entry in self._slots:
            while entry is not None:
                entries.append(cast(_T, entry))
                entry = entry.chain
        return entries

    def _link(self, entry: Numbered) -> None:
        slot = entry.ref & self._mask
        entry.chain = self._slots[slot]
        self._slots[slot] = entry

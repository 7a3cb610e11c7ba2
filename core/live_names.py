"""Finds a live order's name by its id.

A dict makes `Exchange` about 6% slower, and so does a `RefTable`, which needs a second object for each order.
"""

import os
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from .ref_table import Numbered

_FIRST_SLOTS: Final = 64
#: Drawn afresh in each process, so that no set of ids always shares a slot. Nothing but speed depends on it.
_FACTOR: Final[i64] = 1 << 29 | int.from_bytes(os.urandom(4), "little") >> 3 | 1


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Name(Numbered):
    def __init__(self, ref: i64, id: str, locate: i64) -> None:
        super().__init__(ref)
        self.id = id
        self.locate = locate
        self.code: i64 = -1  # the hash of its id, while it is live
        self.behind: Name | None = None


@final
class LiveNames:
    """A hash table chained through the names themselves."""

    def __init__(self) -> None:
        self._count: i64 = 0
        self._mask: i64 = _FIRST_SLOTS - 1
        self._slots = vec[Name | None]([None] * _FIRST_SLOTS)
        self._hashed = ""  # the last id, since one is asked for before it is put
        self._code: i64 = 0

    def get(self, id: str) -> Name | None:
        code = self._code_of(id)
        slot = code & self._mask
        name = self._slots[slot]
        while name is not None and (name.code != code or name.id != id):
            name = name.behind
        return name

    def put(self, name: Name) -> None:
        """It takes the place of any other with its id."""
        other = self.get(name.id)
        if other is not None:
            self.remove(other)
        self._count += 1
        if 2 * self._count > self._mask:
            names = self.all()
            self._mask = 2 * self._mask + 1
            self._slots = vec[Name | None]([None] * (self._mask + 1))
            for each in names:
                self._link(each)
        name.code = self._code
        self._link(name)

    def remove(self, name: Name) -> None:
        """Does nothing if it is not live."""
        if name.code < 0:
            return
        slot = name.code & self._mask
        before = self._slots[slot]
        if before is name:
            self._slots[slot] = name.behind
        else:
            while before is not None and before.behind is not name:
                before = before.behind
            assert before is not None, "the name is not in the table"
            before.behind = name.behind
        name.behind, name.code = None, -1
        self._count -= 1

    def all(self) -> list[Name]:
        """In no stated order."""
        names = []
        for name in self._slots:
            while name is not None:
                names.append(name)
                name = name.behind
        return names

    def _code_of(self, id: str) -> i64:
        """Ids that differ only in their last digit get neighbouring slots. No product leaves 63 bits."""
        if id is not self._hashed:
            code: i64 = 0
            for place in range(i64(len(id))):
                code = (code * _FACTOR >> 13 & 0xFFFFFFFF) + ord(id[place])
            self._hashed, self._code = id, code
        return self._code

    def _link(self, name: Name) -> None:
        slot = name.code & self._mask
        name.behind = self._slots[slot]
        self._slots[slot] = name

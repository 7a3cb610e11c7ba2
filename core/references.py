"""Order reference numbers that are known before their commands are sequenced, as a gateway's process needs."""

from typing import Final, final

from mypy_extensions import i64

#: They start this far above the sequence number, so that they meet none that an order took from its command.
LENT_REFS: Final = 1 << 32
#: So many are lent at a time. It is no power of two, so that blocks do not fall on each other in a hash table.
BLOCK: Final = 250_000


@final
class References:
    """Rising numbers. Made with a `first`, it has all from there on. Otherwise it lives on blocks that it is lent."""

    def __init__(self, first: i64 = 0) -> None:
        self.next = first
        #: The start of the block to go on with, or 0.
        self.spare: i64 = 0
        self._end: i64 = 0

    def take(self) -> i64:
        if self.next == self._end:
            assert self.spare, "the order references have run out"
            self.next, self._end, self.spare = self.spare, self.spare + BLOCK, 0
        self.next += 1
        return self.next - 1

    def is_low(self) -> bool:
        """Until a borrower is, it has enough for all that one turn can read."""
        return not self.spare and self._end - self.next < BLOCK // 2

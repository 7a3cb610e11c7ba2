"""Orders as they stood at each execution, kept on disk for the day that a trade is broken."""

from bisect import bisect_left
from pathlib import Path
from typing import Final, final

from librt.strings import write_i64_le
from mypy_extensions import i64

from ..core.records import int64
from .orders import Order
from .stream import MessageStream

_ORDER: Final = 16  # after the match number and the report's number


@final
class Fills:
    def __init__(self, path: Path | None) -> None:
        self.stream = MessageStream(path)

    def add(self, match: i64, report: i64, order: Order) -> None:
        """Match numbers never fall."""
        out = self.stream.begin(_ORDER + order.packed_size())
        write_i64_le(out, match)
        write_i64_le(out, report)
        order.pack(out)

    def find(self, match: i64, ref: i64) -> tuple[int, Order] | None:
        """The number of the report that told of one side of a trade, and that side's order."""
        self.stream.publish()
        before = bisect_left(range(1, int(self.stream.count) + 1), int(match), key=self._match_at)
        for record in self.stream.messages(before + 1, 2):
            order = Order()
            order.unpack(record, _ORDER)
            if int64(record, 0) == match and order.ref == ref:
                return int64(record, 8), order
        return None

    def _match_at(self, number: int) -> int:
        return int64(self.stream.messages(number, 1)[0], 0)

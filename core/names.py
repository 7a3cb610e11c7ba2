"""The ids that users give their orders, and the reference numbers that records use for them."""

from typing import Final, final

from msgspec import msgpack
from mypy_extensions import i64

from . import command_layout as layout
from .documents import decode_action
from .records import LOCATE, REF, int64, kind_of, size_of, uint16

_SNAPSHOT_VERSION: Final = 1
#: A request can cross with its order's last fill, so the names of so many finished orders are kept for the answer.
_FINISHED_KEPT: Final = 512


@final
class OrderNames:
    """An id may be used again once its order is finished."""

    def __init__(self) -> None:
        self._live: dict[str, int] = {}  # the reference, shifted, and the locate
        self._ids: dict[int, str] = {}
        self._finished: list[int] = []
        # Most events are about the order of the last command, and these spare a look-up.
        self._last_ref: i64 = -1
        self._last_id = ""

    def add(self, ref: i64, id: str, locate: i64) -> None:
        self._live[id] = ref << 16 | locate
        self._ids[ref] = self._last_id = id
        self._last_ref = ref

    def mention(self, ref: i64, id: str) -> None:
        """Names something that is not an order, such as a refusal, for long enough to report it."""
        if id and ref not in self._ids:
            self._ids[ref] = id
            self._finished.append(ref)

    def find(self, id: str) -> tuple[i64, i64]:
        """A live order's reference and locate, or zeros."""
        packed: i64 = self._live.get(id, 0)
        if packed:
            self._last_ref, self._last_id = packed >> 16, id
        return packed >> 16, packed & 0xFFFF

    def id_of(self, ref: i64) -> str:
        if ref == self._last_ref:
            return self._last_id
        id = self._ids.get(ref)
        return f"#{ref}" if id is None else id

    def knows(self, ref: i64) -> bool:
        return ref in self._ids

    def finish(self, ref: i64, id: str) -> None:
        packed: i64 = self._live.get(id, 0)
        if packed >> 16 == ref:
            del self._live[id]
        self._finished.append(ref)

    def tidy(self) -> None:
        """Call it between batches."""
        if len(self._finished) > 2 * _FINISHED_KEPT:
            for ref in self._finished[:-_FINISHED_KEPT]:
                if ref in self._ids:
                    del self._ids[ref]
            del self._finished[:-_FINISHED_KEPT]

    def recall(self, commands: bytes) -> None:
        """Learns the names in a batch of commands."""
        at: i64 = 0
        while at < len(commands):
            kind = kind_of(commands, at)
            if kind == layout.ENTER or kind == layout.REPLACE:
                id = layout.order_id(commands, at).decode("utf-8", "replace")
                if id:
                    self.add(int64(commands, at + REF), id, uint16(commands, at + LOCATE))
            elif kind == layout.REFUSE:
                self.mention(int64(commands, at + REF), layout.refused_id(commands, at).decode("utf-8", "replace"))
            elif kind == layout.ACTION and int64(commands, at + REF):
                id = getattr(decode_action(layout.body(commands, at)), "id", None) or ""
                if id:
                    self.name_action(int64(commands, at + REF), id, uint16(commands, at + LOCATE))
            at += size_of(commands, at)

    def name_action(self, ref: i64, id: str, locate: i64) -> None:
        """An action's id never takes the place of a live order's."""
        self._ids[ref] = id
        self._live.setdefault(id, ref << 16 | locate)

    def snapshot(self) -> bytes:
        return msgpack.encode((_SNAPSHOT_VERSION, self._live, self._ids, self._finished))

    def restore(self, snapshot: bytes) -> None:
        self._last_ref = -1
        _, self._live, self._ids, self._finished = msgpack.decode(snapshot) if snapshot else (0, {}, {}, [])

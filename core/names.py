"""The ids that users give their orders, and the reference numbers that records use for them."""

from typing import Final, final

from librt.vecs import append, vec
from msgspec import msgpack
from mypy_extensions import i64

from . import command_layout as layout
from .documents import decode_action
from .live_names import LiveNames, Name
from .prefetch import prefetch
from .records import LOCATE, REF, int64, kind_of, size_of, uint16
from .ref_table import RefTable

_SNAPSHOT_VERSION: Final = 1
#: A request can cross with its order's last fill, so the names of so many finished orders are kept for the answer.
_FINISHED_KEPT: Final = 1 << 10
_RING_MASK: Final = _FINISHED_KEPT - 1


@final
class _Past:
    """The names of the orders that finished last, in a ring. Few are ever asked for, so it has no index."""

    def __init__(self) -> None:
        self._refs = vec[i64]([0] * _FINISHED_KEPT)
        self._ids = vec[str]([""] * _FINISHED_KEPT)
        self._count: i64 = 0

    def add(self, ref: i64, id: str) -> None:
        place, following = self._count & _RING_MASK, (self._count + 1) & _RING_MASK
        self._refs[place] = ref
        self._ids[place] = id
        self._count += 1
        prefetch(self._ids[following], 1)

    def get(self, ref: i64) -> str | None:
        refs = self._refs
        for place in range(min(self._count, i64(_FINISHED_KEPT))):
            if refs[place] == ref:
                return self._ids[place]
        return None

    def all(self) -> list[tuple[int, str]]:
        """Oldest first."""
        places = [number % _FINISHED_KEPT for number in range(max(0, int(self._count) - _FINISHED_KEPT), self._count)]
        return [(self._refs[place], self._ids[place]) for place in places]


@final
class OrderNames:
    """An id may be used again once its order is finished."""

    def __init__(self) -> None:
        self._live = LiveNames()
        self._known: RefTable[Name] = RefTable()
        self._finished = vec[i64]()  # the first so many have finished since the last `tidy`
        self._finished_count: i64 = 0
        self._past = _Past()

    def add(self, ref: i64, id: str, locate: i64) -> None:
        self._live.put(self._name(ref, id, locate))
        self._known.expect(ref + 2)

    def mention(self, ref: i64, id: str) -> None:
        """Names something that is not an order, such as a refusal, for long enough to report it."""
        if id and not self.knows(ref):
            self._name(ref, id, 0)
            self._retire(ref)

    def find(self, id: str) -> tuple[i64, i64]:
        """A live order's reference and locate, or zeros."""
        name = self._live.get(id)
        return (i64(0), i64(0)) if name is None else (name.ref, name.locate)

    def id_of(self, ref: i64) -> str:
        name = self._known.get(ref)
        return (self._past.get(ref) or f"#{ref}") if name is None else name.id

    def knows(self, ref: i64) -> bool:
        return self._known.get(ref) is not None or self._past.get(ref) is not None

    def finish(self, ref: i64, id: str) -> None:
        name = self._known.get(ref) or self._live.get(id)
        if name is not None and name.ref == ref:
            self._live.remove(name)
        self._retire(ref)

    def tidy(self) -> None:
        """Call it between batches."""
        for number in range(self._finished_count):
            ref = self._finished[number]
            name = self._known.get(ref)
            if name is not None:
                self._known.remove(name)
                self._past.add(ref, name.id)
        self._finished_count = 0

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
        name = self._name(ref, id, locate)
        if self._live.get(id) is None:
            self._live.put(name)

    def snapshot(self) -> bytes:
        live = dict(sorted([(name.id, int(name.ref << 16 | name.locate)) for name in self._live.all()]))
        past = self._past.all()
        ids = dict(past + sorted([(int(name.ref), name.id) for name in self._known.all()]))
        finished = [ref for ref, _ in past] + list(self._finished[: self._finished_count])
        return msgpack.encode((_SNAPSHOT_VERSION, live, ids, finished))

    def restore(self, snapshot: bytes) -> None:
        _, live, ids, finished = msgpack.decode(snapshot) if snapshot else (0, {}, {}, [])
        self._known, self._live = RefTable(), LiveNames()
        for ref, id in ids.items():
            self._name(ref, id, 0)
        for id, packed in live.items():
            self.add(packed >> 16, id, packed & 0xFFFF)
        self._finished, self._finished_count, self._past = vec[i64](finished), len(finished), _Past()

    def _retire(self, ref: i64) -> None:
        if self._finished_count == len(self._finished):
            self._finished = append(self._finished, ref)
        self._finished[self._finished_count] = ref
        self._finished_count += 1

    def _name(self, ref: i64, id: str, locate: i64) -> Name:
        name = self._known.get(ref)
        if name is None:
            name = Name(ref, id, locate)
            self._known.add(name)
        else:
            name.id, name.locate = id, locate
        return name

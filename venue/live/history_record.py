"""What a venue remembers of the history that it has played, also through runs without `--replay`."""

from msgspec import Struct, msgpack

from ...core.errors import CrossbookError
from ...feeds.history_conflicts import Conflicts

_VERSION = 1


class Place(Struct, array_like=True):
    """How far a file has been played. It is journaled with the commands, so a restart repeats and skips none."""

    version: int = _VERSION
    name: str = ""
    messages: int = 0
    midnight: int = 0
    #: Of the file's first orders. A record without one knows its file by name.
    fingerprint: bytes = b""


class HistoryRecord:
    """A gateway that writes nothing."""

    def __init__(self) -> None:
        self.place = Place()
        self.conflicts = Conflicts()

    def recall(self, commands: bytes) -> None:
        if memo := self.conflicts.expect(commands):
            self.place = _known(msgpack.decode(memo, type=Place))

    def on_events(self, batch: bytes) -> None:
        if self.place.name:
            self.conflicts.on_events(batch)

    def snapshot(self) -> bytes:
        return msgpack.encode((self.place, self.conflicts.snapshot()))

    def restore(self, snapshot: bytes) -> None:
        place, conflicts = msgpack.decode(snapshot, type=tuple[Place, bytes]) if snapshot else (Place(), b"")
        self.place = _known(place)
        self.conflicts.restore(conflicts)

    def listen(self) -> None:
        pass

    def close(self) -> None:
        pass


def _known(place: Place) -> Place:
    if place.version != _VERSION:
        raise CrossbookError(f"the replay's record has version {place.version}; this release reads {_VERSION}")
    return place

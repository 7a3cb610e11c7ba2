"""The live ITCH feed: one numbered session a day, which every transport serves."""

from collections.abc import Callable
from pathlib import Path
from typing import Final, final

from librt.strings import read_u16_be
from msgspec import msgpack
from mypy_extensions import i64

from ..core.clock import DAY, to_datetime
from ..core.errors import CrossbookError
from ..gateway.soup import SoupSession
from ..gateway.stream import MessageStream
from .itch_encoder import ItchEncoder
from .itch_layout import PREFIX
from .itch_writer import DayFile

_VERSION: Final = 1
#: The latest sessions, for which requests are still answered.
_KEPT_SESSIONS: Final = 8


@final
class ItchFeed:
    """A follower. Its messages and their numbers follow from the log alone, so a restart changes neither."""

    def __init__(self, folder: Path, keeps_files: bool) -> None:
        self.encoder = ItchEncoder()
        #: Oldest first. Until the first day begins there is an empty one.
        self.sessions = [SoupSession("0", MessageStream(None))]
        #: Each is given a session, the number of its first new message, and the new messages behind their lengths.
        self.on_messages: list[Callable[[SoupSession, int, bytes], None]] = []
        self._folder = folder
        self._keeps_files = keeps_files
        self._file: DayFile | None = None

    @property
    def session(self) -> SoupSession:
        return self.sessions[-1]

    def on_events(self, batch: bytes) -> None:
        blocks = self.encoder.encode(batch)
        start = 0
        for offset, day in self.encoder.openings:
            name = to_datetime(day * DAY).strftime("%Y%m%d")
            if name != self.session.name:
                self._publish(blocks[start:offset])
                self._begin(name, b"", 0)
                start = offset
        self._publish(blocks[start:])

    def snapshot(self) -> bytes:
        sessions = [(session.name, session.stream.snapshot()) for session in self.sessions if session.stream.count]
        return msgpack.encode((_VERSION, self.encoder.snapshot(), sessions))

    def restore(self, snapshot: bytes) -> None:
        version, encoder, sessions = msgpack.decode(snapshot) if snapshot else (_VERSION, b"", [])
        if version != _VERSION:
            raise CrossbookError(f"the ITCH feed's snapshot has version {version}, not {_VERSION}")
        self.encoder.restore(encoder)
        self.close()
        self.sessions = [SoupSession("0", MessageStream(None))]
        for number, (name, stream) in enumerate(sessions, 1):
            self._begin(name, stream, len(sessions) - number)

    def flush(self) -> None:
        self.session.stream.store()

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def _begin(self, name: str, snapshot: bytes, age: int) -> None:
        self.session.end()
        self.flush()
        self.close()
        stream = MessageStream(self._folder / "sessions" / name)
        try:
            stream.restore(snapshot)
        except CrossbookError:
            if age:
                return  # somebody has tidied a past day away
            raise
        self.sessions = [*self.sessions[1 - _KEPT_SESSIONS :], SoupSession(name, stream)]
        if self._keeps_files and not age:
            self._file = DayFile(self._folder / f"{name}.itch", stream)

    def _publish(self, blocks: bytes) -> None:
        if not blocks:
            return
        session = self.session
        stream = session.stream
        first = stream.count + 1
        at: i64 = 0
        while at < len(blocks):
            start = at + PREFIX
            at = start + i64(read_u16_be(blocks, at))
            stream.append(blocks[start:at])
        for send in self.on_messages:
            send(session, first, blocks)
        stream.publish()
        if self._file is not None:
            self._file.append(blocks)

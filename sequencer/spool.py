"""The event stream since the last snapshot, in files with no name. A follower that lags or restarts reads from here."""

import os
import tempfile
from bisect import bisect_right
from pathlib import Path
from typing import IO

from ..transport.framing import HEADER_SIZE, Unframer, framed_size, header_of

_FILE_BYTES = 32 << 20
#: Files are used again, because writing over cached pages costs much less than getting new ones.
_SPARE_FILES = 12


class Spool:
    """Messages by byte offset. Recovery makes them again from the journal, so they are never synced."""

    def __init__(self, directory: Path) -> None:
        self.end = 0
        self._directory = directory
        self._starts: list[int] = []
        self._files: list[IO[bytes]] = []
        self._spare: list[IO[bytes]] = []
        self._unwritten: dict[int, bytes] = {}  # what a full disk had no room for

    def append(self, kind: int, number: int, payload: bytes) -> None:
        header = header_of(kind, number, payload)
        try:
            if not self._files or self.end - self._starts[-1] >= _FILE_BYTES:
                self._files.append(self._spare.pop() if self._spare else self._new_file())
                self._starts.append(self.end)
            written = os.pwritev(self._files[-1].fileno(), (header, payload), self.end - self._starts[-1])
        except OSError:
            written = 0
        if written < HEADER_SIZE + len(payload):
            self._unwritten[self.end] = header + payload
        self.end += HEADER_SIZE + len(payload)

    def read(self, offset: int) -> tuple[int, int, bytes]:
        data = self._unwritten.get(offset)
        if data is None:
            index = bisect_right(self._starts, offset) - 1
            descriptor, at = self._files[index].fileno(), offset - self._starts[index]
            data = os.pread(descriptor, framed_size(os.pread(descriptor, HEADER_SIZE, at)), at)
        message = Unframer()
        message.feed(data)
        message.next()
        return message.kind, message.number, message.payload

    def trim(self, offset: int) -> list[IO[bytes]]:
        """Forgets what comes before `offset`. Returns files for the caller to close, which takes time."""
        count = max(0, bisect_right(self._starts, offset) - 1)
        old, self._files, self._starts = self._spare + self._files[:count], self._files[count:], self._starts[count:]
        self._unwritten = {at: data for at, data in self._unwritten.items() if at >= offset}
        self._spare = old[:_SPARE_FILES]
        return old[_SPARE_FILES:]

    def _new_file(self) -> IO[bytes]:
        return tempfile.TemporaryFile(dir=self._directory, buffering=0)

"""Publishes ITCH 5.0 to a file."""

import gzip
import logging
import os
from bisect import bisect_right
from pathlib import Path

from ..core.errors import CrossbookError, InputError
from ..gateway.stream import MessageStream
from .itch_encoder import ItchEncoder
from .itch_messages import frame

_COPIED_AT_ONCE = 1 << 14
_log = logging.getLogger(__name__)


class ItchFile:
    """Follows the events and writes a BinaryFILE, gzipped if its name ends in .gz."""

    def __init__(self, path: Path | str) -> None:
        self._path = Path(path)
        self._encoder = ItchEncoder()
        try:
            # No time in the gzip header, so that equal runs give equal files.
            is_gzip = self._path.suffix == ".gz"
            self._file = gzip.GzipFile(path, "wb", compresslevel=1, mtime=0) if is_gzip else self._path.open("wb")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def on_events(self, batch: bytes) -> None:
        try:
            self._file.write(self._encoder.encode(batch))
        except OSError as error:
            raise CrossbookError(f"cannot write {self._path}: {error.strerror}") from None

    def close(self) -> None:
        try:
            self._file.close()
        except OSError as error:
            raise CrossbookError(f"cannot write {self._path}: {error.strerror}") from None


class DayFile:
    """A live session as a BinaryFILE. If the file is short, as after a full disk, it is made up from the stream."""

    def __init__(self, path: Path, stream: MessageStream) -> None:
        self._path = path
        self._stream = stream
        self._descriptor = -1
        self._has_failed = False
        self.append(b"")

    def append(self, blocks: bytes) -> None:
        """Takes the messages that the stream has just published."""
        try:
            if self._descriptor < 0:
                self._open()
            else:
                self._write(blocks)
            self._has_failed = False
        except OSError as error:
            if not self._has_failed:
                _log.error("%s falls behind the feed until it can be written: %s", self._path, error.strerror)
            self._has_failed = True
            self.close()

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1

    def _open(self) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o644)
        size, stream = os.fstat(self._descriptor).st_size, self._stream
        # The last message whose start is in the file, or else the end of the stream.
        first = bisect_right(range(1, stream.count + 2), size, key=self._offset_of)
        os.ftruncate(self._descriptor, self._offset_of(first))
        for number in range(first, stream.count + 1, _COPIED_AT_ONCE):
            self._write(b"".join(map(frame, stream.messages(number, _COPIED_AT_ONCE))))

    def _offset_of(self, number: int) -> int:
        """The stream has one more byte before each message."""
        return self._stream.offset_of(number) - (number - 1)

    def _write(self, data: bytes) -> None:
        while data:
            data = data[os.write(self._descriptor, data) :]

"""Numbered messages that can be read again from any number, in flat memory."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Final, final

from librt.strings import BytesWriter, read_u16_be, write_u16_be
from msgspec import msgpack
from mypy_extensions import i64, u16

from ..core.errors import CrossbookError

#: Each message is stored as the SoupBinTCP packet that carries it: a length, this type, and the message.
SEQUENCED: Final = 0x53
FRAME_SIZE: Final = 3

_VERSION: Final = 1
_FILE_HEADER: Final = b"crossbook stream 1\n"
_TAIL_BYTES: Final = 1 << 16
_READ_BYTES: Final = 1 << 17  # holds the largest packet
_INDEX_STEP: Final = 1024


@final
class MessageStream:
    """The newest bytes are in memory and the rest in a file; with no path, all stay in memory.

    The file is derived from the journal, so it is never synced. It is opened for each use, so that
    thousands of streams hold no descriptors.
    """

    def __init__(self, path: Path | None) -> None:
        self.count: i64 = 0  # messages begun; the first is number 1
        self.size: i64 = 0  # bytes published
        #: Called after each `publish` that adds something.
        self.readers: list[Callable[[], None]] = []
        self._path = path
        self._out = BytesWriter()
        self._tail = bytearray()
        self._stored: i64 = 0
        self._index: list[int] = []  # where messages 1, 1 + step, 1 + 2 * step... start

    def begin(self, size: i64) -> BytesWriter:
        """Starts a message. The caller writes exactly `size` bytes to the writer that this returns."""
        out = self._out
        if self.count & (_INDEX_STEP - 1) == 0:
            self._index.append(self.size + len(out))
        self.count += 1
        write_u16_be(out, u16(size + 1))
        out.append(SEQUENCED)
        return out

    def append(self, message: bytes) -> None:
        self.begin(len(message)).write(message)

    def has_unpublished(self) -> bool:
        return len(self._out) != 0

    def publish(self) -> None:
        """Lets readers see the messages written so far. Call it once for each batch."""
        if len(self._out) == 0:
            return
        self._tail.extend(self._out.getvalue())
        self.size += len(self._out)
        self._out.truncate(0)
        for reader in self.readers.copy():
            reader()
        if self.size - self._stored >= _TAIL_BYTES:
            self.store()

    def store(self) -> None:
        """Moves the published bytes to the file. On a full disk they stay in memory until there is room."""
        if self._path is None or not self._tail:
            return
        try:
            if self._stored == 0:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._path.write_bytes(_FILE_HEADER)
            with self._path.open("r+b", buffering=0) as file:
                written = os.pwrite(file.fileno(), self._tail, len(_FILE_HEADER) + self._stored)
        except OSError:
            return
        self._stored += written
        del self._tail[:written]

    def read(self, offset: i64, limit: i64 = _READ_BYTES) -> bytes:
        """Published packets from a byte offset. The last may be cut short."""
        if offset >= self._stored or self._path is None:
            start = offset - self._stored
            return bytes(self._tail[start : start + limit])
        with self._path.open("rb", buffering=0) as file:
            data = os.pread(file.fileno(), min(limit, self._stored - offset), len(_FILE_HEADER) + offset)
        if not data:
            raise OSError(f"{self._path} has lost its end")
        return data + self.read(self._stored, limit - len(data)) if offset + len(data) == self._stored else data

    def offset_of(self, number: i64) -> i64:
        """Where a published message starts. Past the last one, where the next will."""
        if number > self.count:
            return self.size
        offset: i64 = self._index[(number - 1) // _INDEX_STEP]
        skip = (number - 1) % _INDEX_STEP
        while skip and offset < self.size:
            data = self.read(offset)
            at: i64 = 0
            while skip and at + 2 <= len(data):
                at += 2 + i64(read_u16_be(data, at))
                skip -= 1
            offset += at
        return offset

    def messages(self, first: i64, most: i64) -> list[bytes]:
        """Up to `most` published messages, from number `first`, without their framing."""
        found: list[bytes] = []
        offset = self.offset_of(first)
        while len(found) < most and offset < self.size:
            data = self.read(offset)
            at: i64 = 0
            while len(found) < most and at + 2 <= len(data):
                end = at + 2 + i64(read_u16_be(data, at))
                if end > len(data):
                    break
                found.append(data[at + FRAME_SIZE : end])
                at = end
            if at == 0:
                raise OSError(f"{self._path} is damaged at offset {offset}")
            offset += at
        return found

    def snapshot(self) -> bytes:
        """Holds what the file does not, so nothing need be written first."""
        unstored = bytes(self._tail) + self._out.getvalue()
        return msgpack.encode((_VERSION, self.count, self._stored, unstored, self._index))

    def restore(self, snapshot: bytes, is_writer: bool = True) -> None:
        """Returns to a snapshot, or to nothing given b"". Its writer cuts the file back to match."""
        version, count, stored, unstored, index = msgpack.decode(snapshot) if snapshot else (_VERSION, 0, 0, b"", [])
        if version != _VERSION:
            raise CrossbookError(f"message stream version {version} is not known; this release reads {_VERSION}")
        if self._path is not None and stored:
            if not self._path.exists() or self._path.stat().st_size < len(_FILE_HEADER) + stored:
                raise CrossbookError(f"{self._path} is shorter than its snapshot says")
            if is_writer:
                os.truncate(self._path, len(_FILE_HEADER) + stored)
        self.count, self._stored, self._index = count, stored, index
        self._tail = bytearray(unstored)
        self.size = stored + len(unstored)
        self._out.truncate(0)

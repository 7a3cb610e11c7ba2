"""The journal: every batch of commands, in order, in checksummed segment files.

A segment is named for its first command. It is a header, then frames. A frame's header has its own checksum,
so that a damaged length cannot pass for a frame that was cut short.
"""

import os
import shutil
import struct
import zlib
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Final

from ..core.errors import CrossbookError
from ..core.files import sync
from ..core.records import FORMAT_VERSION

JOURNAL_VERSION: Final = 1
MAGIC: Final = b"crossbook journal\n"
#: The magic, the journal's version, the records' version and the first sequence number.
SEGMENT_HEADER: Final = struct.Struct("<20sHHq")
MARKER: Final = b"\xc5\x0b\x00\x4a"
#: The marker, the batch's size, its last sequence number and its CRC-32. Then the CRC-32 of these.
FRAME_FIELDS: Final = struct.Struct("<4sIqI")
FRAME_HEADER_SIZE: Final = FRAME_FIELDS.size + 4

_sync_data = getattr(os, "fdatasync", os.fsync)


def segments(directory: Path) -> list[Path]:
    return sorted(directory.glob(f"{'[0-9]' * 20}.journal"))


def segment_path(directory: Path, first_seq: int) -> Path:
    return directory / f"{first_seq:020d}.journal"


def first_seq(segment: Path) -> int:
    return int(segment.stem)


class Journal:
    """Appends after the command numbered `seq`, starting with a new segment."""

    def __init__(self, directory: Path, seq: int, segment_bytes: int, fsync: bool) -> None:
        self.directory = directory
        self.seq = seq
        self._segment_bytes = segment_bytes
        self._fsync = fsync
        self._descriptor = -1
        self._size = 0

    def append(self, batch: bytes, last_seq: int) -> None:
        """When it returns, the batch will outlive this process. After an OSError, it may be tried again."""
        fields = FRAME_FIELDS.pack(MARKER, len(batch), last_seq, zlib.crc32(batch))
        data = fields + zlib.crc32(fields).to_bytes(4, "little") + batch
        if self._descriptor < 0 or self._size >= self._segment_bytes:
            self._start_segment()
        if self._size == 0:
            data = SEGMENT_HEADER.pack(MAGIC, JOURNAL_VERSION, FORMAT_VERSION, self.seq + 1) + data
        try:
            written = os.pwrite(self._descriptor, data, self._size)
            while written < len(data):
                written += os.pwrite(self._descriptor, data[written:], self._size + written)
        except OSError:
            with suppress(OSError):  # what stays is a torn end, and the next try writes the same bytes over it
                os.ftruncate(self._descriptor, self._size)
            raise
        if self._fsync:
            self._sync()
        self._size += written
        self.seq = last_seq

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
        self._descriptor = -1

    def _start_segment(self) -> None:
        self.close()
        self._size = 0
        path = segment_path(self.directory, self.seq + 1)
        self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)

    def _sync(self) -> None:
        try:
            _sync_data(self._descriptor)
            if self._size == 0:
                sync(self.directory)
        except OSError as error:
            # The kernel may have dropped the pages, and would report a second try as a success.
            raise CrossbookError(f"the journal in {self.directory} could not be synced: {error.strerror}") from None


def prune(directory: Path, seq: int, archive: Path | None = None) -> list[Path]:
    """Deletes, or moves to `archive`, the segments that end before the command numbered `seq`. Returns them."""
    found = segments(directory)
    old = [segment for segment, following in pairwise(found) if first_seq(following) <= seq]
    for segment in old:
        if archive:
            _copy(segment, archive / segment.name)
        segment.unlink()
    return old


def _copy(segment: Path, copy: Path) -> None:
    if copy.exists() and (copy.samefile(segment) or not segment.read_bytes().startswith(copy.read_bytes())):
        raise CrossbookError(f"{copy} exists already; archive each venue to a directory of its own")
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(segment, copy)
    sync(copy)
    sync(copy.parent)

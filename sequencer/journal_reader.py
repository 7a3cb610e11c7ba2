"""Reads the journal, and tells a torn end from damage."""

import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..core.errors import CrossbookError
from ..core.records import FORMAT_VERSION, SEQ, int64
from . import journal
from .journal import FRAME_FIELDS, FRAME_HEADER_SIZE, MARKER, SEGMENT_HEADER


class Frame(NamedTuple):
    batch: bytes
    last_seq: int
    checksum: int


class TornEnd(NamedTuple):
    """What a crash left of the last write."""

    segment: Path
    offset: int
    size: int

    def __str__(self) -> str:
        return f"a torn last record of {self.size} bytes in {self.segment.name} at offset {self.offset}"

    def cut(self) -> None:
        os.truncate(self.segment, self.offset)


class JournalReader:
    """Gives the frames after the command numbered `after`, or all that are there. It can follow a growing journal.

    It starts with the segment that holds that command, and checks every frame that it passes.
    """

    def __init__(self, directory: Path, after: int | None = None) -> None:
        self._directory = directory
        found = journal.segments(directory)
        oldest = journal.first_seq(found[0]) if found else 1
        self._after = oldest - 1 if after is None else after
        if oldest > self._after + 1:
            raise CrossbookError(f"commands {self._after + 1} to {oldest - 1} are no longer in {directory}")
        #: The last command read.
        self.seq = max([oldest, *(seq for seq in map(journal.first_seq, found) if seq <= self._after)]) - 1
        #: Set when `next` has returned None because of it.
        self.torn: TornEnd | None = None
        self._segment = journal.segment_path(directory, self.seq + 1)
        self._file: BinaryIO | None = None
        self._offset = 0

    def __iter__(self) -> Iterator[Frame]:
        try:
            yield from iter(self.next, None)
        finally:
            self.close()

    def next(self) -> Frame | None:
        """None at the end. Raises CrossbookError, with the segment and the offset, at damage."""
        self.torn = None
        while frame := self._read_frame() or self._cross_end():
            if frame.last_seq > self._after:
                return frame
        return None

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None

    def _read_frame(self) -> Frame | None:
        file = self._file or self._open()
        if file is None:
            return None
        fields = _fields(file.read(FRAME_HEADER_SIZE))
        if fields:
            size, last_seq, checksum = fields
            batch = file.read(size)
            if len(batch) == size and zlib.crc32(batch) == checksum:
                if int64(batch, SEQ) != self.seq + 1:
                    raise self._damage(f"command {int64(batch, SEQ)} follows command {self.seq}")
                self.seq = last_seq
                self._offset += FRAME_HEADER_SIZE + size
                return Frame(batch, last_seq, checksum)
        self.close()
        return None

    def _open(self) -> BinaryIO | None:
        try:
            file = self._segment.open("rb")
        except FileNotFoundError:
            return None
        self._file = file
        if self._offset:
            file.seek(self._offset)
        elif self._is_header(file.read(SEGMENT_HEADER.size)):
            self._offset = SEGMENT_HEADER.size
        else:
            self.close()
        return self._file

    def _is_header(self, header: bytes) -> bool:
        if len(header) < SEGMENT_HEADER.size or not any(header):
            return False
        magic, version, records, first_seq = SEGMENT_HEADER.unpack(header)
        if magic.rstrip(b"\0") != journal.MAGIC:
            raise self._damage("it does not start as a journal segment does")
        for name, found, known in (("journal", version, journal.JOURNAL_VERSION), ("record", records, FORMAT_VERSION)):
            if found != known:
                raise CrossbookError(f"{self._segment} has {name} format version {found}; this release reads {known}")
        if first_seq != self.seq + 1:
            raise self._damage(f"it starts at command {first_seq}")
        return True

    def _cross_end(self) -> Frame | None:
        """No whole frame is next. Goes on to the next segment, if this one ends as it should."""
        later = [segment for segment in journal.segments(self._directory) if segment > self._segment]
        rest = self._rest()
        if frame := self._read_frame():
            return frame  # it was being written
        if rest and (later or _holds_later_frame(rest)):
            raise self._damage("a record does not match its checksum")
        if not later:
            self.torn = TornEnd(self._segment, self._offset, len(rest)) if rest else None
            return None
        if journal.first_seq(later[0]) != self.seq + 1:
            raise self._damage(f"commands {self.seq + 1} to {journal.first_seq(later[0]) - 1} are missing")
        self._segment, self._offset = later[0], 0
        return self._read_frame() or self._cross_end()

    def _rest(self) -> bytes:
        try:
            with self._segment.open("rb") as file:
                file.seek(self._offset)
                return file.read()
        except FileNotFoundError:
            return b""

    def _damage(self, cause: str) -> CrossbookError:
        self.close()
        return CrossbookError(f"the journal is damaged in segment {self._segment} at offset {self._offset}: {cause}")


def _fields(header: bytes) -> tuple[int, int, int] | None:
    fields = header[: FRAME_FIELDS.size]
    if not header.startswith(MARKER) or header[FRAME_FIELDS.size :] != zlib.crc32(fields).to_bytes(4, "little"):
        return None
    _, size, last_seq, checksum = FRAME_FIELDS.unpack(fields)
    return size, last_seq, checksum


def _holds_later_frame(rest: bytes) -> bool:
    """Whether anything was written after the bad frame that `rest` starts with."""
    if fields := _fields(rest[:FRAME_HEADER_SIZE]):
        return bool(rest[FRAME_HEADER_SIZE + fields[0] :].strip(b"\0"))
    at = 0
    while (at := rest.find(MARKER, at + 1)) > 0:
        if _fields(rest[at : at + FRAME_HEADER_SIZE]):
            return True
    return False

"""Messages as a stream of bytes: a kind and a size in one word, a number, and the payload."""

from typing import Final, final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from mypy_extensions import i64

HEADER_SIZE: Final = 16


def header_of(kind: i64, number: i64, payload: bytes) -> bytes:
    header = BytesWriter()
    write_i64_le(header, i64(len(payload)) << 8 | kind)
    write_i64_le(header, number)
    return header.getvalue()


def framed_size(header: bytes) -> i64:
    return HEADER_SIZE + (read_i64_le(header, 0) >> 8)


@final
class Unframer:
    """Takes bytes cut anywhere. After `next` returns True, the fields hold a message."""

    def __init__(self) -> None:
        self.kind: i64 = 0
        self.number: i64 = 0
        self.payload = b""
        self._data = b""
        self._at: i64 = 0
        self._later: list[bytes] = []  # joined only once the message is whole, so a long one is copied once
        self._missing: i64 = 0

    def feed(self, data: bytes) -> None:
        if self._at == len(self._data) and not self._later:
            self._data, self._at = data, 0
            return
        self._later.append(data)
        self._missing -= len(data)
        if self._missing <= 0:
            self._data, self._at = b"".join([self._data[self._at :], *self._later]), 0
            self._later.clear()

    def next(self) -> bool:
        data, at = self._data, self._at
        if self._later or at + HEADER_SIZE > len(data):
            return False
        word = read_i64_le(data, at)
        end = at + HEADER_SIZE + (word >> 8)
        if end > len(data):
            self._missing = end - len(data)
            return False
        self.kind, self.number, self.payload = word & 0xFF, read_i64_le(data, at + 8), data[at + HEADER_SIZE : end]
        self._at, self._missing = end, 0
        if end == len(data):
            self._data, self._at = b"", 0
        return True

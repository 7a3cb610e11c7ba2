"""Finds the whole messages in an ITCH BinaryFILE, so that what reads them need check no length."""

from collections.abc import Iterator
from typing import Final

from librt.strings import read_u16_be
from mypy_extensions import i64

from ..core.errors import InputError
from ..core.records import uint8
from .itch_layout import HEADER_SIZE, PREFIX
from .itch_messages import LAYOUTS

#: By type, or 0 for a type that we do not know. GLIMPSE's `G` has no place in a file.
_SIZES: Final = bytes([LAYOUTS[kind].size if kind in LAYOUTS and kind != "G" else 0 for kind in map(chr, range(256))])
_LONGEST: Final = 255


class CutOffError(InputError):
    """A file stops in the middle. What came before is sound."""


def is_itch(start: bytes) -> bool:
    return len(start) > PREFIX and 0 < _SIZES[start[PREFIX]] == read_u16_be(start, 0)


def is_known(kind: i64) -> bool:
    return uint8(_SIZES, kind) != 0


def itch_blocks(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest, offset = b"", 0
    for chunk in chunks:
        data = rest + chunk
        end = _end_of_whole(data)
        yield data[:end]
        rest, offset = data[end:], offset + int(end)
        if len(rest) > PREFIX and not _is_sound(rest, 0):
            raise InputError(
                f"damaged at byte {offset:,}: no message has type {chr(rest[2])!a} and {_size(rest, 0)} bytes"
            )
    if rest and rest != bytes(PREFIX):  # an empty record may mark the end
        raise CutOffError(f"cut off in the message that starts at byte {offset:,}")


def _end_of_whole(data: bytes) -> i64:
    at: i64 = 0
    while at + PREFIX < len(data):
        end = at + PREFIX + _size(data, at)
        if end > len(data) or not _is_sound(data, at):
            break
        at = end
    return at


def _size(data: bytes, at: i64) -> i64:
    return i64(read_u16_be(data, at))


def _is_sound(data: bytes, at: i64) -> bool:
    """A type that was added after this was written passes, if it looks like a message."""
    size, kind = _size(data, at), uint8(data, at + PREFIX)
    expected = uint8(_SIZES, kind)
    if expected:
        return size == expected
    return HEADER_SIZE <= size <= _LONGEST and chr(kind).isascii() and chr(kind).isalpha()

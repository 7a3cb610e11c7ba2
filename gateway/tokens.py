"""The names that clients give their orders, each of which may be used once a day."""

from typing import Any, Final, final

from mypy_extensions import i64

from ..core.intmap import IntMap
from ..core.records import int32, uint8

_TAIL_SIZE: Final = 3
_TAIL_BITS: Final = 26
_BLOCK: Final = 62  # keys to a word of the bitmap


@final
class Tokens:
    """An exact set, which takes about a byte for each name when names count upward, as most clients' do.

    A name is a stem, which is stored once, and a tail of three characters. Together they make a number, its key.
    """

    def __init__(self) -> None:
        self._stems: dict[bytes, int] = {}
        self._used = IntMap()
        self._last_stem = b""
        self._last_number: i64 = 0
        self._last_block: i64 = -1
        self._last_word: i64 = 0  # it goes into `_used` when another block is wanted

    def key(self, name: bytes) -> i64:
        """The name's key, which is new if need be. Neighbouring names have neighbouring keys."""
        return self._key(name, 0, len(name), True)

    def known_key(self, name: bytes) -> i64:
        """The same, or 0 for a name whose stem was never seen."""
        return self._key(name, 0, len(name), False)

    def known_key_at(self, data: bytes, start: i64, end: i64) -> i64:
        return self._key(data, start, end, False)

    def is_used(self, key: i64) -> bool:
        return self._word(key // _BLOCK) >> key % _BLOCK & 1 != 0

    def use(self, key: i64) -> None:
        self._last_word = self._word(key // _BLOCK) | i64(1) << key % _BLOCK

    def release(self, key: i64) -> None:
        self._last_word = self._word(key // _BLOCK) & ~(i64(1) << key % _BLOCK)
        self._used.pop(key // _BLOCK)

    def save(self) -> Any:
        used = dict(self._used.items())
        if self._last_word:
            used[self._last_block] = self._last_word
        return list(self._stems), sorted(used.items())

    def load(self, state: Any) -> None:
        stems, used = state
        self._last_block, self._last_word = -1, 0
        self._stems = {stem: index + 1 for index, stem in enumerate(stems)}
        for block, bits in used:
            self._used.put(block, bits)

    def _word(self, block: i64) -> i64:
        if block != self._last_block:
            if self._last_word:
                self._used.put(self._last_block, self._last_word)
            self._last_block, self._last_word = block, self._used.get(block)
        return self._last_word

    def _key(self, data: bytes, start: i64, end: i64, learns: bool) -> i64:
        split = max(end - _TAIL_SIZE, start)
        number = self._last_number
        if not (number and _holds(data, start, split, self._last_stem)):
            stem = data[start:split]
            number = self._stems.get(stem, 0)
            if learns:
                number = self._stems[stem] = number or len(self._stems) + 1
                self._last_stem, self._last_number = stem, number
        return number << _TAIL_BITS | _tail(data, split, end) if number else i64(0)


def _holds(data: bytes, at: i64, end: i64, stem: bytes) -> bool:
    size = end - at
    if size != len(stem):
        return False
    while size >= 4 and int32(data, at + size - 4) == int32(stem, size - 4):
        size -= 4
    while size and uint8(data, at + size - 1) == uint8(stem, size - 1):
        size -= 1
    return size == 0


def _tail(data: bytes, at: i64, end: i64) -> i64:
    """Three digits are their value. Anything else is its bytes behind a 1, above the range of those."""
    raw: i64 = 1
    for place in range(at, end):
        raw = raw << 8 | uint8(data, place)
    digits = raw ^ 0x1303030
    if (digits | digits + 0x060606) & 0xFFF0F0F0:
        return raw + 1000
    return (digits >> 16) * 100 + (digits >> 8 & 0xF) * 10 + (digits & 0xF)

"""The names that clients give their orders, each of which may be used once a day."""

from typing import Any, Final, final

from mypy_extensions import i64

from ..core.intmap import IntMap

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
        self._last_word: i64 = 0

    def key(self, name: bytes) -> i64:
        """The name's key, which is new if need be. Neighbouring names have neighbouring keys."""
        return self._key(name, True)

    def known_key(self, name: bytes) -> i64:
        """The same, or 0 for a name whose stem was never seen."""
        return self._key(name, False)

    def is_used(self, key: i64) -> bool:
        return self._word(key // _BLOCK) >> key % _BLOCK & 1 != 0

    def use(self, key: i64) -> None:
        self._last_word = self._word(key // _BLOCK) | i64(1) << key % _BLOCK
        self._used.put(key // _BLOCK, self._last_word)

    def release(self, key: i64) -> None:
        self._last_word = self._word(key // _BLOCK) & ~(i64(1) << key % _BLOCK)
        self._used.pop(key // _BLOCK)
        if self._last_word:
            self._used.put(key // _BLOCK, self._last_word)

    def save(self) -> Any:
        return list(self._stems), sorted(self._used.items())

    def load(self, state: Any) -> None:
        stems, used = state
        self._last_block = -1
        self._stems = {stem: index + 1 for index, stem in enumerate(stems)}
        for block, bits in used:
            self._used.put(block, bits)

    def _word(self, block: i64) -> i64:
        if block != self._last_block:
            self._last_block, self._last_word = block, self._used.get(block)
        return self._last_word

    def _key(self, name: bytes, learns: bool) -> i64:
        split: i64 = max(len(name) - _TAIL_SIZE, 0)
        if not (self._last_number and len(self._last_stem) == split and name.startswith(self._last_stem)):
            stem = name[:split]
            number: i64 = self._stems.get(stem, 0)
            if number == 0:
                if not learns:
                    return 0
                number = len(self._stems) + 1
                self._stems[stem] = number
            self._last_stem = stem
            self._last_number = number
        return self._last_number << _TAIL_BITS | _tail(name, split)


def _tail(name: bytes, at: i64) -> i64:
    """Three digits are their value. Anything else is its bytes behind a 1, above the range of those."""
    decimal: i64 = 0
    raw: i64 = 1
    is_decimal = len(name) - at == _TAIL_SIZE
    while at < len(name):
        byte: i64 = name[at]
        is_decimal = is_decimal and ord("0") <= byte <= ord("9")
        decimal = decimal * 10 + byte - ord("0")
        raw = raw << 8 | byte
        at += 1
    return decimal if is_decimal else raw + 1000

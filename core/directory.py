"""The listed symbols, each with the locate number that records use for it."""

from typing import Final, final

from mypy_extensions import i64

from .errors import InputError
from .intmap import IntMap
from .records import is_packable, pack_text

MAX_SYMBOLS: Final = 65_535


@final
class Directory:
    """Numbers symbols from 1, in the order in which the log lists them."""

    def __init__(self) -> None:
        self.symbols: list[str] = [""]  # by locate
        self._locates: dict[str, int] = {}
        self._packed = IntMap()

    def locate(self, symbol: str) -> i64:
        """0 if it is not listed."""
        return self._locates.get(symbol, 0)

    def locate_packed(self, packed: i64) -> i64:
        """By the eight bytes of a wire message, read as a little-endian integer. 0 if it is not listed."""
        return self._packed.get(packed)

    def add(self, symbol: str) -> i64:
        """The symbol's locate, which is new unless it is listed already."""
        if symbol not in self._locates:
            if not is_packable(symbol):
                raise InputError(f"a symbol is 1 to 8 ASCII characters with no space, got {symbol!r}")
            if len(self.symbols) > MAX_SYMBOLS:
                raise InputError(f"cannot list {symbol}: the limit is {MAX_SYMBOLS} symbols")
            self._locates[symbol] = len(self.symbols)
            self._packed.put(pack_text(symbol), len(self.symbols))
            self.symbols.append(symbol)
        return self._locates[symbol]

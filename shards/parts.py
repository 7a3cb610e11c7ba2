"""A shard's part of a snapshot. State is kept by symbol, so it can be dealt out again to any number of shards."""

from collections.abc import Callable, Iterable

from msgspec import msgpack

_Part = tuple[bytes, dict[int, bytes]]


def encode(common: bytes, symbols: dict[int, bytes]) -> bytes:
    return msgpack.encode((common, symbols))


def decode(*parts: bytes) -> _Part:
    """What all shards share, from the first part, and every symbol's state by locate."""
    decoded = [msgpack.decode(part, type=_Part) for part in parts]
    return decoded[0][0], {locate: state for _, symbols in decoded for locate, state in symbols.items()}


def select(parts: Iterable[bytes], owns: Callable[[int], bool]) -> bytes:
    """The part for a shard that owns other symbols than any of these did. Empty if there are none."""
    if not (parts := list(parts)):
        return b""
    common, symbols = decode(*parts)
    return encode(common, {locate: state for locate, state in symbols.items() if owns(locate)})

"""Commands and events as JSON: the form of everything that is too rare to need a binary layout."""

from collections.abc import Iterator
from functools import cache, reduce
from importlib import import_module
from operator import or_
from pathlib import Path
from pkgutil import iter_modules
from typing import Any, TypeVar

from msgspec import Struct, json

from .commands import Command
from .events import Event

#: The modules of `core` that define commands or events end with one of these.
_SUFFIXES = ("commands", "operations", "events")

_Document = TypeVar("_Document", bound=Struct)
_ENCODER = json.Encoder()


def encode_document(document: Struct) -> bytes:
    return _ENCODER.encode(document)


def decode_action(body: bytes) -> Command:
    action: Command = _decoder(Command).decode(body)
    return action


def decode_event(body: bytes) -> Event:
    event: Event = _decoder(Event).decode(body)
    return event


def tag_of(document: Struct | type[Struct]) -> str:
    """The `action` or `event` name."""
    return str(document.__struct_config__.tag)


def documents_by_tag(base: type[_Document]) -> dict[str, type[_Document]]:
    for module in iter_modules([str(Path(__file__).parent)]):
        if module.name.endswith(_SUFFIXES):
            import_module(f"{__package__}.{module.name}")
    # A class that groups others has no tag of its own, and takes its capitalised name.
    return {tag_of(kind): kind for kind in _descendants(base) if tag_of(kind).islower()}


def _descendants(base: type[_Document]) -> Iterator[type[_Document]]:
    for kind in base.__subclasses__():
        if kind.__module__.startswith(f"{__package__}."):
            yield kind
            yield from _descendants(kind)


@cache
def _decoder(base: type[Struct]) -> json.Decoder[Any]:
    return json.Decoder(reduce(or_, documents_by_tag(base).values()))

"""Keeps a directory up to date with the log."""

from mypy_extensions import i64

from ..core.command_layout import body
from ..core.directory import Directory
from ..core.documents import decode_action
from ..core.operations import Security
from ..core.records import LOCATE, kind_of, size_of, uint16


def learn_symbols(directory: Directory, batch: bytes, kind: i64) -> None:
    """Lists the new symbols in a batch. `kind` is ACTION for commands, and ECHO for events."""
    known: i64 = len(directory.symbols)
    at: i64 = 0
    while at < len(batch):
        if uint16(batch, at + LOCATE) == known and kind_of(batch, at) == kind:
            action = decode_action(body(batch, at))
            if isinstance(action, Security):
                known = directory.add(action.symbol) + 1
        at += size_of(batch, at)

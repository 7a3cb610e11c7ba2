"""Operator actions, as followers of the log learn of them."""

from mypy_extensions import i64

from . import event_layout as layout
from .command_layout import body
from .commands import Command
from .documents import decode_action
from .records import REF, SEQ, int64, kind_of, size_of


def accepted_action(batch: bytes, at: i64) -> Command | None:
    """The action that an ECHO repeats, unless the engine went on to refuse it."""
    seq = int64(batch, at + SEQ)
    after = at + size_of(batch, at)
    while after < len(batch) and int64(batch, after + SEQ) == seq:
        if kind_of(batch, after) == layout.REJECTED and int64(batch, after + REF) == 0:
            return None
        after += size_of(batch, after)
    return decode_action(body(batch, at))

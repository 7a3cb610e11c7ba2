"""Keeps the one count from which a log's orders get their references, once it has had gateway processes."""

from typing import Final, final

from msgspec import msgpack
from mypy_extensions import i64

from ..core.command_layout import REFUSE, REPLACE
from ..core.command_writer import CommandWriter
from ..core.errors import CrossbookError
from ..core.records import REF, SEQ, SESSION, int64, kind_of, size_of, uint16
from ..core.references import BLOCK, LENT_REFS, References
from ..feeds.history_writer import HISTORY_SESSION

_SNAPSHOT_VERSION: Final = 1


@final
class Lender:
    """From the first loan on, the sequencer's own writer draws on the count too, in this run and in every later one.

    So no reference is used twice, and those of one session always rise.
    """

    def __init__(self, writer: CommandWriter) -> None:
        self._writer = writer

    def lend(self) -> i64:
        """The start of a block."""
        references = self._writer.references or self._go_on_from(LENT_REFS + self._writer.seq)
        references.next += BLOCK
        return references.next - BLOCK

    def recall(self, commands: bytes) -> None:
        at: i64 = 0
        while at < len(commands):
            kind = kind_of(commands, at)
            if kind <= REPLACE or kind == REFUSE:
                ref = int64(commands, at + REF)
                is_lent = self._writer.references is not None or ref != int64(commands, at + SEQ)
                if is_lent and ref >= LENT_REFS and uint16(commands, at + SESSION) != HISTORY_SESSION:
                    self._go_on_from(ref + 1)
            at += size_of(commands, at)

    def snapshot(self) -> bytes:
        references = self._writer.references
        return msgpack.encode((_SNAPSHOT_VERSION, 0 if references is None else references.next))

    def restore(self, snapshot: bytes) -> None:
        version, following = msgpack.decode(snapshot) if snapshot else (_SNAPSHOT_VERSION, 0)
        if version != _SNAPSHOT_VERSION:
            raise CrossbookError(f"references version {version} is not known; this release reads {_SNAPSHOT_VERSION}")
        self._writer.references = References(following) if following else None

    def on_events(self, batch: bytes) -> None:
        """It needs none."""

    def listen(self) -> None:
        """It has no clients."""

    def close(self) -> None:
        """It holds nothing open."""

    def _go_on_from(self, ref: i64) -> References:
        references = self._writer.references
        if references is None:
            references = self._writer.references = References(ref)
        references.next = max(references.next, ref)
        return references

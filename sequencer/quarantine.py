"""Commands that kept killing their shard. They stay in the journal, and shards get a refusal and a halt instead."""

from collections.abc import Iterable
from pathlib import Path

from ..core import command_layout as layout
from ..core import reasons
from ..core.command_writer import CommandWriter
from ..core.directory import Directory
from ..core.event_layout import CANCEL_REJECTED, REJECTED
from ..core.files import read_document, write_document
from ..core.operations import Quarantine
from ..core.records import LOCATE, REF, SEQ, SESSION, TIME, each_record, int64, kind_of, uint16

_VERSION = 1


class Quarantined:
    """The list is kept beside the journal, because a replay must know of such a command before it meets it."""

    def __init__(self, journal_dir: Path) -> None:
        self._path = journal_dir / "quarantine.json"
        self.seqs = read_document(self._path, set[int], _VERSION) or set()

    def add(self, seqs: Iterable[int]) -> None:
        if new := set(seqs) - self.seqs:
            self.seqs |= new
            write_document(self._path, sorted(self.seqs), _VERSION)

    def disarm(self, batch: bytes, last_seq: int, directory: Directory) -> bytes:
        """The batch as shards are to see it."""
        if not batch or not any(int64(batch, SEQ) <= seq <= last_seq for seq in self.seqs):
            return batch
        return b"".join(
            _stand_in(record, directory) if int64(record, SEQ) in self.seqs else record for record in each_record(batch)
        )


def _stand_in(command: bytes, directory: Directory) -> bytes:
    """Commands under the same number: the refusals that its sender waits for, then the halt."""
    kind, seq, locate = kind_of(command, 0), int64(command, SEQ), uint16(command, LOCATE)
    refusals = []
    if kind in (layout.CANCEL, layout.MARK, layout.REPLACE):
        refusals.append((CANCEL_REJECTED, int64(command, layout.OLD_REF if kind == layout.REPLACE else REF), b""))
    if kind in (layout.ENTER, layout.REPLACE):
        refusals.append((REJECTED, int64(command, REF), layout.order_id(command, 0)))
    out = bytearray()
    for event_kind, ref, name in refusals:
        writer = CommandWriter(seq - 1, int64(command, TIME))
        writer.refuse(event_kind, locate, uint16(command, SESSION), reasons.SYSTEM_FAULT, name)
        refusal = writer.take()
        out += refusal[:REF] + int(ref).to_bytes(8, "little") + refusal[REF + 8 :]
    writer = CommandWriter(seq - 1, int64(command, TIME))
    writer.action(locate, 0, Quarantine(symbol=directory.symbols[locate], seq=seq))
    return bytes(out) + writer.take()

"""Decides where a venue starts from: the newest sound snapshot, and the journal after it."""

from dataclasses import dataclass, field
from pathlib import Path

from ..core.errors import CrossbookError
from . import journal, snapshots
from .journal_reader import JournalReader, TornEnd
from .snapshots import BadSnapshotError, Snapshot


@dataclass
class Recovery:
    snapshot: Snapshot = field(default_factory=Snapshot)
    #: The last whole command in the journal.
    seq: int = 0
    torn: TornEnd | None = None
    bad_snapshots: dict[Path, str] = field(default_factory=dict)

    def repair(self) -> list[str]:
        """Cuts off the torn end and sets bad snapshots aside. Returns what it did."""
        notes = [set_aside(path, cause) for path, cause in self.bad_snapshots.items()]
        if self.torn:
            self.torn.cut()
            notes.append(f"Cut off {self.torn}.")
        return notes

    def __str__(self) -> str:
        replayed = f"{self.seq - self.snapshot.seq:,} commands in the journal"
        if self.snapshot.path:
            return f"Recovered from the snapshot at command {self.snapshot.seq:,} and {replayed} after it."
        return f"Recovered from {replayed}."


def plan_recovery(journal_dir: Path, snapshot_dir: Path) -> Recovery:
    """Checks all that recovery will read, and changes nothing."""
    plan = Recovery()
    paths = snapshots.snapshot_paths(snapshot_dir)
    if paths and not journal.segments(journal_dir):
        raise CrossbookError(f"{journal_dir} is empty, but there are snapshots; put the journal back")
    for path in (*paths, None):
        try:
            plan.snapshot = Snapshot(path)
            plan.snapshot.verify()
        except BadSnapshotError as error:
            assert path
            plan.bad_snapshots[path] = str(error)
            continue
        reader = JournalReader(journal_dir, plan.snapshot.seq)
        for _ in reader:
            pass
        plan.seq, plan.torn = reader.seq, reader.torn
        if path is None or plan.seq >= plan.snapshot.seq:
            break
        plan.bad_snapshots[path] = f"the journal ends before it, at command {plan.seq}"
    return plan


def set_aside(path: Path, cause: str) -> str:
    snapshots.set_aside(path)
    return f"Set the snapshot {path.name} aside: {cause}."

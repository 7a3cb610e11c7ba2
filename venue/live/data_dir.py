"""What is where in a venue's data directory, and the lock that keeps a second venue out."""

import fcntl
import os
import time
from pathlib import Path

from ...core.errors import CrossbookError

#: The processes of a venue that was just killed may hold the lock a moment longer.
_LOCK_PATIENCE_SECONDS = 1.0


class DataDir:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        self.journal = self.path / "journal"
        self.snapshots = self.path / "snapshots"
        self.settings = self.path / "settings.json"
        self.lineage = self.path / "lineage.json"
        self.trades = self.path / "trades"
        self.key = self.path / "cluster.key"
        self.log = self.path / "venue.log"
        #: What lasts only while the venue runs. Other users cannot enter it.
        self.run = self.path / "run"
        self.rings = self.run / "rings"
        self.clock = self.run / "clock.json"
        self._lock = self.path / "lock"

    def control(self, role: str) -> Path:
        return self.run / f"{role}.sock"

    def arrivals(self, role: str) -> Path:
        """Where a gateway's process is passed its clients."""
        return self.run / f"{role}.arrivals"

    def claim(self) -> int:
        """Returns the descriptor of the lock, which holds while any process has it open."""
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock = os.open(self._lock, os.O_RDWR | os.O_CREAT, 0o600)
            deadline = time.monotonic() + _LOCK_PATIENCE_SECONDS
            while not _try_lock(lock, fcntl.LOCK_EX):
                if time.monotonic() > deadline:
                    os.close(lock)
                    raise CrossbookError(f"the data directory {self.path} is in use by a running venue")
                time.sleep(0.02)
            self.clear_run()
            self.run.mkdir(mode=0o700, exist_ok=True)
            self.run.chmod(0o700)
        except OSError as error:
            raise CrossbookError(f"cannot use {self.path} as a data directory: {error.strerror}") from None
        return lock

    def clear_run(self) -> None:
        for path in (*self.run.glob("*.sock"), *self.run.glob("*.arrivals"), self.rings, self.clock):
            path.unlink(missing_ok=True)

    def is_in_use(self) -> bool:
        try:
            with self._lock.open("rb") as lock:
                return not _try_lock(lock.fileno(), fcntl.LOCK_SH)
        except (FileNotFoundError, NotADirectoryError):
            return False
        except PermissionError:
            raise CrossbookError(f"the venue in {self.path} belongs to another user") from None


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True

"""Publishes ITCH 5.0 to a file."""

import gzip
from pathlib import Path

from ..core.errors import CrossbookError, InputError
from .itch_encoder import ItchEncoder


class ItchFile:
    """Follows the events and writes a BinaryFILE, gzipped if its name ends in .gz."""

    def __init__(self, path: Path | str) -> None:
        self._path = Path(path)
        self._encoder = ItchEncoder()
        try:
            # No time in the gzip header, so that equal runs give equal files.
            is_gzip = self._path.suffix == ".gz"
            self._file = gzip.GzipFile(path, "wb", compresslevel=1, mtime=0) if is_gzip else self._path.open("wb")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None

    def on_events(self, batch: bytes) -> None:
        try:
            self._file.write(self._encoder.encode(batch))
        except OSError as error:
            raise CrossbookError(f"cannot write {self._path}: {error.strerror}") from None

    def close(self) -> None:
        try:
            self._file.close()
        except OSError as error:
            raise CrossbookError(f"cannot write {self._path}: {error.strerror}") from None

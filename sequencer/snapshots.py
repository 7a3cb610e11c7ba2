"""Snapshots on disk. Each is a directory named for its last command, with a manifest and a part from each process."""

import shutil
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Final

import msgspec
from msgspec import Struct, json

from ..core.errors import CrossbookError
from ..core.files import sync

SNAPSHOT_VERSION: Final = 1
_TITLE: Final = b"crossbook snapshot"


class BadSnapshotError(CrossbookError):
    """An older snapshot, or the journal alone, may still serve."""


class Manifest(Struct, frozen=True):
    """The sequencer's own state. The default is that of an empty log."""

    seq: int = 0
    time: int = 0
    match: int = 0
    #: From locate 1 on: each symbol, and how many commands it has had.
    symbols: tuple[str, ...] = ()
    loads: tuple[int, ...] = ()
    #: The CRC-32 of each role's part.
    parts: dict[str, int] = {}


class Snapshot:
    def __init__(self, path: Path | None = None) -> None:
        """Reads the manifest. With no path, the state before the first command."""
        self.path = path
        self.manifest = _read_manifest(path) if path else Manifest()
        self.seq = self.manifest.seq

    def verify(self) -> None:
        for role in self.manifest.parts:
            self.part(role)

    def part(self, role: str) -> bytes:
        """Empty if that role has none."""
        if self.path is None or role not in self.manifest.parts:
            return b""
        data = _read(self.path / role)
        if zlib.crc32(data) != self.manifest.parts[role]:
            raise BadSnapshotError(f"its part {role} does not match its checksum")
        return data

    def shard_parts(self) -> list[bytes]:
        return [self.part(role) for role in self.roles("shard-")]

    def roles(self, prefix: str) -> list[str]:
        return [role for role in sorted(self.manifest.parts) if role.startswith(prefix)]


class Draft:
    """A snapshot whose parts are still coming in. It gets its name only when it is whole."""

    def __init__(self, directory: Path, manifest: Manifest, roles: Iterable[str]) -> None:
        self.seq = manifest.seq
        self.awaited = set(roles)
        self._manifest = manifest
        self._checksums: dict[str, int] = {}
        self._path = directory / f"{manifest.seq:020d}.draft"
        self._path.mkdir(parents=True, exist_ok=True)

    def add(self, role: str, data: bytes) -> None:
        """More of a part, or its end if `data` is empty."""
        with (self._path / role).open("ab" if role in self._checksums else "wb") as file:
            file.write(data)
        self._checksums[role] = zlib.crc32(data, self._checksums.get(role, 0))
        if not data:
            self.awaited.discard(role)

    def start_again(self, role: str) -> None:
        self._checksums.pop(role, None)
        self.awaited.add(role)

    def finish(self, durable: bool) -> Snapshot:
        body = json.encode(msgspec.structs.replace(self._manifest, parts=self._checksums))
        (self._path / "manifest").write_bytes(b"%s %d %08x\n%s" % (_TITLE, SNAPSHOT_VERSION, zlib.crc32(body), body))
        for path in (*self._path.iterdir(), self._path) if durable else ():
            sync(path)
        final = self._path.rename(self._path.with_suffix(""))
        if durable:
            sync(final.parent)
        return Snapshot(final)

    def discard(self) -> None:
        shutil.rmtree(self._path, ignore_errors=True)


def snapshot_paths(directory: Path) -> list[Path]:
    """The newest first."""
    return sorted(directory.glob("[0-9]" * 20), reverse=True)


def set_aside(path: Path) -> None:
    """Keeps a bad snapshot for a person to look at, under a name that is never read."""
    shutil.rmtree(path.with_suffix(".bad"), ignore_errors=True)
    path.rename(path.with_suffix(".bad"))


def remove_old(directory: Path, keep: int) -> None:
    for path in (*snapshot_paths(directory)[keep:], *directory.glob("*.draft")):
        shutil.rmtree(path, ignore_errors=True)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise BadSnapshotError(f"its part {path.name} cannot be read: {error.strerror}") from None


def _read_manifest(path: Path) -> Manifest:
    title, _, body = _read(path / "manifest").partition(b"\n")
    words = title.removeprefix(_TITLE).split()
    if title.startswith(_TITLE) and words and words[0].isdigit() and int(words[0]) > SNAPSHOT_VERSION:
        found = int(words[0])
        raise CrossbookError(f"{path} has snapshot format version {found}; this release reads {SNAPSHOT_VERSION}")
    if words != [b"%d" % SNAPSHOT_VERSION, b"%08x" % zlib.crc32(body)]:
        raise BadSnapshotError("its manifest does not match its checksum")
    return json.decode(body, type=Manifest)

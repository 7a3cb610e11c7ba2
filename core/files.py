"""Small JSON files that must be whole after a crash."""

import os
from pathlib import Path
from typing import TypeVar

import msgspec

from .errors import CrossbookError

_Value = TypeVar("_Value")


class _Document(msgspec.Struct):
    version: int
    value: msgspec.Raw


def read_document(path: Path, kind: type[_Value], version: int) -> _Value | None:
    """None if there is no such file."""
    try:
        document = msgspec.json.decode(path.read_bytes(), type=_Document)
        if document.version != version:
            raise CrossbookError(f"{path} has format version {document.version}; this release reads {version}")
        return msgspec.json.decode(document.value, type=kind)
    except FileNotFoundError:
        return None
    except msgspec.DecodeError as error:
        raise CrossbookError(f"{path} is damaged: {error}") from None


def write_document(path: Path, value: object, version: int) -> None:
    """Leaves the old contents or the new, also on power loss. Only its owner can read the file."""
    data = msgspec.json.encode({"version": version, "value": value}) + b"\n"
    draft = path.with_name(f"{path.name}.new")
    with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
        file.write(data)
    sync(draft)
    draft.replace(path)
    sync(path.parent)


def sync(path: Path) -> None:
    """Waits until a file's contents, or a directory's names, are on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

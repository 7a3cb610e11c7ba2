"""Whether a data directory may lead. It is kept on disk, so that no restart makes a second primary."""

from pathlib import Path
from typing import Literal

from msgspec import Struct

from ..core.files import read_document, write_document

_VERSION = 1


class Lineage(Struct, kw_only=True):
    state: Literal["primary", "standby", "superseded"] = "primary"
    #: How many promotions this journal has been through.
    epoch: int = 0
    #: The primary that it follows, or took over from.
    primary: tuple[str, int] | None = None
    #: Whether a standby has been in step with it. With `standby = "sync"`, reports wait for one from then on.
    paired: bool = False

    @classmethod
    def read(cls, path: Path) -> "Lineage":
        return read_document(path, cls, _VERSION) or cls()

    def write(self, path: Path) -> None:
        write_document(path, self, _VERSION)

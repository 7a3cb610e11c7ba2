"""Fixed-width binary messages, declared as text."""

from struct import Struct, calcsize
from typing import Any


class Layout:
    """Fields are `name:format`, in `struct` codes: B, H, I and Q are big-endian, and `8s` is padded text."""

    def __init__(self, declaration: str) -> None:
        self._formats = dict(field.split(":") for field in declaration.split())
        self._widths = {name: calcsize(code) if code.endswith("s") else 0 for name, code in self._formats.items()}
        self.codes = "".join(self._formats.values())
        self._struct = Struct(">" + self.codes)
        self.size = self._struct.size

    def __contains__(self, name: str) -> bool:
        return name in self._formats

    def offset(self, name: str) -> int:
        before = list(self._formats.values())[: list(self._formats).index(name)]
        return calcsize(">" + "".join(before))

    def encode(self, fields: dict[str, Any]) -> bytes:
        """A field that is left out is zero or spaces, and one that the layout lacks is ignored."""
        values = [
            fields.get(name, "").encode("latin-1", "replace").ljust(width) if width else fields.get(name, 0)
            for name, width in self._widths.items()
        ]
        return self._struct.pack(*values)

    def decode(self, message: bytes) -> dict[str, Any]:
        """The fields at the start of `message`, as `encode` takes them."""
        return {
            name: value.decode("latin-1").rstrip(" ") if width else value
            for (name, width), value in zip(self._widths.items(), self._struct.unpack_from(message), strict=True)
        }

"""The secret that lets a process join a venue from another host. Both CURVE key pairs are derived from it."""

import hashlib
import os
import secrets
from pathlib import Path

from ..core.errors import InputError
from ..core.text import read_text

_MIN_CHARACTERS = 32


def new_secret() -> str:
    return secrets.token_hex(32)


def write_key(path: Path) -> None:
    """Makes a key file that only its owner can read."""
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(f"{new_secret()}\n")


def read_key(path: Path) -> str:
    secret = read_text(path, 1 << 20).strip()
    if len(secret) < _MIN_CHARACTERS:
        raise InputError(f"{path}: a key is at least {_MIN_CHARACTERS} random characters")
    return secret


def key_pair(secret: str, side: str) -> tuple[bytes, bytes]:
    """A public and a secret CURVE key, in Z85."""
    import zmq
    from zmq.utils import z85

    key: bytes = z85.encode(hashlib.sha256(f"crossbook 1 {side} {secret}".encode()).digest())
    return zmq.curve_public(key), key

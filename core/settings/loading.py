"""Reads the settings file."""

import re
import tomllib
from os import PathLike
from pathlib import Path

import msgspec

from ..errors import InputError
from ..text import read_text
from .model import SETTINGS_VERSION, Settings

_MAX_BYTES = 16 << 20


def load_settings(path: str | PathLike[str] | None = None) -> Settings:
    """The settings in a TOML file, or the defaults. An unknown key or a bad value is named."""
    if path is None:
        return Settings()
    if not isinstance(path, str | PathLike):
        raise InputError(f"config is the path of a TOML file, got a {type(path).__name__}")
    path = Path(path)
    try:
        table = tomllib.loads(read_text(path, _MAX_BYTES))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    version = table.get("version", SETTINGS_VERSION)
    if version != SETTINGS_VERSION:
        raise InputError(f"{path}: settings version {version!r} is not known; this release reads {SETTINGS_VERSION}")
    try:
        settings = msgspec.convert(table, Settings)
    except msgspec.ValidationError as error:
        raise InputError(f"{path}: {_reworded(str(error))}") from None
    files = tuple(str((path.parent / name).absolute()) for name in settings.symbol_files)
    return msgspec.structs.replace(settings, symbol_files=files)


def _reworded(message: str) -> str:
    message = message.replace("Object contains unknown field", "unknown key")
    message = message.replace("Object missing required field", "missing key")
    return re.sub(r"^(.*) - at `\$\.(.*)`$", r"\2: \1", message)

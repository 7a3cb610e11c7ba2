"""Compiles the per-message path with mypyc, and the rings. The rest of the build is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from setuptools import Extension, setup

PACKAGE = Path("src/crossbook")


def compiled_sources() -> list[str]:
    """A module asks to be compiled by importing mypyc's native integers."""
    modules = (path for folder in PACKAGE.glob("*/") for path in folder.rglob("*.py"))
    return sorted(str(path) for path in modules if "from mypy_extensions import" in path.read_text())


def extensions() -> list[Extension]:
    # An editable install stays plain, so that no compiled file can hide an edited source.
    if os.environ.get("CROSSBOOK_PURE") == "1" or not {"bdist_wheel", "build", "build_ext"} & set(sys.argv):
        return []
    from mypyc.build import mypycify

    ring = Extension("crossbook.transport._ring", [str(PACKAGE / "transport/_ring.c")])
    compiled = mypycify(
        ["--follow-imports=silent", "--ignore-missing-imports", "--no-warn-unused-configs", *compiled_sources()],
        opt_level=os.environ.get("CROSSBOOK_OPT_LEVEL", "3"),
        debug_level="0",
        group_name="crossbook._compiled",
    )
    return [ring, *compiled]


setup(ext_modules=extensions())

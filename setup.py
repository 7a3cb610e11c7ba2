"""Compiles the per-message path with mypyc, and the rings. The rest of the build is declared in pyproject.toml."""

import os
import re
import sys
from pathlib import Path

from setuptools import Extension, setup

PACKAGE = Path("src/crossbook")

#: Small functions on the way of every order, which the C compiler would stop inlining in a file of this size.
INLINED = re.compile(
    r"""CPyDef_(
        records___(size_of|kind_of|u?int\d+|head|pair|padded) | keys___\w+ | price___on_tick
      | \w+Writer____(start|header|stamp|write_order) | \w+EventWriter___(accepted|add|posted|remove)
      | \w+___Order___(sign|whole|is_immediate|display_key|displayed_qty) | \w+__Order_(setup|____init__)
      | \w+___Book___(own|contra|opposite|ladder|stamp|needs_settling) | \w+___OrderTable___(find|add)
      | ladder___(_scatter|Ladder____(level|count)|Level___(append|remove))
      | \w*entry___is_ordinary | order_reader___limit_key | resting___(publish|retract|report_posted|_withdraw)
      | ouch___(uint32|write_byte|write_uint32|copy_name) | intmap___(_scatter|IntMap____slot)
    )""",
    re.VERBOSE,
)
#: Half of the C is glue, which is not worth the compiler's time: imports, and access from uncompiled Python.
GLUE = re.compile(r"CPyDef_\w+___top_level__|CPy(Py|Init|InitOnly|Exec)_\w+|CPyGlobalsInit|(?!CPy)\w+_[gs]et_\w+")


def compiled_sources() -> list[str]:
    """A module asks to be compiled by importing mypyc's native integers."""
    modules = (path for folder in PACKAGE.glob("*/") for path in folder.rglob("*.py"))
    return sorted(str(path) for path in modules if "from mypy_extensions import" in path.read_text())


def add_hints(source: Path) -> None:
    """Tells the C compiler what is hot and what is cold. It changes only speed."""

    def hinted(definition: re.Match[str]) -> str:
        if INLINED.fullmatch(definition[1]):
            return f"inline __attribute__((always_inline)) {definition[0]}"
        if GLUE.fullmatch(definition[1]):
            return f'__attribute__((optimize("O0"))) {definition[0]}'
        return definition[0]

    source.write_text(re.sub(r"(?m)^(?=\w)[\w *]*?\b(\w+)\([^;\n]*\)\s\{$", hinted, source.read_text()))


def extensions() -> list[Extension]:
    # An editable install stays plain, so that no compiled file can hide an edited source.
    if os.environ.get("CROSSBOOK_PURE") == "1" or not {"bdist_wheel", "build", "build_ext"} & set(sys.argv):
        return []
    from mypyc.build import mypycify

    level = os.environ.get("CROSSBOOK_OPT_LEVEL", "2")
    compiled = mypycify(
        ["--follow-imports=silent", "--ignore-missing-imports", "--no-warn-unused-configs", *compiled_sources()],
        opt_level=level,
        debug_level="0",
        group_name="crossbook._compiled",
    )
    if level != "0" and sys.platform == "linux":
        add_hints(next(Path(source) for source in compiled[0].sources if "__native" in source))
    return [Extension("crossbook.transport._ring", [str(PACKAGE / "transport/_ring.c")]), *compiled]


setup(ext_modules=extensions())

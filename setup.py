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
        records___(size_of|kind_of|u?int\d+|head|pair|padded|pad|copy_words|write_start) | keys___\w+
      | price___\w+_tick | \w+Writer____(start|stamp|write_order)
      | \w+EventWriter___(accepted|add|posted|remove|cancelled)
      | \w+___Order___(sign|whole|is_immediate|display_key|displayed_qty|renewed)
      | \w+__Order_(setup|____init__) | \w+___Book___(own|contra|opposite|ladder|stamp|needs_settling)
      | \w+___OrderTable___(find|expect_chain|add|remove|take_spare) | ref_table___RefTable___(get|expect|_link)
      | ladder___(_scatter|Ladder____(level|count)|Ladder___expect_\w+|Level___(append|remove))
      | \w*entry___is_ordinary | order_reader___(read_order|limit_key|_new_order) | express___\w+(?<!top_level__)
      | resting___(publish|retract|report_posted|_withdraw) | orders___Orders___(get|expect)
      | ouch___(uint32|write_byte|write_uint32|copy_name) | tokens____(holds|tail) | ouch42____token_end
      | names___(OrderNames___(add|find|id_of|finish|tidy|_name|_retire)|_Past___add)
      | ref_table___RefTable___(add|remove) | live_names___LiveNames___(get|put|remove|_code_of|_link)
      | event_decoder___(EventDecoder____(report|posted)|_Amounts___of) | \w+Writer___take | fields___(shares|text)
      | command_encoder___CommandEncoder____(locate|live_order) | simulation___Simulation____process
      | intmap___(IntMap___get|_scatter|_slot|IntMap___expect) | prefetch___(prefetch_word|prefetch_byte|first_to_scout)
    )""",
    re.VERBOSE,
)
#: Half of the C is glue, which is not worth the compiler's time: imports, and access from uncompiled Python.
GLUE = re.compile(r"CPyDef_\w+___top_level__|CPy(Py|Init|InitOnly|Exec)_\w+|CPyGlobalsInit|(?!CPy)\w+_[gs]et_\w+")
DEFINITION = re.compile(r"(?m)^(?=\w)[\w *]*?\b(\w+)\([^;\n]*\)\s\{$")
#: A call of `core.prefetch.prefetch`, with the count of references around it that would wait for the object.
PREFETCH = re.compile(
    r"""CPy_INCREF(?:_NO_IMM)?\((?P<thing>\w+)\);\s+(?P<between>(?:\w+DECREF\w*\(\w+\);\s+)*)
    (?P<result>\w+)\ =\ CPyDef_prefetch___prefetch\((?P=thing),\ (?P<size>\d+)\);\s+
    CPy_DECREF(?:_NO_IMM)?\((?P=thing)\);""",
    re.VERBOSE,
)
#: What these functions do before their Python bodies.
OPENINGS = {
    "CPyDef_prefetch___prefetch_word": "__builtin_prefetch(cpy_r_words.items + cpy_r_index);",
    "CPyDef_prefetch___prefetch_byte": "__builtin_prefetch(PyBytes_AS_STRING(cpy_r_data) + cpy_r_index);",
    "CPyDef_records___write_start": (
        "if (likely(write_five(cpy_r_out, cpy_r_first, cpy_r_seq, cpy_r_time, cpy_r_ref, cpy_r_amounts))) return 1;"
    ),
}
DEALLOCATOR = re.compile(r"(?ms)^\w+_dealloc\(\w+ \*self\)\n\{$.*?^\}$")
PROLOGUE = """
/* What raises an exception is cold, so the compiler moves those paths out of the way. */
__typeof__(CPy_AddTraceback) CPy_AddTraceback __attribute__((cold));
__typeof__(CPy_TypeErrorTraceback) CPy_TypeErrorTraceback __attribute__((cold));
__typeof__(CPy_AttributeError) CPy_AttributeError __attribute__((cold));

/* librt stores a word as bytes, which may alias anything, so all is loaded again. A typed store spares that. */
#if PY_LITTLE_ENDIAN
typedef long long __attribute__((aligned(1))) Word;
static inline __attribute__((always_inline)) char write_word(PyObject *object, int64_t word) {
    BytesWriterObject *writer = (BytesWriterObject *)object;
    if (unlikely(writer->len + 8 > writer->capacity)) return CPyBytesWriter_WriteI64LE(object, word);
    *(Word *)(writer->buf + writer->len) = word;
    writer->len += 8;
    return CPY_NONE;
}
#define CPyBytesWriter_WriteI64LE write_word

static inline __attribute__((always_inline)) bool write_five(PyObject *object, Word a, Word b, Word c, Word d, Word e) {
    BytesWriterObject *writer = (BytesWriterObject *)object;
    if (unlikely(writer->len + 40 > writer->capacity)) return false;
    Word *words = (Word *)(writer->buf + writer->len);
    words[0] = a, words[1] = b, words[2] = c, words[3] = d, words[4] = e;
    writer->len += 40;
    return true;
}
#else
#define write_five(...) false
#endif
"""
FLAGS = [
    # Behind so many checks for errors, GCC would take the end of a long function to be cold, and optimize it for size.
    "--param=hot-bb-frequency-fraction=1000000",
    # On a file of this size, looking for it takes as long as all the rest of the build.
    "-Wno-misleading-indentation",
    "-Wno-unknown-attributes",
]


def compiled_sources() -> list[str]:
    """A module asks to be compiled by importing mypyc's native integers."""
    modules = (path for folder in PACKAGE.glob("*/") for path in folder.rglob("*.py"))
    return sorted(str(path) for path in modules if "from mypy_extensions import" in path.read_text())


def mend_deallocators(source: Path) -> None:
    """Takes CPython's trashcan away from `acyclic` classes.

    It puts off freeing what lies over 50 objects deep, on a list that it links through the collector's header. These
    objects have no such header, so it would write over their neighbours in memory.
    """

    def mended(function: re.Match[str]) -> str:
        return function[0] if "GC_UnTrack" in function[0] else re.sub(r" *CPy_TRASHCAN_.*\n", "", function[0])

    source.write_text(DEALLOCATOR.sub(mended, source.read_text()))


def add_hints(source: Path) -> None:
    """Tells the C compiler what is hot, what is cold and what to prefetch. It changes only speed."""
    text = PREFETCH.sub(prefetching, DEFINITION.sub(hinted, source.read_text()))
    source.write_text(re.sub(r'#include "__native_internal.*', lambda line: line[0] + PROLOGUE, text, count=1))


def hinted(definition: re.Match[str]) -> str:
    line, name = definition[0], definition[1]
    if name in OPENINGS:
        line += f" {OPENINGS[name]}"
    if INLINED.fullmatch(name):
        return f"inline __attribute__((always_inline)) {line}"
    return f'__attribute__((optimize("O0"))) {line}' if GLUE.fullmatch(name) else line


def prefetching(call: re.Match[str]) -> str:
    offsets = [*range(0, int(call["size"]) - 1, 64), int(call["size"]) - 1]
    prefetches = "".join(f"__builtin_prefetch((char *){call['thing']} + {offset}); " for offset in offsets)
    return f"{prefetches}{call['between']}{call['result']} = 1;"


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
    native = next(Path(source) for source in compiled[0].sources if "__native" in source)
    mend_deallocators(native)
    if level != "0" and sys.platform == "linux":
        add_hints(native)
    compiled[0].extra_compile_args = [*compiled[0].extra_compile_args, *FLAGS]
    return [Extension("crossbook.transport._ring", [str(PACKAGE / "transport/_ring.c")]), *compiled]


setup(ext_modules=extensions())

"""Reads one cell of a scenario as the type of its field, however a spreadsheet wrote it."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache, partial

from msgspec import inspect

from ...core.commands import Command
from ...core.errors import InputError
from ...core.fields import MAX_TEXT_BYTES
from ...core.price import to_decimal

#: Takes a cell, and whether a comma in it may be the decimal mark.
Reader = Callable[[object, bool], object]

_TRUTH = dict.fromkeys(("true", "yes", "y", "t", "1"), True) | dict.fromkeys(("false", "no", "n", "f", "0"), False)
_PLAIN = re.compile(r"-?\d{1,20}(\.\d{1,20})?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_NAMES_OR_NONE = ("route", "destination", "directed_to")


@cache
def readers_of(kind: type[Command]) -> dict[str, Reader]:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    return {field.name: _reader(field.name, field.type) for field in info.fields}


def snake_case(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


def _reader(name: str, kind: inspect.Type) -> Reader:
    if isinstance(kind, inspect.UnionType):
        kind = next(each for each in kind.types if not isinstance(each, inspect.NoneType))
    match kind:
        case inspect.LiteralType(values=values):
            return partial(_choice, {str(value).lower(): value for value in values})
        case inspect.BoolType():
            return partial(_choice, _TRUTH)
        case inspect.IntType():
            return _whole_number
        case inspect.DecimalType():
            return _number
        case inspect.FloatType():
            return lambda cell, decimal_comma: float(_number(cell, decimal_comma))
    return _name_or_none if name in _NAMES_OR_NONE else _text


def _choice(choices: Mapping[str, object], cell: object, _: bool) -> object:
    text = str(cell)
    key = text if text in choices else snake_case(text)
    if key not in choices:
        expected = "true or false" if choices is _TRUTH else f"one of {', '.join(map(str, choices.values()))}"
        raise InputError(f"expected {expected}, got {_shown(cell)}")
    return choices[key]


def _number(cell: object, decimal_comma: bool, is_whole: bool = False) -> Decimal:
    text = str(cell)
    if not (_PLAIN.fullmatch(text) and not (decimal_comma and is_whole)):
        text = re.sub(r"US\$|USD|[$\s'\u2019]", "", text).replace("\u2212", "-")
        sign = "-" if text[:1] in ("-", "(") else ""
        text = sign + _without_grouping(
            text[1:-1] if text[:1] + text[-1:] == "()" else text.removeprefix("-"), decimal_comma, is_whole
        )
    try:
        return to_decimal(text if "_" not in text else "")
    except InputError:
        raise InputError(f"expected a number, got {_shown(cell)}") from None


def _without_grouping(digits: str, decimal_comma: bool, is_whole: bool) -> str:
    """With both marks, the later one is the decimal mark. A lone comma groups thousands unless it cannot."""
    if "," in digits and "." in digits:
        whole, mark, fraction = digits.rpartition("," if digits.rindex(",") > digits.rindex(".") else ".")
        grouping = "." if mark == "," else ","
        return f"{whole.replace(grouping, '')}.{fraction}" if _GROUPED[grouping].fullmatch(whole) else ""
    if _GROUPED[","].fullmatch(digits) and (is_whole or not decimal_comma):
        return digits.replace(",", "")
    if _GROUPED["."].fullmatch(digits) and is_whole and decimal_comma:
        return digits.replace(".", "")
    return digits.replace(",", ".")


def _whole_number(cell: object, decimal_comma: bool) -> int:
    if type(cell) is int:
        return cell
    number = _number(cell, decimal_comma, is_whole=True)
    if number != number.to_integral_value():
        raise InputError(f"expected a whole number, got {_shown(cell)}")
    return int(number)


def _text(cell: object, _: bool) -> str:
    if isinstance(cell, list | dict):
        raise InputError(f"expected text, got {_shown(cell)}")
    text = str(cell)
    if len(text.encode("utf-8", "replace")) > MAX_TEXT_BYTES:
        raise InputError(f"longer than the limit of {MAX_TEXT_BYTES} bytes")
    return text


def _name_or_none(cell: object, decimal_comma: bool) -> str | None:
    text = _text(cell, decimal_comma)
    return None if text.lower() == "none" else text


def _shown(cell: object) -> str:
    return repr(str(cell)[:40])

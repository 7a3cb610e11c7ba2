"""Which of its two forms Crossbook is running in."""

from . import records

IS_COMPILED = not records.__file__.endswith(".py")

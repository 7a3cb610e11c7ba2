"""The base of every table in the settings file."""

from decimal import Decimal

from msgspec import Struct


class Section(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table whose unknown keys are errors. Raise ValueError in `__post_init__` to refuse a value."""

    def require_between(self, low: float, high: float, *keys: str) -> None:
        for key in keys:
            value = getattr(self, key)
            if (isinstance(value, Decimal) and not value.is_finite()) or not low <= value <= high:
                raise ValueError(f"`{key}` must be from {low} to {high}, got {value}")

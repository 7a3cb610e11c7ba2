"""Market data."""

from .section import Section


class Feeds(Section, frozen=True, kw_only=True):
    itch_file: bool = True

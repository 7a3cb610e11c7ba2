"""Away markets and routing tables."""

from .section import Section


class AwayMarket(Section, frozen=True, kw_only=True):
    name: str
    protected: bool = True


DEFAULT_VENUES = (
    *(AwayMarket(name=name) for name in ("NYSE", "AMEX", "ARCA", "BX", "PSX", "BZX", "EDGX")),
    *(AwayMarket(name=name, protected=False) for name in ("DARK1", "DARK2")),
)


class Routing(Section, frozen=True, kw_only=True):
    venues: tuple[AwayMarket, ...] = DEFAULT_VENUES
    #: For each option, the venues that it may use, in order. An option left out has its default table.
    tables: dict[str, tuple[str, ...]] = {}  # noqa: RUF012 - msgspec copies an empty default

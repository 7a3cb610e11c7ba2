"""Which symbols are listed."""

from decimal import Decimal
from typing import Literal

from .section import Section


class Symbol(Section, frozen=True, kw_only=True):
    symbol: str
    prev_close: Decimal | None = None
    listing: Literal["NASDAQ", "NYSE", "AMEX", "ARCA"] = "NASDAQ"
    tier: Literal[1, 2] = 1
    round_lot: int = 100

"""Interest for an opening, in the form of a POR message (Rule 5250(a)): BUY 500-200 40.40; SELL 0-300 MKT."""

import re

from ...core import codes, reasons
from ...core.price import dollars
from ..dealers.records import RefusalError, require
from ..keys import UNBOUNDED, price_of
from .base import Participant
from .records import Interest

_LEVEL = re.compile(r"(BUY|SELL) (\d{1,6}) ?- ?(\d{1,6}) (MKT|\d{1,6}(?:\.\d{1,4})?)", re.ASCII)


def read_interest(floor: Participant, text: str, prices: tuple[int, int] | None = None) -> list[Interest]:
    """`prices` is the range of the notification that it answers."""
    levels = []
    for part in filter(None, (" ".join(each.split()) for each in re.split("[;,]", text.upper()))):
        found = _LEVEL.fullmatch(part)
        if found is None:
            raise RefusalError(reasons.BAD_INTEREST, part)
        sign, agency, principal = 1 if found[1] == "BUY" else -1, int(found[2]), int(found[3])
        price = 0 if found[4] == "MKT" else floor.price(found[4])
        is_in_range = not price or prices is None or prices[0] <= price <= prices[1]
        is_in_lots = agency % floor.book.round_lot == principal % floor.book.round_lot == 0
        require(is_in_range and is_in_lots, reasons.BAD_INTEREST, part)
        levels.append(Interest(sign, sign * price or UNBOUNDED, agency, principal))
    require(sum(level.agency + level.principal for level in levels) <= codes.MAX_SHARES, reasons.BAD_SIZE)
    return levels


def format_interest(levels: list[Interest]) -> str:
    return "; ".join(
        f"{'BUY' if level.sign > 0 else 'SELL'} {level.agency}-{level.principal} {_price_text(level)}"
        for level in levels
    )


def reaching(levels: list[Interest], sign: int, price: int) -> list[Interest]:
    """Those of one side that would trade at the price."""
    return [level for level in levels if level.sign == sign and level.key >= sign * price]


def _price_text(level: Interest) -> str:
    return "MKT" if level.key == UNBOUNDED else str(dollars(price_of(level.key)))

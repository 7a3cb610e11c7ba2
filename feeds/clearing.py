"""The end-of-day files of locked-in trades, Rule 4751(a)(2): one for each firm, anonymous under Rule 4760."""

import csv
import shutil
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from ..core import event_layout as layout
from ..core.clock import format_time
from ..core.directory import Directory
from ..core.price import dollars
from ..core.records import AUX, HISTORY_REFS, LOCATE, PRICE, QTY, REF, TIME, int32, int64, uint8, uint16, unpack_text
from ..core.settings.feeds import Feeds
from ..core.text import csv_safe
from .trades import TradeStore

COLUMNS = ("version", "date", "time", "match", "symbol", "mpid", "side", "qty", "price", "ref", "condition", "contra")
_VERSION = 1
_TRADES_A_STEP = 2000


def write_clearing(
    folder: Path, trades: TradeStore, matches: range, directory: Directory, settings: Feeds
) -> Iterator[None]:
    """Writes the trades that stand, a few thousand at each step. The folder appears when it is whole."""
    draft = folder.with_suffix(".new")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=0o700, parents=True)
    for start in range(0, len(matches), _TRADES_A_STEP):
        rows = defaultdict(list)
        for trade in filter(None, map(trades.standing, matches[start : start + _TRADES_A_STEP])):
            for mpid, row in _sides(trade, directory, settings):
                rows[mpid].append(row)
        for mpid, own in rows.items():
            with (draft / f"{quote(mpid, safe='')}.csv").open("a", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(own if file.tell() else [COLUMNS, *own])
        yield
    shutil.rmtree(folder, ignore_errors=True)
    draft.rename(folder)


def _sides(trade: bytes, directory: Directory, settings: Feeds) -> Iterator[tuple[str, tuple[object, ...]]]:
    """History has no firm to clear for, and is named to nobody."""
    refs = int64(trade, REF), int64(trade, layout.SELL_REF)
    buyer, seller = (
        unpack_text(int32(trade, at)) if 0 < ref < HISTORY_REFS else ""
        for ref, at in zip(refs, (layout.BUY_MPID, layout.SELL_MPID), strict=True)
    )
    aux = uint8(trade, AUX)
    condition = "cross" if aux & layout.IN_CROSS else ".T" if aux & layout.EXTENDED_HOURS else ""
    date, _, time = format_time(int64(trade, TIME)).partition("T")
    head = _VERSION, date, time, int64(trade, layout.MATCH), csv_safe(directory.symbols[uint16(trade, LOCATE)])
    qty, price = int32(trade, QTY), dollars(int32(trade, PRICE))
    for side, mpid, contra, ref in (("buy", buyer, seller, refs[0]), ("sell", seller, buyer, refs[1])):
        if mpid:
            named = contra if _is_revealed(mpid, contra, settings) else ""
            yield mpid, (*head, csv_safe(mpid), side, qty, price, ref, condition, csv_safe(named))


def _is_revealed(mpid: str, contra: str, settings: Feeds) -> bool:
    if mpid == contra:
        return mpid not in settings.self_blind_mpids
    return contra in settings.revealed_mpids or {mpid, contra} <= set(settings.consenting_mpids)

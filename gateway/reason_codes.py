"""Our reasons and kinds of liquidity, in the codes of Nasdaq's protocols."""

from typing import NamedTuple

from ..core.reasons import REASONS

#: In the order of `codes.LIQUIDITIES`.
LIQUIDITY_LETTERS = b"ARJkm0OMCLKHX"


class Reject(NamedTuple):
    ouch42: str
    #: Also FIX's tag 22204.
    ouch50: int
    fix: str


_OTHER = Reject("O", 0x0F, "O")
_REJECTS = {
    Reject("Z", 0x13, "Q"): "bad_size",
    Reject("X", 0x1D, "X"): "bad_price price_required price_not_allowed bad_discretion",
    Reject("S", 0x17, "S"): "unknown_symbol",
    Reject("L", 0x0C, "L"): "bad_mpid not_permitted not_market_maker",
    Reject("a", 0x0C, "L"): "firm_disabled",
    Reject("C", 0x02, "C"): "system_closed market_closed supplemental_hours",
    Reject("H", 0x07, "H"): "halted",
    Reject("O", 0x29, "u"): "rate_limited",
    Reject("O", 0x09, "I"): "bad_side",
    Reject("O", 0x27, "Y"): "locate_required",
    Reject("O", 0x0F, "V"): "unknown_order_type other_market",
    Reject("O", 0x0F, "A"): "not_offered",
    Reject("O", 0x15, "O"): "bad_replacement",
    Reject("O", 0x0B, "O"): "request_suspended request_awaits_route",
    Reject("D", 0x03, "O"): "bad_display unknown_display",
    Reject("O", 0x04, "D"): "bad_reserve",
    Reject("N", 0x0D, "K"): "bad_min_qty min_qty_not_allowed",
    Reject("D", 0x05, "E"): "unknown_peg bad_offset bad_market_maker_peg market_maker_offset",
    Reject("D", 0x11, "P"): "peg_not_allowed",
    Reject("C", 0x11, "P"): "peg_outside_hours",
    Reject("O", 0x01, "B"): "no_reference no_quote",
    Reject("q", 0x12, "q"): "crossed_market",
    Reject("W", 0x1B, "X"): "midpoint_too_low",
    Reject("O", 0x08, "O"): "iso_not_allowed directed_iso_not_ioc",
    Reject("R", 0x14, "V"): "bad_cross bad_supplemental",
    Reject("R", 0x14, "C"): "moo_window loo_window oio_window moc_window loc_window io_window",
    Reject("O", 0x16, "R"): "route_not_allowed list_gtc",
    Reject("O", 0x1C, "W"): "unknown_route unknown_venue",
    Reject("O", 0x02, "G"): "venue_down",
}
_CANCELS = {
    "U": "user_request modified withdrawn",
    "I": "immediate_or_cancel unpriced_remainder",
    "T": "expired peg_ended",
    "S": "operator quote_purged odd_lot_purged reverse_split",
    "D": "trade_through short_sale_ioc short_sale_marked unlocked",
    "Q": "self_match",
    "K": "collar",
    "H": "halted_at_cross",
    "E": "market_closed",
    "F": "post_only_locks_away",
    "G": "post_only_locks_book",
    "C": "left_by_open left_by_close",
}
_FIX_CANCELS = {"disconnected": "L", "not_filled_away": "J", "supplemental_odd_lot": "q"}

_REJECT_OF = {code: reject for reject, codes in _REJECTS.items() for code in codes.split()}
_CANCEL_OF = {code: letter for letter, codes in _CANCELS.items() for code in codes.split()}
#: OUCH's CancelReason, by the number of the reason.
CANCEL_LETTERS = bytes(ord(_CANCEL_OF.get(REASONS[n].code, "Z") if n in REASONS else "Z") for n in range(1 << 10))


def reject_of(reason: int) -> Reject:
    return _REJECT_OF.get(REASONS[reason].code, _OTHER)


def is_cut_off(reason: int) -> bool:
    """Whether a request came too late for its order's cross."""
    return REASONS[reason].code.endswith("_window")


def fix_cancel_letter(reason: int) -> str:
    return _FIX_CANCELS.get(REASONS[reason].code, chr(CANCEL_LETTERS[reason]))


def break_letter(reason: int) -> str:
    return "E" if REASONS[reason].code == "clearly_erroneous" else "S"

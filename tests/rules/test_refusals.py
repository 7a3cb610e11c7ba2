"""Each combination that the rules do not allow has its own reason, and never passes for a plain limit order."""

import pytest
from support.scenario import both

REFUSED = {
    "price_required": ["100 -", "100 - type=hidden", "100 - type=post_only", "100 - type=market_maker_peg"],
    "price_not_allowed": ["100 9.95 type=market"],
    "bad_expiry": ["100 9.95 tif=shex", "100 9.95 expire=5"],
    "bad_display": ["100 9.95 type=hidden attributable=true", "100 - peg=midpoint attributable=true"],
    "bad_reserve": [
        "500 9.95 display_qty=0",
        "500 9.95 display_qty=200 display_range=200",
        "500 9.95 display_range=100",
        "500 - type=market display_qty=100",
    ],
    "bad_min_qty": ["500 9.95 min_qty=50", "50 9.95 min_qty=50", "200 9.95 min_qty=300"],
    "min_qty_not_allowed": ["200 9.95 min_qty=100 type=post_only", "200 9.95 min_qty=100 type=supplemental"],
    "bad_discretion": [
        "100 9.95 discretion=9.94",
        "100 9.95 discretion=9.975",
        "100 9.95 discretion=9.97 type=post_only",
    ],
    "peg_not_allowed": ["100 - peg=primary type=post_only", "100 - peg=market type=midpoint_post_only"],
    "bad_offset": ["100 9.95 offset=0.01", "100 - peg=midpoint offset=0.01"],
    "iso_not_allowed": ["100 9.95 iso=true route=SCAN", "100 - iso=true type=market", "100 - iso=true peg=primary"],
    "route_not_allowed": [
        "100 9.95 route=SCAN type=price_to_display",
        "100 9.95 route=SCAN type=post_only",
        "100 9.95 route=SCAN type=supplemental",
    ],
    "bad_supplemental": ["50 9.95 type=supplemental", "100 9.95 type=supplemental tif=ioc"],
    "bad_market_maker_peg": [
        "100 9.95 type=market_maker_peg port=ouch",
        "100 9.95 type=market_maker_peg tif=ioc",
        "100 9.95 type=market_maker_peg route=SCAN",
    ],
    "market_maker_offset": ["100 9.95 type=market_maker_peg offset=-0.90"],
    "bad_election": ["100 9.95 on_unlock=cancel", "100 9.95 on_lock=cancel"],
    "other_market": ["100 9.95 type=marker", "100 9.95 directed_to=MMAA"],
}


@pytest.mark.parametrize(("reason", "terms"), [(reason, terms) for reason, each in REFUSED.items() for terms in each])
def test_a_refused_combination_names_its_reason(reason, terms):
    both(f"""
        away ARCA 9.90 10.10
        market_maker mpid=TEST
        buy A {terms}
        > A rejected {reason}
        book
        > book
    """)

"""The small integers that stand for order terms in binary records. They are stored: never renumber."""

from typing import Final

MAX_SHARES: Final = 999_999

# Sides
BUY: Final = 0
SELL: Final = 1
SHORT: Final = 2
SHORT_EXEMPT: Final = 3
SIDES: Final = ("buy", "sell", "short", "short_exempt")

# Order types
LIMIT: Final = 0
HIDDEN: Final = 1
PRICE_TO_DISPLAY: Final = 2
POST_ONLY: Final = 3
MIDPOINT_POST_ONLY: Final = 4
SUPPLEMENTAL: Final = 5
MARKET_MAKER_PEG: Final = 6
MARKET: Final = 7
MOO: Final = 8
LOO: Final = 9
OIO: Final = 10
MOC: Final = 11
LOC: Final = 12
IO: Final = 13
MARKER: Final = 14
TAKEOUT: Final = 15
TYPES: Final = (
    *("limit", "hidden", "price_to_display", "post_only", "midpoint_post_only", "supplemental", "market_maker_peg"),
    *("market", "moo", "loo", "oio", "moc", "loc", "io", "marker", "takeout"),
)

# Times in force, Rule 4751(h)
SDAY: Final = 0
SIOC: Final = 1
GTMC: Final = 2
SGTC: Final = 3
SHEX: Final = 4
MIOC: Final = 5
MDAY: Final = 6
MGTC: Final = 7
TIFS: Final = ("sday", "sioc", "gtmc", "sgtc", "shex", "mioc", "mday", "mgtc")

AGENCY: Final = 0
PRINCIPAL: Final = 1
RISKLESS: Final = 2
OTHER_CAPACITY: Final = 3
CAPACITIES: Final = ("agency", "principal", "riskless", "other")

PRIMARY_PEG: Final = 1
MARKET_PEG: Final = 2
MIDPOINT_PEG: Final = 3
PEGS: Final = ("none", "primary", "market", "midpoint")

# Anti-internalization, Rule 4757(a)(4)
DECREMENT: Final = 1
CANCEL_OLDEST: Final = 2
CANCEL_NEWEST: Final = 3
STPS: Final = ("none", "decrement", "cancel_oldest", "cancel_newest")

# Order flags
ATTRIBUTABLE: Final = 1
ISO: Final = 2
OUCH_PORT: Final = 4
CANCEL_ON_UNLOCK: Final = 8
ADJUST_ON_UNLOCK: Final = 16
CANCEL_ON_LOCK: Final = 32
CHECK_BOOK: Final = 64
SKIP_BOOK: Final = 128
DO_NOT_REDUCE: Final = 256
DO_NOT_INCREASE: Final = 512
QUOTE: Final = 1024
REFRESH: Final = 2048
CONFIRM: Final = 4096
#: Replayed from a historical file: exempt from the entry rules, the clock and halts.
HISTORY: Final = 8192
#: With HISTORY: rests as given, without matching.
REST_ONLY: Final = 16384
#: The record carries the optional block of terms.
HAS_TERMS: Final = 32768

# Liquidity, on an execution
ADDED: Final = 0
REMOVED: Final = 1
ADDED_HIDDEN: Final = 2
ADDED_MIDPOINT: Final = 3
REMOVED_MIDPOINT: Final = 4
ADDED_SUPPLEMENTAL: Final = 5
OPENING_CROSS: Final = 6
OPENING_IMBALANCE: Final = 7
CLOSING_CROSS: Final = 8
CLOSING_IMBALANCE: Final = 9
HALT_CROSS: Final = 10
IPO_CROSS: Final = 11
ROUTED_AWAY: Final = 12
LIQUIDITIES: Final = (
    *("added", "removed", "added_hidden", "added_midpoint", "removed_midpoint", "added_supplemental"),
    *("opening_cross", "opening_imbalance", "closing_cross", "closing_imbalance", "halt_cross", "ipo_cross", "routed"),
)

# How long a child order stays at an away market
CHILD_IOC: Final = 0
CHILD_DAY: Final = 1
CHILD_ON_OPEN: Final = 2
CHILD_ON_CLOSE: Final = 3
CHILD_ON_REOPEN: Final = 4

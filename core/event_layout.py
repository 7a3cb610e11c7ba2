"""The binary events that shards emit. `records` has the header and REF, PRICE and QTY.

The merged stream is ordered by (SEQ, TIME, LOCATE), and is the same for any number of shards.
Reports name the session that they are for. The rest is market data, or for the router.
"""

from typing import Final

from mypy_extensions import i64

from .records import QTY, int32, uint8

# Fields that several kinds have
LEAVES: Final = 40  # i32: shares still open
REASON: Final = 44  # i32: a number from `reasons`, or 0
MATCH: Final = 48  # i64: our own trades count from 1
VENUE: Final = 64  # i64, packed text; 0 is ourselves

# Reports

#: The order as entered. What becomes of it follows under the same SEQ.
ACCEPTED: Final = 1
ACCEPTED_SIZE: Final = 40

#: These three have REF, REASON and a detail text whose size is in QTY. A refused replace gives
#: CANCEL_REJECTED for the old order, then REJECTED for the new one. REF is 0 for a refused action.
REJECTED: Final = 2
CANCEL_REJECTED: Final = 3
#: The order waits off the book, or a request about it waits its turn.
HELD: Final = 4
DETAIL: Final = 48
#: AUX of HELD: the request is a replace.
OF_REPLACE: Final = 1

#: The order rests, or was repriced or refilled. PRICE is the ranked price and QTY the open shares.
POSTED: Final = 5
DISPLAY_QTY: Final = 40  # i32
SHOWN_REF: Final = 48  # i64: the reference of its newest display in market data, or 0
DISPLAY_PRICE: Final = 56  # i32
POSTED_SIZE: Final = 64

#: One side of a trade, here (after its TRADE) or away, where MATCH holds the child order's number.
EXECUTED: Final = 6
LIQUIDITY: Final = 44  # i32
FEE: Final = 56  # i64, negative for a rebate
EXECUTED_SIZE: Final = 72

#: QTY shares were removed, with LEAVES and REASON.
CANCELLED: Final = 7
CANCELLED_SIZE: Final = 48
#: After anti-internalization only: the size of the trade that did not happen. PRICE has its price.
PREVENTED_QTY: Final = 48  # i32
PREVENTED_LIQUIDITY: Final = 52  # i32
PREVENTED_SIZE: Final = 56

#: AUX of EXECUTED and CANCELLED: the order is finished, and no more is said of it unless a trade breaks.
FINAL: Final = 1

#: REF took the place of PREVIOUS_REF, with QTY open shares. What becomes of it follows.
REPLACED: Final = 8
PREVIOUS_REF: Final = 40  # i64
REPLACED_SIZE: Final = 48

#: The order is now marked with the side in AUX. ACCEPTED's layout.
MARKED: Final = 9

#: One side of a broken trade, with REASON and MATCH.
BROKEN: Final = 10
BROKEN_SIZE: Final = 56

#: QTY shares went to VENUE as a child order. AUX is the order's side.
ROUTED: Final = 11
#: They came back unfilled. ROUTED's layout, as is the next.
RETURNED: Final = 12
#: The router is to cancel the child order.
RECALLED: Final = 13
CHILD_TIF: Final = 40  # u8, a CHILD_ code
CHILD_ISO: Final = 41  # u8
ACCOUNT_SIZE: Final = 42  # u8
CHILD: Final = 48  # i64
ROUTE: Final = 56  # i64, packed text
NATIONAL_BID: Final = 72  # i32
NATIONAL_ASK: Final = 76  # i32
PARENT_LIMIT: Final = 80  # i32, 0 for a market order
PARENT_QTY: Final = 84  # i32, its open shares
PARENT_MPID: Final = 88  # i32, packed text
ACCOUNT: Final = 96

#: The answer to a `book` action: a row for each order in POSTED's layout, then BOOK_END for the asker.
BOOK_ROW: Final = 14
BOOK_END: Final = 15
# AUX of BOOK_ROW
ROW_BID: Final = 0
ROW_ASK: Final = 1
ROW_HELD: Final = 2

#: A MEMO command, back in its place in the stream.
MEMO: Final = 16

# Market data

#: QTY shares are displayed at PRICE under REF, an order's own for its first display. AUX is 0 for a bid.
ADD: Final = 32
ATTRIBUTION: Final = 40  # i32: the packed MPID, or 0
ADD_SIZE: Final = 48
#: QTY displayed shares of REF are withdrawn, and LEAVES remain. Shares that trade leave by TRADE alone.
REMOVE: Final = 33
REMOVE_SIZE: Final = 48

#: A trade here. REF is the buyer's order. A side that history traded against has reference 0.
TRADE: Final = 34
REFERENCE_PRICE: Final = 40  # i32: the consolidated last sale before it
BUY_SESSION: Final = 44  # u16
SELL_SESSION: Final = 46  # u16
SELL_REF: Final = 56  # i64
BUY_SHOWN_REF: Final = 64  # i64: the display that it took shares from, or 0
SELL_SHOWN_REF: Final = 72  # i64
BUY_MPID: Final = 80  # i32
SELL_MPID: Final = 84  # i32
TRADE_SIZE: Final = 88
# AUX of TRADE
#: Outside market hours: the ".T" mark of Rule 4752(b)(4).
EXTENDED_HOURS: Final = 1
#: Part of a cross, whose `cross` note follows with the whole volume.
IN_CROSS: Final = 2
#: At another price than the one displayed.
OFF_DISPLAY: Final = 4
SELLER_TOOK: Final = 8
#: A Rule 611(b) exception applied: a sweep, or a crossed market.
EXEMPT: Final = 16

#: The AWAY_QUOTE and LAST_SALE commands, in their own layouts.
AWAY_QUOTED: Final = 35
LAST_SOLD: Final = 36

#: An ACTION, in its own layout, whether or not it is then refused.
ECHO: Final = 37
#: A JSON document from `events`, in ACTION's layout. If REF is set, its `id` is that order's.
NOTE: Final = 38
#: AUX of NOTE: for feeds and the router, and not shown among a user's events.
UNLISTED: Final = 1
#: AUX of NOTE: no more is said of the action REF, so its id is free again.
ENDS_ACTION: Final = 2

#: No shard's: it stands for the events that a gateway's process is not sent. REF counts the reports so far.
SKIPPED: Final = 39
SKIPPED_SIZE: Final = 32


def detail(batch: bytes, at: i64) -> str:
    return batch[at + DETAIL : at + DETAIL + int32(batch, at + QTY)].decode("utf-8", "replace")


def child_account(batch: bytes, at: i64) -> str:
    return batch[at + ACCOUNT : at + ACCOUNT + uint8(batch, at + ACCOUNT_SIZE)].decode("utf-8", "replace")

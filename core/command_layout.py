"""The binary commands that make up the sequenced log. `records` has the header and REF, PRICE and QTY.

A command with locate 0 goes to every shard. What is rare travels as JSON in an ACTION.
"""

from typing import Final

from mypy_extensions import i64

from .codes import HAS_TERMS
from .records import int32, uint8, uint16

#: A new order or quote.
ENTER: Final = 1
#: ENTER's layout, with OLD_REF. It takes only price and size (0 and -1 keep them) unless AUX says RESTATE.
REPLACE: Final = 2
MPID: Final = 40  # i32, packed text
SIDE: Final = 44  # u8
TYPE: Final = 45  # u8
TIF: Final = 46  # u8
CAPACITY: Final = 47  # u8
FLAGS: Final = 48  # i32
ID_SIZE: Final = 52  # u8
ACCOUNT_SIZE: Final = 53  # u8
MEMO_SIZE: Final = 54  # u16
OLD_REF: Final = 56  # i64
ENTER_SIZE: Final = 64
# With the HAS_TERMS flag:
DISPLAY_QTY: Final = 64  # i32
DISPLAY_RANGE: Final = 68  # i32
MIN_QTY: Final = 72  # i32
DISCRETION: Final = 76  # i32
REFRESH_QTY: Final = 80  # i32
REFRESH_STEP: Final = 84  # i32
OFFSET: Final = 88  # i32, positive is aggressive
DIRECTED_TO: Final = 92  # i32, packed text
EXPIRE: Final = 96  # i64, nanoseconds to live
STP_GROUP: Final = 104  # i64
ROUTE: Final = 112  # i64, packed text
DESTINATION: Final = 120  # i64, packed text
PEG: Final = 128  # i32
STP: Final = 132  # i32
TERMS_END: Final = 136
# Then the client's id, the account and the gateway's memo, end to end and padded as one.

#: Cancels an order down to QTY open shares. PRICE holds the reason to give.
CANCEL: Final = 3
CANCEL_SIZE: Final = 40
#: Changes a sell order's marking to the side in AUX.
MARK: Final = 4
MARK_SIZE: Final = 32

# AUX of REPLACE and CANCEL
#: QTY counts the shares already executed or removed by anti-internalization, as OUCH and FIX do.
CHAIN_QTY: Final = 1
#: CANCEL: QTY is the number of shares to remove.
BY_QTY: Final = 2
#: CANCEL: a request to correct a legitimate error, Rule 4754(a).
CORRECTS_ERROR: Final = 4
#: REPLACE: every term comes from this record.
RESTATE: Final = 8
#: REPLACE: if the new terms are invalid, cancel the old order instead of keeping it, as OUCH does.
CANCEL_IF_INVALID: Final = 16

#: A request that was turned down at the door, sequenced so that its reply has a place in the stream.
#: AUX is the kind of event to answer with, PRICE the reason and QTY the detail's size.
REFUSE: Final = 5
REFUSED_ID_SIZE: Final = 40  # i32
REFUSED_TEXT: Final = 48  # the id, then the detail

#: Moves time. Timers fire on this command alone, each at its due time but not before SINCE.
CLOCK: Final = 6
SINCE: Final = 24  # i64: the time of the command before
CLOCK_SIZE: Final = 32

#: A JSON document from `documents`. Comes back as an ECHO event, before its effects.
ACTION: Final = 7
#: Bytes that only their gateway understands. Comes back as a MEMO event.
MEMO: Final = 8
BODY_SIZE: Final = 32  # i32, after REF
BODY: Final = 40

#: An away market's best prices. A side with a price and no size shows nothing. Comes back as AWAY_QUOTED.
AWAY_QUOTE: Final = 9
QUOTE_VENUE: Final = 24  # i64, packed text
BID: Final = 32  # i32
BID_QTY: Final = 36  # i32
ASK: Final = 40  # i32
ASK_QTY: Final = 44  # i32
BID_HIDDEN: Final = 48  # i32
ASK_HIDDEN: Final = 52  # i32
AWAY_QUOTE_SIZE: Final = 56
#: AUX: a user sets the venue's interest. Without it, the venue reports its own.
SETS_INTEREST: Final = 1

#: A consolidated trade elsewhere, with PRICE and QTY. Comes back as LAST_SOLD.
LAST_SALE: Final = 10
LAST_SALE_SIZE: Final = 40

#: An away market filled QTY shares of a child order of REF at PRICE.
AWAY_FILL: Final = 11
#: An away market is done with a child order, and what it has not filled returns. PRICE holds the reason.
AWAY_DONE: Final = 12
CHILD: Final = 40  # i64
CHILD_VENUE: Final = 48  # i64, packed text
CHILD_FEE: Final = 56  # i64
CHILD_SIZE: Final = 64
#: AUX of AWAY_FILL: the child order sold.
CHILD_SOLD: Final = 1
#: AUX of AWAY_FILL: the venue has reported this fill before.
DUPLICATE_FILL: Final = 2
#: AUX of AWAY_DONE: a risk check stopped the order, so the rest of the parent is cancelled.
STOPS_PARENT: Final = 1

#: History: the order REF executes QTY at PRICE (0: its own). With REF 0, a trade that touched no displayed order.
EXECUTE: Final = 13
EXECUTE_SIZE: Final = 40
#: AUX: the shares are part of a cross, and count in its volume instead.
NOT_PRINTABLE: Final = 1


def order_id(batch: bytes, at: i64) -> bytes:
    """The client's name for the order in an ENTER or REPLACE."""
    start = _texts(batch, at)
    return batch[start : start + uint8(batch, at + ID_SIZE)]


def order_account(batch: bytes, at: i64) -> bytes:
    start = _texts(batch, at) + uint8(batch, at + ID_SIZE)
    return batch[start : start + uint8(batch, at + ACCOUNT_SIZE)]


def order_memo(batch: bytes, at: i64) -> bytes:
    start = _texts(batch, at) + uint8(batch, at + ID_SIZE) + uint8(batch, at + ACCOUNT_SIZE)
    return batch[start : start + uint16(batch, at + MEMO_SIZE)]


def refused_id(batch: bytes, at: i64) -> bytes:
    return batch[at + REFUSED_TEXT : at + REFUSED_TEXT + int32(batch, at + REFUSED_ID_SIZE)]


def body(batch: bytes, at: i64) -> bytes:
    """What an ACTION or MEMO carries, or an ECHO, MEMO or NOTE event."""
    return batch[at + BODY : at + BODY + int32(batch, at + BODY_SIZE)]


def _texts(batch: bytes, at: i64) -> i64:
    return at + TERMS_END if int32(batch, at + FLAGS) & HAS_TERMS else at + ENTER_SIZE

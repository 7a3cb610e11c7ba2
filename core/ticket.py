"""An order on its way into the log."""

from typing import final

from mypy_extensions import i64


@final
class Ticket:
    """The fields of an ENTER or REPLACE, in `codes` and integer prices. A gateway fills one again and again.

    Numbers must fit an i32, and shards judge their values. The fields of `clear_terms` are written
    only if `flags` has HAS_TERMS.
    """

    def __init__(self) -> None:
        self.locate: i64 = 0
        self.session: i64 = 0
        self.ref: i64 = 0  # 0: the writer gives it one
        self.side: i64 = 0
        self.qty: i64 = 0
        self.price: i64 = 0
        self.type: i64 = 0
        self.tif: i64 = 0
        self.capacity: i64 = 0
        self.mpid: i64 = 0
        self.flags: i64 = 0
        self.id = b""  # at most 255 bytes, as is the account
        self.account = b""
        self.memo = b""  # what the gateway needs in order to recall the order from the journal
        self.clear_terms()

    def clear_terms(self) -> None:
        self.display_qty: i64 = 0
        self.display_range: i64 = 0
        self.min_qty: i64 = 0
        self.discretion: i64 = 0
        self.refresh_qty: i64 = 0
        self.refresh_step: i64 = 0
        self.offset: i64 = 0
        self.directed_to: i64 = 0
        self.expire: i64 = 0
        self.stp_group: i64 = 0
        self.route: i64 = 0
        self.destination: i64 = 0
        self.peg: i64 = 0
        self.stp: i64 = 0

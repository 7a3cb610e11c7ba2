"""A child order: the shares of one order that are at one away market."""

from functools import lru_cache

from msgspec import Struct

from ..core import event_layout as layout
from ..core.codes import BUY
from ..core.records import AUX, LOCATE, PRICE, QTY, REF, TIME, int32, int64, uint8, uint16, unpack_text

name_of = lru_cache(maxsize=1024)(unpack_text)


class Child(Struct, array_like=True, gc=False):
    number: int
    #: The parent's reference number.
    ref: int
    locate: int
    time: int
    venue: str
    route: str
    #: 1 for a buy and -1 for a sell.
    sign: int
    #: 0 at the market.
    price: int
    #: Shares that the log shows neither filled nor returned.
    qty: int
    tif: int
    #: The NBBO when it left. A missing side is 0.
    bid: int
    ask: int
    parent_limit: int
    parent_qty: int
    mpid: str
    account: str
    recalled: bool = False
    #: If set, the reason for which the router ends it and its parent.
    stop: int = 0
    #: A risk check failed, so it never left.
    refused: bool = False

    @property
    def far_price(self) -> int:
        """The side of the NBBO that it would take."""
        return self.ask if self.sign > 0 else self.bid

    @property
    def worth(self) -> int:
        """The price at which its shares count toward a limit."""
        return self.price or self.far_price or self.bid or self.ask


def read_child(batch: bytes, at: int) -> Child:
    """From a ROUTED event."""
    return Child(
        number=int64(batch, at + layout.CHILD),
        ref=int64(batch, at + REF),
        locate=uint16(batch, at + LOCATE),
        time=int64(batch, at + TIME),
        venue=name_of(int64(batch, at + layout.VENUE)),
        route=name_of(int64(batch, at + layout.ROUTE)),
        sign=1 if uint8(batch, at + AUX) == BUY else -1,
        price=int32(batch, at + PRICE),
        qty=int32(batch, at + QTY),
        tif=uint8(batch, at + layout.CHILD_TIF),
        bid=int32(batch, at + layout.NATIONAL_BID),
        ask=int32(batch, at + layout.NATIONAL_ASK),
        parent_limit=int32(batch, at + layout.PARENT_LIMIT),
        parent_qty=int32(batch, at + layout.PARENT_QTY),
        mpid=name_of(int32(batch, at + layout.PARENT_MPID)),
        account=layout.child_account(batch, at),
    )

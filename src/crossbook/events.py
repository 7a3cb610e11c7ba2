"""What an `Exchange` or a `Client` answers with. Each class is an `event` of `crossbook run`."""

from .core.events import (
    Accepted,
    Book,
    BookOrder,
    Broken,
    CancelRejected,
    Cancelled,
    Cross,
    ErrorPosition,
    Event,
    Executed,
    Held,
    Imbalance,
    Marked,
    NewsNotice,
    OfficialPrice,
    Posted,
    Registration,
    Rejected,
    Replaced,
    Returned,
    Routed,
    ShortSaleTest,
    Status,
)
from .core.routing_events import ErrorResolved, SelfHelp
from .core.dealer_events import Notice, QuoteClosed, Withdrawn
from .core.its_events import ItsMessage, Participation, TradeThrough, Remedied, Liability

__all__ = ['Accepted', 'Book', 'BookOrder', 'Broken', 'CancelRejected', 'Cancelled', 'Cross', 'ErrorPosition', 'ErrorResolved', 'Event', 'Executed', 'Held', 'Imbalance', 'ItsMessage', 'Liability', 'Marked', 'NewsNotice', 'Notice', 'OfficialPrice', 'Participation', 'Posted', 'QuoteClosed', 'Registration', 'Rejected', 'Remedied', 'Replaced', 'Returned', 'Routed', 'SelfHelp', 'ShortSaleTest', 'Status', 'TradeThrough', 'Withdrawn']

"""What an `Exchange` or a `Client` answers with. Each class is an `event` of `crossbook run`."""

from .core.events import Accepted, Book, BookOrder, Broken, CancelRejected, Cancelled, Cross, ErrorPosition, Event, Executed, Held, Imbalance, Marked, NewsNotice, OfficialPrice, Posted, Registration, Rejected, Replaced, Returned, Routed, ShortSaleTest, Status
from .core.routing_events import ErrorResolved, SelfHelp

__all__ = ['Accepted', 'Book', 'BookOrder', 'Broken', 'CancelRejected', 'Cancelled', 'Cross', 'ErrorPosition', 'ErrorResolved', 'Event', 'Executed', 'Held', 'Imbalance', 'Marked', 'NewsNotice', 'OfficialPrice', 'Posted', 'Registration', 'Rejected', 'Replaced', 'Returned', 'Routed', 'SelfHelp', 'ShortSaleTest', 'Status']

"""What both of the older markets say about a market maker."""

from .events import Event


class DealerEvent(Event, frozen=True):
    mpid: str
    rule: str
    reason: str


class Notice(DealerEvent, frozen=True, tag="notice"):
    """Tells a market maker of a duty or a change in its standing."""


class QuoteClosed(DealerEvent, frozen=True, tag="quote_closed"):
    """The firm is still registered, and shows no quote."""


class Withdrawn(DealerEvent, frozen=True, tag="withdrawn"):
    """The firm's registration has ended. It may register again from the date `barred_until`."""

    barred_until: str | None = None

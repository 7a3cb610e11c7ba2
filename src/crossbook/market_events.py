"""What an `EventFeed` gives."""

from .feeds.market_events import Added, MarketEvent, Notice, Removed, Traded

__all__ = ["Added", "MarketEvent", "Notice", "Removed", "Traded"]

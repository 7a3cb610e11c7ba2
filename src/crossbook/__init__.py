"""Crossbook: a simulator of the Nasdaq Market Center. It is not affiliated with Nasdaq.

These names, the command line and the wire protocols are the public interface. The other modules
are not. Each name is imported on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Client", "CrossbookError", "EventFeed", "Exchange", "InputError", "commands", "events", "market_events"]

_HOMES = {
    "Client": "venue.client",
    "CrossbookError": "core.errors",
    "EventFeed": "feeds.event_feed",
    "Exchange": "venue.exchange",
    "InputError": "core.errors",
}

if TYPE_CHECKING:
    from . import commands, events, market_events
    from .core.errors import CrossbookError, InputError
    from .feeds.event_feed import EventFeed
    from .venue.client import Client
    from .venue.exchange import Exchange
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        if name in __all__:
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module 'crossbook' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__

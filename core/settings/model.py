"""The whole settings file."""

from typing import Literal

from .access import Account, Gateways
from .feeds import Feeds
from .live import Live
from .routing import Routing
from .rules import Rules
from .section import Section
from .symbols import Symbol

SETTINGS_VERSION = 1


class Settings(Section, frozen=True, kw_only=True):
    """Everything that can be configured. `load_settings` reads one from TOML."""

    version: int = SETTINGS_VERSION
    market: Literal["nasdaq", "its", "naqcess"] = "nasdaq"
    #: Files in the form of Nasdaq's nasdaqlisted.txt and otherlisted.txt, relative to the settings file.
    symbol_files: tuple[str, ...] = ()
    symbols: tuple[Symbol, ...] = ()
    rules: Rules = Rules()
    routing: Routing = Routing()
    live: Live = Live()
    accounts: tuple[Account, ...] = ()
    gateways: Gateways = Gateways()
    feeds: Feeds = Feeds()

"""What a process of the live venue gives to the parts that it hosts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...core.command_writer import CommandWriter
from ...core.directory import Directory
from ...core.settings.model import Settings
from ...feeds.trades import TradeStore
from ...transport.counters import Counters
from ...transport.reactor import Reactor

#: Each endpoint's distance from the base port. Shards, routers and a standby join at `cluster`.
PORTS = {
    "ouch42": 0,
    "ouch50": 1,
    "fix": 2,
    "itch": 3,
    "glimpse": 4,
    "metrics": 5,
    "web": 6,
    "client": 7,
    "mold_requests": 8,
    "mold": 9,
    "events": 10,
    "event_requests": 11,
    "cluster": 19,
}


@dataclass
class Host:
    settings: Settings
    data_dir: Path
    reactor: Reactor
    #: The sequencer's own writer in its process. Elsewhere, the host sends on what is written here.
    writer: CommandWriter
    #: The host keeps it up to date with the log.
    directory: Directory
    #: Venue time now.
    now: Callable[[], int]
    #: What the control channel can ask, by name. Arguments and answers are JSON values.
    queries: dict[str, Callable[..., Any]] = field(default_factory=dict)
    counters: Counters = field(default_factory=Counters)
    #: Every trade so far. Only the sequencer's process has it.
    trades: TradeStore | None = None

    def address(self, endpoint: str) -> tuple[str, int]:
        return self.settings.live.host, self.settings.live.base_port + PORTS[endpoint]

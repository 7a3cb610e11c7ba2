"""How a live venue runs: its processes, links, ports and storage."""

from typing import Literal

from .section import Section


class Live(Section, frozen=True, kw_only=True):
    shards: int = 2
    transport: Literal["ring", "zmq"] = "ring"
    host: str = "127.0.0.1"
    base_port: int = 15000

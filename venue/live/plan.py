"""What `crossbook up` has been asked to run."""

from dataclasses import dataclass
from pathlib import Path

from ...core.settings.model import Settings
from ...transport.joining import Address
from .data_dir import DataDir
from .host import PORTS

FOLLOWERS = ["feed", "router", "monitor"]
_ANY_HOST = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Plan:
    settings: Settings
    data: DataDir
    start: str | None = None
    speed: float = 1.0
    #: A file of history to play among the live orders.
    replay: Path | None = None
    #: The cluster's key, if ZeroMQ is used.
    secret: str = ""

    @property
    def cluster_address(self) -> tuple[str, int]:
        return self.settings.live.cluster_host, self.settings.live.base_port + PORTS["cluster"]

    @property
    def local_address(self) -> Address:
        """Where the processes of this host join the sequencer."""
        if self.settings.live.transport == "ring":
            return Address(self.data.rings)
        host, port = self.cluster_address
        return Address((_ANY_HOST.get(host, host), port), self.secret)

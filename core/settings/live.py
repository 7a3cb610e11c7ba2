"""How a live venue runs: its processes, links, ports and storage."""

from typing import Literal

from .section import Section

MAX_SHARDS = 64
MAX_GATEWAYS = 64
PORT_COUNT = 20


class Live(Section, frozen=True, kw_only=True):
    shards: int = 2
    #: The first symbol of each shard but the first. With none, the ranges are balanced at each start.
    ranges: tuple[str, ...] = ()
    #: What to share out evenly: listed symbols, or the commands that each has had so far.
    balance: Literal["symbols", "load"] = "symbols"
    #: Processes for order entry, which share out the accounts. With 0 it runs in the sequencer's process.
    gateways: int = 0
    transport: Literal["ring", "zmq"] = "ring"
    ring_bytes: int = 1 << 20
    host: str = "127.0.0.1"
    base_port: int = 15000

    #: How long the sequencer, the shards and the gateways look for more work before they sleep. -1: they never sleep.
    spin_microseconds: int = 200
    #: The core for each role that is to have its own.
    pin: dict[str, int] = {}  # noqa: RUF012 - msgspec copies an empty default
    #: How long events may be gathered before they go to the feed, the router and the monitor.
    publish_microseconds: int = 1000
    #: A process that gives no sign of life for this long is killed and started again.
    hang_seconds: float = 10

    #: Whether a report waits until its command is on the disk, and not only in the kernel.
    fsync: bool = False
    segment_bytes: int = 64 << 20
    #: A snapshot is taken after this many commands or seconds, whichever comes first.
    snapshot_commands: int = 2_000_000
    snapshot_seconds: float = 300
    keep_snapshots: int = 2
    #: Whether to delete the journal segments that come before the oldest snapshot.
    prune: bool = False

    #: The roles that join from other hosts, such as "shard-1" and "router".
    remote: tuple[str, ...] = ()
    #: Whether a standby may follow, and ("sync") whether reports wait for it.
    standby: Literal["none", "async", "sync"] = "none"
    #: Where they join.
    cluster_host: str = "127.0.0.1"
    #: The secret that they need. By default `cluster.key` in the data directory, made on first use.
    key_file: str | None = None

    def __post_init__(self) -> None:
        self.require_between(1, MAX_SHARDS, "shards")
        self.require_between(0, MAX_GATEWAYS, "gateways")
        self.require_between(1, 65536 - PORT_COUNT, "base_port")
        self.require_between(1 << 10, 1 << 30, "ring_bytes", "segment_bytes")
        self.require_between(-1, 1_000_000, "spin_microseconds")
        self.require_between(0, 1_000_000, "publish_microseconds")
        self.require_between(1, 86_400, "hang_seconds", "snapshot_seconds")
        self.require_between(1, 10**12, "snapshot_commands")
        self.require_between(2, 1000, "keep_snapshots")
        if self.ranges and (len(self.ranges) != self.shards - 1 or sorted(set(self.ranges)) != list(self.ranges)):
            raise ValueError(f"`ranges` must be {self.shards - 1} symbols in order, one fewer than `shards`")
        self._require_roles("remote", *self.shard_roles, "router")
        self._require_roles("pin", *self.shard_roles, *self.gateway_roles, "sequencer", "feed", "router", "monitor")

    @property
    def shard_roles(self) -> list[str]:
        return [f"shard-{number}" for number in range(self.shards)]

    @property
    def gateway_roles(self) -> list[str]:
        return [f"gateway-{number}" for number in range(self.gateways)]

    @property
    def uses_zmq(self) -> bool:
        return self.transport == "zmq" or bool(self.remote) or self.standby != "none"

    def _require_roles(self, key: str, *roles: str) -> None:
        for role in getattr(self, key):
            if role not in roles:
                raise ValueError(f"`{key}` names {role!r}, which is not one of {', '.join(roles)}")

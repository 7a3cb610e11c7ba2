"""What all order-entry sessions share."""

import time
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Final, final

from mypy_extensions import i64

from ..core.command_writer import CommandWriter
from ..core.directory import Directory
from ..core.settings.access import Gateways
from ..core.ticket import Ticket
from .fills import Fills
from .orders import Order, Orders
from .stream import MessageStream

FIRST_FILLS: Final = "fills"
_MAX_TIMED: Final = 4096


@final
class Desk:
    """`folder` holds the sessions' files. With None, everything stays in memory."""

    def __init__(
        self, writer: CommandWriter, directory: Directory, limits: Gateways, folder: Path | None, gateway: int
    ) -> None:
        self.writer = writer
        self.directory = directory
        self.limits = limits
        self.folder = folder
        self.ticket = Ticket()
        self.orders = Orders()
        self.fills_name = f"{FIRST_FILLS}-{gateway}" if gateway else FIRST_FILLS
        self.fills = self._fills_named(self.fills_name)
        #: Other gateways' files as they stood at the snapshot, since its accounts may have been theirs.
        self.other_fills: dict[str, Fills] = {}
        #: The locates of the symbols that are not trading.
        self.halted: set[int] = set()
        #: Of the event being reported: its venue time, that since midnight, and a count that names the report.
        self.time: i64 = 0
        self.time_of_day: i64 = 0
        self.report: i64 = 0
        #: When a trade breaks, the count of the report that told of it.
        self.broken_report: i64 = 0
        #: Given the nanoseconds from the reading of a request to the sending of its reply.
        self.on_latency: Callable[[int], None] | None = None
        self._unpublished: list[MessageStream] = []
        self._timed: deque[tuple[int, float]] = deque(maxlen=_MAX_TIMED)
        self._last_read_at = 0.0

    def will_write(self, stream: MessageStream) -> None:
        if not stream.has_unpublished():
            self._unpublished.append(stream)

    def time_reply(self, read_at: float) -> None:
        """Times the reply to the command just written, if it is the first that came of one read."""
        if read_at != self._last_read_at:
            self._last_read_at = read_at
            self._timed.append((self.writer.seq, read_at))

    def publish(self) -> None:
        """Sends what has been written."""
        while self._unpublished:
            self._unpublished.pop().publish()
        self.fills.stream.publish()

    def time_answers(self, seq: i64) -> None:
        """Every command up to `seq`, by its writer's count, has been answered."""
        timed = self._timed
        while timed and timed[0][0] <= seq:
            read_at = timed.popleft()[1]
            if self.on_latency is not None:
                self.on_latency(int((time.monotonic() - read_at) * 1e9))

    def find_fill(self, match: i64, ref: i64) -> tuple[int, Order] | None:
        for fills in [self.fills, *self.other_fills.values()]:
            found = fills.find(match, ref)
            if found is not None:
                return found
        return None

    def restore_fills(self, snapshots: dict[str, bytes]) -> None:
        for name, snapshot in snapshots.items():
            if name == self.fills_name:
                self.fills.stream.restore(snapshot)
            else:
                self.other_fills[name] = self._fills_named(name)
                self.other_fills[name].stream.restore(snapshot, is_writer=False)

    def _fills_named(self, name: str) -> Fills:
        return Fills(self.folder / f"{name}.stream" if self.folder else None)

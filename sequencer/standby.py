"""A standby's side of replication. It runs the whole venue on the primary's journal, with its ports shut."""

import logging
import threading
import time
import zlib
from collections import deque
from pathlib import Path

from msgspec import msgpack

from ..core.errors import CrossbookError
from ..core.settings.model import Settings
from ..transport import messages
from ..transport.joining import Address, Membership
from ..transport.lifeline import Lifeline
from ..transport.link import ignore
from ..transport.reactor import Reactor
from .journal_reader import JournalReader
from .lineage import Lineage
from .sequencer import Sequencer

_CALL_SECONDS = 0.25
_log = logging.getLogger(__name__)


class Standby:
    def __init__(
        self, sequencer: Sequencer, lifeline: Lifeline, settings: Settings, secret: str, lineage: Lineage, path: Path
    ) -> None:
        assert lineage.primary
        self._sequencer = sequencer
        self._lifeline = lifeline
        self._settings = settings
        self._lineage = lineage
        self._lineage_path = path
        self._address = Address(lineage.primary, secret)
        self._membership = Membership(lifeline.reactor, self._address, self._on_message)
        self._inbox: deque[bytes] = deque()
        self._called_at = 0.0
        self._news = ""
        self._acknowledged = sequencer.journal.seq
        last = list(JournalReader(sequencer.journal.directory, max(0, sequencer.journal.seq - 1)))
        self._checksum = last[0].checksum if last else 0

    def is_connected(self) -> bool:
        return self._membership.link is not None

    def step(self) -> None:
        """Call it before each turn of the sequencer."""
        sequencer = self._sequencer
        while self._inbox and sequencer.has_room():
            self._checksum = zlib.crc32(self._inbox[0])
            sequencer.replay(self._inbox.popleft())
        seq = sequencer.journal.seq
        if seq > self._acknowledged:
            self._acknowledged = seq
            self._membership.send(messages.ACK, seq)
        has_all = not self._inbox and seq == sequencer.writer.seq
        if has_all and not self.is_connected() and time.monotonic() - self._called_at >= _CALL_SECONDS:
            self._call(messages.Hello(messages.STANDBY, seq, self._checksum))

    def is_over(self) -> bool:
        return self._lineage.state == "primary" and not self._inbox

    def promote(self) -> None:
        if self._lineage.state != "standby":
            return
        if self.is_connected():
            raise CrossbookError(f"the primary at {self._address} still answers; stop it first")
        if not self._sequencer.journal.seq:
            raise CrossbookError(f"this standby has had nothing from {self._address} yet")
        self._lineage.state, self._lineage.paired = "primary", False
        self._lineage.epoch += 1
        self._lineage.write(self._lineage_path)

    def _call(self, hello: messages.Hello) -> None:
        membership = self._membership
        if self._lineage.state == "standby" and not membership.try_to_join(hello) and not membership.key_refusals:
            self._tell(f"Waiting for the primary at {self._address}.")
        self._called_at = time.monotonic()

    def _tell(self, news: str) -> None:
        if news != self._news:
            self._news = news
            self._lifeline.tell("waiting", news)

    def _on_message(self, kind: int, _number: int, payload: bytes) -> None:
        if kind == messages.COMMANDS:
            self._inbox.append(payload)
        elif kind == messages.WELCOME:
            welcome = msgpack.decode(payload, type=messages.Welcome)
            for key in ("market", "accounts"):
                if getattr(welcome.settings, key) != getattr(self._settings, key):
                    raise CrossbookError(f"the primary has other settings for `{key}`; give both the same")
            self._sequencer.quarantined.add(welcome.quarantined)
            self._lineage.epoch = welcome.epoch
            self._lineage.write(self._lineage_path)
            self._tell(f"Following the primary at {self._address}.")


def fence(primary: Address, epoch: int) -> None:
    """Keeps calling on the old primary, which stops for good when it hears of a later epoch."""

    def call() -> None:
        reactor = Reactor()
        membership = Membership(reactor, primary, ignore)
        while True:
            try:
                membership.try_to_join(messages.Hello(messages.SUCCESSOR, epoch=epoch))
                while membership.link:
                    reactor.poll(1)
            except CrossbookError as error:
                _log.debug("%s", error)
            time.sleep(_CALL_SECONDS)

    threading.Thread(target=call, daemon=True).start()

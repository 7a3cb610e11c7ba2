"""A primary's side of replication: sends its journal to the standby, batch for batch."""

import logging
from collections import deque
from pathlib import Path

from ..core.clock import NEVER
from ..core.errors import CrossbookError
from ..transport import messages
from ..transport.link import Link
from .journal_reader import JournalReader
from .lineage import Lineage
from .sequencer import Sequencer

_WINDOW_BYTES = 1 << 22
_WINDOW_BATCHES = 1024
_log = logging.getLogger(__name__)


class Shipper:
    """With `waits`, no report leaves until the standby has its command, once a standby has been in step."""

    def __init__(self, sequencer: Sequencer, lineage: Lineage, lineage_path: Path, waits: bool) -> None:
        self.link: Link | None = None
        #: The last command that the standby has journaled.
        self.seq = 0
        self._sequencer = sequencer
        self._lineage = lineage
        self._lineage_path = lineage_path
        self._waits = waits
        self._reader: JournalReader | None = None
        self._unacknowledged: deque[tuple[int, int]] = deque()  # each batch's last command and size
        self._bytes = 0
        self._gate()

    def is_awaited(self) -> bool:
        return self._waits and self._lineage.paired and self._lineage.state == "primary"

    def reader_for(self, hello: messages.Hello) -> JournalReader:
        """Refuses a standby whose journal is not the start of this one."""
        reader = JournalReader(self._sequencer.journal.directory, max(0, hello.seq - 1))
        last = reader.next() if hello.seq else None
        if hello.seq and (last is None or (last.last_seq, last.checksum) != (hello.seq, hello.checksum)):
            reader.close()
            raise CrossbookError(f"its journal differs at command {hello.seq}; start it on an empty data directory")
        return reader

    def admit(self, link: Link, reader: JournalReader) -> None:
        _log.info("a standby follows from command %d", reader.seq)
        self.link, self._reader = link, reader
        link.on_message, link.on_close = self._on_ack, self.lose
        self._sequencer.on_journaled = self._ship
        self._on_ack(messages.ACK, reader.seq, b"")

    def lose(self) -> None:
        _log.warning("the standby has gone%s", ", and reports wait for it" if self.is_awaited() else "")
        if self._reader:
            self._reader.close()
        self.link = self._reader = self._sequencer.on_journaled = None
        self._unacknowledged.clear()
        self._bytes = 0

    def _on_ack(self, _kind: int, seq: int, _payload: bytes) -> None:
        self.seq = seq
        while self._unacknowledged and self._unacknowledged[0][0] <= seq:
            self._bytes -= self._unacknowledged.popleft()[1]
        self._ship()
        self._gate()
        self._sequencer.release()

    def _gate(self) -> None:
        self._sequencer.replicated_seq = self.seq if self.is_awaited() else NEVER

    def _ship(self) -> None:
        reader, link = self._reader, self.link
        assert reader and link
        while reader.seq < self._sequencer.journal.seq:
            if self._bytes >= _WINDOW_BYTES or len(self._unacknowledged) >= _WINDOW_BATCHES:
                return
            try:
                frame = reader.next()
            except CrossbookError as error:  # damage long past, or pruned: the venue itself does not need it
                _log.error("the standby cannot be served: %s", error)
                frame = None
            if frame is None:
                link.close()
                self.lose()
                return
            link.send(messages.COMMANDS, frame.last_seq, frame.batch)
            self._unacknowledged.append((frame.last_seq, len(frame.batch)))
            self._bytes += len(frame.batch)
        if not self._lineage.paired:
            self._lineage.paired = True
            self._lineage.write(self._lineage_path)

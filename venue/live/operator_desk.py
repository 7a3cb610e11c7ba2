"""The operator's own order-entry session, which the control channel reaches."""

from collections import deque
from functools import partial
from typing import Any, Final, final

import msgspec
from librt.strings import BytesWriter
from mypy_extensions import i64

from ...core import event_layout as layout
from ...core.command_encoder import CommandEncoder
from ...core.commands import Command
from ...core.directory import Directory
from ...core.documents import decode_action
from ...core.errors import CrossbookError, InputError
from ...core.event_decoder import EventDecoder
from ...core.names import OrderNames
from ...core.operations import Internal
from ...core.records import LOCATE, REF, SEQ, SESSION, copy_words, each_record, int64, kind_of, size_of, uint16
from ...core.roles import OrderPorts
from ...sequencer.sequencer import Sequencer
from ...transport.requests import Later
from .host import Host

OPERATOR: Final = 32_767


@final
class _Request:
    """Its answer has the ids that clients gave their orders, which are borrowed for it alone."""

    def __init__(self, first_seq: i64, last_seq: i64, directory: Directory, later: Later) -> None:
        self.first_seq = first_seq
        self.last_seq = last_seq
        self.events = b""
        self.names = OrderNames()
        #: What the answer waits for: the shards, and each question about ids.
        self.awaited = 1
        self._directory = directory
        self._later = later

    def on_names(self, locates: dict[int, int], names: list[tuple[int, str]]) -> None:
        for ref, name in names:
            self.names.add(ref, name, locates[ref])
        self.step()

    def step(self) -> None:
        self.awaited -= 1
        if not self.awaited:
            self._later.resolve(EventDecoder(self._directory, self.names).decode(self.events))


@final
class OperatorDesk:
    """A gateway. It must see each batch before the others do, while they still know the names of its orders."""

    def __init__(self, host: Host, sequencer: Sequencer, ports: OrderPorts) -> None:
        #: Why commands are refused for now, if they are.
        self.refusal = ""
        self._host = host
        self._sequencer = sequencer
        self._ports = ports
        self._names = OrderNames()
        self._encoder = CommandEncoder(host.writer, host.directory, self._names, OPERATOR, host.trades, False)
        self._decoder = EventDecoder(host.directory, self._names)
        self._requests: deque[_Request] = deque()
        self._out = BytesWriter()
        host.queries["submit"] = self._submit

    def on_events(self, batch: bytes) -> None:
        at: i64 = 0
        while self._requests and at < len(batch):
            request = self._requests[0]
            start = _skip_to(batch, at, request.first_seq)
            self._follow(batch, at, start)
            at = _skip_to(batch, start, request.last_seq + 1)
            self._collect(request, batch[start:at])
            if request.last_seq > self._sequencer.pipeline.delivered_seq:
                break
            self._requests.popleft()
        self._follow(batch, at, len(batch))

    def recall(self, commands: bytes) -> None:
        self._names.recall(self._own(commands, 0, len(commands)))

    def snapshot(self) -> bytes:
        return self._names.snapshot()

    def restore(self, snapshot: bytes) -> None:
        self._names.restore(snapshot)

    def listen(self) -> None:
        self.refusal = ""

    def close(self) -> None:
        self.refusal = "the venue is stopping"

    def _submit(self, command: Any) -> Later:
        try:
            action = decode_action(msgspec.json.encode(command))
        except msgspec.DecodeError as error:
            raise InputError(f"not a command: {error}") from None
        if isinstance(action, Internal):
            raise InputError(f"only the venue itself may write a {command['action']} command")
        if self._sequencer.journal_error:
            raise CrossbookError(f"the journal cannot be written: {self._sequencer.journal_error}")
        if self.refusal:
            raise CrossbookError(self.refusal)
        later = Later()
        self._sequencer.defer(partial(self._write, action, later))
        return later

    def _write(self, command: Command, later: Later) -> None:
        writer = self._host.writer
        before = writer.seq
        try:
            self._encoder.encode(command)
        except CrossbookError as error:
            later.resolve(error)
            return
        if writer.seq == before:
            self._sequencer.move_time()
        request = _Request(before + 1, writer.seq, self._host.directory, later)
        self._requests.append(request)
        self._sequencer.when_answered(request.step)

    def _follow(self, batch: bytes, start: i64, end: i64) -> None:
        """Nobody waits for these, but the decoder forgets the orders that they end."""
        own = self._own(batch, start, end)
        if own:
            self._decoder.decode(own)

    def _own(self, batch: bytes, at: i64, end: i64) -> bytes:
        out = self._out
        while at < end:
            after = at + size_of(batch, at)
            if uint16(batch, at + SESSION) == OPERATOR:
                copy_words(out, batch, at, after)
            at = after
        own = out.getvalue()
        out.truncate(0)
        return own

    def _collect(self, request: _Request, events: bytes) -> None:
        sessions: dict[int, int] = {}  # of the clients' orders, by reference, as are the next
        locates: dict[int, int] = {}
        for event in each_record(events):
            kind = kind_of(event, 0)
            if kind <= layout.BOOK_ROW or kind == layout.NOTE:
                for field in (REF, layout.PREVIOUS_REF) if kind == layout.REPLACED else (REF,):
                    ref = int64(event, field)
                    if self._names.knows(ref):
                        request.names.add(ref, self._names.id_of(ref), uint16(event, LOCATE))
                    else:
                        sessions[ref], locates[ref] = uint16(event, SESSION), uint16(event, LOCATE)
        self._follow(events, 0, len(events))
        request.events += events
        request.awaited += 1
        self._ports.name_orders(
            [(session, ref) for ref, session in sessions.items()], partial(request.on_names, locates)
        )


def _skip_to(batch: bytes, at: i64, seq: i64) -> i64:
    while at < len(batch) and int64(batch, at + SEQ) < seq:
        at += size_of(batch, at)
    return at

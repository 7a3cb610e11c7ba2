"""The FIX session layer on one connection: logon, sequence checks, resends, heartbeats and logout."""

import time
from collections.abc import Callable

from ..core.errors import InputError
from . import fix_wire as wire
from .connection import Connection, Conversation
from .fix_sender import FixSender
from .fix_session import FixSession
from .fix_wire import FieldError, Fields

#: Given a Logon, the session that it opens. Raises InputError if it opens none.
Admit = Callable[[Fields], FixSession]

_MAX_TEXT = 128
_MAX_HEARTBEAT = 3600
_MAX_EARLY = 256  # messages kept from beyond a gap; the client resends the rest
_MAX_RESENDS = 16
_GRACE = 1.2  # heartbeat intervals of silence before a Test Request, and as many again before the end


class FixLink(Conversation):
    _session: FixSession  # from the Logon on

    def __init__(self, connection: Connection, admit: Admit) -> None:
        self.day = 0
        self._connection = connection
        self._admit = admit
        self._names = ("", "", "")  # the BeginString, SenderCompID and TargetCompID of its messages
        self._sender: FixSender | None = None
        self._wake = connection.flush
        self._logon_turn = 0  # the numbers that `ask_to_say` gave our Logon and our Logout
        self._logout_turn = 0
        self._early: dict[int, Fields] = {}
        self._asked_until = 0  # the end of the gap that the last Resend Request was for
        self._early_resend: tuple[int, int] | None = None
        self._interval = 0
        self._spoke_at = 0.0
        self._tested_at = 0.0

    # Reading

    def on_data(self, data: bytes) -> int:
        connection, at = self._connection, 0
        try:
            while connection.is_listening() and not self._logout_turn and (found := wire.next_message(data, at)):
                version, body, at = found
                if body is not None:
                    self._on_message(version, wire.decode(body))
                elif not connection.logged_in:
                    raise InputError("its Logon has a wrong CheckSum")
        except InputError as error:
            if connection.logged_in:
                self._log_out(str(error))
            else:
                connection.close(str(error))
        if connection.logged_in:
            self._session.journal_expected()
        return len(data) if self._logout_turn else at

    def _on_message(self, version: str, fields: Fields) -> None:
        wire.require(fields, 35, 49, 56)
        seq = wire.count(fields, 34)
        if not self._connection.logged_in:
            self._attach(version, fields)
            self._on_logon(fields, seq)
            return
        session = self._session
        session.received += 1
        session.keep_door_current(session.desk.writer.time)
        if session.door_day != self.day:
            self._say({35: "0"})  # any event of the new day ends the old one's sessions
        elif (version, fields[49], fields[56]) != self._names:
            self._reject(fields, FieldError(0, wire.COMP_ID_PROBLEM, "the BeginString or a CompID has changed"))
            raise InputError("the BeginString or a CompID has changed")
        elif fields[35] == "A" and fields.get(141) == "Y":
            self._on_logon(fields, seq)
        elif fields[35] == "4" and fields.get(123) != "Y":
            self._take(fields)
        elif seq > session.expected:
            self._on_early(fields, seq)
        elif seq == session.expected:
            session.expected += 1
            self._take(fields)
        elif fields.get(43) != "Y":
            raise InputError(f"MsgSeqNum too low, expecting {session.expected} but received {seq}")
        self._catch_up()

    def _attach(self, version: str, fields: Fields) -> None:
        if fields[35] != "A":
            raise InputError(f"the first message must be a Logon, got type {fields[35]!r}")
        session = self._admit(fields)
        if session.link is not None and session.link.is_connected():
            raise InputError(f"{fields[49]} is logged on already")
        session.keep_door_current(session.desk.writer.time)
        session.link, self._session, self.day = self, session, session.door_day
        self._names = (version, fields[49], fields[56])
        self._connection.logged_in = True

    def _on_logon(self, fields: Fields, seq: int) -> None:
        session, resets = self._session, fields.get(141) == "Y"
        self._interval = wire.count(fields, 108)
        if fields.get(98) != "0" or self._interval > _MAX_HEARTBEAT:
            raise InputError(f"a Logon needs 98=0, and a HeartBtInt of at most {_MAX_HEARTBEAT}")
        if resets:
            session.expected, self._early, self._asked_until = 1, {}, 0
        if seq < session.expected:
            raise InputError(f"MsgSeqNum too low, expecting {session.expected} but received {seq}")
        self._logon_turn = self._say({35: "A", 98: 0, 108: self._interval, 141: "Y" if resets else None}, resets)
        if seq == session.expected:
            session.expected += 1
        else:
            self._on_early({35: "0"}, seq)

    def _on_early(self, fields: Fields, seq: int) -> None:
        """A Resend Request or a Logout cannot wait for the gap, or two engines could wait for each other."""
        if fields[35] in ("2", "5"):
            self._take(fields)
            fields = {35: "0"}
        if len(self._early) < _MAX_EARLY:
            self._early[seq] = fields
        if self._asked_until < self._session.expected and not self._logout_turn:
            self._asked_until = seq - 1
            self._say({35: "2", 7: self._session.expected, 16: 0 if self._names[0] == "FIX.4.2" else 999_999})

    def _catch_up(self) -> None:
        session = self._session
        while session.expected in self._early and not self._logout_turn:
            session.expected += 1
            self._take(self._early.pop(session.expected - 1))
        if self._early and session.expected > self._asked_until:
            self._early = {seq: fields for seq, fields in self._early.items() if seq > session.expected}

    def _take(self, fields: Fields) -> None:
        if len(fields.get(58, "")) > _MAX_TEXT:
            raise InputError(f"the limit of Text is {_MAX_TEXT} bytes")
        try:
            if 0 in fields:
                raise FieldError(0, wire.INVALID_TAG, "a field has no tag number")
            for tag, value in fields.items():
                if not value:
                    raise FieldError(tag, wire.NO_VALUE, "has no value")
            self._dispatch(fields)
        except FieldError as error:
            self._reject(fields, error)

    def _dispatch(self, fields: Fields) -> None:
        session, kind = self._session, fields[35]
        seq = session.desk.writer.seq
        if kind == "1":
            wire.require(fields, 112)
            self._say({35: "0", 112: fields[112]})
        elif kind == "2":
            self._resend(max(wire.count(fields, 7), 1), wire.count(fields, 16))
        elif kind == "4":
            if wire.count(fields, 36) < session.expected:
                raise FieldError(36, wire.BAD_VALUE, f"may not go back from {session.expected}")
            session.expected = wire.count(fields, 36)
        elif kind == "5":
            self._log_out("")
        elif kind == "A":
            raise FieldError(35, wire.BAD_VALUE, "is a Logon, in a session that is logged on")
        elif kind not in ("0", "3", "j"):
            if not session.on_application(fields):
                self._say({35: "j", 45: fields[34], 372: kind, 380: 3, 58: "this message type is not supported"})
            elif session.desk.writer.seq != seq:
                session.desk.time_reply(self._connection.read_at)

    # Speaking

    def _say(self, fields: dict[int, object], resets: bool = False) -> int:
        self._spoke_at = time.monotonic()
        return self._session.ask_to_say(fields, resets)

    def _reject(self, fields: Fields, error: FieldError) -> None:
        self._say({35: "3", 45: fields.get(34), 371: error.tag or None, 372: fields[35], 373: error.reason, 58: error})

    def _log_out(self, cause: str) -> None:
        if not self._logout_turn:
            self._connection.warn(cause)
            self._logout_turn = self._say({35: "5", 58: cause[:_MAX_TEXT]})
            self._logon_turn = self._logon_turn or self._logout_turn

    def _resend(self, first: int, last: int) -> None:
        if self._sender is None:
            self._early_resend = (first, last)
        elif self._sender.resend(first, last) > _MAX_RESENDS:
            raise InputError(f"more than {_MAX_RESENDS} Resend Requests are waiting")
        self._connection.flush()

    def on_said(self, turn: int) -> None:
        if turn == self._logon_turn:
            self._detach_sender()
            version, client, venue = self._names
            self._sender = FixSender(version, venue, client, self._session.stream, self._session.base)
            self._sender.stream.readers.append(self._wake)
            self._connection.flush()
            if self._early_resend:
                (first, last), self._early_resend = self._early_resend, None
                self._resend(first, last)
        if turn == self._logout_turn:
            self.on_day_over()

    def on_day_over(self) -> None:
        self._session.stream.publish()
        self._connection.finish()

    def more(self) -> bytes:
        return self._sender.more() if self._sender else b""

    def on_tick(self, now: float) -> None:
        connection = self._connection
        if not (self._sender and self._interval) or self._logout_turn:
            return
        patience = self._interval * _GRACE
        if now - connection.read_at > patience and self.is_connected() and now - connection.read_at > patience:
            if self._tested_at < connection.read_at:
                self._tested_at = now
                self._say({35: "1", 112: f"TEST{self._session.stream.count}"})
            elif now - self._tested_at > patience:
                self._log_out("it did not answer a Test Request")
        if connection.is_listening() and now - max(self._spoke_at, connection.sent_at) >= self._interval:
            self._say({35: "0"})

    def is_connected(self) -> bool:
        """Reads first, since the client may have left or spoken while this process was busy."""
        if self._connection.is_open:
            self._connection.read()
        return self._connection.is_open

    def on_close(self) -> None:
        self._detach_sender()
        if self._connection.logged_in:
            self._session.link = None
            self._session.on_disconnect()

    def _detach_sender(self) -> None:
        if self._sender is not None:
            self._sender.stream.readers.remove(self._wake)
            self._sender = None

"""The half of a FIX session that outlasts its connections: sequence numbers, and the messages sent under them.

Administrative messages use up sequence numbers too, so each goes through the journal as a memo.
"""

import datetime as dt
from collections.abc import Mapping
from typing import Any, Protocol

from ..core import event_layout as events
from . import fix_wire as wire
from .customer import Customer
from .desk import Desk
from .fix_reports import execution_report
from .fix_wire import Fields
from .orders import Order
from .session import Session

#: Each message in the stream follows the time at which it was written.
STAMP_SIZE = len("20260105-14:30:00.000")

# Memos
_EXPECTS = b"n"  # the next MsgSeqNum due from the client
_SAYS = b"s"  # a message to send
_RESETS = b"z"  # the same, as number 1


class Attached(Protocol):
    """The connection that is logged on."""

    #: The day of its Logon.
    day: int

    def on_said(self, turn: int) -> None:
        """The message that `ask_to_say` gave this number is the last in the stream."""

    def on_day_over(self) -> None:
        """The stream has its last message."""

    def is_connected(self) -> bool: ...


class FixSession(Session):
    def __init__(self, desk: Desk, protocol: str, number: int, customer: Customer, day: int) -> None:
        super().__init__(desk, protocol, number, customer, day)
        self.link: Attached | None = None
        self.expected = 1
        #: How many of the stream's messages came before the last reset.
        self.base = 0
        self._journaled_expected = 1
        self._asked = self._said = 0  # messages by way of the journal; equal at a snapshot

    def on_application(self, fields: Fields) -> bool:
        """Takes a message in its turn. Returns whether its type is supported, and may raise FieldError."""
        return False

    def connections(self) -> int:
        return int(self.link is not None)

    def save(self) -> dict[str, Any]:
        return {**super().save(), "expected": self.expected, "base": self.base}

    def load(self, state: dict[str, Any]) -> None:
        super().load(state)
        self.expected = self._journaled_expected = state["expected"]
        self.base = state["base"]

    # The door

    def forget_names(self) -> None:
        super().forget_names()
        self.expected = self._journaled_expected = 1

    def ask_to_say(self, fields: Mapping[int, object], resets: bool = False) -> int:
        """Sends a message by way of the journal. Returns a number for it, counting from 1."""
        self.remind((_RESETS if resets else _SAYS) + wire.encode(fields))
        self._asked += 1
        return self._asked

    def journal_expected(self) -> None:
        """Call it after each read, so that the number is in the same batch as the orders that it counts."""
        if self.expected != self._journaled_expected:
            self._journaled_expected = self.expected
            self.remind(_EXPECTS + b"%d" % self.expected)

    def recall_memo(self, memo: bytes) -> None:
        if memo.startswith(_EXPECTS):
            self.expected = self._journaled_expected = int(memo[1:])
        elif memo.startswith((_SAYS, _RESETS)):
            self._asked += 1

    # The stream

    def on_memo(self, memo: bytes, seq: int, order: Order | None) -> None:
        if memo.startswith(_RESETS):
            self.base = self.stream.count
        if memo.startswith((_SAYS, _RESETS)):
            self.send(memo[1:])
            self._said += 1
            if self.link is not None:
                self.link.on_said(self._said)

    def send(self, body: bytes) -> None:
        self.say(wire.timestamp(dt.datetime.now(dt.UTC)).encode() + body)

    def roll(self, day: int) -> None:
        self.send(wire.encode({35: "5", 58: "the day is over, and sequence numbers start again at 1"}))
        if self.link is not None and self.link.day < day:
            self.link.on_day_over()
        super().roll(day)
        self.base = 0


class DropCopySession(FixSession):
    """Hears what happens to every order that the account's other sessions had accepted."""

    def report(self, kind: int, order: Order, batch: bytes, at: int) -> None:
        if kind != events.REJECTED and (fields := execution_report(self.desk, kind, order, batch, at)):
            self.send(wire.encode(fields))

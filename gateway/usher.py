"""Reads just enough of a new connection to tell whose it is. Its gateway then reads the same bytes, and judges them."""

from collections.abc import Callable

from ..core.errors import InputError
from . import fix_wire as wire
from . import soup_packets as packets
from .accounts import Accounts
from .connection import Connection, Conversation
from .soup import MAX_PACKET
from .stream import FRAME_SIZE

#: Takes a connection, the user that it claims to be or "" if it names none, and what it has sent.
Pass = Callable[[Connection, str, bytes], None]

_LENGTH_SIZE = 2
_HEARTBEAT = bytes([packets.CLIENT_HEARTBEAT])


class SoupUsher(Conversation):
    def __init__(self, connection: Connection, pass_on: Pass) -> None:
        self._connection = connection
        self._pass_on = pass_on

    def on_data(self, data: bytes) -> int:
        at = 0
        while at + _LENGTH_SIZE <= len(data):
            length = int.from_bytes(data[at : at + _LENGTH_SIZE])
            end = at + _LENGTH_SIZE + length
            if not 0 < length <= MAX_PACKET:
                return self._pass("", data, at)
            if end > len(data):
                break
            packet = data[at + _LENGTH_SIZE : end]
            if packet[0] != packets.DEBUG and packet != _HEARTBEAT:
                login = packets.decode_login(data[at + FRAME_SIZE : end])
                return self._pass(login.user if login else "", data, at)
            at = end
        return at

    def _pass(self, user: str, data: bytes, at: int) -> int:
        self._pass_on(self._connection, user, data[at:])
        return len(data)


class FixUsher(Conversation):
    def __init__(self, connection: Connection, pass_on: Pass, accounts: Accounts) -> None:
        self._connection = connection
        self._pass_on = pass_on
        self._accounts = accounts

    def on_data(self, data: bytes) -> int:
        try:
            found = wire.next_message(data, 0)
            if found is None:
                return 0
            account = self._accounts.with_comp_id(wire.decode(found[1] or b"").get(49, ""))
        except InputError:
            account = None
        self._pass_on(self._connection, account.user if account else "", data)
        return len(data)

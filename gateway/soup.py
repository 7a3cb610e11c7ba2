"""The server side of SoupBinTCP: login, replay, heartbeats and timeouts."""

from collections.abc import Callable
from typing import Final, final

from librt.strings import read_u16_be
from mypy_extensions import i64, mypyc_attr

from ..core.prefetch import first_to_scout
from ..core.settings.access import Gateways
from ..transport.reactor import Reactor
from . import soup_packets as packets
from .connection import Connection, Conversation
from .listener import Listener
from .stream import FRAME_SIZE, MessageStream

#: The longest packet that a client may send, unless its session allows more.
MAX_PACKET: Final = 1024
_HEARTBEAT_SECONDS: Final = 1.0
_LENGTH_SIZE: Final = 2


@mypyc_attr(allow_interpreted_subclasses=True)
class SoupSession:
    """A named stream that any number of clients may follow. Subclass it to take their messages."""

    def __init__(self, name: str, stream: MessageStream) -> None:
        self.name = name
        self.stream = stream
        self.links: list[SoupLink] = []
        self.max_packet: i64 = MAX_PACKET
        self.is_over = False

    def end(self) -> None:
        """Each client, now or later, gets the rest of the stream and then End of Session."""
        self.is_over = True
        self.stream.publish()
        for link in self.links.copy():
            link.connection.flush()

    def on_login(self, link: "SoupLink") -> None:
        """A client has joined `links`."""

    def run_ahead(self, data: bytes, at: i64) -> i64:
        """May prefetch for the packets from `at` on, which are not yet checked. Returns how far it got."""
        return len(data)

    def on_message(self, link: "SoupLink", data: bytes, start: i64, end: i64) -> None:
        """Takes the payload of an Unsequenced Data packet, in place."""

    def on_logout(self, link: "SoupLink") -> None:
        """A client has left `links`, for whatever cause."""


#: Given a user and a password, the session that they open, or None.
Admit = Callable[[str, str], SoupSession | None]


def serve_soup(
    reactor: Reactor, name: str, address: tuple[str, int] | None, limits: Gateways, admit: Admit
) -> Listener:
    return Listener(reactor, name, address, limits, lambda connection: SoupLink(connection, limits, admit))


@final
class SoupLink(Conversation):
    """One client. It reads its session's stream at its own pace, so a slow one costs no memory."""

    def __init__(self, connection: Connection, limits: Gateways, admit: Admit) -> None:
        self.connection = connection
        self._admit = admit
        self._idle_seconds = float(limits.idle_seconds)
        self._session: SoupSession | None = None
        self._wake: Callable[[], None] = connection.flush
        self._offset: i64 = 0
        self._max_packet: i64 = MAX_PACKET
        self._ended = False

    def on_data(self, data: bytes) -> i64:
        connection = self.connection
        scouted = first_to_scout(data)
        at: i64 = 0
        while at + _LENGTH_SIZE <= len(data) and connection.is_listening():
            length = i64(read_u16_be(data, at))
            end = at + _LENGTH_SIZE + length
            if length == 0 or length > self._max_packet:
                connection.close(f"a packet's length must be 1 to {self._max_packet}, got {length}")
            elif end > len(data):
                break
            else:
                kind: i64 = data[at + _LENGTH_SIZE]
                session = self._session
                if kind == packets.UNSEQUENCED and session is not None:
                    if at >= scouted >= 0:
                        scouted = session.run_ahead(data, at)
                    session.on_message(self, data, at + FRAME_SIZE, end)
                else:
                    self._on_packet(kind, data[at + FRAME_SIZE : end])
                at = end
        return at

    def more(self) -> bytes:
        session = self._session
        if session is None:
            return b""
        if self._offset < session.stream.size:
            data = session.stream.read(self._offset)
            self._offset += len(data)
            return data
        if session.is_over:
            if not self._ended:
                self._ended = True
                return packets.packet(packets.END_OF_SESSION)
            self.connection.close()
        return b""

    def on_tick(self, now: float) -> None:
        connection = self.connection
        if self._session is None:
            return
        if now - connection.read_at > self._idle_seconds:
            connection.read()  # it may be this process that was away
            if now - connection.read_at > self._idle_seconds:
                connection.close(f"silent for {self._idle_seconds} seconds")
        elif now - connection.sent_at >= _HEARTBEAT_SECONDS and connection.is_quiet():
            connection.send(packets.packet(packets.SERVER_HEARTBEAT))

    def on_close(self) -> None:
        session = self._session
        if session is not None:
            self._session = None
            session.stream.readers.remove(self._wake)
            session.links.remove(self)
            session.on_logout(self)

    def _on_packet(self, kind: i64, payload: bytes) -> None:
        if kind == packets.LOGIN_REQUEST and self._session is None:
            self._log_in(payload)
        elif kind == packets.LOGOUT:
            self.connection.close()
        elif kind != packets.DEBUG and (kind != packets.CLIENT_HEARTBEAT or payload):
            self.connection.close(f"a packet of type {chr(kind)!r} is out of place")

    def _log_in(self, payload: bytes) -> None:
        login = packets.decode_login(payload)
        if login is None:
            self.connection.close("its Login Request is malformed")
            return
        session = self._admit(login.user, login.password)
        if session is None:
            self._reject(packets.NOT_AUTHORIZED, f"wrong user or password for {login.user!r}")
        elif login.session and login.session != session.name:
            self._reject(packets.NO_SUCH_SESSION, f"it asked for session {login.session!r}, not {session.name!r}")
        else:
            self._join(session, login)

    def _join(self, session: SoupSession, login: packets.Login) -> None:
        stream = session.stream
        stream.publish()
        following = int(stream.count) + 1
        first = min(login.sequence, following) or following
        try:
            self._offset = stream.offset_of(first)
        except OSError as error:
            self._reject(packets.NO_SUCH_SESSION, str(error))
            return
        if login.timeout_ms:
            self._idle_seconds = max(login.timeout_ms / 1000, 2 * _HEARTBEAT_SECONDS)
        self._session = session
        self._max_packet = session.max_packet
        self.connection.logged_in = True
        stream.readers.append(self._wake)
        session.links.append(self)
        session.on_login(self)
        self.connection.send(packets.encode_accepted(session.name, first))

    def _reject(self, code: bytes, cause: str) -> None:
        self.connection.send(packets.packet(packets.LOGIN_REJECTED, code))
        self.connection.finish(cause)

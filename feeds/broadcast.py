"""The sending side of MoldUDP64, whatever carries its packets."""

from collections.abc import Callable

from ..gateway.soup import SoupSession
from ..transport.reactor import Reactor
from . import mold_packets as mold
from .itch_feed import ItchFeed
from .itch_layout import DELETE_SIZE
from .itch_messages import frame

_HEARTBEAT_SECONDS = 1.0


class Broadcast:
    """Sends each new message once, and answers requests for those that were lost."""

    def __init__(self, reactor: Reactor, feed: ItchFeed, max_bytes: int, send: Callable[[list[bytes]], object]) -> None:
        self._feed = feed
        self._max_bytes = max_bytes
        self._send = send
        self._session = feed.session
        feed.on_messages.append(self._publish)
        reactor.every(_HEARTBEAT_SECONDS, self.beat)
        self.beat()

    def beat(self) -> None:
        """Says what the next number will be, so that a listener notices the loss of the last packet."""
        self._send([_where_it_stands(self._feed.session)])

    def answer(self, request: bytes) -> bytes | None:
        """One packet, or None for a request that makes no sense. A blank session means the current one."""
        if len(request) != mold.HEADER_SIZE:
            return None
        name, first, count = mold.decode_header(request)
        session = (
            next((each for each in self._feed.sessions if each.name == name), None) if name else self._feed.session
        )
        if session is None or not first or not count:
            return None
        if first > session.stream.count:
            return _where_it_stands(session)
        try:
            messages = session.stream.messages(first, min(count, self._max_bytes // DELETE_SIZE))
        except OSError:
            return None
        return mold.pack(session.name, first, b"".join(map(frame, messages)), self._max_bytes)[0]

    def _publish(self, session: SoupSession, first: int, blocks: bytes) -> None:
        if session is not self._session:
            self._send([_where_it_stands(self._session)])
            self._session = session
        self._send(mold.pack(session.name, first, blocks, self._max_bytes))


def _where_it_stands(session: SoupSession) -> bytes:
    return mold.header(session.name, session.stream.count + 1, mold.END_OF_SESSION if session.is_over else 0)

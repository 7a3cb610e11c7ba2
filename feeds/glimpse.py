"""GLIMPSE 5.0: the state of the market as ITCH messages, and the number at which the live feed takes over."""

from ..gateway.soup import SoupSession
from ..gateway.stream import MessageStream
from .depth import DepthBook
from .itch_feed import ItchFeed
from .itch_messages import encode, unframe


class Glimpse:
    def __init__(self, feed: ItchFeed, depth: DepthBook) -> None:
        """Both must have been given the same events whenever `session` is called."""
        self._feed = feed
        self._depth = depth
        self._latest: SoupSession | None = None
        feed.on_messages.append(self._forget)

    def session(self, time: int) -> SoupSession:
        """A snapshot. Clients that log in with no message between them share one."""
        live, encoder = self._feed.session, self._feed.encoder
        if self._latest is None:
            stream = MessageStream(None)
            for message in (*encoder.notices.spin(time), *unframe(encoder.encode_resting(self._depth.resting()))):
                stream.append(message)
            stream.append(encode("G", sequence=str(live.stream.count + 1).rjust(20)))
            stream.publish()
            self._latest = SoupSession(live.name, stream)
        return self._latest

    def _forget(self, *_: object) -> None:
        self._latest = None

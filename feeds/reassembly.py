"""The receiving side of MoldUDP64, whatever carries its packets."""

from . import mold_packets as mold

_RETRY_SECONDS = 0.1
_POLL_SECONDS = 2.0
#: Packets that come before their turn are kept, up to this many. The rest are asked for again.
_MAX_EARLY = 1024


class Reassembler:
    """Gives every message once and in order, from day to day. `take` each packet, and send each `request`."""

    def __init__(self, session: str = "", sequence: int = 1) -> None:
        """Starts at a message of a session. A blank session is the first one heard."""
        self.session = session
        #: The number of the next message that it will give.
        self.sequence = sequence
        self._horizon = sequence  # every message before this is known to exist
        self._end = 0  # the horizon of a session that is over
        self._next_session = ""
        self._early: dict[int, list[bytes]] = {}
        self._asked = ("", 0)
        self._asked_at = 0.0

    def take(self, datagram: bytes) -> list[bytes]:
        """The messages that are now in order. Raises InputError for a malformed packet."""
        packet = mold.decode(datagram)
        self.session = self.session or packet.session
        if packet.session > self.session:  # they are named by date
            self._next_session = min(packet.session, self._next_session or packet.session)
        self._roll()
        if packet.session != self.session:
            return []
        self._horizon = max(self._horizon, packet.sequence + len(packet.messages))
        if packet.ends_session:
            self._end = packet.sequence
        if packet.sequence > self.sequence:
            if packet.messages and len(self._early) < _MAX_EARLY:
                self._early[packet.sequence] = packet.messages
            return []
        ready = self._fresh(packet.sequence, packet.messages)
        while self._early and (first := min(self._early)) <= self.sequence:
            ready += self._fresh(first, self._early.pop(first))
        return ready

    def request(self, now: float) -> bytes | None:
        """What to ask the re-request server, if it is time to. `now` is in seconds."""
        self._roll()
        has_gap = self.sequence < self._horizon or bool(self._next_session) or not self.session
        is_new = has_gap and self._asked != (self.session, self.sequence)
        if not is_new and now - self._asked_at < (_RETRY_SECONDS if has_gap else _POLL_SECONDS):
            return None
        self._asked, self._asked_at = (self.session, self.sequence), now
        missing = min(self._early, default=self.sequence + mold.END_OF_SESSION) - self.sequence
        return mold.header(self.session, self.sequence, min(missing, mold.END_OF_SESSION))

    def _roll(self) -> None:
        if self._next_session and 0 < self._end <= self.sequence:
            self.session, self._next_session = self._next_session, ""
            self.sequence, self._horizon, self._end = 1, 2, 0

    def _fresh(self, first: int, messages: list[bytes]) -> list[bytes]:
        fresh = messages[self.sequence - first :]
        self.sequence += len(fresh)
        return fresh

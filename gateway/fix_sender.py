"""Puts a FIX session's stream on one connection, as fast as the client reads it."""

import datetime as dt
from collections import deque
from collections.abc import Iterator

from . import fix_wire as wire
from .fix_session import STAMP_SIZE
from .soup_packets import split_packets
from .stream import MessageStream

_ADMINISTRATIVE = (b"35=0", b"35=1", b"35=2", b"35=4", b"35=5", b"35=A")
_READ_BYTES = 1 << 14  # holds the largest message


class FixSender:
    """Starts at the stream's last message. MsgSeqNum counts from the message after number `base`."""

    def __init__(self, version: str, sender: str, target: str, stream: MessageStream, base: int) -> None:
        stream.publish()
        self.stream = stream
        self._version = version
        self._names = wire.encode({49: sender, 56: target})
        self._base = base
        self._next = stream.count - base
        self._offset = stream.offset_of(stream.count)
        self._resends: deque[Iterator[bytes]] = deque()

    def resend(self, first: int, last: int) -> int:
        """Sends messages again ahead of any new ones, up to the newest given 0. Returns how many such runs wait."""
        last = min(last or self._next, self._next - 1)
        if first <= last:
            self._resends.append(self._resent(first, last))
        return len(self._resends)

    def more(self) -> bytes:
        while self._resends:
            if data := next(self._resends[0], b""):
                return data
            self._resends.popleft()
        if self._offset == self.stream.size:
            return b""
        records, size = self._read(self._offset)
        first, now = self._next, _now()
        self._offset += size
        self._next += len(records)
        return b"".join(self._frame(seq, record[STAMP_SIZE:], now) for seq, record in enumerate(records, first))

    def _read(self, offset: int) -> tuple[list[bytes], int]:
        data = self.stream.read(offset, _READ_BYTES)
        packets, rest = split_packets(data)
        if not packets:
            raise OSError(f"a FIX session's stream is damaged at offset {offset}")
        return [record for _, record in packets], len(data) - len(rest)

    def _resent(self, seq: int, last: int) -> Iterator[bytes]:
        """Each run of administrative messages within one read becomes a gap fill."""
        offset = self.stream.offset_of(self._base + seq)
        while seq <= last:
            records, size = self._read(offset)
            offset += size
            out, now, unsent = [], _now(), seq
            for record in records[: last + 1 - seq]:
                stamp, body = record[:STAMP_SIZE], record[STAMP_SIZE:]
                if not body.startswith(_ADMINISTRATIVE):
                    out += [self._gap_fill(unsent, seq, now), self._frame(seq, body, now, min(stamp, now))]
                    unsent = seq + 1
                seq += 1
            yield b"".join(out) + self._gap_fill(unsent, seq, now)

    def _gap_fill(self, seq: int, following: int, now: bytes) -> bytes:
        return self._frame(seq, wire.encode({35: "4", 123: "Y", 36: following}), now, now) if seq < following else b""

    def _frame(self, seq: int, body: bytes, now: bytes, first_sent: bytes = b"") -> bytes:
        kind, rest = body.split(b"\x01", 1)
        again = b"43=Y\x01122=%s\x01" % first_sent if first_sent else b""
        return wire.frame(self._version, b"%s\x01%s34=%d\x0152=%s\x01%s%s" % (kind, self._names, seq, now, again, rest))


def _now() -> bytes:
    return wire.timestamp(dt.datetime.now(dt.UTC)).encode()

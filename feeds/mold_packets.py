"""The packets of MoldUDP64 1.00."""

from struct import Struct
from typing import Final, NamedTuple

from librt.strings import read_u16_be
from mypy_extensions import i64

from ..core.errors import InputError
from .itch_layout import PREFIX
from .itch_messages import frame, unframe

#: In place of a count of messages. A heartbeat has a count of 0.
END_OF_SESSION: Final = 0xFFFF
HEADER_SIZE: Final = 20

_HEADER: Final = Struct(">10sQH")


class Packet(NamedTuple):
    session: str
    #: Of the first message; with none, of the next to come.
    sequence: int
    messages: list[bytes]
    ends_session: bool = False


def header(session: str, sequence: int, count: int) -> bytes:
    """By itself, it is a heartbeat, an end of session or a request."""
    return _HEADER.pack(session.encode("latin-1").rjust(10), sequence, count)


def decode_header(datagram: bytes) -> tuple[str, int, int]:
    if len(datagram) < HEADER_SIZE:
        raise InputError(f"a MoldUDP64 packet has at least {HEADER_SIZE} bytes, got {len(datagram)}")
    session, sequence, count = _HEADER.unpack_from(datagram)
    return session.decode("latin-1").strip(" "), sequence, count


def encode(packet: Packet) -> bytes:
    count = END_OF_SESSION if packet.ends_session else len(packet.messages)
    return header(packet.session, packet.sequence, count) + b"".join([frame(each) for each in packet.messages])


def decode(datagram: bytes) -> Packet:
    session, sequence, count = decode_header(datagram)
    messages = list(unframe(datagram[HEADER_SIZE:]))
    if len(messages) != count % END_OF_SESSION:
        raise InputError(f"a MoldUDP64 packet says that it has {count} messages, and has {len(messages)}")
    return Packet(session, sequence, messages, count == END_OF_SESSION)


def pack(session: str, sequence: i64, blocks: bytes, max_bytes: i64) -> list[bytes]:
    """Messages behind their lengths, as the fewest datagrams. Each message must fit one."""
    datagrams = []
    at: i64 = 0
    while at < len(blocks):
        start = at
        count: i64 = 0
        while at < len(blocks):
            end = at + PREFIX + i64(read_u16_be(blocks, at))
            if count and HEADER_SIZE + end - start > max_bytes:
                break
            at = end
            count += 1
        datagrams.append(header(session, sequence, count) + blocks[start:at])
        sequence += count
    return datagrams

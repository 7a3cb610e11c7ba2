"""The packets of SoupBinTCP 3.0 and 4.x."""

import struct
from typing import Final, NamedTuple

DEBUG: Final = 0x2B  # +
LOGIN_REQUEST: Final = 0x4C  # L
UNSEQUENCED: Final = 0x55  # U
CLIENT_HEARTBEAT: Final = 0x52  # R
LOGOUT: Final = 0x4F  # O
LOGIN_ACCEPTED: Final = 0x41  # A
LOGIN_REJECTED: Final = 0x4A  # J
SERVER_HEARTBEAT: Final = 0x48  # H
END_OF_SESSION: Final = 0x5A  # Z

NOT_AUTHORIZED: Final = b"A"
NO_SUCH_SESSION: Final = b"S"

_HEADER: Final = struct.Struct(">HB")
_LOGIN: Final = struct.Struct("6s10s10s20s")
_TIMEOUT_SIZE: Final = 5  # version 4.1 adds a heartbeat timeout
_ACCEPTED: Final = struct.Struct("10s20s")


class Login(NamedTuple):
    user: str
    password: str
    #: Empty for the current one.
    session: str = ""
    #: The next message wanted, or 0 for new ones only.
    sequence: int = 1
    timeout_ms: int = 0


def packet(kind: int, payload: bytes = b"") -> bytes:
    return _HEADER.pack(len(payload) + 1, kind) + payload


def split_packets(data: bytes) -> tuple[list[tuple[int, bytes]], bytes]:
    """The type and payload of each whole packet, and the bytes left over."""
    packets, at = [], 0
    while at + _HEADER.size <= len(data):
        length, kind = _HEADER.unpack_from(data, at)
        end = at + _HEADER.size + max(length - 1, 0)
        if end > len(data):
            break
        packets.append((kind, data[at + _HEADER.size : end]))
        at = end
    return packets, data[at:]


def encode_login(login: Login) -> bytes:
    fields = (login.user.ljust(6), login.password.ljust(10), login.session.rjust(10), str(login.sequence).rjust(20))
    timeout = str(login.timeout_ms).rjust(_TIMEOUT_SIZE) if login.timeout_ms else ""
    return packet(LOGIN_REQUEST, _LOGIN.pack(*(field.encode() for field in fields)) + timeout.encode())


def decode_login(payload: bytes) -> Login | None:
    """None if it is malformed. Real clients pad their fields on either side."""
    if len(payload) not in (_LOGIN.size, _LOGIN.size + _TIMEOUT_SIZE):
        return None
    fields = (*_LOGIN.unpack_from(payload), payload[_LOGIN.size :])
    user, password, session, sequence, timeout = (field.strip(b" \0") for field in fields)
    if not (sequence or b"0").isdigit() or not (timeout or b"0").isdigit():
        return None
    texts = [field.decode("latin-1") for field in (user, password, session)]
    return Login(texts[0], texts[1], texts[2], int(sequence or 0), int(timeout or 0))


def encode_accepted(session: str, sequence: int) -> bytes:
    return packet(LOGIN_ACCEPTED, _ACCEPTED.pack(session.rjust(10).encode(), str(sequence).rjust(20).encode()))


def decode_accepted(payload: bytes) -> tuple[str, int]:
    session, sequence = _ACCEPTED.unpack(payload)
    return session.strip().decode(), int(sequence)

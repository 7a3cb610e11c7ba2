"""FIX's tag=value encoding. Values are Latin-1 text, so that any bytes survive an echo."""

import datetime as dt
import re
from collections.abc import Mapping
from zoneinfo import ZoneInfo

from ..core.clock import ZONE, from_datetime, to_datetime
from ..core.errors import InputError

Fields = dict[int, str]

MAX_BODY = 4096

# SessionRejectReason, tag 373
INVALID_TAG = 0
TAG_MISSING = 1
NO_VALUE = 4
BAD_VALUE = 5
BAD_FORMAT = 6
COMP_ID_PROBLEM = 9

_SOH = "\x01"
_START = re.compile(rb"8=(FIX\.4\.[012])\x019=(\d{1,9})\x01")
_LONGEST_START = len(b"8=FIX.4.2|9=123456789|")
_TRAILER = re.compile(rb"\x0110=(\d\d\d)\x01")
_TRAILER_SIZE = len(b"10=123|")
_COUNT = re.compile(r"[0-9]{1,18}")
_TIMESTAMP = re.compile(r"([0-9]{8}-[0-9]{2}:[0-9]{2}:[0-9]{2})(?:\.([0-9]{1,9}))?")


class FieldError(InputError):
    """A fault in one field, which a session-level Reject answers."""

    def __init__(self, tag: int, reason: int, text: str) -> None:
        super().__init__(f"tag {tag} {text}" if tag else text)
        self.tag = tag
        self.reason = reason


def next_message(data: bytes, at: int) -> tuple[str, bytes | None, int] | None:
    """The BeginString, body and end of the message at `at`, or None if it is not whole yet.

    The body is None if the checksum is wrong. Raises InputError when the framing is lost.
    """
    start = _START.match(data, at)
    if start is None:
        head = data[at : at + _LONGEST_START]
        if len(head) < _LONGEST_START and b"8=FIX.4.".startswith(head[:8]):
            return None
        raise InputError(f"a message must start with 8=FIX.4.2 and a BodyLength, got {head!r}")
    if int(start[2]) > MAX_BODY:
        raise InputError(f"the limit of BodyLength is {MAX_BODY}, got {int(start[2])}")
    end = start.end() + int(start[2])
    if end + _TRAILER_SIZE > len(data):
        return None
    trailer = _TRAILER.match(data, end - 1)
    if trailer is None:
        raise InputError(f"there is no CheckSum after a BodyLength of {int(start[2])}")
    is_sound = sum(data[at:end]) % 256 == int(trailer[1])
    return start[1].decode(), data[start.end() : end] if is_sound else None, trailer.end()


def frame(version: str, body: bytes) -> bytes:
    message = b"8=%s\x019=%d\x01%s" % (version.encode(), len(body), body)
    return message + b"10=%03d\x01" % (sum(message) % 256)


def decode(body: bytes) -> Fields:
    """Of a repeated tag the first counts. A field with no proper tag comes under 0."""
    fields: Fields = {}
    for field in body.decode("latin-1").split(_SOH)[:-1]:
        tag, equals, value = field.partition("=")
        fields.setdefault(int(tag) if equals and _COUNT.fullmatch(tag) else 0, value)
    return fields


def encode(fields: Mapping[int, object]) -> bytes:
    """Leaves out what is None or empty."""
    texts = ((tag, str(value).replace(_SOH, " ")) for tag, value in fields.items() if value is not None)
    return "".join(f"{tag}={text}{_SOH}" for tag, text in texts if text).encode("latin-1", "replace")


def require(fields: Fields, *tags: int) -> None:
    for tag in tags:
        if tag not in fields:
            raise FieldError(tag, TAG_MISSING, "is required")


def count(fields: Fields, tag: int) -> int:
    """A whole number that must be there."""
    require(fields, tag)
    if not _COUNT.fullmatch(fields[tag]):
        raise FieldError(tag, BAD_FORMAT, "must be a whole number")
    return int(fields[tag])


def venue_time(fields: Fields, tag: int) -> int:
    """A UTC timestamp, on the venue's Eastern clock."""
    require(fields, tag)
    found = _TIMESTAMP.fullmatch(fields[tag])
    try:
        moment = dt.datetime.strptime(found[1] if found else "", "%Y%m%d-%H:%M:%S").replace(tzinfo=dt.UTC)
        return from_datetime(moment) + int(((found and found[2]) or "").ljust(9, "0"))
    except (ValueError, OverflowError):
        raise FieldError(tag, BAD_FORMAT, "must be a time such as 20260105-14:30:00") from None


def timestamp(moment: dt.datetime) -> str:
    utc = moment.astimezone(dt.UTC)
    return f"{utc:%Y%m%d-%H:%M:%S}.{utc.microsecond // 1000:03d}"


def venue_timestamp(time: int) -> str:
    return timestamp(to_datetime(time).replace(tzinfo=ZoneInfo(ZONE)))

"""What all binary records share. Commands and events both travel as batches: records laid end to end.

Records are little-endian and a whole number of 8-byte words long. A batch is read in place, with no
object for each record:

    at = 0
    while at < len(batch):
        if kind_of(batch, at) == ...:
            price = int32(batch, at + PRICE)
        at += size_of(batch, at)
"""

from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter, read_i32_le, read_i64_le, read_u16_le, write_i64_le
from mypy_extensions import i64

#: Version of the layouts in this module, `command_layout` and `event_layout`.
FORMAT_VERSION: Final = 1

# The header of every record
WORDS: Final = 0  # u16: the record's length in words
KIND: Final = 2  # u8
AUX: Final = 3  # u8: its meaning depends on the kind
LOCATE: Final = 4  # u16: the symbol's number, or 0 for the whole venue
SESSION: Final = 6  # u16: the order-entry session that it comes from or is for, or 0
SEQ: Final = 8  # i64: a command's place in the log; an event has that of its cause
TIME: Final = 16  # i64: venue time
HEADER_SIZE: Final = 24
MAX_RECORD_SIZE: Final = 65535 * 8

# Most records go on with these
REF: Final = 24  # i64: the order reference number
PRICE: Final = 32  # i32
QTY: Final = 36  # i32

# Order reference numbers. An order takes the sequence number of the command that entered it. Feed handlers
# index them in pages, so they are dense, and below the 2**36 at which itch-book stops for as long as can be.
# Once a log has had gateway processes, orders are numbered as `references` says.
#: Added to the references of history that is replayed among live orders.
HISTORY_REFS: Final = 1 << 35
#: A later display of an order, or a child order, is numbered from here by a count within its symbol.
DERIVED_REFS: Final = 5 << 33


def size_of(batch: bytes, at: i64) -> i64:
    return i64(read_u16_le(batch, at)) << 3


def kind_of(batch: bytes, at: i64) -> i64:
    return uint8(batch, at + KIND)


def uint8(batch: bytes, at: i64) -> i64:
    return batch[at]


def uint16(batch: bytes, at: i64) -> i64:
    return i64(read_u16_le(batch, at))


def int32(batch: bytes, at: i64) -> i64:
    return i64(read_i32_le(batch, at))


def int64(batch: bytes, at: i64) -> i64:
    return read_i64_le(batch, at)


def kind_set(*kinds: int) -> i64:
    """A bit for each."""
    return sum(1 << kind for kind in kinds)


def each_record(batch: bytes) -> Iterator[bytes]:
    """Copies of the records, for what is not on the per-message path."""
    at: i64 = 0
    while at < len(batch):
        end = at + size_of(batch, at)
        yield batch[at:end]
        at = end


def head(size: i64, kind: i64, aux: i64, locate: i64, session: i64) -> i64:
    """A record's first word. `size` is in bytes, and a session is below 32768."""
    return size >> 3 | kind << 16 | aux << 24 | locate << 32 | session << 48


def pair(low: i64, high: i64) -> i64:
    """Two i32 fields as one word."""
    return low & 0xFFFFFFFF | high << 32


def padded(size: i64) -> i64:
    return (size + 7) & ~7


def write_start(out: BytesWriter, first: i64, seq: i64, time: i64, ref: i64, amounts: i64) -> None:
    """The five words that most records begin with. The build makes it look for room only once."""
    write_i64_le(out, first)
    write_i64_le(out, seq)
    write_i64_le(out, time)
    write_i64_le(out, ref)
    write_i64_le(out, amounts)


def write_padded(out: BytesWriter, data: bytes) -> None:
    out.write(data)
    pad(out)


def pad(out: BytesWriter) -> None:
    """Fills the last word."""
    while len(out) & 7:
        out.append(0)


def copy_words(out: BytesWriter, batch: bytes, start: i64, end: i64) -> None:
    while start < end:
        write_i64_le(out, read_i64_le(batch, start))
        start += 8


def pack_text(text: str, width: i64 = 8) -> i64:
    """A symbol, venue, route (8 wide) or MPID (4 wide) as the integer that its wire bytes make. Empty is 0."""
    return int.from_bytes(text.encode("ascii").ljust(width), "little") if text else 0


def unpack_text(packed: i64) -> str:
    return int(packed).to_bytes(8, "little", signed=True).rstrip(b"\0 ").decode("ascii", "replace")


def is_packable(text: str, width: i64 = 8) -> bool:
    return 0 < len(text) <= width and text.isascii() and text.isprintable() and " " not in text

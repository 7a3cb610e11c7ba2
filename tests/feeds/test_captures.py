"""Our codecs against bytes that we did not produce."""

import random
import struct

import pytest
from itch.parser import MessageParser
from support.shared import shared_file

from crossbook.core.errors import InputError
from crossbook.feeds import itch_messages as itch
from crossbook.feeds import mold_packets as mold


def udp_payloads(capture):
    """Of a classic pcap file of Ethernet frames."""
    order = "<" if capture[0] in (0xD4, 0x4D) else ">"
    at = 24
    while at < len(capture):
        size = struct.unpack_from(order + "I", capture, at + 8)[0]
        frame = capture[at + 16 : at + 16 + size]
        ip = 18 if frame[12:14] == b"\x81\x00" else 14
        udp = ip + 4 * (frame[ip] & 15)
        yield frame[udp + 8 : udp + int.from_bytes(frame[udp + 4 : udp + 6], "big")]
        at += 16 + size


def test_nasdaqs_datagrams_are_read_and_written_back():
    folder = shared_file("data/pcap/itch50_moldudp64/Multiple.Packets.pcap").parent
    types = ""
    for datagram in (each for path in folder.iterdir() for each in udp_payloads(path.read_bytes())):
        packet = mold.decode(datagram)
        fields = [itch.decode(message) for message in packet.messages]
        again = [itch.encode(**each) for each in fields]
        assert mold.encode(packet._replace(messages=again)) == datagram
        assert mold.pack(packet.session, packet.sequence, b"".join(map(itch.frame, again)), 1472) == [datagram]
        types += "".join(each["type"] for each in fields)
    assert "".join(sorted(types)) == "A" * 37 + "DDEFFHILU"


@pytest.mark.parametrize("name", ["12302019_SNIPPET.NASDAQ_ITCH50", "AAPL_20200130_first10k.itch"])
def test_nasdaqs_files_are_read_and_written_back(name):
    data = shared_file(f"data/itch/{name}").read_bytes()
    assert b"".join(itch.frame(itch.encode(**itch.decode(each))) for each in itch.unframe(data)) == data


def test_itchfeed_knows_every_type_at_our_size():
    for kind in set(itch.LAYOUTS) - {"G"}:
        message = itch.encode(kind, locate=7, timestamp=2**47 + 5, stock="ZVZZT")
        theirs = MessageParser().get_message_type(message)
        assert (theirs.stock_locate, theirs.timestamp, theirs.to_bytes()) == (7, 2**47 + 5, message)


@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_datagram_is_refused_or_read_faithfully(seed):
    draw = random.Random(seed)
    messages = [itch.encode(kind, locate=1, stock="AAPL") for kind in itch.LAYOUTS]
    refused = 0
    for _ in range(2000):
        datagram = bytearray(mold.encode(mold.Packet("0123456789", 5, draw.sample(messages, draw.randrange(4)))))
        datagram[draw.randrange(10, len(datagram))] = draw.randrange(256)
        datagram = bytes(datagram[: draw.choice([None, None, draw.randrange(len(datagram))])])
        try:
            packet = mold.decode(datagram)
            again = [itch.encode(**itch.decode(message)) for message in packet.messages]
        except InputError:
            refused += 1
        else:
            assert mold.encode(packet._replace(messages=again)) == datagram
    assert 0 < refused < 2000

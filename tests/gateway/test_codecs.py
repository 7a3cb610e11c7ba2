"""Layouts against bytes and decoders that are not ours, and the set of tokens."""

import random
import shutil
import struct
import subprocess

import pytest
from support.order_entry import TWO_ACCOUNTS, Ouch42, Ouch50
from support.shared import shared_file

from crossbook.core.operations import Break
from crossbook.gateway import soup_packets as soup
from crossbook.gateway.ouch_messages import INBOUND_50, OUTBOUND_50
from crossbook.gateway.tokens import Tokens


def captured(name):
    """The TCP payload of a capture's one packet."""
    frame = shared_file(f"data/pcap/ouch50/{name}.pcap").read_bytes()[40:]
    ip = frame[frame.index(b"\x08\x00\x45", 12) + 2 :]
    return ip[20 + (ip[32] >> 4) * 4 : struct.unpack_from(">H", ip, 2)[0]]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("EnterOrderMessage", {"side": "T", "qty": 225, "symbol": "CVLT", "options": {"firm": "LIME"}}),
        ("CancelOrderMessage", {"type": "X", "qty": 0}),
        ("OrderAcceptedMessage", {"symbol": "ADBE", "state": "L", "options": {"firm": "MLRO", "bbo_weight": "0"}}),
        ("CanceledMessage", {"qty": 40, "reason": "U"}),
        ("ClientHeartbeatPacket", soup.CLIENT_HEARTBEAT),
        ("ServerHeartbeatPacket", soup.SERVER_HEARTBEAT),
    ],
)
def test_real_captures_are_read_and_written_back(name, expected):
    data = captured(name)
    [(kind, payload)], rest = soup.split_packets(data)
    if payload:
        messages = INBOUND_50 if kind == soup.UNSEQUENCED else OUTBOUND_50
        fields = messages.decode(payload)
        assert fields.items() >= expected.items()
        payload = messages.encode(fields)
    else:
        assert kind == expected
    assert soup.packet(kind, payload) + rest == data


def test_a_real_enter_order_is_accepted(open_rig):
    client = Ouch50(open_rig("[[symbols]]\nsymbol = 'CVLT'"))
    client.write(captured("EnterOrderMessage"))
    assert client.replies() == ["A 113 225 630200 L"]


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")
def test_tshark_decodes_our_ouch42(open_rig, tmp_path):
    client = Ouch42(open_rig(f"{TWO_ACCOUNTS}stp = 'decrement'"), "bob", "b", sequence=1)
    client.enter("A", "S", 500)
    client.enter("B")
    Ouch42(client.rig, "alice", "a").enter("X")
    client.replace("A", "C", 600, 100_100)
    client.send("M", token="C", side="T", qty=700)
    client.enter("D", symbol="NOPE")
    client.enter("E", cross="C")
    client.rig.submit(Break(match=1))
    client.cancel("C")
    client.rig.advance("15:56")
    client.cancel("E", 50)
    client.cancel("E")
    packets = [(sent, soup.packet(*each)) for sent, data in client.log for each in soup.split_packets(data)[0]]
    packets = [(sent, data) for sent, data in packets if data[2] != soup.SERVER_HEARTBEAT]
    (tmp_path / "hex").write_text("".join(f"{'I' if sent else 'O'} 0000 {data.hex(' ')}\n" for sent, data in packets))
    subprocess.run(["text2pcap", "-q", "-D", "-T", "40000,15000", "hex", "pcap"], cwd=tmp_path, check=True)
    fields = ("frame.protocols", "ouch.packet_type", "ouch.order_token", "ouch.shares", "ouch.executed_shares")
    command = ["tshark", "-r", "pcap", "-d", "tcp.port==15000,soupbintcp", "-T", "fields", *(f"-e{f}" for f in fields)]
    lines = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout.splitlines()[2:]
    assert [line.split()[0].rsplit(":", 1)[1] for line in lines] == ["ouch"] * (len(packets) - 2)
    replies = [line.split()[1:] for line, (sent, _) in zip(lines, packets[2:], strict=True) if not sent]
    assert ", ".join(" ".join(reply).replace("'", "") for reply in replies) == (
        "S, A A 500, A B 100, D A, D B, E A 100, U 400, M C 500, T C, J D, A E 100, B A, C C, I E, P E"
    )


def test_tokens_are_an_exact_set():
    rng = random.Random(1)
    tokens, model = Tokens(), set()
    for step in range(20_000):
        name = bytes(rng.choices(b"0129A \0\xff", k=rng.randrange(6)))
        key = tokens.key(name)
        assert tokens.is_used(key) == (name in model)
        if rng.random() < 0.7:
            tokens.use(key), model.add(name)
        else:
            tokens.release(key), model.discard(name)
        if step % 5000 == 0:
            saved, tokens = tokens.save(), Tokens()
            tokens.load(saved)


def test_tokens_that_count_upward_are_small():
    tokens = Tokens()
    for number in range(62_000):
        tokens.use(tokens.key(b"ORD%d" % number))
    stems, words = tokens.save()
    assert (len(stems), len(words)) < (80, 1200)

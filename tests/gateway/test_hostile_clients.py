"""Whatever a client does costs only its own connection."""

import json
import random
import socket

import pytest
from support.order_entry import Fix, Ouch42, Ouch50, Peer, SoupPeer

from crossbook.core.commands import Order
from crossbook.core.errors import CrossbookError
from crossbook.core.operations import Away, MassCancel
from crossbook.gateway import fix_wire
from crossbook.gateway import soup_packets as soup
from crossbook.gateway.listener import Listener

LOGIN = soup.encode_login(soup.Login("demo", "demo"))


def accounts(count):
    return "".join(f"[[accounts]]\nuser = 'u{n}'\npassword = 'p'\n" for n in range(count))


def test_packets_may_be_split_or_merged_anywhere(rig):
    client = Ouch42(rig)
    noise = soup.packet(soup.DEBUG, b"hello") + soup.packet(soup.CLIENT_HEARTBEAT)
    for byte in client.packet("O", token="A") + noise + client.packet("X", token="A"):
        client.write(bytes([byte]))
        rig.settle()
    assert client.replies() == ["A A 100 100000 L", "C A 100 U"]


@pytest.mark.parametrize("make", [Ouch42, Ouch50])
@pytest.mark.parametrize(
    "data",
    [b"\0\0", b"\xff\xffU", b"\0\1U", b"\0\2U?", b"\0\3UO1", b"\0\1?", LOGIN, soup.packet(soup.UNSEQUENCED, b"O" * 60)],
)
def test_a_malformed_packet_ends_only_its_connection(rig, make, data, caplog):
    good, bad = make(rig), make(rig)
    token = 1 if make is Ouch50 else "1"
    bad.write(bad.packet("O", token=token) + data)
    bad.read()
    assert bad.is_closed
    assert "is disconnected: " in caplog.text
    assert good.cancel(token) == ["A 1 100 100000 L", "C 1 100 U"]


def test_an_order_before_login_is_not_taken(rig):
    good, stranger = Ouch42(rig), Peer(rig, "ouch42")
    stranger.write(good.packet("O", token="A"))
    assert (stranger.read(), stranger.is_closed, good.replies()) == (b"", True, [])


def test_silent_clients_are_dropped_and_idle_ones_get_heartbeats(open_rig):
    rig = open_rig("[gateways]\nlogin_seconds = 0.1\nidle_seconds = 2")
    silent = [Peer(rig, endpoint) for endpoint in ("ouch42", "fix")]
    client = Ouch42(rig)
    heard = []
    rig.until(lambda: heard.extend(client.packets()) or client.is_closed)
    assert set(heard) == {(soup.SERVER_HEARTBEAT, b"")}
    assert [(peer.read(), peer.is_closed) for peer in silent] == [(b"", True)] * 2


def test_a_client_that_never_reads_costs_no_memory_and_loses_nothing(open_rig, caplog):
    rig = open_rig(f"[gateways]\nstall_seconds = 0.1\n{accounts(2)}")
    deaf, other = Ouch42(rig, "u0", "p"), Ouch42(rig, "u1", "p")
    deaf.write(b"".join(deaf.packet("O", token=str(n), tif=0) for n in range(8000)))
    assert other.enter("A") == ["A A 100 100000 L"]
    rig.until(lambda: "has read nothing" in caplog.text)
    last = rig.host.queries["accounts"]()[0]["sessions"][0]["messages_in"]
    assert Ouch42(rig, "u0", "p", sequence=2).replies() == [f"A {n} 100 100000 D" for n in range(last)]


def test_finished_orders_leave_no_state_but_their_tokens(rig):
    client = Ouch42(rig)
    client.write(b"".join(client.packet("O", token=f"T{n}", side="BS"[n % 2]) for n in range(4000)))
    assert len(client.messages()) == 8000
    entry = rig.gateway.entry
    for stream in (entry.desk.fills.stream, *(session.stream for session in entry.reporter.sessions)):
        stream.store()
    assert len(rig.gateway.snapshot()) < 2000


def test_200_clients_are_all_answered_while_one_floods(open_rig):
    rig = open_rig(accounts(201))
    flood, *clients = (Ouch42(rig, f"u{n}", "p") for n in range(201))
    flood.write(b"".join(flood.packet("O", token=str(n), tif=0) for n in range(3000)))
    for client in clients:
        client.write(client.packet("O", token="A"))
    taken = [0]
    while not all(taken):
        rig.turn()
        taken = [account["sessions"][0]["messages_in"] for account in rig.host.queries["accounts"]()]
    assert taken[0] < 3000
    assert [client.replies() for client in clients] == [["A A 100 100000 L"]] * 200
    assert len(flood.replies()) == 3000


def test_idle_strangers_cannot_lock_a_customer_out(open_rig):
    rig = open_rig("[gateways]\nmax_connections = 3")
    address = ("127.0.0.1", rig.gateway.listeners["ouch42"].port)
    rig.peers += [socket.create_connection(address) for _ in range(6)]
    rig.peers[-1].sendall(LOGIN)
    rig.until(lambda: rig.host.queries["accounts"]()[0]["sessions"][0]["clients"])
    assert rig.peers[0].recv(1) == b""


def test_a_busy_port_is_named(rig):
    port = rig.gateway.listeners["fix"].port
    with pytest.raises(CrossbookError, match=f"cannot listen for fix on 127.0.0.1:{port}: Address already in use"):
        Listener(rig.host.reactor, "fix", ("127.0.0.1", port), rig.settings.gateways, None)


def mutated(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice((0, 0, 1, 1, 2, 6)) if data else 0):
        data[rng.randrange(len(data))] = rng.choice((0, 1, 32, 48, 61, 127, 255, rng.randrange(256)))
    return bytes(data[: rng.randint(0, len(data))] if rng.random() < 0.02 else data)


def random_ouch(rng, client, step):
    def name():
        number = max(step - rng.choice((0, 0, 1, 2, 3, 5, 8)), 0)
        return number if isinstance(client, Ouch50) else str(number)

    options = {
        "min_qty": 100,
        "max_floor": 100,
        "price_type": rng.choice("LPMRQm"),
        "peg_offset": -100,
        "channel": 1,
        "discretion_price": 100_500,
        "post_only": "P",
        "random_reserves": 100,
        "route": "SCAN",
        "expire_time": 1,
        "aiq_strategy": rng.choice("DOW"),
        "side": "T",
        "firm": "ABCD",
        "handle_inst": "I",
        "group_id": 1,
    }
    fields = {
        "token": name(),
        "previous_token": name(),
        "side": rng.choice("BBST"),
        "qty": rng.choice((0, 100, 300, 500)),
        "price": 100_000 + 100 * rng.randint(-3, 3),
        "cross": rng.choice("NNNNNNCS"),
        "display": rng.choice("YYYYNAPMW"),
        "options": dict(rng.sample(sorted(options.items()), rng.randrange(3))),
    }
    message = client.packet(rng.choice([*"OOOOUUX", *client.INBOUND.layouts]), **fields)[3:]
    kept = 9 if isinstance(client, Ouch50) else 0  # one huge UserRefNum would make resends of all the rest
    packet = soup.packet(soup.UNSEQUENCED, message[:kept] + mutated(rng, message[kept:]))
    return mutated(rng, packet[:4]) + packet[4:] if rng.random() < 0.03 else packet


def random_fix(rng, client, step):
    extras = (
        "18=M 18=R_f 18=Q 211=-.01 110=100 111=100 8020=100 9140=P 9355=C 9392=9.99 389=0.02 59=3 59=6 76=STGY 40=P "
        "126=20260105-15:00:01 114=N 54=5 7=1 16=0 36=9 123=Y 112=x 43=Y 22202=1 109=DEMO 141=Y 98=0 108=0"
    )
    tags = f"11={step} 41={step - rng.randint(1, 5)} 55=ZVZZT 54={rng.choice('12')} 38={rng.choice((100, 300))} 40=2"
    tags += f" 44=10.0{rng.randrange(4)} {' '.join(rng.sample(extras.split(), rng.randrange(5)))}"
    message = client.encode(rng.choice([*"DDDDDDFFGGGG01245A", "PQ"]), tags)
    header, body = message[:-7].split(b"\x0111=", 1)
    message = fix_wire.frame("FIX.4.2", header.split(b"\x01", 2)[2] + b"\x0111=" + mutated(rng, body[:-1]) + b"\x01")
    return mutated(rng, message) if rng.random() < 0.02 else message


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("protocol", ["ouch42", "ouch50", "fix"])
def test_fuzzed_messages_crash_nothing_and_leave_no_order_behind(rig, protocol, seed):
    rng = random.Random(seed)
    connect, make = {
        "ouch42": (lambda: Ouch42(rig), random_ouch),
        "ouch50": (lambda: Ouch50(rig), random_ouch),
        "fix": (lambda: Fix(rig, logon="98=0 108=0 141=Y"), random_fix),
    }[protocol]
    Fix(rig, "DEMODC").close()
    rig.submit(Away(venue="ARCA", symbol="ZVZZT", bid="9.97", ask="10.02", hidden_qty=500))
    client = connect()
    for step in range(1, 1200):
        client.write(make(rng, client, step))
        if rng.random() < 0.3:
            client.read()
            rig.advance(0.001)
        if client.is_closed or step % 20 == 0:
            client.close()
            rig.snapshot() if step % 400 == 0 else rig.crash() if step == 900 else None
            client = connect()
    assert rig.trades.count > 0
    rig.advance("20:00")
    rig.submit(MassCancel())
    assert rig.gateway.entry.desk.orders.all() == []
    assert [session.live.count for session in rig.gateway.entry.reporter.sessions if session.live.count] == []


@pytest.mark.parametrize("endpoint", ["ouch42", "fix"])
def test_fuzzed_logins_crash_nothing(rig, endpoint):
    rng = random.Random(1)
    login = LOGIN if endpoint == "ouch42" else Fix(rig, logon="").encode("A", "98=0 108=30 141=Y")
    for _ in range(300):
        peer = Peer(rig, endpoint)
        peer.write(mutated(rng, login) + rng.randbytes(rng.choice((0, 0, 40))))
        peer.read()
        peer.close()
    assert Ouch42(rig).enter("A") == ["A A 100 100000 L"]


@pytest.mark.parametrize("seed", range(2))
def test_fuzzed_python_commands_crash_nothing(rig, seed):
    rng = random.Random(seed)
    odd = (
        None,
        True,
        -1,
        0,
        100,
        2**70,
        1e300,
        "",
        "é" * 130,
        "\0",
        "NaN",
        "1e99",
        "0.01",
        "SCAN",
        "hidden",
        "shex",
        [],
    )
    actions = ("order", "order", "order", "cancel", "reduce", "replace", "mark", "quote", "book", "market_maker")
    Fix(rig, "DEMODC").close()
    client, answered = SoupPeer(rig, "client"), 0
    for step in range(1500):
        command = {"action": rng.choice(actions if step % 9 else ("mass_cancel", "halt", "configure", "withdraw"))}
        command |= {"id": str(rng.randrange(20)), "symbol": "ZVZZT", "side": rng.choice(("buy", "sell")), "qty": 200}
        command |= {"price": f"10.0{rng.randrange(3)}", "mpid": "DEMO", "new_id": rng.choice((None, "1", "2"))}
        command |= {rng.choice(Order.__struct_fields__): rng.choice(odd) for _ in range(rng.randrange(3))}
        text = json.dumps(command, ensure_ascii=False).encode()
        client.write(soup.packet(soup.UNSEQUENCED, b"1%020d" % step + (text if step % 5 else mutated(rng, text))))
        if rng.random() < 0.5 or step % 500 == 499:
            answered += sum(message.startswith(b"d") for message in client.messages())
        if step == 499:
            rig.snapshot()
        elif step == 999:
            rig.crash()
            client = SoupPeer(rig, "client")
    assert (answered, rig.trades.count > 0) == (1500, True)
    rig.submit(MassCancel())
    assert rig.gateway.entry.desk.orders.all() == []

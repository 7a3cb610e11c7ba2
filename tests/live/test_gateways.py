"""Order entry in processes of its own. With two, alice and carol have the first, and bob the second."""

import os
import random
import signal
import socket
import sys
from collections import Counter

import pytest
from support.live import LiveVenue, is_alive, live_venue, wait_for
from support.order_entry import TWO_ACCOUNTS, Fix, Ouch42, Ouch50
from support.trader import Trader

from crossbook import Client
from crossbook.core.commands import Order, ShowBook
from crossbook.core.operations import Break, Security
from crossbook.core.references import BLOCK, References
from crossbook.gateway import soup_packets as soup
from crossbook.venue.tools.audit import Audit
from crossbook.venue.tools.journal_rows import command_rows, event_rows

ACCOUNTS = (
    TWO_ACCOUNTS + '[[accounts]]\nuser = "carol"\npassword = "c"\nmpids = ["CARO"]\ncancel_on_disconnect = true\n'
)
SETTINGS = ACCOUNTS + "[live]\nshards = 1\ngateways = 2\n"
ALICE, BOB, CAROL = ("alice", "a"), ("bob", "b"), ("carol", "c")


class Wire:
    """Stands where the rig does for its clients, and connects them to a real venue."""

    def __init__(self, venue):
        self.venue = venue

    def connect(self, endpoint):
        peer = socket.create_connection(self.venue.address(endpoint))
        peer.setblocking(False)
        return peer

    def settle(self):
        pass

    turn = settle


class Patient:
    """A client's requests return nothing here. `hear` waits for their replies."""

    def send(self, *message, **fields):
        fields.pop("show", None)
        self.write((self.encode if isinstance(self, Fix) else self.packet)(*message, **fields))

    def hear(self, count, *show):
        brief, whole = [], []

        def has_enough():
            brief.extend(self.replies(*show))
            whole.extend(self.last)
            return len(brief) >= count

        wait_for(has_enough)
        self.last = whole
        return brief


class PatientSoup(Patient):
    def __init__(self, venue, *login, sequence=0):
        super().__init__(Wire(venue), *login, sequence=sequence)

    def packets(self):
        """The first call waits for the answer to the login."""
        packets = super().packets()
        return packets if packets or hasattr(self, "login") else wait_for(super().packets)


class Live42(PatientSoup, Ouch42):
    pass


class Live50(PatientSoup, Ouch50):
    pass


class LiveFix(Patient, Fix):
    def __init__(self, venue, sender, password, seq=1):
        super().__init__(Wire(venue), sender, seq, f"98=0 108=30 554={password}")
        assert self.hear(1, "35") == ["35=A"]


def bids(venue, symbol="ZVZZT"):
    return [order.id for order in venue.control.submit(ShowBook(symbol=symbol))[0].bids]


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    with live_venue(tmp_path_factory.mktemp("gateways"), SETTINGS) as venue:
        yield venue
        assert "Traceback" not in venue.log()


def test_accounts_on_different_gateways_trade_by_every_protocol_and_hear_of_a_break(venue):
    alice, copy, bob = Live42(venue, *ALICE), LiveFix(venue, "ALICEDC", "a"), Live50(venue, *BOB)
    alice.enter("rests", "B", 300)
    assert alice.hear(1) == ["A rests 300 100000 L"]
    assert bids(venue) == ["rests"]
    bob.enter(1, "S")
    assert bob.hear(2) == ["A 1 100 100000 L", "E 1 100 100000 R"]
    fix = LiveFix(venue, "BOB", "b")
    fix.order("11=F 54=2 44=10")
    assert fix.hear(2, "11 150") == ["11=F 150=0", "11=F 150=2"]
    with Client(venue.status()["endpoints"]["client"], user="bob", password="b") as client:
        events = client.submit(Order(id="py", symbol="ZVZZT", side="sell", qty=100, price="10"))
        assert [(type(event).__name__, event.id) for event in events] == [("Accepted", "py"), ("Executed", "py")]
    assert alice.hear(3) == ["E rests 100 100000 A"] * 3
    assert copy.hear(4, "151") == ["151=300", "151=200", "151=100", "151=0"]
    assert len({report[17] for report in (*copy.last, *fix.last)}) == 6

    execution = fix.last[1]
    venue.control.submit(Break(match=int(execution[198])))
    assert fix.hear(1, "11 20 19") == [f"11=F 20=1 19={execution[17]}"]
    assert alice.hear(1) == ["B rests S"]


def test_a_new_symbol_can_be_entered_replaced_and_cancelled_without_waiting(venue):
    bob = Live42(venue, *BOB)
    venue.control.submit(Security(symbol="NEW"))
    requests = [
        bob.packet("O", token="one", symbol="NEW"),
        bob.packet("O", token="unknown", symbol="NONE"),
        bob.packet("U", previous_token="one", token="two", qty=200),
        bob.packet("X", token="two", qty=0),
    ]
    bob.write(b"".join(requests))
    assert bob.hear(4) == ["A one 100 100000 L", "J unknown S", "U two 200 100000 L", "C two 200 U"]


def test_a_client_sees_a_book_that_holds_another_gateways_orders(venue):
    alice = Live42(venue, *ALICE)
    alice.enter("hers", symbol="MSFT")
    alice.hear(1)
    with Client(venue.status()["endpoints"]["client"], user="bob", password="b") as client:
        client.submit(Order(id="his", symbol="MSFT", side="buy", qty=100, price="10"))
        assert [order.id for order in client.submit(ShowBook(symbol="MSFT"))[0].bids] == ["", "his"]
    assert bids(venue, "MSFT") == ["hers", "his"]


def test_a_wrong_login_is_refused_and_a_slow_one_is_waited_for(venue):
    for login in (("bob", "wrong"), ("nobody", "b")):
        assert Live42(venue, *login).answer == soup.NOT_AUTHORIZED
    stranger = Fix(Wire(venue), "NOBODY")
    for endpoint, data in (("ouch50", b"\xff\xff"), ("ouch50", soup.packet(soup.UNSEQUENCED)), ("fix", b"GET / HTTP")):
        with socket.create_connection(venue.address(endpoint)) as peer:
            peer.sendall(data)
            assert peer.recv(1) == b""
    wait_for(lambda: stranger.read() or stranger.is_closed)
    assert "wrong CompID or password for 'NOBODY'" in venue.log()

    with socket.create_connection(venue.address("ouch42")) as peer:
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in soup.packet(soup.DEBUG, b"hello") + soup.encode_login(soup.Login("BOB", "b")):
            peer.sendall(bytes([byte]))
        assert peer.recv(3)[2] == soup.LOGIN_ACCEPTED


def test_clients_wait_their_turn_while_their_gateway_is_busy(venue):
    peers = [socket.create_connection(venue.address("ouch42")) for _ in range(400)]
    os.kill(busy := venue.pids()["gateway-1"], signal.SIGSTOP)
    try:
        for peer in peers:
            peer.sendall(soup.encode_login(soup.Login(*BOB, sequence=0)))
        assert Live42(venue, *ALICE).login
    finally:
        os.kill(busy, signal.SIGCONT)
    for peer in peers:
        with peer:
            assert peer.recv(3)[2] == soup.LOGIN_ACCEPTED


def test_the_operator_sees_each_gateway_and_every_account(venue):
    assert {"gateway-0", "gateway-1"} <= venue.pids().keys() & venue.status()["joined"].keys()
    assert [account["user"] for account in venue.control.query("accounts")] == ["alice", "bob", "carol"]
    counted = {sample["role"] for sample in venue.control.query("counters") if sample["name"] == "session_clients"}
    assert counted == {"gateway-0", "gateway-1"}


def test_orders_are_cancelled_when_their_client_leaves_or_the_venue_does(tmp_path):
    with live_venue(tmp_path, SETTINGS) as venue:
        for token in ("leaves", "crashes", "stops"):
            carol = Live42(venue, *CAROL)
            carol.enter(token)
            carol.hear(1)
            assert bids(venue) == [token]
            if token == "leaves":
                carol.close()
                wait_for(lambda: not bids(venue))
            elif token == "crashes":
                venue.kill("gateway-0")
                assert bids(venue) == []
        venue.down()
        assert list(event_rows(Audit(venue.data_dir)))[-1].items() >= {"event": "cancelled", "id": "stops"}.items()


def test_sessions_and_trades_outlast_each_change_in_the_number_of_gateways(tmp_path):
    with LiveVenue(tmp_path, SETTINGS) as venue:
        venue.up("--gateways", 0)
        alice, bob, reports, seq = Trader(venue, *ALICE), Trader(venue, *BOB), [], 1
        for number, (gateways, clean) in enumerate(((2, True), (3, False), (0, True), (2, False), (1, None)), 1):
            fix = LiveFix(venue, "BOB", "b", seq)
            bob.order(f"rests{number}", "B", 100, "AAPL", 900)
            alice.order(f"buys{number}", "B", 100, "ZVZZT", 1000)
            alice.settle()
            bob.settle()
            fix.order(f"11=sells{number} 54=2 44=10")
            reports += fix.hear(2, "11 17 37 150")
            if number > 1:  # a trade of the run before
                venue.control.submit(Break(match=number - 1))
                reports += fix.hear(1, "11 17 37 150")
                assert f"11=sells{number - 1} 17={fix.last[0][19]} " in " ".join(reports)
            alice.read_until(lambda: len(alice.story("EB")) == 2 * number - 1)  # noqa: B023
            seq = fix.seq
            venue.down() if clean else venue.crash()
            if clean is None:
                (venue.data_dir / "snapshots").rename(tmp_path / "lost")
            venue.up("--gateways", gateways)
            assert bids(venue, "AAPL") == [f"rests{each + 1}" for each in range(number)]
            assert (alice.history(), bob.history()) == (alice.messages, bob.messages)

        fix = LiveFix(venue, "BOB", "b", seq)
        fix.send("2", "7=1 16=0")
        again = fix.hear(len(reports) + 6, "11 17 37 150")
        assert [report for report in again if report] == reports
        assert len({report.split()[1] for report in reports}) == len(reports)
        refs = [row["ref"] for row in command_rows(Audit(venue.data_dir)) if row["command"] == "order"]
        assert len(set(refs)) == len(refs) == 15
        assert max(refs) < 1 << 33


def test_a_fix_session_that_runs_into_midnight_starts_the_next_day_at_1_even_after_a_crash(tmp_path):
    with live_venue(tmp_path, SETTINGS) as venue:
        alice, fix = Trader(venue, *ALICE), LiveFix(venue, "BOB", "b")
        alice.order("daily", "B", 100, "ZVZZT", 1000)
        alice.settle()
        fix.write(b"".join(fix.encode("1", f"112={number}") for number in range(1000)))
        venue.control.query("clock", by=3 * 86_400 * 10**9)
        venue.kill("sequencer")
        LiveFix(venue, "BOB", "b")
        alice = Live42(venue, *ALICE)
        alice.enter("daily")
        assert (alice.login[0], alice.hear(1)) == ("20260108", ["A daily 100 100000 L"])


def test_nothing_is_lost_or_doubled_when_a_gateway_or_the_sequencer_is_killed_under_load(tmp_path):
    rng, tokens = random.Random(1), []
    with live_venue(tmp_path, SETTINGS + "snapshot_commands = 500\nhang_seconds = 2") as venue:
        traders = [Trader(venue, *ALICE), Trader(venue, *BOB)]
        for victim, how in (("gateway-1", "KILL"), ("sequencer", "KILL"), ("gateway-0", "KILL"), ("gateway-1", "STOP")):
            wait_for(lambda: all(trader.read() or (trader.peer and not trader.unanswered) for trader in traders))
            pids = venue.pids()
            for _ in range(1500):
                tokens.append(f"T{len(tokens)}")
                rng.choice(traders).order(tokens[-1], rng.choice("BS"), 100, "ZVZZT", rng.randrange(998, 1003))
            os.kill(pids[victim], getattr(signal, f"SIG{how}"))
            wait_for(lambda: not any(is_alive(pids[role]) for role in ("sequencer", "gateway-0", "gateway-1")))  # noqa: B023
        for trader in traders:
            trader.settle()
        for trader in traders:
            tokens.append(f"T{len(tokens)}")
            trader.order(tokens[-1], "B", 1, "AAPL", 1)
            trader.settle()
            assert trader.history() == trader.messages
        venue.down()

        events = list(event_rows(Audit(venue.data_dir)))
        assert Counter(event["id"] for event in events if event["event"] == "accepted") == Counter(tokens)
        assert Counter(token for trader in traders for _, token in trader.story("A")) == Counter(tokens)
        told = [(each["token"], each["match"]) for trader in traders for each in trader.reports if each["type"] == "E"]
        assert sorted(told) == sorted((each["id"], each["match"]) for each in events if each["event"] == "executed")
        assert all(Audit(venue.data_dir).replay().snapshots.values())
        assert "gateway-1 has hung" in venue.log()
        assert "Traceback" not in venue.log()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads a socket's buffer as Linux fills it")
def test_a_venue_that_cannot_answer_pushes_back_on_its_clients(tmp_path):
    with live_venue(tmp_path, SETTINGS) as venue:
        bob, shard = Live42(venue, *BOB), venue.pids()["shard-0"]
        bob.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1 << 14)
        bob.socket.settimeout(1)
        os.kill(shard, signal.SIGSTOP)
        with pytest.raises(TimeoutError):
            for number in range(200_000):
                bob.socket.sendall(bob.packet("O", token=str(number), tif=0))
        assert venue.status()["seq"] < 10_000


def test_a_standby_with_another_number_of_gateways_takes_over(tmp_path):
    settings = SETTINGS + 'standby = "async"'
    with live_venue(tmp_path, settings) as primary, LiveVenue(tmp_path / "standby", settings) as standby:
        address, key = "{}:{}".format(*primary.address("cluster")), primary.data_dir / "cluster.key"
        standby.up("--standby-of", address, "--key", key, "--gateways", 3)
        bob = Trader(primary, *BOB)
        bob.order("before", "B", 100, "ZVZZT", 1000)
        bob.settle()
        seq = primary.status()["seq"]
        wait_for(lambda: standby.status()["seq"] >= seq)
        standby.control.query("snapshot")
        primary.crash()
        wait_for(lambda: not standby.status()["primary_connected"])
        standby.run("promote")

        bob.address = standby.address("ouch42")
        assert bob.history() == bob.messages
        bob.order("after", "B", 100, "ZVZZT", 1000)
        bob.settle()
        assert bids(standby) == ["before", "after"]
        assert bob.reports[-1]["ref"] > bob.reports[-2]["ref"]


def test_a_borrower_goes_on_from_one_block_of_references_to_the_next():
    references = References()
    references.spare = BLOCK
    assert (references.take(), references.is_low()) == (BLOCK, False)
    references.next = 2 * BLOCK - 1
    assert references.is_low()
    references.spare = 5 * BLOCK
    assert [references.take() for _ in range(2)] == [2 * BLOCK - 1, 5 * BLOCK]

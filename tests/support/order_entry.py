"""The gateways, one shard and the router in this thread, on a clock that the test moves.

Clients come by socket pairs, which deliver at once, so a test never waits.
"""

import socket
import tomllib
from contextlib import suppress

import msgspec
import simplefix

from crossbook.core.clock import SECOND, parse_time
from crossbook.core.command_encoder import CommandEncoder
from crossbook.core.command_writer import CommandWriter
from crossbook.core.directory import Directory
from crossbook.core.names import OrderNames
from crossbook.core.settings.model import Settings
from crossbook.feeds.trades import TradeStore
from crossbook.gateway import soup_packets as soup
from crossbook.gateway.accounts import Accounts
from crossbook.gateway.fix_session import STAMP_SIZE, FixSession
from crossbook.gateway.ouch_messages import INBOUND_42, INBOUND_50, OUTBOUND_42, OUTBOUND_50
from crossbook.gateway.share import Share
from crossbook.router.router import Router
from crossbook.sequencer.picker import Picker
from crossbook.shards.shard import Shard
from crossbook.transport.reactor import Reactor
from crossbook.venue.bootstrap import open_log
from crossbook.venue.live.host import Host
from crossbook.venue.live.order_entry import OrderGateway

TWO_ACCOUNTS = """
[[accounts]]
user = "alice"
password = "a"
mpids = ["ALFA", "ALF2"]
comp_id = "ALICE"
drop_copy_comp_id = "ALICEDC"

[[accounts]]
user = "bob"
password = "b"
mpids = ["BETA"]
comp_id = "BOB"
"""


class AnyPortHost(Host):
    def address(self, endpoint):
        return "127.0.0.1", 0


class Rig:
    def __init__(self, folder, settings="", start="2026-01-05 10:00"):
        self.folder = folder
        self.settings = msgspec.convert(tomllib.loads(settings), Settings)
        self.writer, self.directory, self.shard = CommandWriter(), Directory(), Shard()
        self.router = Router(self.settings.routing, 0, self.writer, self.directory)
        self.trades = TradeStore((folder / "trades").open("w+b"))
        self.operator = CommandEncoder(self.writer, self.directory, OrderNames(), trades=self.trades)
        self.journal = []  # each batch of commands, with its events
        self.snapshots = [(0, b"")]
        self.peers = []
        self.gateway = self.build(folder)
        open_log(self.writer, self.directory, self.settings, parse_time(start, 0), True)
        self.gateway.listen()
        self.settle()

    def build(self, folder, snapshot=0):
        self.host = AnyPortHost(self.settings, folder, Reactor(), self.writer, self.directory, lambda: self.writer.time)
        self.host.trades = self.trades
        gateway = OrderGateway(self.host)
        done, state = self.snapshots[snapshot]
        gateway.restore(state)
        for commands, events in self.journal[done:]:
            gateway.recall(commands)
            gateway.on_events(events)
        return gateway

    def turn(self, timeout=0):
        busy = self.host.reactor.poll(timeout)
        commands = self.writer.take()
        if commands:
            events = self.shard.process(commands)
            self.journal.append((commands, events))
            for follower in (self.trades, self.router, self.gateway):
                follower.on_events(events)
        return busy or bool(commands)

    def settle(self):
        """Runs until nothing more happens. A client that does not read cannot keep it going."""
        while self.turn():
            pass

    def until(self, condition):
        """For what takes real time. The suite's timeout is the deadline."""
        while not (result := condition()):
            self.turn(0.01)
        return result

    def submit(self, *commands):
        for command in commands:
            self.operator.encode(command)
            self.settle()

    def advance(self, time):
        end = parse_time(time, self.writer.time) if isinstance(time, str) else self.writer.time + int(time * SECOND)
        while self.router.next_due <= end:
            self.writer.clock(self.router.next_due)
            self.router.advance(self.writer.time)
            self.settle()
        self.writer.clock(end)
        self.settle()

    def snapshot(self):
        self.settle()
        self.snapshots.append((len(self.journal), self.gateway.snapshot()))

    def crash(self):
        """Loses the gateway and what it had not journaled, and recovers from the last snapshot."""
        self.gateway.close()
        self.host.reactor.close()
        self.writer.seq -= sum(1 for _ in records(self.writer.take()))
        self.gateway = self.build(self.folder, -1)
        self.gateway.listen()
        self.settle()

    def connect(self, endpoint):
        ours, theirs = socket.socketpair()
        ours.setblocking(False)
        self.peers.append(ours)
        self.gateway.listeners[endpoint].adopt(theirs, "test")
        return ours

    def close(self):
        """Checks that the journal alone gives every session the stream that it had, however accounts are shared out."""
        self.settle()
        live = streams(self.gateway)
        self.gateway.close()
        self.host.reactor.close()
        for peer in self.peers:
            peer.close()
        assert self.rebuild_shared_out(2) == live
        merged = [tuple(b"".join(half) for half in zip(*self.journal, strict=True))]
        for journal, snapshot in ((self.journal, -1), (self.journal, 0), (merged, 0)):
            self.journal = journal
            assert streams(self.build(self.folder, snapshot)) == live
            self.host.reactor.close()

    def rebuild_shared_out(self, count):
        """The streams as so many gateway processes would write them, each from its pick of the journal."""
        shares = [Share(Accounts(self.settings), count, number) for number in range(count)]
        gateways, picker = [OrderGateway(self.host, share) for share in shares], Picker(shares[0])
        done, state = self.snapshots[-1]
        for number, gateway in enumerate(gateways):
            gateway.restore(state)
            picker.reports = gateway.entry.desk.report
            for session in gateway.entry.reporter.sessions:
                picker.seat(session.number, number)
        for commands, events in self.journal[done:]:
            for gateway, own in zip(gateways, picker.pick_commands(commands), strict=True):
                gateway.recall(own)
            for gateway, own in zip(gateways, picker.pick_events(events), strict=True):
                gateway.on_events(own)
        return {number: stream for gateway in gateways for number, stream in streams(gateway).items()}


def records(batch):
    at = 0
    while at < len(batch):
        size = int.from_bytes(batch[at : at + 2], "little") * 8
        yield batch[at : at + size]
        at += size


def streams(gateway):
    found = {}
    for session in gateway.entry.reporter.sessions:
        skip = STAMP_SIZE if isinstance(session, FixSession) else 0
        found[session.number] = [message[skip:] for message in session.stream.messages(1, 1 << 30)]
    return found


class Peer:
    def __init__(self, rig, endpoint):
        self.rig = rig
        self.socket = rig.connect(endpoint)
        self.is_closed = False
        #: Everything sent (True) and received (False).
        self.log = []

    def write(self, data):
        self.log.append((True, data))
        with suppress(ConnectionError):
            while data:
                try:
                    data = data[self.socket.send(data) :]
                except BlockingIOError:
                    self.rig.turn()

    def read(self):
        data = b""
        while not self.is_closed:
            self.rig.settle()
            try:
                more = self.socket.recv(1 << 20)
            except BlockingIOError:
                break
            except ConnectionResetError:
                more = b""
            data += more
            self.is_closed = not more
        self.log.append((False, data))
        return data

    def close(self):
        self.socket.close()
        self.rig.settle()


class SoupPeer(Peer):
    def __init__(self, rig, endpoint, user="demo", password="demo", sequence=0, session=""):
        super().__init__(rig, endpoint)
        self.write(soup.encode_login(soup.Login(user, password, session, sequence)))
        self.unread = []
        (kind, self.answer), *self.unread = self.packets()
        self.login = soup.decode_accepted(self.answer) if kind == soup.LOGIN_ACCEPTED else None

    def packets(self):
        packets, rest = soup.split_packets(self.read())
        assert not rest
        packets, self.unread = self.unread + packets, []
        return packets

    def messages(self):
        return [payload for kind, payload in self.packets() if kind == ord("S")]


class Ouch(SoupPeer):
    """Each request returns the replies in brief: a message's type, then the values of `BRIEF` that it has."""

    BRIEF = ("event", "token", "qty", "price", "state", "liquidity", "reason")

    def __init__(self, rig, *login, **keywords):
        super().__init__(rig, self.ENDPOINT, *login, **keywords)
        self.last = []

    def packet(self, type, **fields):
        defaults = self.DEFAULTS if type in "OU" else {}
        return soup.packet(soup.UNSEQUENCED, self.INBOUND.encode({**defaults, "type": type, **fields}))

    def send(self, type, **fields):
        self.write(self.packet(type, **fields))
        return self.replies()

    def enter(self, token, side="B", qty=100, price=100_000, **fields):
        return self.send("O", token=token, side=side, qty=qty, price=price, **fields)

    def replace(self, previous, token, qty=100, price=100_000, **fields):
        return self.send("U", previous_token=previous, token=token, qty=qty, price=price, **fields)

    def cancel(self, token, qty=0):
        return self.send("X", token=token, qty=qty)

    def replies(self):
        self.last = [self.OUTBOUND.decode(message) for message in self.messages()]
        return [" ".join(str(each[key]) for key in ("type", *self.BRIEF) if key in each) for each in self.last]


_ORDER = {"symbol": "ZVZZT", "side": "B", "qty": 100, "price": 100_000, "display": "Y", "capacity": "A", "iso": "N"}


class Ouch42(Ouch):
    ENDPOINT, INBOUND, OUTBOUND = "ouch42", INBOUND_42, OUTBOUND_42
    DEFAULTS = _ORDER | {"cross": "N", "tif": 99_999}


class Ouch50(Ouch):
    ENDPOINT, INBOUND, OUTBOUND = "ouch50", INBOUND_50, OUTBOUND_50
    DEFAULTS = _ORDER | {"cross": "N", "tif": "5"}


class Fix(Peer):
    """Speaks through simplefix. Tags go in as text, such as "11=A 38=100", and come back the same way."""

    BRIEF = "35 11 41 150 39 32 151 14 102 434 7 16 36 112 371 373"

    def __init__(self, rig, sender="DEMO", seq=1, logon="98=0 108=30"):
        super().__init__(rig, "fix")
        self.sender, self.seq, self.last = sender, seq, []
        self.greeting = self.send("A", logon, show="35 34 7 16 141 58") if logon else None

    def encode(self, kind, tags="", seq=None):
        message = simplefix.FixMessage()
        header = {8: "FIX.4.2", 35: kind, 49: self.sender, 56: "INET", 34: seq or self.seq, 52: "20261220-12:00:00"}
        given = [pair.split("=") for pair in tags.split()]
        for tag, value in (header | {int(tag): value.replace("_", " ") for tag, value in given}).items():
            message.append_pair(tag, value)
        self.seq += seq is None
        return message.encode()

    def send(self, kind, tags="", seq=None, show=BRIEF):
        self.write(self.encode(kind, tags, seq))
        return self.replies(show)

    def order(self, tags, show=BRIEF):
        return self.send("D", f"21=1 55=ZVZZT 54=1 38=100 40=2 {tags}", show=show)

    def replies(self, show=BRIEF):
        parser = simplefix.FixParser()
        parser.append_buffer(self.read())
        messages = iter(parser.get_message, None)
        self.last = [{int(tag): value.decode("latin-1") for tag, value in message.pairs} for message in messages]
        return [" ".join(f"{tag}={each[int(tag)]}" for tag in show.split() if int(tag) in each) for each in self.last]

import random
import socket
from contextlib import ExitStack

import pytest
from support.live import wait_for

from crossbook.core.errors import CrossbookError
from crossbook.transport import carriers, local_socket, processes
from crossbook.transport.cluster_key import new_secret
from crossbook.transport.framing import Unframer, header_of
from crossbook.transport.joining import private_hub
from crossbook.transport.reactor import Reactor
from crossbook.transport.zmq_link import ZmqHub, ZmqLink

RING_BYTES = 4096


class Ends:
    """A hub in this process, and a forked process that echoes what it is sent."""

    def __init__(self, kind, directory):
        self.reactor, self.links, self.received, self.closed = Reactor(), [], [], []
        self.hub = ExitStack()
        hub = private_hub(self.reactor, kind.replace("socket", "ring"), directory / "rings", RING_BYTES, self.on_link)
        self.address = self.hub.enter_context(hub)
        self.pid = processes.fork("echo", self.echo)
        self.until(lambda: self.received)
        self.received.clear()

    def echo(self):
        reactor = Reactor()
        link = self.address.dial(reactor)
        link.on_message = link.send
        link.send(1)
        while True:
            reactor.poll(60)

    def on_link(self, link):
        link.on_message = lambda *message: self.received.append(message)
        link.on_close = lambda: self.closed.append(link)
        self.links.append(link)

    def until(self, condition):
        while not condition():
            self.reactor.poll(60)  # a lost wake-up would hang here


@pytest.fixture(params=["ring", "socket", "zmq"])
def ends(request, tmp_path, monkeypatch):
    if request.param == "ring" and not carriers.HAS_RINGS:
        pytest.skip("the rings are not compiled")
    monkeypatch.setattr(carriers, "HAS_RINGS", request.param == "ring")
    ends = Ends(request.param, tmp_path)
    yield ends
    processes.kill(ends.pid)
    ends.hub.close()


def test_both_ends_send_far_more_than_a_ring_holds_with_no_deadlock_and_no_loss(ends):
    rng = random.Random(1)
    sizes = [0, 1, RING_BYTES - 16, RING_BYTES, 3_000_000, *(rng.randrange(3 * RING_BYTES) for _ in range(500))]
    sent = [(rng.randrange(1, 200), rng.randrange(-(2**62), 2**62), rng.randbytes(size)) for size in sizes]
    for message in sent:
        ends.links[0].send(*message)
    ends.until(lambda: len(ends.received) == len(sent))
    assert ends.received == sent
    assert ends.links[0].depth() == 0


def test_no_wake_up_is_lost_when_both_ends_sleep_after_every_message(ends):
    for number in range(1, 2001):
        ends.links[0].send(1, number)
        ends.until(lambda number=number: len(ends.received) == number)
    assert [message[1] for message in ends.received] == list(range(1, 2001))


def test_the_death_of_the_other_end_closes_the_link(ends):
    assert ends.links[0].is_open()
    processes.kill(ends.pid)
    ends.until(lambda: ends.closed)
    assert ends.closed == ends.links
    assert not ends.links[0].is_open()


def test_a_message_lost_by_zeromq_ends_the_link():
    wire, received, closed = [], [], []
    sender, receiver = ZmqLink(wire.append, lambda: None), ZmqLink(lambda _: None, lambda: None)
    receiver.on_message, receiver.on_close = lambda *message: received.append(message), lambda: closed.append(True)
    for number in range(3):
        sender.send(1, number)
    receiver.receive(wire[0])
    receiver.receive(wire[2])
    assert (received, closed) == ([(1, 0, b"")], [True])


def test_messages_are_whole_wherever_the_stream_is_cut():
    sent = [(7, -1, b""), (8, 5, b"x" * 40), (9, 6, b"yz")]
    stream = b"".join(header_of(*message) + message[2] for message in sent)
    for step in range(1, len(stream) + 1):
        inbox, received = Unframer(), []
        for at in range(0, len(stream), step):
            inbox.feed(stream[at : at + step])
            while inbox.next():
                received.append((inbox.kind, inbox.number, inbox.payload))
        assert received == sent


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(CrossbookError, match=f"127.0.0.1:{port}: Address already in use"):
            ZmqHub(Reactor(), ("127.0.0.1", port), new_secret(), print)


def test_a_unix_socket_may_have_a_path_of_any_length(tmp_path):
    path = tmp_path / ("d" * 200) / "control.sock"
    path.parent.mkdir()
    with local_socket.listen(path) as server, local_socket.connect(path) as client:
        client.send(b"hello")
        assert server.accept()[0].recv(5) == b"hello"
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_held_reactor_serves_only_what_is_urgent():
    reactor, served = Reactor(), set()
    pairs = {name: socket.socketpair() for name in ("client", "link")}
    for name, (near, far) in pairs.items():
        reactor.watch(near, lambda name=name: served.add(name), urgent=name == "link")
        far.send(b"x")
    reactor.holds_sockets = True
    reactor.poll(1)
    assert served == {"link"}
    reactor.holds_sockets = False
    wait_for(lambda: reactor.poll(1))
    assert served == {"link", "client"}

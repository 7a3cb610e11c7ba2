"""The feed's transports over real loopback sockets, with the reactor turned by the test."""

import random
import shutil
import socket
import subprocess
from itertools import count

import pytest
from support.itch_book import ItchBook, messages
from support.live import free_base_port, wait_for
from support.market_data import Market, random_day

from crossbook.core.errors import CrossbookError, InputError
from crossbook.core.settings.feeds import Feeds
from crossbook.feeds import mold_packets as mold
from crossbook.feeds.broadcast import Broadcast
from crossbook.feeds.depth import DepthBook
from crossbook.feeds.event_feed import EventFeed
from crossbook.feeds.event_server import EventServer
from crossbook.feeds.glimpse import Glimpse
from crossbook.feeds.itch_feed import ItchFeed
from crossbook.feeds.market_events import Added, Removed, Traded
from crossbook.feeds.mold_server import MoldServer
from crossbook.feeds.reassembly import Reassembler
from crossbook.transport.counters import Counters
from crossbook.transport.reactor import Reactor


@pytest.fixture(scope="module")
def days():
    """A random day, and the morning after next."""
    market = random_day(2, steps=800)
    market.move_to("2026-01-06 10:00")
    market.move_to("2026-01-07 10:00")
    return market


@pytest.fixture
def reactor():
    reactor = Reactor()
    yield reactor
    reactor.close()


@pytest.fixture
def feed(tmp_path):
    feed = ItchFeed(tmp_path, keeps_files=True)
    yield feed
    feed.close()


@pytest.fixture
def listener():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        yield listener


def serve_mold(reactor, feed, to, **settings):
    return MoldServer(reactor, feed, Feeds(**settings), Counters(), requests=("127.0.0.1", 0), to=to)


def received(listener):
    datagrams = []
    try:
        while True:
            datagrams.append(listener.recv(65536, socket.MSG_DONTWAIT))
    except BlockingIOError:
        return datagrams


def test_each_day_is_a_session_and_a_file(days, feed, tmp_path):
    feed.on_events(b"".join(days.batches))
    files = sorted(tmp_path.glob("*.itch"))
    assert [path.stem for path in files] == ["20260105", "20260106", "20260107"]
    assert b"".join(path.read_bytes() for path in files) == days.itch()
    for session, path in zip(feed.sessions[1:], files, strict=True):
        assert (session.name, session.is_over) == (path.stem, path != files[-1])
        assert session.stream.messages(1, 10**6) == list(messages(path.read_bytes()))


@pytest.mark.parametrize("harm", ["none", "cut", "deleted"])
def test_a_restart_leaves_no_gap_and_no_repeat(harm, days, feed, tmp_path):
    feed.on_events(b"".join(days.batches[:900]))
    feed.flush()
    snapshot, path = feed.snapshot(), tmp_path / "20260105.itch"
    feed.on_events(b"".join(days.batches[900:-1]))
    if harm == "cut":
        path.write_bytes(path.read_bytes()[:1001])
    elif harm == "deleted":
        path.unlink()
    again = ItchFeed(tmp_path, keeps_files=True)
    again.restore(snapshot)
    again.on_events(b"".join(days.batches[900:]))
    again.close()
    assert b"".join(path.read_bytes() for path in sorted(tmp_path.glob("*.itch"))) == days.itch()
    assert [each for session in again.sessions for each in session.stream.messages(1, 10**6)] == list(
        messages(days.itch())
    )


def test_glimpse_joins_up_at_any_moment(days, feed):
    depth, whole, joiners = DepthBook(), ItchBook(), []
    glimpse = Glimpse(feed, depth)
    feed.on_messages.append(lambda _session, _first, blocks: [book.feed(blocks) for book in (whole, *joiners)])
    for number, batch in enumerate(days.batches):
        depth.on_events(batch)
        feed.on_events(batch)
        if number % 200 == 0:
            *state, end = glimpse.session(days.writer.time).stream.messages(1, 10**6)
            assert end == b"G%20d" % (feed.session.stream.count + 1)
            joiners.append(ItchBook())
            for message in state:
                joiners[-1].apply(message)
            assert list(joiners[-1].orders.items()) == list(whole.orders.items())
            assert (joiners[-1].states, joiners[-1].system_events) == (whole.states, whole.system_events)
    assert whole.orders and all(joiner.orders == whole.orders for joiner in joiners)


@pytest.mark.parametrize("loss", [0.05, 0.5])
def test_a_listener_that_loses_datagrams_gets_every_message(loss, days, reactor, feed, listener):
    server = serve_mold(reactor, feed, listener.getsockname(), mold_bytes=200)
    draw, order, heard, clock = random.Random(loss), Reassembler(), [], count(step=0.06)

    def listen():
        datagrams = received(listener)
        assert all(len(datagram) <= 200 for datagram in datagrams)
        for datagram in draw.sample(datagrams, len(datagrams)):
            heard.extend(order.take(datagram) if draw.random() > loss else [])
        if (request := order.request(next(clock))) and draw.random() > loss:
            listener.sendto(request, ("127.0.0.1", server.port))
        reactor.poll(0)

    received(listener)
    for batch in days.batches:
        feed.on_events(batch)
        listen()
    sent = list(messages(days.itch()))
    wait_for(lambda: [listen() for _ in range(50)] and len(heard) >= len(sent))
    server.close()
    assert heard == sent


def test_a_listener_that_comes_late_hears_the_very_next_packet(days, reactor, feed, listener):
    address = listener.getsockname()
    listener.close()
    server = serve_mold(reactor, feed, address)
    feed.on_events(b"".join(days.batches[:400]))
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as late:
        late.bind(address)
        first = feed.session.stream.count + 1
        feed.on_events(b"".join(days.batches[400:700]))
        packets = [mold.decode(datagram) for datagram in received(late)]
    server.close()
    assert len(packets) > 1 and packets[0].sequence == first
    assert sum(len(packet.messages) for packet in packets) == feed.session.stream.count + 1 - first


def test_multicast(reactor, feed):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as member:
        member.bind(("239.255.77.1", 0))
        group = socket.inet_aton("239.255.77.1") + socket.inet_aton("127.0.0.1")
        member.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group)
        destination = "{}:{}".format(*member.getsockname())
        server, market, order = (
            serve_mold(reactor, feed, None, mold_destinations=(destination,), mold_ttl=0),
            Market(),
            Reassembler(),
        )
        market.follow(feed)
        server.close()
        assert [each for datagram in wait_for(lambda: received(member)) for each in order.take(datagram)] == list(
            messages(market.itch())
        )


@pytest.mark.skipif(not shutil.which("tshark"), reason="needs tshark")
def test_tshark_decodes_our_datagrams(days, reactor, feed, tmp_path):
    datagrams = []
    Broadcast(reactor, feed, 1420, datagrams.extend)
    feed.on_events(b"".join(days.batches))
    (tmp_path / "hex").write_text("".join(f"000000 {datagram.hex(' ')}\n" for datagram in datagrams))
    subprocess.run(["text2pcap", "-q", "-u", "40000,26477", "hex", "pcap"], cwd=tmp_path, check=True)
    fields = [f"-emoldudp64.{name}" for name in ("session", "sequence", "count", "msgdata")]
    command = ["tshark", "-nr", "pcap", "-d", "udp.port==26477,moldudp64", "-Tfields", *fields, "-e_ws.expert"]
    rows = [line.split("\t") for line in subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()]
    assert [(name.strip(), int(first), int(size)) for name, first, size, *_ in rows] == list(
        map(mold.decode_header, datagrams)
    )
    assert [bytes.fromhex(data) for row in rows for data in row[3].split(",") if data] == list(messages(days.itch()))
    assert [row[0].strip() for row in rows if row[2] == "65535"][-2:] == ["20260105", "20260106"]
    # It takes any bare header with a count, as an end of session is, for a request, and remarks on that.
    assert [row[2] for row in rows if row[4]] == ["65535"] * 3


def test_requests_that_make_no_sense_get_no_answer(days, reactor, feed):
    feed.on_events(b"".join(days.batches))
    broadcast, draw, last = Broadcast(reactor, feed, 1420, len), random.Random(4), feed.session.stream.count
    for request in (b"", mold.header("20260107", 0, 1), mold.header("20260107", 1, 0), mold.header("19990101", 1, 1)):
        assert broadcast.answer(request) is None
    assert mold.decode(broadcast.answer(mold.header("", 2**64 - 1, 9))) == ("20260107", last + 1, [], False)
    for _ in range(2000):
        request = bytearray(mold.header("20260105", draw.randrange(900), draw.randrange(99)))
        request[draw.randrange(20)] = draw.randrange(256)
        if answer := broadcast.answer(bytes(request)):
            assert len(answer) <= 1420 and len(mold.decode(answer).messages) <= mold.decode_header(bytes(request))[2]


def test_one_address_gets_only_so_many_answers(days, feed, listener):
    class Unhurried:
        """A reactor whose second never ends."""

        def watch(self, _, on_read):
            self.on_read = on_read

        def every(self, *_):
            pass

    feed.on_events(days.batches[0])
    reactor = Unhurried()
    server = serve_mold(reactor, feed, None, mold_destinations=(), mold_requests_per_second=3)
    for _ in range(10):
        listener.sendto(mold.header("20260105", 1, 1), ("127.0.0.1", server.port))
    reactor.on_read()
    server.close()
    assert len(wait_for(lambda: received(listener))) == 3


def test_a_busy_port_and_a_bad_destination_are_named(reactor, feed, listener):
    busy = listener.getsockname()
    with pytest.raises(
        CrossbookError, match=f"cannot listen for mold_requests on 127.0.0.1:{busy[1]}: Address already"
    ):
        MoldServer(reactor, feed, Feeds(), Counters(), requests=busy, to=busy)
    with pytest.raises(ValueError, match="an IPv4 address and a port, got 'localhost'"):
        Feeds(mold_destinations=("localhost",))
    with pytest.raises(InputError, match="says that it has 2 messages, and has 0"):
        Reassembler().take(mold.header("20260105", 1, 2))


def test_a_zeromq_subscriber_that_joins_late_misses_nothing(days, reactor, feed):
    port = free_base_port()
    server = EventServer(reactor, feed, Counters(), events=("127.0.0.1", port), requests=("127.0.0.1", port + 1))
    feed.on_events(b"".join(days.batches[:800]))
    whole, events = ItchBook().feed(days.itch()), []
    with EventFeed("127.0.0.1", port) as subscriber:

        def has_heard(is_it):
            reactor.poll(0)
            events.extend(subscriber.read(0))
            return events and is_it(events[-1])

        wait_for(lambda: has_heard(bool))
        feed.on_events(b"".join(days.batches[800:]))
        wait_for(lambda: has_heard(lambda last: last.time.startswith("2026-01-07T09:30")))
    server.close()
    shown = {}
    for event in events:
        if isinstance(event, Added | Removed):
            shown[event.ref] = shown.get(event.ref, 0) + (event.qty if isinstance(event, Added) else -event.qty)
    assert {ref: qty for ref, qty in shown.items() if qty} == {ref: order.shares for ref, order in whole.orders.items()}
    assert sum(event.qty for event in events if isinstance(event, Traded)) == whole.volume.total()

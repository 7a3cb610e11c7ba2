"""Shard processes must say, byte for byte, what one shard in this process says."""

import os
import random
import signal

import pytest

from crossbook.core.clock import SECOND, parse_time
from crossbook.core.command_encoder import CommandEncoder
from crossbook.core.command_writer import CommandWriter
from crossbook.core.commands import Cancel, Order, Replace, ShowBook
from crossbook.core.directory import Directory
from crossbook.core.errors import CrossbookError
from crossbook.core.event_layout import NOTE, TRADE
from crossbook.core.names import OrderNames
from crossbook.core.operations import Away, Halt, MassCancel, Resume, Venue
from crossbook.core.records import each_record, kind_of
from crossbook.core.settings.model import Settings
from crossbook.shards.shard import Shard
from crossbook.venue.bootstrap import open_log
from crossbook.venue.cluster import Cluster

SEED = 7
SYMBOLS = ("ZZZ", "AAA", "MMM", "TTT", "GGG")  # locates in another order than the ranges
TERMS = (
    *({},) * 6,
    *({"type": kind} for kind in ("hidden", "post_only", "loo", "loc")),
    {"tif": "ioc"},
    {"tif": "shex", "expire": 90},
    {"peg": "midpoint"},
    {"display_qty": 100},
    {"route": "SCAN"},
)


def random_command(rng, number):
    symbol, draw, earlier = rng.choice(SYMBOLS), rng.random(), str(rng.randrange(max(0, number - 60), number + 1))
    price = f"{10 + rng.randrange(-5, 6) / 100:.2f}"
    if draw < 0.7:
        side, qty = rng.choice(("buy", "sell")), 100 * rng.randrange(1, 6)
        return Order(id=str(number), symbol=symbol, side=side, qty=qty, price=price, **rng.choice(TERMS))
    if draw < 0.95:
        return rng.choice((Cancel(id=earlier), Replace(id=earlier, new_id=str(number), price=price)))
    return rng.choice(
        (
            Away(venue="ARCA", symbol=symbol, bid="9.97", ask="10.03"),
            Venue(venue="ARCA", state=rng.choice(("up", "down"))),
            Halt(symbol=symbol),
            *(Resume(symbol=symbol),) * 2,
            ShowBook(symbol=symbol),
            MassCancel(side="sell") if rng.random() < 0.2 else ShowBook(symbol=symbol),
        )
    )


@pytest.fixture(scope="module")
def day():
    """Batches of commands from before the open until after the close, each with its events and the next timer."""
    rng, writer, directory, shard = random.Random(SEED), CommandWriter(), Directory(), Shard()
    encoder = CommandEncoder(writer, directory, OrderNames())
    open_log(writer, directory, Settings(), parse_time("2026-01-05 09:00", 0), defaults=False)
    batches = []
    for number in range(4000):
        encoder.encode(random_command(rng, number))
        if rng.random() < 0.05:
            writer.clock(writer.time + rng.randrange(300) * SECOND)
        if rng.random() < 0.02:
            commands = writer.take()
            batches.append((commands, shard.process(commands), shard.next_due))
    assert {TRADE, NOTE} <= {kind_of(event, 0) for _, events, _ in batches for event in each_record(events)}
    return batches


@pytest.mark.parametrize("transport", ["ring", "zmq"])
@pytest.mark.parametrize("shards", [1, 2, 4])
def test_output_is_the_same_for_any_shards_and_links(day, shards, transport):
    with Cluster(shards, transport, ring_bytes=2048) as cluster:
        assert [(commands, cluster.process(commands), cluster.next_due) for commands, _, _ in day] == day


def test_batches_that_are_out_at_once_come_back_in_order(day):
    with Cluster(3) as cluster:
        for commands, _, _ in day:
            cluster.submit(commands)
        assert cluster.collect() == b"".join(events for _, events, _ in day)


def test_a_dead_shard_is_an_error_and_no_process_is_left(day):
    with Cluster(2) as cluster:
        pids = list(cluster._pids)
        os.kill(pids[0], signal.SIGKILL)
        with pytest.raises(CrossbookError, match="has died"):
            cluster.process(day[0][0])
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_a_hub_closes_although_its_peers_have_just_been_killed(day):
    """Its goodbye races with the news of their death, so this tries many times. A failure is a hang."""
    commands, events, _ = day[0]
    for _ in range(25):
        with Cluster(4, "zmq") as cluster:
            assert cluster.process(commands) == events

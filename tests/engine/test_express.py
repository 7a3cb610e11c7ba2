"""The short way for ordinary orders, and the scout that runs ahead of a batch, change nothing but speed."""

from contextlib import closing
from random import Random

import pytest

from crossbook import commands
from crossbook.core import codes, command_layout, event_layout
from crossbook.core.records import each_record, kind_of
from crossbook.core.ticket import Ticket
from crossbook.shards import state
from crossbook.venue.bench.flow_commands import Log

STEPS = 2500
HOURS = ("09:29", "09:30", "12:00", "16:00", "20:00", "2026-01-06 07:00", "2026-01-06 10:00")
REPLACES = (0, command_layout.CHAIN_QTY, command_layout.CHAIN_QTY | command_layout.RESTATE)
CANCELS = (0, 0, command_layout.CHAIN_QTY, command_layout.BY_QTY)


def mostly(rng, usual, *others):
    return usual if rng.random() < 0.88 else rng.choice(others)


def random_ticket(rng, locate):
    ticket = Ticket()
    ticket.locate, ticket.session, ticket.mpid = locate, rng.randrange(3), 0x54534554
    ticket.side = mostly(rng, rng.randrange(2), codes.SHORT, codes.SHORT_EXEMPT, 9)
    ticket.qty = mostly(rng, 100, 0, -1, 30, 500, 1_000_000)
    ticket.price = mostly(rng, 1_000_000 + (100 if ticket.side else -100) * rng.randint(-1, 9), 0, -1, 1_000_050)
    ticket.type = mostly(rng, codes.LIMIT, codes.HIDDEN, codes.POST_ONLY, codes.SUPPLEMENTAL, codes.LOC)
    ticket.tif = mostly(rng, codes.SDAY, codes.SIOC, codes.SGTC, codes.MDAY)
    ticket.flags = mostly(rng, 0, codes.OUCH_PORT, codes.ISO, codes.HAS_TERMS, codes.HAS_TERMS)
    if ticket.flags & codes.HAS_TERMS:
        ticket.peg = rng.choice((0, codes.PRIMARY_PEG))
    return ticket


def random_batches(rng, log, symbols):
    writer, orders, hours = log.writer, [(1, 1)], iter(HOURS)
    for step in range(1, STEPS):
        draw, locate = rng.random(), rng.randint(1, symbols) if rng.random() < 0.3 else 1
        ref, its_locate = rng.choice(orders[-25:])
        if draw < 0.5:
            orders.append((writer.enter(random_ticket(rng, locate)), locate))
        elif draw < 0.8:
            writer.cancel(its_locate, 0, ref, mostly(rng, 0, 40, -1), rng.choice(CANCELS), 0)
        elif draw < 0.97:
            orders.append((writer.replace(ref, random_ticket(rng, its_locate), rng.choice(REPLACES)), its_locate))
        elif draw < 0.99:
            log.quote(locate, 10_000 - rng.randint(0, 6), 10_000 + rng.randint(1, 6))
        else:
            test = commands.SetShortSaleTest(symbol="S0", active=rng.random() < 0.2)
            writer.action(1, 0, mostly(rng, test, commands.Halt(symbol="S0"), commands.Resume(symbol="S0")))
        if step % (STEPS // len(HOURS)) == 0:
            yield log.clock(next(hours))
        elif step % 150 == 0:
            yield writer.take()


@pytest.mark.parametrize("seed", range(6))
def test_the_long_way_one_command_at_a_time_gives_the_same_events_and_state(seed):
    symbols = 40 if seed % 2 else 2
    log, posted = Log(symbols, start="09:00"), 0
    with closing(log.shard()) as fast, closing(log.shard()) as slow:
        slow.has_express = False
        for batch in random_batches(Random(seed), log, symbols):
            events = fast.process(batch)
            assert events == b"".join(map(slow.process, each_record(batch)))
            assert state.save_symbols(fast) == state.save_symbols(slow)
            posted += sum(kind_of(event, 0) == event_layout.POSTED for event in each_record(events))
    assert posted > 100

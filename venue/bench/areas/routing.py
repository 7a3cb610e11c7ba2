"""`crossbook bench routing`: routed orders a second, and what the router costs orders that do not route."""

import time
from contextlib import closing
from functools import partial

from ....core import codes
from ....core.clock import NEVER, parse_time
from ....core.command_layout import SETS_INTEREST
from ....core.command_writer import CommandWriter
from ....core.directory import Directory
from ....core.price import CENT, DOLLAR
from ....core.records import pack_text
from ....core.settings.model import Settings
from ....core.settings.symbols import Symbol
from ....core.ticket import Ticket
from ....router.router import Router
from ....shards.shard import Shard
from ...bootstrap import open_log
from ..measuring import Figure, interleaved

_BATCH = 100
_ROUNDS = 5
_RATE = "orders/s"
_PRICE = 10 * DOLLAR
_SWEPT = ("BX", "BZX", "ARCA")


class _Rig:
    """One shard and the router in this process, with no decoding of events."""

    def __init__(self) -> None:
        settings, directory = Settings(symbols=(Symbol(symbol="XYZ"),)), Directory()
        self.writer = CommandWriter()
        self.shard = Shard()
        self.router = Router(settings.routing, 0, self.writer, directory)
        open_log(self.writer, directory, settings, parse_time("2026-01-05 10:00", 0), False)
        self.ticket = Ticket()
        self.ticket.locate, self.ticket.mpid = directory.locate("XYZ"), pack_text("TEST", 4)
        self.settle()

    def settle(self) -> None:
        """Runs until every child order is back."""
        while True:
            self.router.on_events(self.shard.process(self.writer.take()))
            if self.router.next_due == NEVER:
                return
            self.writer.time = self.router.next_due
            self.router.advance(self.writer.time)

    def close(self) -> None:
        self.shard.close()


def run(quick: bool) -> list[Figure]:
    batches = 20 if quick else 100
    rates = interleaved(
        {
            "one": partial(_routed_rate, batches, _SWEPT[:1]),
            "three": partial(_routed_rate, batches, _SWEPT),
            "alone": partial(_unrouted_rate, batches * 20, follows=False),
            "followed": partial(_unrouted_rate, batches * 20, follows=True),
        },
        _ROUNDS,
    )
    note = "shard, router and mock markets in one process, until the last fill is back"
    return [
        Figure("SCAN to one venue", rates["one"], _RATE, note=note),
        Figure("SCAN to three venues", rates["three"], _RATE, note=note),
        Figure("Unrouted, with the router reading", rates["followed"], _RATE, "the shard alone", rates["alone"]),
    ]


def _routed_rate(batches: int, venues: tuple[str, ...]) -> float:
    """Orders for one venue come in batches. Those for several come singly, so that each has to take every quote."""
    with closing(_Rig()) as rig:
        ticket, together = rig.ticket, _BATCH if len(venues) == 1 else 1
        ticket.flags, ticket.route, ticket.price = codes.HAS_TERMS, pack_text("SCAN"), _PRICE
        ticket.qty = 100 * len(venues)
        start = time.process_time()
        for _ in range(batches * _BATCH // together):
            for venue in venues:
                offer = (_PRICE, 100 * together, 0)
                rig.writer.away_quote(ticket.locate, pack_text(venue), SETS_INTEREST, (_PRICE - CENT, 100, 0), offer)
            for _ in range(together):
                rig.writer.enter(ticket)
            rig.settle()
        seconds = time.process_time() - start
        assert sum(tally.filled for tally in rig.router.ledger.tallies.values()) == batches * _BATCH * ticket.qty
        return batches * _BATCH / seconds


def _unrouted_rate(batches: int, follows: bool) -> float:
    """Buys rest, and sells take them."""
    with closing(_Rig()) as rig:
        ticket, commands = rig.ticket, []
        ticket.qty, ticket.price = 100, _PRICE
        for _ in range(batches):
            for place in range(_BATCH):
                ticket.side = codes.BUY if place < _BATCH // 2 else codes.SELL
                rig.writer.enter(ticket)
            commands.append(rig.writer.take())
        start = time.process_time()
        for batch in commands:
            events = rig.shard.process(batch)
            if follows:
                rig.router.on_events(events)
        return batches * _BATCH / (time.process_time() - start)

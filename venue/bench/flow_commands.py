"""The benchmark flow as batches of binary commands, and the time that a shard takes over them."""

import random
from collections.abc import Iterable, Sequence

from ...core import codes
from ...core.clock import parse_time
from ...core.command_writer import CommandWriter
from ...core.directory import Directory
from ...core.operations import Security
from ...core.price import CENT
from ...core.records import pack_text
from ...core.settings.model import Settings
from ...core.ticket import Ticket
from ...shards.shard import Shard
from ..bootstrap import open_log
from .measuring import stopwatch
from .workload import CANCEL, NEW, Message

BATCH_MESSAGES = 500
_MESSAGES_FOR_A_QUOTE = 50
_NANOSECONDS_APART = 1000


class Log:
    """Symbols that closed at $100.00, with their locates counting from 1. `opening` lists them."""

    def __init__(self, symbols: int = 1, start: str = "10:00") -> None:
        self.writer = CommandWriter()
        directory = Directory()
        open_log(self.writer, directory, Settings(), parse_time(f"2026-01-05 {start}", 0), False)
        for number in range(symbols):
            self.writer.action(directory.add(f"S{number}"), 0, Security(symbol=f"S{number}", prev_close="100.00"))
        self.opening = self.writer.take()
        self._refs: dict[int, int] = {}
        self._ticket = Ticket()
        self._ticket.mpid = pack_text("TEST", 4)

    def shard(self) -> Shard:
        shard = Shard()
        shard.process(self.opening)
        return shard

    def order(self, locate: int, side: int, qty: int, cents: int, kind: int = codes.LIMIT, peg: int = 0) -> int:
        ticket = self._fill(locate, side, qty, cents)
        ticket.type, ticket.peg, ticket.flags = kind, peg, codes.HAS_TERMS if peg else 0
        return self.writer.enter(ticket)

    def quote(self, locate: int, bid_cents: int, ask_cents: int) -> None:
        self.writer.away_quote(locate, pack_text("ARCA"), 0, (bid_cents * CENT, 500, 0), (ask_cents * CENT, 500, 0))

    def clock(self, time: str) -> bytes:
        """All that has been written, and then the move of the clock."""
        self.writer.clock(parse_time(time, self.writer.time))
        return self.writer.take()

    def batches(self, messages: Sequence[Message], is_mixed: bool = False) -> list[bytes]:
        """The mixed flow makes a fifth of new orders pegged, reserve or Post-Only, and moves an away quote."""
        writer, rng = self.writer, random.Random(1)
        batches = []
        for number, (kind, side, is_ioc, qty, id, cents, symbol) in enumerate(messages, 1):
            writer.time += _NANOSECONDS_APART
            if kind == CANCEL:
                writer.cancel(symbol + 1, 0, self._refs.pop(id), 0, 0, 0)
            elif kind == NEW:
                ticket = self._fill(symbol + 1, side, qty, cents)
                ticket.tif = codes.SIOC if is_ioc else codes.SDAY
                if is_mixed and not is_ioc and rng.random() < 0.2:
                    _give_attribute(ticket, rng)
                self._refs[id] = writer.enter(ticket)
            else:
                self._refs[id] = writer.replace(self._refs[id], self._fill(symbol + 1, side, qty, cents), 0)
            if is_mixed and number % _MESSAGES_FOR_A_QUOTE == 1:
                fair = self._fair(messages, number)
                self.quote(symbol + 1, fair - rng.randint(1, 3), fair + rng.randint(1, 3))
            if number % BATCH_MESSAGES == 0 or number == len(messages):
                batches.append(writer.take())
        return batches

    def _fair(self, messages: Sequence[Message], number: int) -> int:
        """Between the best prices at which the flow has lately added orders."""
        recent = [each for each in messages[max(0, number - 100) : number + 20] if each.kind == NEW and not each.is_ioc]
        bid = max((each.cents for each in recent if not each.is_sell), default=10_000)
        return (bid + min((each.cents for each in recent if each.is_sell), default=bid)) // 2

    def _fill(self, locate: int, side: int, qty: int, cents: int) -> Ticket:
        ticket = self._ticket
        if ticket.flags:
            ticket.clear_terms()
        ticket.locate, ticket.side, ticket.qty, ticket.price = locate, side, qty, cents * CENT
        ticket.type = ticket.tif = ticket.flags = 0
        return ticket


def seconds_over(shard: Shard, batches: Iterable[bytes]) -> float:
    with stopwatch() as seconds:
        for batch in batches:
            shard.process(batch)
        return seconds()


def _give_attribute(ticket: Ticket, rng: random.Random) -> None:
    """A peg keeps the flow's price as its limit."""
    draw = rng.randrange(3)
    if draw == 0:
        ticket.type = codes.POST_ONLY
        return
    ticket.flags = codes.HAS_TERMS
    if draw == 1:
        ticket.peg = rng.choice((codes.PRIMARY_PEG, codes.MIDPOINT_PEG))
    else:
        ticket.display_qty, ticket.qty = 100, ticket.qty + 400

"""Seeded random routing through a whole day, against venues that are slow, fade, reject, repeat and go silent."""

from collections import Counter
from decimal import Decimal
from random import Random

import pytest

from crossbook.core.clock import MILLISECOND, SECOND, parse_time
from crossbook.core.codes import CHILD_DAY, CHILD_IOC
from crossbook.core.command_writer import CommandWriter
from crossbook.core.commands import Cancel, Order, Reduce, Replace, ShowBook
from crossbook.core.documents import tag_of
from crossbook.core.operations import Away, Halt, Resume, Security, Venue
from crossbook.core.records import SEQ, int64, size_of
from crossbook.core.routing_operations import CancelRouted, KillSwitch, VenueFault
from crossbook.core.settings.model import Settings
from crossbook.core.settings.routing import DEFAULT_VENUES, AwayMarket, Limits, Routing
from crossbook.core.settings.rules import Halts, Rules
from crossbook.router.away_book import NO_LEVEL
from crossbook.router.options import plans
from crossbook.router.router import Router
from crossbook.venue.simulation import Simulation

FAULTS = {"jitter_ms": 4, "fade_percent": 10, "reject_percent": 5, "duplicate_percent": 3, "outage_percent": 5}
ROUTING = Routing(
    venues=tuple(
        AwayMarket(name=each.name, protected=each.protected, outage_seconds=0.1, **FAULTS) for each in DEFAULT_VENUES
    ),
    timeout_ms=20,
    limits=(Limits(order_qty=900, open_value=Decimal(150_000)),),
)
VENUES = list(ROUTING.protection)
ROUTES = [*plans(ROUTING), None, None, None]
LISTINGS = {"OURS": "NASDAQ", "THEIRS": "NYSE"}
#: Each is the start of a burst of activity that runs across a change in the day.
BURSTS = ("09:29:59.7", "12:00", "15:57:59.7", "15:59:59.7", "19:59:59.7")


def price(random, centre):
    return Decimal(centre + random.randint(-3, 3)) / 100


def random_order(random, id, symbol):
    side, route = random.choice(["buy", "sell"]), random.choice(ROUTES)
    terms = random.choice(
        [{}] * 6
        + [{"tif": "ioc"}, {"tif": "mday"}, {"type": "hidden"}, {"display_qty": 100}, {"stp": "decrement"}]
        + [{"type": "market", "price": None}, {"peg": "midpoint"}, {"type": "loc"}, {"check_book": True}]
        + [{"type": "supplemental", "route": None}, {"discretion": Decimal("10.04" if side == "buy" else "9.96")}]
    )
    terms = {"price": price(random, 1000), "route": route, "mpid": random.choice(["A", "B"])} | terms
    destination = random.choice(VENUES) if terms["route"] == "DIRECTED" else None
    return Order(id=id, symbol=symbol, side=side, qty=random.randint(1, 20) * 50, destination=destination, **terms)


def random_command(random, ids):
    symbol, venue, draw = random.choice(list(LISTINGS)), random.choice(VENUES), random.random()
    if draw < 0.4 or not ids:
        return random_order(random, f"O{len(ids)}", symbol)
    if draw < 0.75:
        bid, hidden = price(random, 997), random.choice([0, 0, 200])
        return Away(venue=venue, symbol=symbol, bid=bid, ask=bid + Decimal("0.06"), ask_qty=300, hidden_qty=hidden)
    id = random.choice(ids[-8:])
    if draw < 0.95:
        return random.choice(
            [Cancel(id=id), Reduce(id=id, qty=50), Replace(id=id, new_id=f"O{len(ids)}", price=price(random, 1000))]
        )
    return random.choice(
        [
            *(Venue(venue=venue, state="down"), Venue(venue=venue, state="up"), CancelRouted(venue=venue)),
            VenueFault(venue=venue, fault=random.choice(["late", "excess", "silent"]), seconds=0.05),
            KillSwitch(mpid="A", active=random.random() < 0.3),
            *[Halt(symbol=symbol)] * 2,
            *[Resume(symbol=symbol)] * 6,
        ]
    )


class ProtectionCheck:
    """A child order may be priced through a protected quote only if enough shares are away to take all of that quote.

    It is a second router that only follows the log, one command at a time.
    """

    def __init__(self, directory):
        self.follower = Router(ROUTING, 0, CommandWriter(), directory)
        self.follower.restore(b"")
        self.swept = 0

    def __call__(self, batch):
        ledger = self.follower.ledger
        for events in by_command(batch):
            known = set(ledger.children)
            self.follower.on_events(events)
            for number, child in ledger.children.items():
                if number not in known and child.tif in (CHILD_IOC, CHILD_DAY) and ledger.phase == "market":
                    self.check(child, ledger)

    def check(self, child, ledger):
        for venue, quotes in ledger.quotes.items():
            best, shown, _ = quotes.get(child.locate, (NO_LEVEL, NO_LEVEL))[child.sign > 0]
            is_better = shown and (not child.price or child.sign * best < child.sign * child.price)
            if is_better and venue != child.venue and ROUTING.protection[venue] and venue not in ledger.down:
                way = (venue, child.locate, child.sign)
                takers = [each for each in ledger.children.values() if (each.venue, each.locate, each.sign) == way]
                assert sum(each.qty for each in takers if each.sign * (each.price - best) >= 0) >= shown, child
                self.swept += 1


def by_command(batch):
    start = at = 0
    while at < len(batch):
        at += size_of(batch, at)
        if at == len(batch) or int64(batch, at + SEQ) != int64(batch, start + SEQ):
            yield batch[start:at]
            start = at


def check_shares(simulation, events, sizes):
    """For every order, filled + cancelled + open is its size, and only held shares are away. Returns how many are."""
    books = [simulation.submit(ShowBook(symbol=symbol))[0] for symbol in LISTINGS]
    resting = {row.id: row.qty for book in books for row in book.bids + book.asks}
    held = {row.id: row.qty for book in books for row in book.held}
    left, away = Counter(), Counter()
    for event in events:
        match tag_of(event):
            case "accepted":
                left[event.id] = sizes[event.id]
            case "replaced":
                left[event.new_id] = left.pop(event.id)
            case "executed" | "cancelled":
                left[event.id] -= event.qty
                away[event.id] -= event.qty if getattr(event, "venue", "NASDAQ") != "NASDAQ" else 0
            case "routed" | "returned":
                away[event.id] += event.qty if tag_of(event) == "routed" else -event.qty
    assert {id: qty for id, qty in left.items() if qty} == resting | held
    assert all(0 <= qty <= held.get(id, 0) for id, qty in away.items())
    assert away.total() == sum(child.qty for child in simulation.router.ledger.children.values())
    return away.total()


@pytest.mark.parametrize("seed", range(8))
def test_shares_are_conserved_quotes_are_protected_and_nothing_stays_away(seed):
    random, now = Random(seed), parse_time("2026-01-05 09:00", 0)
    rules = Rules(seed=seed, halts=Halts(display_only_seconds=0.1, extension_seconds=0.05))
    simulation, events = Simulation(Settings(routing=ROUTING, rules=rules), None, now), []
    check = ProtectionCheck(simulation.directory)
    simulation.taps.append(check)
    for symbol, listing in LISTINGS.items():
        simulation.submit(Security(symbol=symbol, listing=listing, prev_close=Decimal(10)))
    sizes = {}
    for burst in BURSTS:
        now = parse_time(burst, now)
        for _ in range(300):
            now += int(random.expovariate(1 / (2 * MILLISECOND)))
            events += simulation.advance(now)
            command = random_command(random, list(sizes))
            if isinstance(command, Order | Replace):
                sizes[getattr(command, "new_id", command.id)] = command.qty
            events += simulation.submit(command)
            if random.random() < 0.005:
                simulation.router.restore(simulation.router.snapshot())
                simulation.router.resume(now)
                events += simulation.submit(ShowBook(symbol="OURS"))  # makes the simulation look at the router again
        check_shares(simulation, events, sizes)
        events += simulation.advance(now + 10 * SECOND)
        waiting = simulation.router.ledger.children.values()
        assert not [child for child in waiting if child.tif == CHILD_IOC or child.recalled or child.stop]
    assert check_shares(simulation, events, sizes) == 0
    halted = set()
    for event in events:
        if tag_of(event) == "status":
            (halted.discard if event.state == "trading" else halted.add)(event.symbol)
        elif tag_of(event) == "routed" and event.symbol == "OURS" and "OURS" in halted:
            assert (event.reason, event.venue) == ("dot", "NYSE"), "in a halt, an order leaves only to await an auction"
    assert check.swept, "no sweep went through a quote, so the check saw nothing"
    ledger = simulation.router.ledger
    assert (ledger.risk.open, ledger.tallies, ledger.errors) == (
        {},
        check.follower.ledger.tallies,
        check.follower.ledger.errors,
    )

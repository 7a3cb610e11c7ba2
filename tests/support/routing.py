"""Plays a script in the notation of `scenario`, and tells each order's whole story in a few words.

Scenarios and stories are written for a routed buy. For the side "sell", the scenario is mirrored around $10.00 and
the stories are mirrored back.
"""

from contextlib import closing
from dataclasses import dataclass

from crossbook.core.clock import HOUR, MILLISECOND, parse_time
from crossbook.core.documents import tag_of
from crossbook.core.settings.model import Settings
from crossbook.core.settings.routing import Routing
from crossbook.core.settings.rules import Rules
from crossbook.venue.simulation import Simulation

from .scenario import command, mirrored

START = parse_time("2026-01-05 10:00", 0)


@dataclass
class Run:
    events: list
    router: object
    mirrored: bool
    #: The binary events.
    batches: list

    def of(self, kind):
        return [event for event in self.events if tag_of(event) == kind]

    def story(self, id):
        events = [event for event in self.events if getattr(event, "id", None) == id and tag_of(event) != "accepted"]
        return [self._tell(event) for event in events]

    def fills(self, id):
        return [self._tell(event) for event in self.of("executed") if event.id == id]

    def _tell(self, event):
        price = getattr(event, "price", None)
        lot = f"{getattr(event, 'qty', '')}@{'market' if price is None else 20 - price if self.mirrored else price}"
        match tag_of(event):
            case "executed":
                return lot if event.venue == "NASDAQ" else f"{lot}/{event.venue}"
            case "routed":
                return f"to {event.venue} {lot}" + " iso" * event.iso
            case "returned":
                return f"back {event.venue} {event.qty} {event.reason}"
            case "posted":
                return f"posts {lot} {event.reason or ''}".strip()
            case "cancelled":
                return f"cancelled {event.qty} {event.reason}"
        return f"{tag_of(event)} {getattr(event, 'reason', '')}".strip()


def play(text, side="buy", routing=Routing(), seed=0):  # noqa: B008 - it is frozen
    """Rows are a tenth of a second apart, unless they start with @time. An away quote is for 500 shares a side."""
    lines = [line.split() for line in (mirrored(text) if side == "sell" else text).splitlines() if line.strip()]
    listing = lines.pop(0) if lines[0][0] == "security" else ["security"]
    with closing(Simulation(Settings(routing=routing, rules=Rules(seed=seed)), None, START - 7 * HOUR)) as simulation:
        batches = []
        simulation.taps.append(batches.append)
        events, time = simulation.submit(command([*listing, "prev_close=10.00"])), START
        for words in lines:
            if words[0].startswith("@"):
                time = parse_time(words.pop(0)[1:], time)
            if words[0] == "away":
                words[4:4] = ["bid_qty=500", "ask_qty=500"]
            events += simulation.advance(time) + simulation.submit(command(words))
            time += 100 * MILLISECOND
        return Run(events + simulation.advance(time), simulation.router, side == "sell", batches)

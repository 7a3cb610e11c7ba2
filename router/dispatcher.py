"""The links to the away markets: latency, time-outs and self-help.

Nothing here is saved. It runs ahead of the log, and a new one picks up from the ledger.
"""

from collections.abc import Collection

from ..core import reasons
from ..core.clock import MILLISECOND, NEVER
from ..core.codes import CHILD_DAY, CHILD_ON_CLOSE, CHILD_ON_OPEN, CHILD_ON_REOPEN
from ..core.command_writer import CommandWriter
from ..core.operations import Venue
from ..core.settings.routing import AwayMarket, Routing
from .agenda import Agenda
from .away_book import Level
from .children import Child
from .ledger import Ledger
from .mock_market import MockMarket

#: The cause of the self-help that the router declares, and so the only kind that it lifts.
NO_ANSWER = "no answer"


class Dispatcher:
    def __init__(self, routing: Routing, seed: int, writer: CommandWriter, ledger: Ledger, now: int) -> None:
        self.agenda = Agenda()
        self._routing = routing
        self._settings = {venue.name: venue for venue in routing.venues}
        self._seed = seed
        self._writer = writer
        self._ledger = ledger
        self._timeout = round(routing.timeout_ms * MILLISECOND)
        self._markets: dict[str, MockMarket] = {}
        #: By venue, when its last message is answered. No message overtakes another.
        self._busy_until: dict[str, int] = {}
        #: Venues that are being probed, and how many answers in a row each has missed.
        self._misses: dict[str, int] = {}
        self._pick_up(now)

    def market(self, name: str) -> MockMarket:
        if name not in self._markets:
            settings = self._settings.get(name) or AwayMarket(name=name)  # the log may outlive a venue's settings
            self._markets[name] = MockMarket(settings, self._seed, self._writer, self._ledger)
        return self._markets[name]

    def send(self, child: Child, now: int) -> None:
        market = self.market(child.venue)
        if child.refused or child.venue in self._ledger.down or child.venue not in self._settings:
            self.agenda.add(now, market.finish, child, reasons.VENUE_DOWN)
            return
        answered = self._answer_time(market, now)
        if answered - now <= self._timeout:
            self.agenda.add(answered, market.receive, child, child.qty, answered)
            return
        self.agenda.add(now + self._timeout, market.finish, child, reasons.NO_ANSWER)
        self.agenda.add(now + self._timeout, self._suspect, market)
        if answered != NEVER:
            self.agenda.add(answered, market.receive_late, child, child.qty, answered)

    def recall(self, child: Child, now: int, reason: int = reasons.RECALLED) -> None:
        """A venue that does not answer is taken to have cancelled the child order."""
        market = self.market(child.venue)
        answered = self._answer_time(market, now)
        if answered - now > self._timeout:
            answered, reason = now + self._timeout, reasons.NO_ANSWER
            self.agenda.add(answered, self._suspect, market)
        self.agenda.add(answered, market.cancel, child, reason)

    def on_quote(self, venue: str, locate: int, quote: tuple[Level, Level], now: int, by_user: bool) -> None:
        market = self.market(venue)
        if by_user:
            self.agenda.add(now, self._set_interest, market, locate, quote, market.quotes_logged[locate])
        else:
            market.quotes_logged[locate] += 1

    def on_phase(self, now: int) -> None:
        phase = self._ledger.phase
        for market in self._markets.values():
            for locate in [locate for locate, working in market.working.items() if working]:
                if phase == "market" and locate not in self._ledger.halted:
                    self._call_auction(market, locate, (CHILD_ON_OPEN,), now)
                elif phase == "post_market":
                    self._call_auction(market, locate, (CHILD_ON_OPEN, CHILD_ON_CLOSE), now)
        if phase == "closed":
            for child in self._ledger.children.values():
                self.recall(child, now, reasons.RETURNED_UNFILLED)

    def on_resumption(self, locate: int, now: int) -> None:
        tifs = (CHILD_ON_REOPEN, CHILD_ON_OPEN) if self._ledger.phase == "market" else (CHILD_ON_REOPEN,)
        for market in self._markets.values():
            if market.working.get(locate):
                self._call_auction(market, locate, tifs, now)

    def _call_auction(self, market: MockMarket, locate: int, tifs: Collection[int], now: int) -> None:
        time = min(self._answer_time(market, now), now + self._timeout)
        self.agenda.add(time, market.hold_auction, locate, tifs, time)

    def _answer_time(self, market: MockMarket, now: int) -> int:
        round_trip = market.round_trip(now, self._timeout)
        if round_trip == NEVER:
            return NEVER
        answered = self._busy_until[market.name] = max(now + round_trip, self._busy_until.get(market.name, 0))
        return answered

    def _set_interest(self, market: MockMarket, locate: int, quote: tuple[Level, Level], logged: int) -> None:
        # A quote of the venue's that was still on its way lands after the user's, and has to be put right.
        overtaken = market.quotes_written[locate] > logged
        market.replace_interest(locate, quote[:1], quote[1:], self.agenda.now, publishes=overtaken)

    def _suspect(self, market: MockMarket) -> None:
        if market.name not in self._misses:
            self._misses[market.name] = 0
            self._miss(market)

    def _miss(self, market: MockMarket) -> None:
        """Regulation NMS Rule 611(b)(1): a venue that keeps failing to answer is bypassed until it answers."""
        self._misses[market.name] += 1
        if self._misses[market.name] >= self._routing.self_help_misses and market.name not in self._ledger.down:
            self._writer.action(0, 0, Venue(venue=market.name, state="down", cause=NO_ANSWER))
        now = self.agenda.now
        round_trip = market.round_trip(now, self._timeout)
        answers = round_trip <= self._timeout
        self.agenda.add(now + min(round_trip, self._timeout), self._recover if answers else self._miss, market)

    def _recover(self, market: MockMarket) -> None:
        declared = self._misses.pop(market.name) >= self._routing.self_help_misses
        if self._ledger.down.get(market.name, NO_ANSWER if declared else None) == NO_ANSWER:
            self._writer.action(0, 0, Venue(venue=market.name, state="up"))

    def _pick_up(self, now: int) -> None:
        """The markets start from their last quotes in the log, and every open child order goes out again."""
        ledger = self._ledger
        for venue, quotes in ledger.quotes.items():
            for locate, (bid, ask) in quotes.items():
                self.market(venue).books[locate].replace_interest((bid,), (ask,), trades=False)
        for child in ledger.children.values():
            if child.stop or child.recalled or (child.tif == CHILD_DAY and ledger.phase == "closed"):
                self.agenda.add(now, self.market(child.venue).finish, child, reasons.RECALLED)
            else:
                self.send(child, now)
        for venue, cause in ledger.down.items():
            if cause == NO_ANSWER:
                self.agenda.add(now, self._suspect, self.market(venue))

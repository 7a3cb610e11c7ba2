"""What the symbols of a shard share. All but the writer, the orders and the alarms is the same in each."""

from typing import final

from mypy_extensions import i64

from ..core.calendar import Calendar
from ..core.event_writer import EventWriter
from ..core.operations import Configure
from ..core.plans import Plan
from ..core.records import pack_text
from ..core.settings.rules import Rules
from .order_table import OrderTable
from .rulebook import Rulebook
from .schedule import CLOSED, Day, current_day, steps_of


@final
class Context:
    def __init__(self, speaker: bool) -> None:
        #: Whether this shard is the one that emits the events of the whole venue.
        self.speaker = speaker
        self.out = EventWriter()
        self.orders = OrderTable()
        #: A heap of the time and locate of every timer that a book has set.
        self.alarms: list[tuple[int, int]] = []
        self.calendar = Calendar()
        self.phase: i64 = CLOSED
        #: The rest of the day, latest first. Empty until the first CLOCK.
        self.steps: list[tuple[int, int]] = []
        #: Away markets under self-help.
        self.down: set[int] = set()
        self.manual_quotes = False
        self.configuration = Configure(market="nasdaq", rules=Rules(), venues={}, plans={})
        self.rules = Rulebook(self.configuration.rules)
        self.day: Day = current_day(self.configuration.rules, self.calendar, 0)
        #: By packed name: whether each away market is protected, and each routing option.
        self.venues: dict[int, bool] = {}
        self.plans: dict[int, Plan] = {}

    def configure(self, configuration: Configure) -> None:
        self.configuration = configuration
        self.rules = Rulebook(configuration.rules)
        self.venues = {pack_text(name): protected for name, protected in configuration.venues.items()}
        self.plans = {pack_text(name): plan for name, plan in configuration.plans.items()}

    def plan_day(self, time: i64) -> None:
        """Takes up the trading day that is under way at the time, or else the next one."""
        self.day = current_day(self.rules.settings, self.calendar, time)
        self.steps = [step for step in steps_of(self.day, self.rules.settings) if step[0] > time]
        self.phase = self.day.phase_at(time)

    def replan_if_closed(self, time: i64) -> None:
        """A new schedule takes effect between two days, never within one."""
        would_be = current_day(self.rules.settings, self.calendar, time).phase_at(time)
        if self.steps and self.phase == would_be == CLOSED:
            self.plan_day(time)

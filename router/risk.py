"""Pre-trade checks on what is routed: SEC Rule 15c3-5, as Rules 4757(b) and 4758(c) apply it."""

from collections.abc import Sequence

from msgspec import Struct, field

from ..core import reasons
from ..core.clock import SECOND
from ..core.price import DOLLAR
from ..core.settings.routing import Limits
from .children import Child


def holder(mpid: str | None, account: str | None) -> str:
    """The name under which a firm, or else an account, is tracked."""
    return f"mpid {mpid}" if mpid else f"account {account}"


def holders(child: Child) -> tuple[str, ...]:
    firm = holder(child.mpid, None)
    return (firm, holder(None, child.account)) if child.account else (firm,)


class Risk(Struct):
    """Each holder's exposure, as prices times shares."""

    open: dict[str, int] = field(default_factory=dict)
    executed: dict[str, int] = field(default_factory=dict)
    killed: set[str] = field(default_factory=set)
    #: The terms of orders routed lately, oldest first, each with the time until which it counts and its reference.
    recent: dict[str, tuple[int, int]] = field(default_factory=dict)

    def check(self, child: Child, symbol: str, limits: Sequence[Limits]) -> int:
        """The reason to stop the child's parent, or 0. All the parent's open shares count, since all may leave."""
        if self.killed and not self.killed.isdisjoint(holders(child)):
            return reasons.KILL_SWITCH
        for limit in limits:
            if limit.mpid in (None, child.mpid) and limit.account in (None, child.account):
                name = holder(None if limit.account else child.mpid, limit.account)
                if reason := self._breach(child, symbol, limit, name):
                    return reason
        return 0

    def expose(self, child: Child, qty: int) -> None:
        """Shares leave, or with a negative `qty`, cease to be open."""
        for name in holders(child):
            value = self.open.pop(name, 0) + qty * child.worth
            if value:
                self.open[name] = value

    def execute(self, child: Child, price: int, qty: int) -> None:
        for name in holders(child):
            self.executed[name] = self.executed.get(name, 0) + price * qty

    def _breach(self, child: Child, symbol: str, limit: Limits, name: str) -> int:
        value = child.parent_qty * max(child.parent_limit, child.worth)
        exposed = self.open.get(name, 0) + value
        through = child.sign * (child.parent_limit - child.far_price) if child.parent_limit and child.far_price else 0
        if symbol in map(str.upper, limit.restricted):
            return reasons.RISK_RESTRICTED
        for reason, amount, most in (
            (reasons.RISK_ORDER_QTY, child.parent_qty, limit.order_qty),
            (reasons.RISK_ORDER_VALUE, value, limit.order_value * DOLLAR),
            (reasons.RISK_PRICE, through * 100, limit.price_percent * child.far_price),
            (reasons.RISK_OPEN_VALUE, exposed, limit.open_value * DOLLAR),
            (reasons.RISK_EXECUTED_VALUE, exposed + self.executed.get(name, 0), limit.executed_value * DOLLAR),
        ):
            if 0 < most < amount:
                return reason
        if limit.duplicate_seconds and self._repeats(child, name, round(limit.duplicate_seconds * SECOND)):
            return reasons.RISK_DUPLICATE
        return 0

    def _repeats(self, child: Child, name: str, window: int) -> bool:
        recent = self.recent
        while recent and recent[oldest := next(iter(recent))][0] <= child.time:
            del recent[oldest]
        terms = f"{name} {child.locate} {child.sign} {child.parent_qty} {child.parent_limit}"
        until, ref = recent.get(terms, (0, 0))
        if until > child.time:
            return ref != child.ref
        recent.pop(terms, None)
        recent[terms] = (child.time + window, child.ref)
        return False

"""What an operator can ask the router. Each answer is a list of rows that are ready for JSON."""

from collections import Counter
from decimal import Decimal

from ..core.clock import MILLISECOND, format_time
from ..core.plans import Step
from ..core.price import dollars, fee_dollars
from ..core.reasons import REASONS
from .options import plans
from .router import Router

Row = dict[str, object]


def venues(router: Router, now: int) -> list[Row]:
    ledger = router.ledger
    away = Counter(child.venue for child in ledger.children.values())
    return [
        {
            "venue": venue.name,
            "protected": venue.protected,
            "state": "down" if venue.name in ledger.down else "up",
            "cause": ledger.down.get(venue.name),
            "fault": None if (fault := ledger.fault(venue.name, now)) == "none" else fault,
            "latency_ms": venue.latency_ms,
            "fee": str(venue.fee),
            "symbols_quoted": sum(bid[0] > 0 or ask[0] > 0 for bid, ask in ledger.quotes.get(venue.name, {}).values()),
            "open_children": away[venue.name],
        }
        for venue in router.routing.venues
    ]


def routes(router: Router) -> list[Row]:
    return [
        {
            "route": route,
            "rule": REASONS[plan.reason].rule,
            "steps": [_describe(step) for step in plan.steps],
            "remainder": "reroutes" if plan.reroutes else "posts" if plan.posts else "never posts",
        }
        for route, plan in plans(router.routing, router.ledger.tables).items()
    ]


def routing(router: Router) -> list[Row]:
    """By option and venue, since the log began. Latency is the mean round trip of immediate-or-cancel children."""
    return [
        {
            "route": route,
            "venue": venue,
            "children": tally.children,
            "routed": tally.routed,
            "filled": tally.filled,
            "returned": tally.returned,
            "fill_percent": round(100 * tally.filled / tally.routed, 1),
            "improvement": str(dollars(tally.improvement)),
            "fees": f"{fee_dollars(tally.fees):f}",
            "latency_ms": round(tally.latency / tally.timed / MILLISECOND, 3) if tally.timed else None,
        }
        for (route, venue), tally in sorted(router.ledger.tallies.items())
    ]


def exposure(router: Router) -> list[Row]:
    risk = router.ledger.risk
    return [
        {
            "holder": name,
            "open_value": str(dollars(risk.open.get(name, 0))),
            "executed_value": str(dollars(risk.executed.get(name, 0))),
            "killed": name in risk.killed,
        }
        for name in sorted({*risk.open, *risk.executed, *risk.killed})
    ]


def error_account(router: Router) -> list[Row]:
    """The records of Rule 4758(d)(4): every position, why it was one, and what was decided."""
    rows: list[Row] = []
    for position in router.ledger.errors.positions:
        closed = position.outcome != 0
        profit: Decimal = dollars(position.qty * (position.closed_price - position.price))
        rows.append(
            {
                "position": position.number,
                "time": format_time(position.time),
                "venue": position.venue,
                "symbol": position.symbol,
                "side": "buy" if position.qty > 0 else "sell",
                "qty": abs(position.qty),
                "price": str(dollars(position.price)),
                "cause": position.cause,
                "ref": position.ref,
                "mpid": position.mpid,
                "state": REASONS[position.outcome].code if closed else "open",
                "closed_time": format_time(position.closed_time) if closed else None,
                "closed_price": str(dollars(position.closed_price)) if closed else None,
                "profit": str(profit) if closed else None,
            }
        )
    return rows


def _describe(step: Step) -> str:
    return " ".join((step.kind, *step.venues))

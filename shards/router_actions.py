"""The shards' part in the actions that are about away markets and the router: checking them, and self-help."""

from ..core import event_layout, reasons
from ..core.clock import format_time
from ..core.commands import Command
from ..core.operations import Venue
from ..core.records import is_packable, pack_text
from ..core.routing_events import SelfHelp
from ..core.routing_operations import CancelRouted, KillSwitch, ResolveErrors, RoutingTable, VenueFault
from ..core.settings.routing import table_problem
from .context import Context

#: The router acts on these when they come back to it, unless they were refused.
FOR_ROUTER = (Venue, VenueFault, CancelRouted, ResolveErrors, RoutingTable, KillSwitch)
_MAX_FAULT_SECONDS = 86_400


def act_for_router(context: Context, action: Command, session: int) -> bool:
    """Returns whether a venue's state changed, so that every book has to look at its quotes again."""
    reason, detail = _refusal(action, context.configuration.venues)
    if reason and context.speaker:
        context.out.notice(event_layout.REJECTED, session, 0, reason, detail)
    if reason or not isinstance(action, Venue):
        return False
    venue, active = pack_text(action.venue), action.state == "down"
    if active == (venue in context.down):
        return False
    context.down ^= {venue}
    if context.speaker:
        cause = reasons.REASONS[reasons.SELF_HELP if active else reasons.SELF_HELP_LIFTED]
        now = format_time(context.out.time)
        context.out.note(SelfHelp(now, None, action.venue, active, cause.rule, cause.code, action.cause))
    return True


def _refusal(action: Command, venues: dict[str, bool]) -> tuple[int, str]:
    if isinstance(action, RoutingTable):
        problem = table_problem(action.route, action.table, venues)
        return (reasons.BAD_ROUTING_TABLE, problem) if problem else (0, "")
    if isinstance(action, KillSwitch):
        if bool(action.mpid) == bool(action.account):
            return reasons.BAD_FIELD, "give one of mpid and account"
        return reasons.BAD_MPID if action.mpid and not is_packable(action.mpid, 4) else 0, ""
    assert isinstance(action, (Venue, VenueFault, CancelRouted, ResolveErrors))
    if action.venue is not None and action.venue not in venues:
        return reasons.UNKNOWN_VENUE, action.venue[:40]
    if isinstance(action, VenueFault) and not 0 < action.seconds <= _MAX_FAULT_SECONDS:
        return reasons.BAD_FIELD, f"seconds must be over 0 and at most {_MAX_FAULT_SECONDS}"
    return 0, ""

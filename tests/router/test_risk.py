"""Pre-trade checks, Rule 4758(c), and the error account, Rule 4758(d)."""

from decimal import Decimal

import pytest
from support.routing import play

from crossbook.core import reasons
from crossbook.core.command_writer import CommandWriter
from crossbook.core.directory import Directory
from crossbook.core.errors import CrossbookError
from crossbook.core.routing_operations import ResolveErrors
from crossbook.core.settings.routing import Limits, Routing
from crossbook.router import reports
from crossbook.router.router import Router

QUOTE = "away ARCA 9.90 10.00 ask_qty=5000 \n"
PASSES = ["to ARCA 100@10.00", "100@10.00/ARCA"]


def limited(**limits):
    return Routing(limits=(Limits(**limits),))


def stopped(reason, qty=100):
    return [f"to ARCA {qty}@10.00", f"back ARCA {qty} {reason}", f"cancelled {qty} {reason}"]


@pytest.mark.parametrize(
    ("limits", "qty", "price", "reason"),
    [
        ({"order_qty": 100}, 101, "10.00", "risk_order_qty"),
        ({"order_value": Decimal(1000)}, 101, "10.00", "risk_order_value"),
        ({"executed_value": Decimal(1999)}, 100, "10.00", "risk_executed_value"),
        ({"price_percent": Decimal(2)}, 100, "10.21", "risk_price"),
        ({"duplicate_seconds": 1}, 100, "10.00", "risk_duplicate"),
    ],
)
def test_a_limit_stops_an_order_before_it_leaves(side, limits, qty, price, reason):
    run = play(f"{QUOTE} buy A 100 10.00 route=SCAN \n buy B {qty} {price} route=SCAN", side, limited(**limits))
    assert (run.story("A"), run.story("B")) == (PASSES, stopped(reason, qty))
    assert [row["routed"] for row in reports.routing(run.router)] == [100]


def test_a_restricted_symbol_trades_here_but_does_not_route(side):
    run = play(f"{QUOTE} sell S 100 10.00 \n buy R 200 10.00 route=SCAN", side, limited(restricted=("xyz",)))
    assert run.story("R") == ["100@10.00", *stopped("risk_restricted")]


def test_open_value_counts_until_the_child_order_ends(side):
    run = play(
        f"""{QUOTE}
        buy N 100 9.95 route=DOTI
        buy A 100 10.00 route=SCAN
        cancel id=N
        buy B 100 10.00 route=SCAN
        """,
        side,
        limited(open_value=Decimal(1500)),
    )
    assert (run.story("A"), run.story("B")) == (stopped("risk_open_value"), PASSES)
    assert reports.exposure(run.router) == [
        {"holder": "mpid TEST", "open_value": "0.00", "executed_value": "1000.00", "killed": False}
    ]


def test_the_children_of_one_sweep_pass_or_fail_together(side):
    scenario = "away ARCA 9.90 10.00 ask_qty=100 \n away BZX 9.90 10.00 ask_qty=100 \n buy R 200 10.00 route=SCAN"
    assert len(play(scenario, side, limited(open_value=Decimal(2000), duplicate_seconds=1)).fills("R")) == 2
    assert play(scenario, side, limited(open_value=Decimal(1999))).fills("R") == []


@pytest.mark.parametrize("limits", [{"executed_value": Decimal(1000)}, {"duplicate_seconds": 60}])
def test_each_firm_has_its_own_allowance_and_a_new_one_later(limits):
    run = play(
        f"""{QUOTE}
        buy A 100 10.00 route=SCAN
        buy B 100 10.00 route=SCAN mpid=ELSE
        @2026-01-06T10:00:00 buy C 100 10.00 route=SCAN
        """,
        routing=limited(**limits),
    )
    assert [run.story(id) for id in "ABC"] == [PASSES] * 3


@pytest.mark.parametrize(("field", "name"), [("mpid", "RISK"), ("account", "desk7")])
def test_a_limit_can_bind_one_firm_or_account(field, name):
    run = play(
        f"{QUOTE} buy A 100 10.00 route=SCAN \n buy B 100 10.00 route=SCAN {field}={name}",
        routing=limited(order_qty=50, **{field: name}),
    )
    assert (run.story("A"), run.story("B")) == (PASSES, stopped("risk_order_qty"))


@pytest.mark.parametrize("who", ["mpid=RISK", "account=desk7"])
def test_the_kill_switch_recalls_what_is_away_and_stops_the_rest(side, who):
    run = play(
        f"""{QUOTE}
        buy N 100 9.95 route=DOTI {who}
        kill_switch {who}
        buy A 100 10.00 route=SCAN {who}
        buy B 100 10.00 route=SCAN
        kill_switch {who} active=false
        buy C 100 10.00 route=SCAN {who}
        """,
        side,
    )
    assert run.story("N") == ["to NYSE 100@9.95", "back NYSE 100 kill_switch", "cancelled 100 kill_switch"]
    assert [run.story(id) for id in "ABC"] == [stopped("kill_switch"), PASSES, PASSES]


def replayed(batches, routing):
    """A new router that has followed a log."""
    directory = Directory()
    directory.add("XYZ")
    router = Router(routing, 0, CommandWriter(), directory)
    router.restore(b"")
    router.on_events(b"".join(batches))
    return router


def test_a_log_replays_under_tighter_limits_than_it_was_written_with():
    run = play(f"{QUOTE} buy A 100 10.00 route=SCAN")
    assert reports.routing(replayed(run.batches, limited(order_qty=1))) == reports.routing(run.router) != []


def test_positions_whose_member_is_not_known_cannot_be_assigned():
    run = play(f"{misreported('late')} @10:00:05 clock")
    without_children = [batch for batch in run.batches if b"error_position" in batch]
    router = replayed(without_children, Routing())
    assert router.obstacle(ResolveErrors(venue="ARCA", method="assign"), 0) == reasons.MEMBER_UNKNOWN
    assert router.obstacle(ResolveErrors(venue="ARCA", method="liquidate"), 0) == 0


@pytest.mark.parametrize(("snapshot", "message"), [(b"\x09\x80", "version 9"), (b"\x01\x05", "damaged")])
def test_a_snapshot_that_cannot_be_read_is_named(snapshot, message):
    with pytest.raises(CrossbookError, match=message):
        play("clock").router.restore(snapshot)


def misreported(fault):
    return f"{QUOTE} venue_fault venue=ARCA fault={fault} seconds=0.5 \n buy R 200 10.00 route=SCAN tif=ioc \n"


@pytest.mark.parametrize(("fault", "filled", "extra"), [("duplicate", 1, 200), ("excess", 1, 100), ("late", 0, 200)])
def test_a_bad_fill_goes_to_the_error_account(side, fault, filled, extra):
    run = play(f"{misreported(fault)} @10:00:05 clock", side)
    assert run.fills("R") == ["200@10.00/ARCA"] * filled
    assert [event.reason for event in run.of("error_position")] == [f"{fault}_fill"]
    (record,) = reports.error_account(run.router)
    assert [record[key] for key in ("side", "qty", "price", "mpid", "state")] == [side, extra, "10.00", "TEST", "open"]


@pytest.mark.parametrize(
    ("method", "state", "mpids", "profits"),
    [
        ("assign", "assigned", ["TEST", "ELSE"], ["0.00", "0.00"]),
        ("liquidate", "liquidated", [None] * 2, ["-20.00", "-10.00"]),
    ],
)
def test_all_of_a_venues_positions_are_resolved_alike(side, method, state, mpids, profits):
    run = play(
        f"{misreported('duplicate')} buy Q 100 10.00 route=SCAN mpid=ELSE \n resolve_errors venue=ARCA method={method}",
        side,
    )
    assert [(event.reason, event.mpid) for event in run.of("error_resolved")] == [(state, mpid) for mpid in mpids]
    assert [(row["state"], row["profit"]) for row in reports.error_account(run.router)] == [
        (state, profit) for profit in profits
    ]


@pytest.mark.parametrize(
    ("meanwhile", "reason"),
    [
        ("cancel_routed venue=ARCA", "orders_cancelled"),
        ("mass_cancel cause=system_fault", "orders_cancelled"),
        ("@2026-01-06T11:00:00 clock", "too_late_to_assign"),
    ],
)
def test_what_cannot_be_assigned_can_be_liquidated(meanwhile, reason):
    run = play(
        f"""{misreported("duplicate")} {meanwhile}
        resolve_errors venue=ARCA method=assign
        resolve_errors venue=ARCA method=liquidate
        """
    )
    assert [event.reason for event in run.of("rejected") + run.of("error_resolved")] == [reason, "liquidated"]

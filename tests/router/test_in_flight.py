"""What happens while shares are away, and when a venue misbehaves. ARCA answers in 0.7 ms."""

from decimal import Decimal

import pytest
from support.routing import play

from crossbook.core.settings.routing import AwayMarket, Routing
from crossbook.router import reports

IN_FLIGHT = """
    away ARCA 9.90 10.01 ask_qty=100
    @10:00:01 buy R 300 10.01 route=SCAN
"""
SENT, WAITS, FILLED = "to ARCA 100@10.01", "held request_awaits_route", "100@10.01/ARCA"


def test_returned_shares_queue_behind_orders_that_came_meanwhile(side):
    run = play(
        f"{IN_FLIGHT} @10:00:01.0001 away ARCA 9.90 10.05 \n @10:00:01.0002 buy B 100 10.01 \n sell S 100 10.01", side
    )
    assert run.story("R") == [SENT, "back ARCA 100 unfilled", "posts 300@10.01"]
    assert run.fills("B") == ["100@10.01"]


@pytest.mark.parametrize(
    ("request_", "outcome"),
    [
        ("cancel id=R", ["cancelled 200 user_request"]),
        ("reduce id=R qty=50", ["cancelled 150 user_request", "posts 50@10.01"]),
        ("replace id=R new_id=R2 price=10.00", ["replaced"]),
    ],
)
def test_a_request_that_races_a_fill_applies_to_what_is_left(side, request_, outcome):
    run = play(f"{IN_FLIGHT} @10:00:01.0001 {request_}", side)
    assert run.story("R") == [SENT, WAITS, FILLED, *outcome]
    assert run.story("R2") == (["posts 200@10.00"] if outcome == ["replaced"] else [])


def test_a_cancel_that_loses_the_race_is_rejected(side):
    run = play("away ARCA 9.90 10.01 \n @10:00:01 buy R 100 10.01 route=SCAN \n @10:00:01.0001 cancel id=R", side)
    assert run.story("R") == [SENT, WAITS, FILLED, "cancel_rejected unknown_order"]


def test_a_quote_is_not_routed_to_twice(side):
    run = play(f"{IN_FLIGHT} @10:00:01.0001 buy Q 100 10.01 route=SCAN", side)
    assert [event.id for event in run.of("routed")] == ["R"]


def test_no_venue_trades_a_symbol_that_was_halted_meanwhile(side):
    run = play(f"{IN_FLIGHT} @10:00:01.0001 halt", side)
    assert run.story("R") == [SENT, "back ARCA 100 unfilled", "held awaits_reopening"]


def test_after_a_fade_the_order_takes_the_next_quote(side):
    run = play(
        """
        away ARCA 9.90 10.01
        away BZX 9.90 10.02
        venue_fault venue=ARCA fault=fade
        buy R 100 10.02 route=SCAN
        """,
        side,
    )
    assert run.story("R") == [SENT, "back ARCA 100 unfilled", "to BZX 100@10.02", "100@10.02/BZX"]


def test_a_venue_that_rejects_stays_protected_and_is_tried_again_a_second_later(side):
    run = play(
        """
        away ARCA 9.90 10.01
        away BZX 9.90 10.02
        venue_fault venue=ARCA fault=reject seconds=0.5
        buy R 100 10.02 route=SCAN
        @10:00:02 buy Q 100 10.02 route=SCAN
        """,
        side,
    )
    assert run.story("R") == [SENT, "back ARCA 100 rejected_away", "posts 100@10.01 price_to_comply"]
    assert run.story("Q") == [SENT, FILLED]


def test_a_venue_under_self_help_is_passed_by_until_it_is_lifted(side):
    run = play(
        """
        away ARCA 9.90 10.01
        away BZX 9.90 10.02 ask_qty=100
        venue venue=ARCA state=down
        buy D 100 10.02 route=DIRECTED destination=ARCA
        buy R 200 10.02 route=STGY
        @10:01:00 venue venue=ARCA state=up
        """,
        side,
    )
    assert run.story("D") == ["rejected venue_down"]
    assert run.story("R") == ["to BZX 100@10.02", "100@10.02/BZX", "posts 100@10.02", SENT, FILLED]


def test_the_router_declares_self_help_against_a_silent_venue_and_lifts_it(side):
    run = play(
        """
        away ARCA 9.90 10.01
        away BZX 9.90 10.02
        @10:00:01 venue_fault venue=ARCA fault=silent seconds=8.5
        @10:00:01 buy R 100 10.02 route=STGY
        @10:01:00 clock
        """,
        side,
    )
    assert run.story("R")[:2] == [SENT, "back ARCA 100 no_answer"]
    assert run.fills("R") == ["100@10.02/BZX"]
    assert [(event.time[11:19], event.active) for event in run.of("self_help")] == [
        ("10:00:04", True),
        ("10:00:10", False),
    ]


def test_self_help_recalls_what_rests_at_the_venue(side):
    run = play("buy R 100 10.01 route=DOTI \n venue venue=NYSE state=down", side)
    assert run.story("R") == ["to NYSE 100@10.01", "back NYSE 100 venue_down", "cancelled 100 not_filled_away"]


def test_orders_at_a_failed_venue_are_cancelled_with_notice(side):
    run = play(
        """
        @09:00:00 buy R 100 10.01 route=DOT
        buy Q 100 10.01 route=DOT destination=AMEX
        cancel_routed venue=NYSE
        """,
        side,
    )
    assert run.story("R") == ["to NYSE 100@10.01", "back NYSE 100 system_fault", "cancelled 100 system_fault"]
    assert run.story("Q") == ["to AMEX 100@10.01"]


@pytest.mark.parametrize(
    ("action", "reason"),
    [
        ("venue_fault venue=MARS fault=late", "unknown_venue"),
        ("venue_fault venue=ARCA fault=late seconds=0", "bad_field"),
        ("away MARS 9.90 10.00", "unknown_venue"),
        ("venue venue=MARS state=down", "unknown_venue"),
        ("cancel_routed venue=MARS", "unknown_venue"),
        ("routing_table route=CART venues=BX", "bad_routing_table"),
        ("routing_table route=MOPP venues=DARK1", "bad_routing_table"),
        ("kill_switch", "bad_field"),
        ("resolve_errors venue=ARCA method=assign", "no_error_positions"),
    ],
)
def test_a_bad_action_is_rejected_and_changes_nothing(action, reason):
    run = play(f"{action} \n {IN_FLIGHT}")
    assert [event.reason for event in run.of("rejected")] == [reason]
    assert run.fills("R") == [FILLED]


def test_fees_pass_through_and_are_capped_under_a_dollar():
    def fee(venue, price):
        return play(f"away {venue} - {price} \n buy R 100 {price} route=SCAN").of("executed")[0].fee

    assert [fee("ARCA", "10.01"), fee("BX", "10.01"), fee("ARCA", "0.50"), fee("BX", "0.50")] == [
        *(Decimal("0.30"), Decimal("-0.04"), Decimal("0.15"), 0)
    ]


def test_jitter_follows_the_seed():
    routing = Routing(venues=(AwayMarket(name="ARCA", jitter_ms=3),))
    times = [play(IN_FLIGHT, routing=routing, seed=seed).of("executed")[0].time for seed in (1, 1, 2)]
    assert times[0] == times[1] != times[2]
    assert all("10:00:01.001" <= time[11:] <= "10:00:01.004" for time in times)


def test_the_report_has_fill_rate_improvement_fees_and_latency(side):
    run = play("away ARCA 9.90 10.02 \n away DARK1 - 10.00 ask_qty=100 \n buy R 400 10.02 route=SCAN", side)
    assert [tuple(row.values()) for row in reports.routing(run.router)] == [
        ("SCAN", "ARCA", 1, 300, 300, 0, 100.0, "0.00", "0.90", 0.7),
        ("SCAN", "DARK1", 1, 400, 100, 300, 25.0, "2.00", "0.10", 1.2),
    ]

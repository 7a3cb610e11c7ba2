"""Rules 4120, 4753 and 5250(b)."""

from decimal import Decimal

import pytest
from support.day import both, check, of, settings

from crossbook import events

QUOTING = "halt\nresume"


@pytest.mark.parametrize(
    "reason",
    ["news", "regulatory", "information", "extraordinary", "indicative_value", "net_asset_value", "required_value"],
)
def test_a_halt_and_its_display_only_period(reason):
    seen = both(
        f"""
        buy A 200 10.00
        buy B 100 9.90
        halt reason={reason}
        > status halted {reason}
        sell C 100 10.00
        > C rejected halted
        cancel id=B
        > B cancelled 100 user_request
        @10:10 resume
        > status quoting display_only
        sell D 100 9.95
        > D posted 100@9.95
        @10:14:59.999999999
        > nothing
        ? 10.00 100 100 buy 10.00 10.00
        @10:15
        > cross halt 100@10.00 A=100 D=100
        > status trading resumed
        """,
        kind="etp",
    )
    times = [event.time[11:19] for event in of(events.Imbalance, seen)]  # the first would have had nothing in it
    assert (len(times), times[0], times[-1]) == (59, "10:10:05", "10:14:55")


@pytest.mark.parametrize(
    ("reason", "listing"), [("listing_market", "NYSE"), ("operational", "NYSE"), ("index_warrant", "NASDAQ")]
)
def test_some_halts_end_with_no_cross(reason, listing):
    script = f"""
        buy A 100 10.00
        halt reason={reason}
        > status halted {reason}
        resume
        > status trading resumed
        sell B 100 10.00
        > A executed 100@10.00
        > B executed 100@10.00
    """
    both(script, listing=listing)


def test_resume_needs_a_halt():
    check("""
        resume
        > rejected not_halted
        halt
        resume
        resume
        > rejected not_halted
    """)


def test_a_halt_allows_a_reduction_but_no_replacement():
    both("""
        buy A 200 10.00
        halt
        reduce id=A qty=100
        > A cancelled 100 user_request
        replace id=A new_id=B price=10.01
        > A cancel_rejected halted
        > B rejected halted
    """)


def test_with_nothing_to_cross_trading_just_resumes():
    seen = both(f"""{QUOTING}
        buy A 100 9.90
        sell B 100 10.10
        @10:05
        > status trading resumed
        buy C 100 10.10
    """)
    assert [event.price for event in of(events.OfficialPrice, seen)] == [Decimal("10.10")]


def test_the_price_steps():
    both(f"""{QUOTING}
        buy A 300 10.30
        buy B 200 10.20
        sell C 300 10.10
        @10:00:05
        ? 10.21 300 0 - 10.21 10.21
        cancel id=B
        sell D 100 10.10
        @10:00:10
        ? 10.10 300 100 sell 10.10 10.10
        cancel id=D
        buy E 100 10.30
        @10:05
        > cross halt 300@10.30 A=300 C=300
        > status trading resumed
    """)


@pytest.mark.parametrize(("when", "price"), [("09:30", "10.20"), ("09:29", "10.00")])
def test_a_tie_goes_to_our_last_trade_in_market_hours_or_else_the_previous_close(when, price):
    both(f"""
        @{when} buy A 100 10.20
        sell B 100 10.20
        @10:00 last_sale price=10.25
        {QUOTING}
        buy C 100 10.40
        sell D 100 9.60
        @10:05
        > cross halt 100@{price} C=100 D=100
        > status trading resumed
    """)


def test_after_the_close_a_tie_goes_to_our_last_trade_of_any_hour():
    both(f"""
        buy A 100 10.20
        sell B 100 10.20
        @17:00 buy C 100 10.30
        sell D 100 10.30
        {QUOTING}
        buy E 100 10.40
        sell F 100 9.60
        @17:05
        > cross halt 100@10.30 E=100 F=100
        > status trading resumed
    """)


def test_an_ioc_peg_takes_part_at_its_peg_and_not_at_any_price():
    both(f"""
        away ARCA 9.90 10.10
        {QUOTING}
        buy P 100 - peg=primary tif=ioc
        sell A 100 10.05
        @10:05
        > status trading resumed
        > P cancelled 100 immediate_or_cancel
    """)


def test_closing_indicators_take_over_from_those_of_a_halt():
    seen = both(f"""
        @15:47 sell M 100 - type=moc
        {QUOTING}
        buy A 300 10.00
        sell B 100 10.00
        @15:52:05
        ? 10.00 100 0 - 10.00 -
    """)
    assert [event.kind for event in of(events.Imbalance, seen)[-3:]] == ["halt", "close", "close"]


def test_ioc_hidden_and_reserve_orders_take_part():
    both(f"""{QUOTING}
        buy H 100 10.00 type=hidden
        buy R 300 10.00 display_qty=100
        buy I 100 10.00 tif=sioc
        > I held awaits_reopening
        buy J 100 9.90 tif=mioc
        buy S 100 10.50 type=supplemental
        buy C 100 10.50 type=loc
        sell A 300 10.00
        @10:05
        > cross halt 300@10.00 A=300 H=100 I=100 R=100
        > status trading resumed
        > R posted 200@10.00 shows 100@10.00 replenished
        > J cancelled 100 immediate_or_cancel
    """)


def test_an_unfilled_market_order_extends_the_period_once():
    both(f"""{QUOTING}
        buy M 300 - type=market
        sell A 100 10.00
        @10:05
        > status quoting extended
        @10:05:59.999999999
        > nothing
        @10:06
        > cross halt 100@10.00 A=100 M=100
        > status trading resumed
        > M cancelled 200 no_quote
    """)


@pytest.mark.parametrize(
    ("when", "price", "extends"),
    [
        ("10:04:45", "10.51", True),
        ("10:04:59", "10.51", True),
        ("10:04:44", "10.51", False),
        ("10:04:50", "10.50", False),
    ],
)
def test_a_late_move_of_the_reference_price_extends_the_period(when, price, extends):
    seen = both(f"""{QUOTING}
        buy A 100 10.00
        sell B 100 10.00
        @{when} buy C 500 {price}
        @10:07
    """)
    assert [event.time[11:19] for event in of(events.Cross, seen)] == ["10:06:00" if extends else "10:05:00"]


@pytest.mark.parametrize(("price", "end"), [("105.00", "10:05:00"), ("105.01", "10:06:00")])
def test_above_ten_dollars_the_move_is_five_percent(price, end):
    script = f"""{QUOTING}
        buy A 100 100.00
        sell B 100 100.00
        @10:04:50 buy C 500 {price}
        @10:07
    """
    assert [event.time[11:19] for event in of(events.Cross, check(script, prev_close="100"))] == [end]


def test_a_new_halt_stops_the_display_only_period():
    both(f"""{QUOTING}
        buy A 100 10.05
        sell B 100 10.00
        @10:02 halt reason=information
        @10:30 resume
        > status quoting display_only
        @10:35
        > cross halt 100@10.00 A=100 B=100
        > status trading resumed
    """)


def test_a_halt_over_the_open_has_no_opening_cross():
    seen = both("""
        @09:00 buy M 100 - type=moo
        buy A 100 10.10 tif=mday
        sell B 100 10.10
        halt
        @09:31
        @10:00 resume
        @10:05
        > cross halt 100@10.10 A=100 B=100
        > status trading resumed
    """)
    assert [event.reason for event in of(events.Cancelled, seen)] == ["halted_at_cross"]
    assert [(event.kind, event.price) for event in of(events.OfficialPrice, seen)] == [("open", Decimal("10.10"))]


def test_a_halt_before_the_open_leaves_market_hours_orders_for_the_open():
    both("""
        @08:00 buy A 100 10.10 tif=mday
        halt
        resume
        sell B 100 10.10
        @08:05
        > status trading resumed
        @09:30
        > cross open 100@10.10 A=100 B=100
    """)


def test_a_halt_lasts_over_the_close_and_the_night():
    both("""
        buy M 100 - type=moc
        sell G 100 10.00 tif=sgtc
        sell D 100 10.00 tif=mday
        halt
        @16:00
        > M cancelled 100 halted_at_cross
        > D cancelled 100 expired
        @2026-01-06T10:00 buy A 100 10.00
        > A rejected halted
        resume
        buy B 100 10.00
        @10:05
        > cross halt 100@10.00 B=100 G=100
        > status trading resumed
    """)


def test_nothing_crosses_while_the_system_is_closed():
    seen = both(f"""
        @19:58 {QUOTING}
        buy A 100 10.00 tif=sgtc
        sell B 100 10.00 tif=sgtc
        @2026-01-06T04:10
    """)
    assert [event.time[:13] for event in of(events.Cross, seen)] == ["2026-01-06T04"]


def test_a_peg_waits_out_a_halt():
    both("""
        away ARCA 9.90 10.10
        buy P 100 - peg=primary
        halt
        resume
        sell A 100 9.90
        @10:05
        > cross halt 100@9.90 A=100 P=100
        > status trading resumed
    """)


IPO = """
    @06:00 halt reason=ipo price=10.20
    @11:00 resume
"""


def test_an_ipo_holds_day_orders_from_seven_and_opens_nearest_its_price():
    seen = both("""
        @06:00 halt reason=ipo price=10.20
        @06:59:59.999999999 buy A 100 10.50 tif=mday
        > A rejected halted
        @07:00 buy B 100 10.50 tif=mday
        > B held awaits_ipo
        buy C 100 10.50
        > C rejected halted
        @11:00 resume
        > status quoting ipo_display_only
        > B posted 100@10.50 released
        sell D 100 9.50
        @11:14:59.999999999
        > nothing
        ? 10.20 100 0 - 10.20 10.20
        @11:15:15
        > cross ipo 100@10.20 B=100 D=100
        > status trading resumed
    """)
    assert {event.kind for event in of(events.Imbalance, seen)} == {"ipo"}
    assert [event.price for event in of(events.OfficialPrice, seen)] == [Decimal("10.20")]


def test_an_ipo_is_extended_six_times_at_most():
    seen = both(f"""{IPO}
        buy M 300 - type=market
        sell A 100 10.20
        @12:00
    """)
    extended = [event.time[11:19] for event in of(events.Status, seen) if event.reason == "extended"]
    assert extended == [f"11:{minute}:00" for minute in range(15, 45, 5)]
    assert "11:45:00" <= of(events.Cross, seen)[0].time[11:19] <= "11:45:15"


def test_the_ipo_delay_follows_the_seed(tmp_path):
    def opened(seed):
        seen = check(f"{IPO}buy A 100 10.20\nsell B 100 10.20\n@11:16", settings(tmp_path, f"rules.seed = {seed}"))
        return of(events.Cross, seen)[0].time[11:]

    times = [opened(seed) for seed in (1, 2, 3, 4, 1)]
    assert len(set(times)) == 4
    assert all("11:15:00" <= time <= "11:15:15" for time in times)


@pytest.mark.parametrize(
    ("release", "now", "reason"),
    [
        ("10:10", "10:00", "timely"),
        ("10:09:59", "10:00", "late"),
        ("07:00", "06:50", "timely"),
        ("06:55", "06:49:59", "timely"),
        ("06:55", "06:50", "late"),
        ("05:00", "06:00", "timely"),
        ("21:00", "22:00", "timely"),
    ],
)
def test_a_news_notice_is_checked_for_timeliness(release, now, reason):
    check(f"""
        @{now} news release={release}
        > news_notice {reason}
    """)


def test_a_news_notice_can_start_a_halt():
    check("""
        news release=10:15 halt=true
        > news_notice timely
        > status halted news
    """)

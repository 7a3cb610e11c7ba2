"""Rule 4617: which days trade, and for how long."""

import pytest
from support.day import both, check, of, settings

from crossbook import Exchange, InputError, events


@pytest.mark.parametrize(
    "date", ["2026-01-10", "2026-01-11", "2026-01-19", "2026-04-03", "2026-07-03", "2026-11-26", "2027-01-01"]
)
def test_weekends_and_holidays_are_closed(date):
    check(f"""
        @{date}T10:00 buy A 100 10.00
        > A rejected system_closed
    """)


@pytest.mark.parametrize("date", ["2026-03-06", "2026-03-09", "2026-10-30", "2026-11-02"])
def test_hours_are_eastern_on_both_sides_of_a_clock_change(date):
    seen = check(f"""
        @{date}T04:00 buy A 100 10.00 type=loo
        sell B 100 10.00 type=loo
        @09:31
    """)
    assert [cross.time for cross in of(events.Cross, seen)] == [f"{date}T09:30:00.000000000"]


def test_an_early_close_moves_the_close_and_its_windows():
    seen = both("""
        @2026-11-27T12:49:59.999 buy M 100 - type=moc
        sell S 200 10.00 tif=mday
        buy D 100 9.90
        @12:50 buy N 100 - type=moc
        > N rejected moc_window
        @13:00
        > cross close 100@10.00 M=100 S=100
        > S cancelled 100 expired
        @17:00 buy A 100 10.00
        > D cancelled 100 expired
        > A rejected system_closed
        @2026-11-30T15:49 buy P 100 - type=moc
    """)
    assert len(of(events.Imbalance, seen)) == 120


def test_pauses_stop_25_minutes_before_an_early_close():
    check("""
        @2026-11-27T12:34 last_sale price=10.00
        @12:35:01 last_sale price=11.00
        > nothing
    """)


def test_a_gtc_order_waits_out_a_long_weekend():
    both("""
        @2026-01-16T10:00 buy A 100 10.00 tif=mgtc
        @16:00
        @2026-01-20T09:29:59
        > nothing
        @09:30
        > A posted 100@10.00 released
    """)


def test_extra_holidays_are_a_setting(tmp_path):
    script = """
        @2026-01-06T10:00 buy A 100 10.00
        > A rejected system_closed
    """
    check(script, settings(tmp_path, "[rules.schedule]\nholidays = [2026-01-06]"))


def test_time_never_runs_backward():
    with pytest.raises(InputError, match="time cannot run backward"):
        Exchange().advance_to("09:59")

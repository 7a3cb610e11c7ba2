"""Rules 4617, 4751(h) and 4752(b)-(c)."""

import pytest
from support.day import both, check


@pytest.mark.parametrize("tif", ["sioc", "sday", "sgtc", "shex expire=5", "mioc", "mday", "mgtc", "gtmc"])
def test_the_system_takes_orders_from_four_until_eight(tif):
    both(f"""
        @03:59:59.999999999 buy A 100 10.00 tif={tif}
        > A rejected system_closed
        @04:00 buy B 100 10.00 tif={tif}
        @20:00
        buy C 100 10.00 tif={tif}
        > C rejected system_closed
    """)


def test_requests_wait_for_the_system_to_open():
    both("""
        buy A 200 10.00 tif=sgtc
        @20:00 cancel id=A
        > A cancel_rejected system_closed
        reduce id=A qty=100
        > A cancel_rejected system_closed
        @2026-01-06T04:00 cancel id=A
        > A cancelled 200 user_request
    """)


def test_trades_outside_market_hours_are_marked():
    both("""
        @04:00 sell A 400 10.00
        @09:29:59.999999999 buy B 100 10.00 tif=sioc
        > A executed 100@10.00 .T
        > B executed 100@10.00 .T
        @09:30 buy C 100 10.00 tif=sioc
        > A executed 100@10.00
        > C executed 100@10.00
        @15:59:59.999999999 buy D 100 10.00 tif=sioc
        > A executed 100@10.00
        > D executed 100@10.00
        @16:00 buy E 150 10.00 tif=sioc
        > A executed 100@10.00 .T
        > E executed 100@10.00 .T
        > E cancelled 50 immediate_or_cancel
    """)


def test_each_time_in_force_ends_when_it_should():
    both("""
        buy SDAY 100 9.90
        buy MDAY 100 9.90 tif=mday
        buy GTMC 100 9.90 tif=gtmc
        buy MGTC 100 9.90 tif=mgtc
        buy SGTC 100 9.90 tif=sgtc
        @15:59:59.999999999
        > nothing
        @16:00
        > MDAY cancelled 100 expired
        > GTMC cancelled 100 expired
        > MGTC held awaits_market_hours
        @19:59:59.999999999
        > nothing
        @20:00
        > SDAY cancelled 100 expired
        @2026-01-06T09:29:59 book
        > book bids SGTC held MGTC
        @09:30 book
        > MGTC posted 100@9.90 released
        > book bids MGTC,SGTC
    """)


def test_shex_lives_for_its_seconds_and_no_later_than_the_system_close():
    both("""
        buy A 100 10.00 tif=shex expire=30
        buy B 100 10.00 tif=shex expire=86000
        @10:00:29.999999999
        > nothing
        @10:00:30 sell C 200 10.01 tif=shex
        > A cancelled 100 expired
        > C rejected bad_expiry
        @20:00
        > B cancelled 100 expired
    """)


def test_shex_that_ends_at_a_cross_misses_it():
    both("""
        @15:49 sell A 100 10.00 tif=shex expire=660
        sell B 100 10.01 tif=shex expire=661
        buy M 100 - type=moc
        @16:00
        > A cancelled 100 expired
        > cross close 100@10.01 B=100 M=100
    """)


def test_a_reused_id_does_not_inherit_a_timer():
    both("""
        buy A 100 10.00 tif=shex expire=30
        cancel id=A
        buy A 100 10.00
        @10:01
        > nothing
    """)


def test_market_hours_orders_are_held_until_the_open():
    both("""
        @08:00 buy A 100 10.00 tif=mday
        > A held awaits_market_hours
        buy B 100 10.00 tif=mioc
        > B held awaits_market_hours
        sell C 100 10.00 tif=sioc
        > C cancelled 100 immediate_or_cancel
        buy D 100 10.00
        @09:30 book
        > A posted 100@10.00 released
        > B cancelled 100 immediate_or_cancel
        > book bids A,D
    """)


def test_after_the_close():
    both("""
        sell S 100 10.00
        @16:00 buy A 100 10.00 tif=mday
        > A rejected market_closed
        buy B 100 10.00 tif=mioc
        > B rejected market_closed
        buy C 100 10.00 tif=mgtc
        > C held awaits_market_hours
        buy D 150 10.00 tif=gtmc
        > S executed 100@10.00 .T
        > D executed 100@10.00 .T
        > D cancelled 50 immediate_or_cancel
    """)


def test_gtmc_trades_before_the_open():
    both("""
        @05:00 buy A 100 10.00 tif=gtmc
        sell B 100 10.00
        > A executed 100@10.00 .T
        > B executed 100@10.00 .T
    """)


def test_mgtc_sleeps_through_extended_hours_and_joins_the_next_open():
    both("""
        buy A 300 10.00 tif=mgtc display_qty=100
        @16:30
        sell B 200 10.00 tif=sgtc
        > B posted 200@10.00
        @2026-01-06T09:29:59
        > nothing
        @09:30
        > cross open 200@10.00 A=200 B=200
        > A posted 100@10.00 released
    """)


@pytest.mark.parametrize("tif", ["sgtc", "mgtc"])
def test_good_till_cancelled_lasts_a_year(tif):
    check(f"""
        buy A 100 10.00 tif={tif}
        @2027-01-05T09:59:59
        @10:00
        > A cancelled 100 expired
    """)


def test_time_priority_carries_over_the_night():
    both("""
        buy H 100 10.00 tif=sgtc type=hidden
        buy A 100 10.00 tif=sgtc
        buy B 100 10.00 tif=sgtc
        @2026-01-07T04:00 buy C 100 10.00
        book
        > book bids A,B,C,H
    """)


def test_a_held_order_is_priced_against_away_quotes_when_it_joins():
    both("""
        @09:00 away ARCA 9.95 10.05
        buy A 100 10.10 tif=mday
        @09:30
        > A posted 100@10.05 shows 100@10.04 price_to_comply
    """)

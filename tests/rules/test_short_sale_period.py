"""Rule 4763(c)-(e) over days and in crosses."""

import pytest
from support.day import check

TRIGGER = """
    buy T1 100 9.00
    sell T2 100 9.00
"""


def test_the_test_lasts_through_the_next_trading_day():
    check(f"""
        @2026-01-16T10:00{TRIGGER}
        > T1 executed 100@9.00
        > T2 executed 100@9.00
        > short_sale_test triggered
        @2026-01-20T15:59 buy B 100 9.00
        short S 100 9.00
        > S posted 100@9.01 short_sale_priced
        @2026-01-21T04:00 buy C 100 9.00
        short U 100 9.00
        > C executed 100@9.00 .T
        > U executed 100@9.00 .T
    """)


def test_a_second_fall_starts_the_period_again():
    check(f"""{TRIGGER}
        @2026-01-06T10:00 last_sale price=8.10
        @2026-01-07T10:00 buy B 100 8.00
        short S 100 8.00
        > S posted 100@8.01 short_sale_priced
    """)


def test_nothing_triggers_it_before_the_open_but_the_opening_cross_does():
    check(f"""
        @09:00{TRIGGER}
        > T1 executed 100@9.00 .T
        > T2 executed 100@9.00 .T
        buy A 100 9.00 type=loo
        sell B 100 9.00 type=loo
        @09:30
        > cross open 100@9.00 A=100 B=100
        > short_sale_test triggered
    """)


def test_the_closing_cross_can_trigger_it():
    check("""
        buy A 100 9.00 type=loc
        sell B 100 9.00 type=loc
        @16:00
        > cross close 100@9.00 A=100 B=100
        > short_sale_test triggered
    """)


def test_after_a_day_with_no_trade_the_last_sale_sets_the_trigger():
    check("""
        buy A 100 9.50
        sell B 100 9.50
        @2026-01-07T10:00 last_sale price=8.56
        > nothing
        last_sale price=8.55
        > short_sale_test triggered
    """)


@pytest.mark.parametrize(("kind", "price"), [("moc", "-"), ("loc", "8.50")])
@pytest.mark.parametrize(("ask", "cleared"), [("9.05", "9.01"), ("9.01", "9.005")])
def test_a_short_sale_in_a_cross_stays_above_the_bid(kind, price, ask, cleared):
    check(f"""{TRIGGER}
        buy BID 100 9.00
        sell ASK 100 {ask}
        short S 300 {price} type={kind}
        buy M 100 - type=moc
        @16:00
        > cross close 100@{cleared} M=100 S=100
        > S cancelled 200 left_by_close
    """)


def test_only_an_exempt_short_sale_meets_the_bid_in_a_cross():
    check(f"""{TRIGGER}
        @2026-01-06T09:00 buy BID 300 9.00
        sell ASK 100 9.05
        short S 100 - type=moo
        short_exempt E 100 - type=moo
        @09:30
        > cross open 100@9.00 BID=100 E=100
        > S cancelled 100 left_by_open
    """)


def test_a_short_sale_that_lowers_the_best_bid_goes_on_to_the_new_permitted_price():
    check(f"""{TRIGGER}
        away ARCA 8.99 9.01
        buy P 100 9.01
        buy O 50 9.00
        short S 200 9.00
        > P executed 100@9.01
        > S executed 100@9.01
        > O executed 50@9.00
        > S executed 50@9.00
        > S posted 50@9.00
    """)


def test_breaking_the_trade_that_set_it_off_lifts_it():
    check(f"""
        last_sale price=10.00
        @10:06{TRIGGER}
        review match=1
        > broken 1 clearly_erroneous
        > short_sale_test lifted
    """)


def test_an_operator_corrects_the_close_and_lifts_it():
    check(f"""{TRIGGER}
        short_sale_test active=false prev_close=9.50
        > short_sale_test lifted
        last_sale price=8.90
        > nothing
    """)

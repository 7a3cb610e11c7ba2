"""Rules 4752 and 4702(b)(8). The price steps are in test_cross_prices.py."""

from decimal import Decimal

import pytest
from support.day import QUOTE, both, of

from crossbook import events


@pytest.mark.parametrize(
    ("kind", "price", "last", "late"),
    [("moo", "-", "09:27", "09:28"), ("loo", "10.00", "09:27", "09:28"), ("oio", "10.00", "09:29", "09:30")],
)
def test_entry_windows(kind, price, last, late):
    seen = both(f"""
        @04:00 buy A 100 {price} type={kind}
        > A held awaits_open
        @{last}:59.999999999 buy B 100 {price} type={kind}
        > B held awaits_open
        @{late}
        buy C 100 {price} type={kind}
        > C rejected {kind}_window
        @17:00
        buy D 100 {price} type={kind}
        > D rejected {kind}_window
    """)
    assert late in of(events.Rejected, seen)[0].text


@pytest.mark.parametrize(
    ("kind", "price", "last", "late"),
    [("moo", "-", "09:24", "09:25"), ("loo", "10.00", "09:27", "09:28"), ("oio", "10.00", "09:27", "09:28")],
)
def test_cancel_windows(kind, price, last, late):
    both(f"""
        @09:00 buy A 300 {price} type={kind}
        buy B 300 {price} type={kind}
        @{last}:59.999999999 cancel id=A
        > A cancelled 300 user_request
        reduce id=B qty=200
        > B cancelled 100 user_request
        @{late} cancel id=B
        > B cancel_rejected {kind}_window
        cancel id=B error=true
        > B cancel_rejected {kind}_window
        reduce id=B qty=100
        > B cancel_rejected {kind}_window
        replace id=B new_id=C qty=100
        > B cancel_rejected {kind}_window
        > C rejected {kind}_window
    """)


def test_an_imbalance_only_order_may_grow_after_the_cut_off():
    both("""
        @09:00 buy A 300 10.00 type=oio
        @09:29 replace id=A new_id=B qty=400 price=10.01
        > A cancel_rejected oio_window
        > B rejected oio_window
        replace id=A new_id=C qty=400
        > A replaced C
        > C held awaits_open
    """)


def test_indicators_run_every_five_seconds_from_9_28():
    times = [event.time[11:19] for event in of(events.Imbalance, both("@09:00 buy A 100 - type=moo\n@09:31"))]
    assert (len(times), times[0], times[1], times[-1]) == (24, "09:28:00", "09:28:05", "09:29:55")


def test_early_market_hours_orders_are_on_open_orders_whose_rest_joins_the_book():
    seen = both(f"""{QUOTE}
        @09:27:59.999999999 buy A 300 10.00 tif=mday
        sell B 200 10.00 tif=mioc
        @09:30
        > cross open 200@10.00 A=200 B=200
        > A posted 100@10.00 released
        ? 10.00 200 100 buy 10.00 10.00
    """)
    assert [(event.kind, event.price) for event in of(events.OfficialPrice, seen)] == [("open", Decimal("10.00"))]


def test_late_market_hours_orders_only_offset_an_imbalance():
    both(f"""{QUOTE}
        buy M 300 - type=moo
        @09:28 sell A 500 9.95 tif=mday
        @09:30
        > cross open 300@10.01 A=200 ASK=100 M=300
        > BID executed 100@9.99
        > A executed 100@9.99
        > A posted 200@9.95 released
    """)


def test_with_no_cross_late_orders_join_in_time_priority():
    seen = both(f"""{QUOTE}
        @09:28 buy A 100 10.00 tif=mday
        sell B 100 9.95 tif=mday
        @09:30
        > A posted 100@10.00 released
        > A executed 100@10.00
        > B executed 100@10.00
    """)
    assert [event.price for event in of(events.OfficialPrice, seen)] == [Decimal("10.00")]


def test_a_late_order_meets_the_early_ones_in_their_time_priority():
    both(f"""{QUOTE}
        buy A 100 10.00 tif=mday
        buy B 100 10.00
        @09:29 sell C 100 10.00 tif=mday
        @09:30
        > A posted 100@10.00 released
        > A executed 100@10.00
        > C executed 100@10.00
    """)


def test_a_suspended_replacement_joins_the_book_after_the_older_orders():
    both(f"""{QUOTE}
        sell A 100 10.05 tif=mday
        buy B 100 10.00 tif=mday
        @09:29 replace id=A new_id=C price=9.99
        @09:30
        > A replaced C
        > C held awaits_market_hours
        > B posted 100@10.00 released
        > B executed 100@10.00
        > C executed 100@10.00
    """)


def test_requests_about_market_hours_orders_wait_for_the_cross():
    both("""
        @09:00 buy A 300 10.00 tif=mday
        buy B 100 9.90 tif=mgtc
        buy C 300 9.80 tif=mday
        buy E 100 9.70 tif=mday
        sell M 200 - type=moo
        @09:27:59.999999999 cancel id=E
        > E cancelled 100 user_request
        @09:28 cancel id=A
        > A held request_suspended
        replace id=B new_id=D price=9.95
        > B held request_suspended
        reduce id=C qty=100
        > C held request_suspended
        @09:30
        @09:30 book
        > book bids D,C
    """)


def test_a_suspended_cancel_is_too_late_for_an_order_that_the_cross_fills():
    both("""
        @09:00 buy A 100 10.00 tif=mday
        sell M 100 - type=moo
        @09:29 cancel id=A
        @09:30
        > cross open 100@10.00 A=100 M=100
        > A cancel_rejected unknown_order
    """)


def test_system_hours_orders_trade_and_cancel_up_to_the_open():
    both("""
        @09:00 buy A 100 10.00
        sell M 100 - type=moo
        @09:29:59 cancel id=A
        > A cancelled 100 user_request
        @09:30
        > M cancelled 100 left_by_open
    """)


def test_an_early_market_peg_ranks_with_market_on_open_orders():
    both(f"""{QUOTE}
        buy L 100 10.50 type=loo
        buy P 100 - peg=market tif=mday
        @09:30
        > cross open 100@10.51 ASK=100 P=100
        > L cancelled 100 left_by_open
    """)


def test_a_late_market_peg_enters_after_the_cross():
    both(f"""{QUOTE}
        @09:28 buy P 100 - peg=market tif=mday
        > P held awaits_market_hours
        @09:30
        > ASK executed 100@10.01
        > P executed 100@10.01
    """)


def test_other_pegs_are_refused_before_the_open():
    both(f"""{QUOTE}
        buy P 100 - peg=midpoint
        > P rejected peg_outside_hours
        buy Q 100 - peg=market
        > Q rejected peg_outside_hours
    """)


def test_a_late_ioc_market_on_open_order_becomes_a_market_peg():
    both(f"""{QUOTE}
        @09:29 buy A 100 - type=moo tif=ioc
        > A rejected moo_window
        @09:31 buy B 100 - type=moo tif=ioc port=ouch
        > B rejected moo_window
        buy C 150 - type=moo tif=ioc
        > ASK executed 100@10.01
        > C executed 100@10.01
        > C cancelled 50 immediate_or_cancel
    """)


def test_supplemental_and_closing_orders_stay_out():
    both("""
        @09:00 sell S 100 10.00 type=supplemental
        sell C 100 10.00 type=loc
        buy M 100 - type=moo
        @09:30
        > M cancelled 100 left_by_open
    """)


def test_quotes_take_part():
    both("""
        @09:00 market_maker mpid=MMAA
        quote id=Q mpid=MMAA side=sell qty=100 price=10.01 refresh=true
        buy M 100 - type=moo
        @09:30
        > cross open 100@10.01 M=100 Q=100
        > Q posted 100@10.26 quote_refreshed
    """)

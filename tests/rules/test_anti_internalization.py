"""Rule 4757(a)(4): orders of one firm that must not trade with each other."""

from support.scenario import both


def test_decrement_cancels_the_smaller_size_from_both():
    both("""
        sell A 300 10.00 stp=decrement
        buy B 100 10.00 stp=decrement
        > A cancelled 100 self_match
        > B cancelled 100 self_match
        sell C 100 10.00 mpid=OTHR stp=decrement
        buy D 400 10.00 stp=decrement
        > A cancelled 200 self_match
        > D cancelled 200 self_match
        > C executed 100@10.00
        > D executed 100@10.00
        > D posted 100@10.00
    """)


def test_cancel_oldest_removes_the_whole_resting_order():
    both("""
        sell A 500 10.00 stp=cancel_oldest display_qty=100
        buy B 100 10.00 stp=cancel_oldest
        > A cancelled 500 self_match
        > B posted 100@10.00
    """)


def test_cancel_newest_keeps_earlier_fills():
    both("""
        sell O 100 10.00 mpid=OTHR
        sell A 100 10.00 stp=cancel_oldest
        buy B 300 10.00 stp=cancel_newest
        > O executed 100@10.00
        > B executed 100@10.00
        > B cancelled 200 self_match
    """)


def test_groups_divide_a_firm():
    both("""
        sell A 200 10.00 stp=decrement stp_group=a
        buy B 100 10.00 stp=decrement stp_group=b
        > A executed 100@10.00
        > B executed 100@10.00
        buy C 100 10.00 stp=decrement stp_group=a
        > A cancelled 100 self_match
        > C cancelled 100 self_match
    """)


def test_without_it_a_firm_trades_with_itself():
    both("""
        sell A 100 10.00
        buy B 100 10.00
        > A executed 100@10.00
        > B executed 100@10.00
    """)


def test_decrement_counts_the_reserve():
    both("""
        sell A 500 10.00 stp=decrement display_qty=100
        buy B 300 10.00 stp=decrement
        > A cancelled 300 self_match
        > B cancelled 300 self_match
    """)


def test_a_firms_own_shares_do_not_meet_its_minimum():
    both("""
        sell A 100 10.00 stp=cancel_oldest
        sell O 100 10.00 mpid=OTHR
        buy B 200 10.00 stp=cancel_oldest min_qty=200 tif=ioc
        > B cancelled 200 immediate_or_cancel
    """)


def test_a_repriced_order_is_the_newer():
    both("""
        away ARCA 9.90 10.10
        buy M 100 - peg=midpoint stp=cancel_oldest
        sell H 100 10.02 type=hidden stp=cancel_oldest
        away ARCA 9.96 10.10
        > H cancelled 100 self_match
        > M posted 100@10.03 hidden pegged
    """)

"""Rule 4751(f)(5): minimum quantity."""

from support.scenario import both


def test_several_orders_may_meet_it_on_entry():
    both("""
        sell A 100 10.00
        sell B 200 10.01 display_qty=100
        buy X 400 10.01 min_qty=400 tif=ioc
        > X cancelled 400 immediate_or_cancel
        buy Y 400 10.01 min_qty=300
        > A executed 100@10.00
        > Y executed 100@10.00
        > B executed 100@10.01
        > Y executed 100@10.01
        > B executed 100@10.01
        > Y executed 100@10.01
        > Y posted 100@10.01 hidden min_qty_hidden
    """)


def test_once_it_rests_one_order_must_meet_it_and_others_trade_past():
    both("""
        buy M 500 10.01 min_qty=300
        > M posted 500@10.01 hidden min_qty_hidden
        buy A 100 10.00
        sell S 100 10.00
        > A executed 100@10.00
        > S executed 100@10.00
        sell T 300 10.00
        > M executed 300@10.01
        > T executed 300@10.01
    """)


def test_the_minimum_falls_to_what_is_left():
    both("""
        buy M 500 10.00 min_qty=300
        sell A 300 10.00
        sell B 100 10.00 tif=ioc
        > B cancelled 100 immediate_or_cancel
        sell C 200 10.00
        > M executed 200@10.00
        > C executed 200@10.00
    """)


def test_only_what_is_left_of_the_incoming_order_counts():
    both("""
        buy D 200 10.00
        buy M 300 10.00 min_qty=300
        sell S 400 10.00 tif=ioc
        > D executed 200@10.00
        > S executed 200@10.00
        > S cancelled 200 immediate_or_cancel
    """)


def test_shares_beyond_a_protected_quote_do_not_count():
    both("""
        away ARCA 9.90 10.00
        sell A 100 10.00
        sell B 100 10.01
        buy X 200 10.01 min_qty=200 tif=ioc
        > X cancelled 200 immediate_or_cancel
    """)


def test_an_unmet_minimum_rests_beside_smaller_orders():
    both("""
        sell A 100 10.00
        buy M 300 10.00 min_qty=200
        > M posted 300@10.00 hidden min_qty_hidden
        sell B 100 10.00
        > B posted 100@10.00
    """)


def test_two_minimums_must_both_be_met():
    both("""
        sell A 500 10.00 min_qty=400
        buy X 300 10.00 min_qty=200 tif=ioc
        > X cancelled 300 immediate_or_cancel
        buy Y 400 10.00 min_qty=200
        > A executed 400@10.00
        > Y executed 400@10.00
    """)


def test_a_midpoint_peg_with_a_minimum():
    both("""
        away ARCA 9.90 10.10
        buy M 500 - peg=midpoint min_qty=200
        sell A 100 9.95 tif=ioc
        > A cancelled 100 immediate_or_cancel
        sell B 200 9.95 tif=ioc
        > M executed 200@10.00
        > B executed 200@10.00
    """)


def test_small_orders_never_add_up_for_one_that_has_rested():
    both("""
        away ARCA 9.90 10.10
        buy M 500 - peg=midpoint min_qty=300
        sell A 100 10.00 type=hidden
        sell B 100 10.00 type=hidden
        sell C 300 10.00
        > M executed 300@10.00
        > C executed 300@10.00
        away ARCA 9.92 10.10
        > M posted 200@10.01 hidden pegged
    """)


def test_a_fallen_minimum_takes_an_order_that_now_meets_it():
    both("""
        buy M 500 10.00 min_qty=300
        sell A 200 10.00
        sell B 300 10.00
        > M executed 300@10.00
        > B executed 300@10.00
        > A executed 200@10.00
        > M executed 200@10.00
    """)

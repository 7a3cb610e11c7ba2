"""Rules 4756 and 4757(a)(1)-(3): priority, execution prices and changes to resting orders."""

from support.scenario import both, check


def test_price_improvement_goes_to_the_taker():
    both("""
        buy A 100 10.00
        > A posted 100@10.00
        sell B 100 9.00
        > A executed 100@10.00
        > B executed 100@10.00
    """)


def test_price_then_display_then_time():
    both("""
        sell H 100 10.01 type=hidden
        sell A 100 10.01
        sell B 100 10.01
        sell C 100 10.02
        sell G 100 10.00 type=hidden
        book
        > book asks G,A,B,H,C
        buy X 450 10.02
        > G executed 100@10.00
        > X executed 100@10.00
        > A executed 100@10.01
        > X executed 100@10.01
        > B executed 100@10.01
        > X executed 100@10.01
        > H executed 100@10.01
        > X executed 100@10.01
        > C executed 50@10.02
        > X executed 50@10.02
    """)


def test_a_partly_filled_order_keeps_its_place():
    both("""
        sell A 300 10.00
        sell B 100 10.00
        buy X 250 10.00
        buy Y 200 10.00
        > A executed 50@10.00
        > Y executed 50@10.00
        > B executed 100@10.00
        > Y executed 100@10.00
        > Y posted 50@10.00
    """)


def test_an_ioc_never_rests():
    both("""
        sell A 100 10.00
        buy B 150 10.01 tif=ioc
        > A executed 100@10.00
        > B executed 100@10.00
        > B cancelled 50 immediate_or_cancel
    """)


def test_a_reduction_keeps_priority():
    both("""
        buy A 300 10.00
        buy B 100 10.00
        reduce id=A qty=100
        > A cancelled 200 user_request
        reduce id=A qty=100
        > A cancel_rejected not_a_reduction
        book
        > book bids A,B
        reduce id=A qty=0
        > A cancelled 100 user_request
    """)


def test_a_replace_loses_priority():
    both("""
        buy A 200 10.00
        buy B 100 10.00
        replace id=A new_id=A2 qty=300
        > A replaced A2
        > A2 posted 300@10.00
        book
        > book bids B,A2
        cancel id=A
        > A cancel_rejected unknown_order
    """)


def test_a_replace_may_trade_and_keeps_the_other_terms():
    both("""
        sell S 100 10.02
        buy A 200 10.00 type=hidden
        replace id=A new_id=A2 price=10.02
        > A replaced A2
        > S executed 100@10.02
        > A2 executed 100@10.02
        > A2 posted 100@10.02 hidden
    """)


def test_a_refused_replace_leaves_the_order():
    both("""
        buy A 100 10.00
        replace id=A new_id=A2 price=10.005
        > A cancel_rejected bad_price
        > A2 rejected bad_price
        book
        > book bids A
    """)


def test_marking_keeps_priority():
    check("""
        sell A 100 10.00
        sell B 100 10.00
        buy C 100 9.00
        mark id=A side=short
        > A marked short
        mark id=A side=buy
        > A cancel_rejected bad_marking
        mark id=C side=short
        > C cancel_rejected bad_marking
        book
        > book bids C asks A,B
    """)


def test_a_finished_order_cannot_be_cancelled():
    both("""
        buy A 100 10.00
        sell B 100 10.00
        cancel id=A
        > A cancel_rejected unknown_order
    """)


def test_sizes_and_ticks():
    both("""
        buy A 999999 0.9999
        > A posted 999999@0.9999
        buy B 1000000 10.00
        > B rejected bad_size
        buy C 0 10.00
        > C rejected bad_size
        buy D 100 1.0001
        > D rejected bad_price
        buy E 100 0.00005
        > E rejected bad_price
        buy F 100 0
        > F rejected bad_price
        buy A 100 0.50
        > A rejected duplicate_id
    """)


def test_odd_lots_are_quoted_once_they_add_up_to_a_round_lot():
    both("""
        away ARCA 9.90 10.10
        buy A 60 9.95
        buy P 100 - peg=primary offset=-0.01
        > P posted 100@9.89 hidden pegged
        buy B 40 9.95
        > B posted 40@9.95
        > P posted 100@9.94 hidden pegged
    """)

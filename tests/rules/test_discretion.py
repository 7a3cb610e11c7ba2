"""Rules 4751(f)(1) and 4757(a)(1)(C): discretionary orders."""

from support.scenario import both


def test_displayed_shares_in_the_range_are_taken_and_the_rest_reposts():
    both("""
        buy D 300 10.00 discretion=10.03
        > D posted 300@10.00
        buy A 100 10.00
        sell F 100 10.04
        > F posted 100@10.04
        sell S 100 10.02
        > S posted 100@10.02
        > S executed 100@10.02
        > D executed 100@10.02
        > D posted 200@10.00 discretion_reposted
        book
        > book bids A,D asks F
    """)


def test_it_uses_its_range_on_entry():
    both("""
        sell S 100 10.02
        buy D 100 10.00 discretion=10.03
        > D posted 100@10.00
        > S executed 100@10.02
        > D executed 100@10.02
    """)


def test_hidden_shares_do_not_set_it_off_but_a_trade_in_the_range_does():
    both("""
        buy D 100 10.00 discretion=10.03
        sell H 200 10.02 type=hidden
        > H posted 200@10.02 hidden
        buy X 100 10.02
        > H executed 100@10.02
        > X executed 100@10.02
        > H executed 100@10.02
        > D executed 100@10.02
    """)


def test_it_ranks_behind_hidden_orders():
    both("""
        buy D 100 10.00 discretion=10.03
        buy H 100 10.02 type=hidden
        sell S 200 10.02
        > H executed 100@10.02
        > S executed 100@10.02
        > S posted 100@10.02
        > S executed 100@10.02
        > D executed 100@10.02
    """)


def test_the_oldest_converts_first():
    both("""
        buy A 100 10.00 discretion=10.02
        buy B 100 10.00 discretion=10.03
        sell S 100 10.02
        > S posted 100@10.02
        > S executed 100@10.02
        > A executed 100@10.02
        > B posted 100@10.00 discretion_reposted
    """)


def test_it_never_trades_through():
    both("""
        away ARCA 9.90 10.01
        buy D 100 10.00 discretion=10.03
        sell S 100 10.02
        > S posted 100@10.02
    """)


def test_a_peg_may_use_its_range_beyond_its_limit():
    both("""
        away ARCA 9.95 10.10
        buy D 100 9.95 peg=primary discretion=10.00
        sell S 100 10.00
        > S posted 100@10.00
        > S executed 100@10.00
        > D executed 100@10.00
    """)


def test_shares_behind_the_quote_may_meet_its_minimum():
    both("""
        sell A 100 10.01
        buy D 200 10.00 discretion=10.03 min_qty=200
        sell B 200 10.03
        > B posted 200@10.03
        > A executed 100@10.01
        > D executed 100@10.01
        > B executed 100@10.03
        > D executed 100@10.03
    """)

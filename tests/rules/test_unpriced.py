"""Rules 4751(f)(12) and (13): orders with no price, and their collar."""

from support.scenario import both, check


def test_the_collar_is_five_percent():
    both("""
        sell A 100 10.00
        sell B 100 10.50
        sell C 100 10.51
        buy M 300 - type=market
        > A executed 100@10.00
        > M executed 100@10.00
        > B executed 100@10.50
        > M executed 100@10.50
        > M cancelled 100 collar
    """)


def test_the_collar_is_at_least_a_quarter():
    check(
        """
        sell A 100 2.00
        sell B 100 2.25
        sell C 100 2.26
        buy M 300 - type=market
        > A executed 100@2.00
        > M executed 100@2.00
        > B executed 100@2.25
        > M executed 100@2.25
        > M cancelled 100 collar
    """,
        prev_close="2.00",
        tier=2,
    )


def test_a_market_order_does_not_trade_through():
    both("""
        away ARCA 9.90 10.01
        sell A 100 10.00
        sell B 100 10.02
        buy M 200 - type=market
        > A executed 100@10.00
        > M executed 100@10.00
        > M cancelled 100 trade_through
    """)


def test_a_market_order_needs_a_quote_and_never_rests():
    both("""
        buy A 100 - type=market
        > A rejected no_quote
        sell S 100 10.00
        buy M 200 - type=market
        > S executed 100@10.00
        > M executed 100@10.00
        > M cancelled 100 unpriced_remainder
    """)


def test_a_market_peg_with_no_limit_is_collared():
    both("""
        sell A 100 10.00
        sell B 100 10.60
        buy M 200 - peg=market
        > A executed 100@10.00
        > M executed 100@10.00
        > M cancelled 100 collar
    """)

"""Rule 4763: the short sale price test."""

from support.scenario import check


def test_a_fall_of_ten_percent_starts_it():
    check("""
        last_sale price=9.01
        > nothing
        buy A 100 9.00
        short S 100 9.00
        > A executed 100@9.00
        > S executed 100@9.00
        > short_sale_test triggered
    """)


def test_it_is_not_triggered_before_the_open():
    check("""
        @08:00 last_sale price=8.00
        > nothing
    """)


def test_it_lasts_through_the_next_trading_day():
    check("""
        @2026-01-09T10:00 last_sale price=9.00
        @2026-01-12T15:00 away ARCA 9.00 9.05
        short S 100 9.00 tif=ioc
        > S cancelled 100 short_sale_ioc
        @2026-01-13T10:00 buy B 100 9.02
        short T 100 9.02
        > B executed 100@9.02
        > T executed 100@9.02
    """)


def test_a_short_sale_follows_the_bid_down_to_its_limit():
    check("""
        last_sale price=9.00
        away ARCA 9.00 9.10
        short S 100 8.95
        > S posted 100@9.01 short_sale_priced
        away ARCA 8.97 9.10
        > S posted 100@8.98 short_sale_priced
        away ARCA 8.90 9.10
        > S posted 100@8.95 readjusted
    """)


def test_a_short_market_order_rests_and_follows_the_bid():
    check("""
        last_sale price=9.00
        away ARCA 9.00 9.10
        short S 100 - type=market
        > S posted 100@9.01 short_sale_priced
        away ARCA 8.90 9.10
        > S posted 100@8.91 short_sale_priced
    """)


def test_a_displayed_short_sale_stands_when_the_bid_rises():
    check("""
        last_sale price=9.00
        away ARCA 9.00 9.10
        short S 100 9.00
        away ARCA 9.01 9.10
        > nothing
        buy B 100 9.01
        > S executed 100@9.01
        > B executed 100@9.01
    """)


def test_a_hidden_short_sale_rises_with_the_bid():
    check("""
        away ARCA 9.00 9.10
        short H 100 9.00 type=hidden
        last_sale price=9.00
        > short_sale_test triggered
        > H posted 100@9.01 hidden short_sale_priced
        away ARCA 9.04 9.10
        > H posted 100@9.05 hidden short_sale_priced
        away ARCA 9.02 9.10
        > H posted 100@9.03 hidden short_sale_priced
    """)


def test_iocs_and_sweeps_take_what_is_permitted_and_are_cancelled():
    check("""
        last_sale price=9.00
        buy A 100 9.00
        buy H 200 9.01 type=hidden
        short S 100 8.90 iso=true
        > H executed 100@9.01
        > S executed 100@9.01
        short T 200 8.90 tif=ioc
        > H executed 100@9.01
        > T executed 100@9.01
        > T cancelled 100 short_sale_ioc
        short U 100 8.90 iso=true
        > U cancelled 100 short_sale_ioc
    """)


def test_exempt_and_long_sales_are_free():
    check("""
        last_sale price=9.00
        buy A 200 9.00
        short_exempt S 100 9.00
        > A executed 100@9.00
        > S executed 100@9.00
        sell L 100 9.00
        > A executed 100@9.00
        > L executed 100@9.00
    """)


def test_marking_an_order_short_at_the_bid_cancels_it():
    check("""
        last_sale price=9.00
        away ARCA 9.00 9.10
        sell A 100 9.00 type=hidden
        sell B 100 9.01
        mark id=A side=short
        > A cancelled 100 short_sale_marked
        mark id=B side=short
        > B marked short
    """)


def test_a_short_midpoint_peg_trades_above_the_bid():
    check("""
        last_sale price=9.00
        away ARCA 9.00 9.01
        short S 100 - peg=midpoint
        > S posted 100@9.005 hidden pegged
        buy B 100 9.01
        > S executed 100@9.005
        > B executed 100@9.005
    """)


def test_discretion_stops_above_the_bid():
    check("""
        last_sale price=9.00
        short D 100 9.05 discretion=8.95
        buy B 100 9.00
        > B posted 100@9.00
    """)


def test_the_permitted_price_under_a_dollar():
    check(
        """
        last_sale price=0.90
        buy B 100 0.9000
        short S 100 0.85 type=post_only
        > S posted 100@0.9001 short_sale_priced
    """,
        prev_close="1.00",
    )


def test_lifting_it_frees_repriced_orders():
    check("""
        last_sale price=9.00
        buy B 100 9.50
        short S 100 9.50
        short_sale_test active=false
        > short_sale_test lifted
        > B executed 100@9.50
        > S executed 100@9.50
    """)


def test_one_order_that_triggers_it_stops_there():
    check("""
        buy A 100 9.00
        buy B 100 8.99
        short S 200 8.90
        > A executed 100@9.00
        > S executed 100@9.00
        > short_sale_test triggered
        > S posted 100@9.00 short_sale_priced
    """)


def test_a_peg_marked_long_follows_its_peg_again():
    check("""
        last_sale price=9.00
        away ARCA 9.00 9.10
        short S 100 - peg=primary
        mark id=S side=sell
        away ARCA 9.00 9.05
        > S posted 100@9.05 pegged
    """)


def test_the_listing_market_starts_it_for_a_symbol_listed_elsewhere():
    script = """
        last_sale price=9.00
        > nothing
        short_sale_test active=true
        > short_sale_test triggered
    """
    check(script, listing="NYSE")

"""Rules 4751(d), 4751(f)(15), 4756(b) and 4702(b)(7): quotes and Market Maker Pegs."""

from support.scenario import both, check


def test_only_a_registered_firm_quotes():
    both("""
        quote id=Q mpid=MMAA side=buy qty=100 price=9.95
        > Q rejected not_market_maker
        buy P 100 10.00 type=market_maker_peg mpid=MMAA
        > P rejected not_market_maker
        market_maker mpid=MMAA
        quote id=Q mpid=MMAA side=buy qty=100 price=9.95
        > Q posted 100@9.95
        withdraw mpid=MMAA
        > Q cancelled 100 withdrawn
    """)


def test_a_quote_is_good_till_cancelled_and_priced_to_display():
    both("""
        market_maker mpid=MMAA
        away ARCA 9.90 10.00
        quote id=Q mpid=MMAA side=buy qty=100 price=10.00
        > Q posted 100@9.99 price_to_display
        @2026-01-06T10:00 book
        > book bids Q
    """)


def test_a_used_up_quote_is_refreshed():
    both("""
        market_maker mpid=MMAA
        quote id=Q mpid=MMAA side=sell qty=200 price=10.05 refresh=true
        buy A 100 10.05
        > Q executed 100@10.05
        > A executed 100@10.05
        buy B 100 10.05
        > Q executed 100@10.05
        > B executed 100@10.05
        > Q posted 100@10.30 quote_refreshed
    """)


def test_a_refresh_takes_its_own_size_and_step_after_the_reserve_is_gone():
    both("""
        market_maker mpid=MMAA
        quote id=Q mpid=MMAA side=sell qty=200 display_qty=100 price=10.05 refresh_qty=300 refresh_step=0.10
        buy A 100 10.05
        > Q executed 100@10.05
        > A executed 100@10.05
        > Q posted 100@10.05 replenished
        buy B 100 10.05
        > Q executed 100@10.05
        > B executed 100@10.05
        > Q posted 300@10.15 shows 100@10.15 quote_refreshed
        quote id=R mpid=MMAA side=sell qty=100 price=10.05 refresh=true refresh_qty=50
        > R rejected bad_refresh
    """)


def test_a_peg_starts_at_the_designated_percentage():
    both("""
        market_maker mpid=TEST
        away ARCA 10.00 10.50
        buy P 100 10.00 type=market_maker_peg
        > P posted 100@9.20 market_maker_pegged
    """)


def test_a_peg_moves_at_the_defined_limit_and_after_four_points_of_drift():
    check(
        """
        market_maker mpid=TEST
        away ARCA 100.00 110.00
        buy P 100 100.00 type=market_maker_peg
        away ARCA 101.65 110.00
        > nothing
        away ARCA 101.66 110.00
        > P posted 100@93.53 market_maker_pegged
        away ARCA 97.50 110.00
        > nothing
        away ARCA 97.40 110.00
        > P posted 100@89.61 market_maker_pegged
    """,
        prev_close="100",
    )


def test_a_peg_falls_back_on_the_last_sale_then_the_close():
    check("""
        market_maker mpid=TEST
        sell A 100 1.00 type=market_maker_peg
        > A posted 100@10.80 market_maker_pegged
        last_sale price=10.20
        > nothing
        buy B 100 20.00 type=market_maker_peg
        > B posted 100@9.39 market_maker_pegged
    """)


def test_a_peg_with_no_reference_is_rejected():
    both(
        """
        market_maker mpid=TEST
        buy P 100 10.00 type=market_maker_peg
        > P rejected no_reference
    """,
        prev_close="-",
    )


def test_a_peg_is_wider_early_in_the_day():
    both("""
        @09:35 market_maker mpid=TEST
        away ARCA 10.00 10.50
        buy P 100 10.00 type=market_maker_peg
        @09:45:01
        > P posted 100@9.20 market_maker_pegged
    """)


def test_a_tier_two_peg():
    check(
        """
        market_maker mpid=TEST
        away ARCA 10.00 10.50
        buy P 100 10.00 type=market_maker_peg
        > P posted 100@7.20 market_maker_pegged
    """,
        tier=2,
    )


def test_a_peg_that_becomes_the_best_bid_waits_for_a_better_one():
    check("""
        market_maker mpid=TEST
        away ARCA 10.00 10.50
        buy P 100 10.00 type=market_maker_peg
        away ARCA 9.10 10.50
        > nothing
        away ARCA 9.20 10.50
        > nothing
        buy A 100 9.25
        > A posted 100@9.25
        > P posted 100@8.51 market_maker_pegged
    """)


def test_a_peg_is_never_priced_beyond_its_limit():
    both("""
        market_maker mpid=TEST
        away ARCA 10.00 10.90
        buy A 100 9.10 type=market_maker_peg
        > A posted 100@9.10 market_maker_pegged
        buy B 100 9.25 type=market_maker_peg
        away ARCA 10.50 10.90
        > B posted 100@9.25 market_maker_pegged
    """)


def test_a_peg_keeps_its_own_offset():
    both("""
        market_maker mpid=TEST
        away ARCA 10.00 10.50
        buy P 100 10.50 type=market_maker_peg offset=-0.10
        > P posted 100@9.90 market_maker_pegged
        away ARCA 10.01 10.50
        > P posted 100@9.91 market_maker_pegged
        away ARCA - 10.50
        > P cancelled 100 no_reference
    """)


def test_a_quote_takes_the_place_of_the_one_with_its_id():
    both("""
        market_maker mpid=MMAA
        quote id=Q mpid=MMAA side=buy qty=100 price=9.90
        quote id=R mpid=MMAA side=buy qty=100 price=9.91
        quote id=Q mpid=MMAA side=buy qty=200 price=9.92
        > Q replaced Q
        > Q posted 200@9.92
        book
        > book bids Q,R
    """)

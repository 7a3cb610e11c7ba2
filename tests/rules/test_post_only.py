"""Rule 4702(b)(4), with each of its examples moved to $10, and Rule 4751(f)(11)."""

from support.scenario import both, check


def test_it_posts_at_its_limit_when_it_locks_nothing():
    both("""
        away ARCA 9.90 10.05
        buy P 100 10.00 type=post_only on_lock=cancel
        > P posted 100@10.00
    """)


def test_locking_a_protected_quote():
    both("""
        away ARCA 9.90 10.00
        buy P 100 10.00 type=post_only
        > P posted 100@10.00 shows 100@9.99 post_only_locks_away
        buy Q 100 10.03 type=post_only attributable=true
        > Q posted 100@9.99 post_only_locks_away
        buy R 100 10.00 type=post_only on_lock=cancel
        > R cancelled 100 post_only_locks_away
    """)


def test_improvement_counts_from_the_original_limit():
    both("""
        away ARCA 9.90 10.00
        sell S 100 10.00
        sell H 100 10.00 type=hidden
        buy P 100 10.01 type=post_only
        > S executed 100@10.00
        > P executed 100@10.00
        buy Q 100 10.01 type=post_only on_lock=cancel
        > H executed 100@10.00
        > Q executed 100@10.00
    """)


def test_locking_a_protected_quote_and_a_displayed_order():
    both("""
        away ARCA 9.90 10.00
        sell S 100 10.00
        buy P 100 10.00 type=post_only
        > P posted 100@9.99 post_only_locks_book
    """)


def test_locking_a_protected_quote_and_a_hidden_order():
    both("""
        away ARCA 9.90 10.00
        sell S 100 10.00 type=hidden
        buy P 100 10.00 type=post_only
        > P posted 100@10.00 shows 100@9.99 post_only_locks_away
    """)


def test_locking_a_displayed_order():
    both("""
        away ARCA 9.90 10.04
        sell S 100 10.02
        buy P 100 10.02 type=post_only
        > P posted 100@10.01 post_only_locks_book
        buy C 100 10.02 type=post_only on_lock=cancel
        > C cancelled 100 post_only_locks_book
        buy Q 100 10.03 type=post_only
        > S executed 100@10.02
        > Q executed 100@10.02
    """)


def test_locking_a_hidden_order():
    both("""
        away ARCA 9.90 10.04
        sell S 100 10.02 type=hidden
        buy P 100 10.02 type=post_only on_lock=cancel
        > P posted 100@10.02
        buy Q 100 10.03 type=post_only
        > S executed 100@10.02
        > Q executed 100@10.02
    """)


def test_locking_the_ranked_price_of_a_price_to_comply_order():
    both("""
        away ARCA 10.00 10.10
        sell S 100 10.00
        buy P 100 10.00 type=post_only
        > P posted 100@10.00
    """)


def test_half_a_cent_is_not_enough():
    both("""
        away ARCA 10.00 10.03
        sell M 100 - peg=midpoint
        buy P 100 10.02 type=post_only
        > P posted 100@10.02
        > M posted 100@10.025 hidden pegged
    """)


def test_it_takes_what_pays_and_posts_the_rest():
    both("""
        sell A 100 10.00
        sell B 100 10.01
        buy P 300 10.01 type=post_only
        > A executed 100@10.00
        > P executed 100@10.00
        > P posted 200@10.00 post_only_locks_book
    """)


def test_it_never_trades_through():
    both("""
        away ARCA 9.90 10.00
        sell S 100 10.01
        buy P 100 10.05 type=post_only
        > P posted 100@10.00 shows 100@9.99 post_only_locks_away
    """)


def test_an_ioc_executes_or_is_cancelled():
    both("""
        sell S 100 10.02
        buy P 100 10.02 type=post_only tif=ioc
        > P cancelled 100 immediate_or_cancel
        buy Q 200 10.03 type=post_only tif=ioc
        > S executed 100@10.02
        > Q executed 100@10.02
        > Q cancelled 100 immediate_or_cancel
    """)


def test_under_a_dollar_the_improvement_must_cover_the_fee():
    check(
        """
        sell S 100 0.5000
        buy P 100 0.5014 type=post_only
        > P posted 100@0.4999 post_only_locks_book
        buy Q 100 0.5015 type=post_only
        > S executed 100@0.50
        > Q executed 100@0.50
        cancel id=P
        buy B 100 0.5000
        sell R 100 0.4986 type=post_only on_lock=cancel
        > R cancelled 100 post_only_locks_book
        sell T 100 0.4985 type=post_only
        > B executed 100@0.50
        > T executed 100@0.50
    """,
        prev_close="0.50",
    )


def test_outside_market_hours_only_our_book_counts():
    both("""
        @08:00 away ARCA 9.90 10.00
        buy P 100 10.01 type=post_only on_lock=cancel
        > P posted 100@10.01
        sell S 100 10.01 type=post_only
        > S posted 100@10.02 post_only_locks_book
    """)


def test_a_post_only_sweep_may_lock_a_protected_quote():
    both("""
        away ARCA 9.90 10.00
        buy P 100 10.00 type=post_only iso=true
        > P posted 100@10.00
    """)


def test_midpoint_post_only_takes_only_at_a_better_price():
    both("""
        away ARCA 9.90 10.10
        sell A 100 9.99 type=hidden
        sell B 100 10.00 type=hidden
        buy M 200 - type=midpoint_post_only
        > A executed 100@9.99
        > M executed 100@9.99
        > M posted 100@10.00 hidden pegged
    """)


def test_a_locking_midpoint_post_only_needs_a_better_incoming_price():
    both("""
        away ARCA 9.90 10.10
        sell H 100 10.00 type=hidden
        buy M 200 - type=midpoint_post_only
        sell A 100 10.00 tif=ioc
        > A cancelled 100 immediate_or_cancel
        sell B 100 9.99 tif=ioc
        > M executed 100@10.00
        > B executed 100@10.00
        cancel id=H
        sell C 100 10.00 tif=ioc
        > M executed 100@10.00
        > C executed 100@10.00
    """)


def test_midpoint_post_only_must_be_over_a_dollar():
    check(
        """
        away ARCA 0.99 1.01
        buy A 100 - type=midpoint_post_only
        > A rejected midpoint_too_low
        away ARCA 1.00 1.01
        buy B 100 - type=midpoint_post_only
        > B posted 100@1.005 hidden pegged
        buy C 100 1.00 type=midpoint_post_only
        > C rejected midpoint_too_low
        away ARCA 0.98 1.01
        > B cancelled 100 midpoint_too_low
    """,
        prev_close="1.00",
    )


def test_midpoint_post_only_lives_in_market_hours():
    both("""
        @09:00 away ARCA 9.90 10.10
        buy A 100 - type=midpoint_post_only
        > A rejected peg_outside_hours
        @15:59 buy B 100 - type=midpoint_post_only
        @16:00
        > B cancelled 100 peg_ended
    """)

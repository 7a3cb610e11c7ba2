"""Rules 4751(f)(6)-(8) and Regulation NMS 610 and 611: orders that meet a protected quote."""

from support.scenario import both, check


def test_a_locking_or_crossing_order_is_ranked_at_the_quote_and_shown_behind_it():
    both("""
        away ARCA 9.90 10.00
        buy A 100 10.00
        > A posted 100@10.00 shows 100@9.99 price_to_comply
        buy B 100 10.05
        > B posted 100@10.00 shows 100@9.99 price_to_comply
        sell S 100 9.95
        > A executed 100@10.00
        > S executed 100@10.00
    """)


def test_it_is_non_displayed_at_its_ranked_price():
    both("""
        away ARCA 9.90 10.00
        buy H 100 10.00 type=hidden
        buy A 100 10.00 port=ouch
        away ARCA 9.90 10.05
        buy D 100 10.00
        book
        > book bids D,H,A
    """)


def test_it_takes_our_book_up_to_the_protected_quote_only():
    both("""
        away ARCA 9.90 10.01
        sell A 100 10.00
        sell B 100 10.01
        sell C 100 10.02
        buy X 300 10.02
        > A executed 100@10.00
        > X executed 100@10.00
        > B executed 100@10.01
        > X executed 100@10.01
        > X posted 100@10.01 shows 100@10.00 price_to_comply
    """)


def test_an_ioc_does_not_trade_through():
    both("""
        away ARCA 9.90 10.01
        sell C 100 10.02
        buy X 100 10.02 tif=ioc
        > X cancelled 100 trade_through
    """)


def test_rash_and_fix_follow_the_quote_up_to_the_limit():
    both("""
        away ARCA 9.90 10.00
        buy A 100 10.02 port=rash
        away ARCA 9.90 10.01
        > A posted 100@10.01 shows 100@10.00 price_to_comply
        away ARCA 9.90 10.02
        > A posted 100@10.02 shows 100@10.01 price_to_comply
        away ARCA 9.90 10.05
        > A posted 100@10.02 readjusted
        away ARCA 9.90 10.02
        > nothing
    """)


def test_a_readjusted_order_takes_what_it_now_reaches():
    both("""
        away ARCA 9.90 10.00
        sell S 100 10.01
        buy A 100 10.02
        away ARCA 9.90 10.05
        > S executed 100@10.01
        > A executed 100@10.01
    """)


def test_readjusted_orders_keep_their_order_among_themselves():
    both("""
        away ARCA 9.90 10.00
        buy A 100 10.01
        buy B 100 10.01
        away ARCA 9.90 10.05
        book
        > book bids A,B
    """)


def test_ouch_elections_after_a_lock():
    both("""
        away ARCA 9.90 10.00
        buy A 100 10.00 port=ouch on_unlock=stay
        buy B 100 10.00 port=ouch on_unlock=cancel
        buy C 100 10.00 port=ouch on_unlock=adjust
        away ARCA 9.90 10.01
        > B cancelled 100 unlocked
        > C posted 100@10.00 readjusted
    """)


def test_ouch_never_adjusts_a_crossing_order_twice():
    both("""
        away ARCA 9.90 10.00
        buy A 100 10.02 port=ouch on_unlock=stay
        buy B 100 10.02 port=ouch on_unlock=cancel
        buy C 100 10.02 port=ouch on_unlock=adjust
        away ARCA 9.90 10.01
        > B cancelled 100 unlocked
        away ARCA 9.90 10.05
        > nothing
    """)


def test_the_price_is_available_only_when_every_market_has_left_it():
    both("""
        away ARCA 9.90 10.00
        away BZX 9.90 10.00
        buy A 100 10.00
        away ARCA 9.90 10.05
        > nothing
        away BZX 9.90 -
        > A posted 100@10.00 readjusted
    """)


def test_a_displayed_order_stands_when_another_market_locks_it():
    both("""
        buy A 100 10.00
        away ARCA 9.90 10.00
        > nothing
        sell S 100 10.00
        > A executed 100@10.00
        > S executed 100@10.00
    """)


def test_price_to_display_is_ranked_where_it_shows():
    both("""
        away ARCA 9.90 10.00
        sell S 100 10.00 type=hidden
        buy A 200 10.02 type=price_to_display
        > S executed 100@10.00
        > A executed 100@10.00
        > A posted 100@9.99 price_to_display
        buy B 100 10.00 attributable=true
        > B posted 100@9.99 price_to_display
    """)


def test_a_hidden_order_may_lock_but_not_cross():
    both("""
        away ARCA 9.90 10.00
        buy A 100 10.00 type=hidden
        > A posted 100@10.00 hidden
        buy B 100 10.05 type=hidden
        > B posted 100@10.00 hidden held_to_away
    """)


def test_a_resting_hidden_order_never_trades_through():
    both("""
        away ARCA 9.90 10.10
        buy H 100 10.05 type=hidden
        away ARCA 9.90 10.02
        > H posted 100@10.02 hidden held_to_away
        sell S 100 10.00
        > H executed 100@10.02
        > S executed 100@10.02
    """)


def test_the_replacement_of_a_sweep_is_no_sweep():
    both("""
        buy X 100 9.95 iso=true
        > X posted 100@9.95
        away ARCA 9.90 10.00
        sell A 100 10.05
        replace id=X new_id=Y price=10.05
        > X replaced Y
        > Y posted 100@10.00 shows 100@9.99 price_to_comply
    """)


def test_a_sweep_ignores_protected_quotes():
    both("""
        away ARCA 9.90 10.00
        sell A 100 10.01
        sell B 100 10.02
        buy X 300 10.02 iso=true
        > A executed 100@10.01
        > X executed 100@10.01
        > B executed 100@10.02
        > X executed 100@10.02
        > X posted 100@10.02
    """)


def test_a_crossed_market_is_an_exception():
    both("""
        away ARCA 9.90 10.00
        away BZX 10.01 10.10
        sell A 100 10.03
        buy X 100 10.03 tif=ioc
        > A executed 100@10.03
        > X executed 100@10.03
    """)


def test_unprotected_and_failed_markets_are_ignored():
    both("""
        away DARK1 9.90 9.95
        away ARCA 9.90 10.00
        buy A 100 10.01
        > A posted 100@10.00 shows 100@9.99 price_to_comply
        venue venue=ARCA state=down
        > self_help self_help
        > A posted 100@10.01 readjusted
    """)


def test_away_quotes_protect_in_market_hours_only():
    both("""
        @08:00 away ARCA 9.90 10.00
        sell S 100 10.02
        buy A 200 10.02
        > S executed 100@10.02 .T
        > A executed 100@10.02 .T
        > A posted 100@10.02
    """)


def test_protection_ends_at_the_close():
    both("""
        @15:59 away ARCA 9.90 10.00
        buy A 100 10.02
        @16:00:01
        > A posted 100@10.02 readjusted
    """)


def test_the_tick_changes_at_a_dollar():
    check(
        """
        away ARCA 0.90 1.00
        buy A 100 1.00
        > A posted 100@1.00 shows 100@0.9999 price_to_comply
        cancel id=A
        away ARCA 0.9999 1.05
        sell B 100 0.95
        > B posted 100@0.9999 shows 100@1.00 price_to_comply
        cancel id=B
        away ARCA 1.00 1.05
        sell C 100 1.00 attributable=true
        > C posted 100@1.01 price_to_display
    """,
        prev_close="1.00",
    )


def test_a_display_that_locks_an_away_quote_is_repriced_at_the_open():
    both("""
        @09:00 away ARCA 9.90 10.00
        buy A 100 10.02
        @09:30
        > A posted 100@10.00 shows 100@9.99 price_to_comply
    """)


def test_when_the_quote_moves_in_fix_follows_and_ouch_falls_to_its_display():
    both("""
        away ARCA 9.90 10.00
        buy A 100 10.00 port=ouch
        buy B 100 10.00
        away ARCA 9.90 9.99
        > A posted 100@9.99 held_to_away
        > B posted 100@9.99 shows 100@9.98 price_to_comply
    """)


def test_an_odd_lot_that_an_away_quote_crosses_is_repriced_before_it_trades():
    both("""
        away ARCA 9.90 10.10
        buy A 50 10.00
        buy P 100 - peg=primary offset=0.10 attributable=true
        sell M 50 - peg=primary offset=0.05
        away ARCA 9.80 9.98
        > A posted 50@9.98 shows 50@9.97 price_to_comply
        > P posted 100@9.90 pegged
        > A executed 50@9.98
        > M executed 50@9.98
    """)

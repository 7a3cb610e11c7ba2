"""Rules 4751(f)(4) and 4703(d): primary, market and midpoint pegs."""

from support.scenario import both, check

from crossbook import events


def test_a_primary_peg_follows_its_side_with_a_new_timestamp():
    both("""
        away ARCA 9.95 10.05
        buy P 100 - peg=primary
        > P posted 100@9.95 pegged
        buy A 100 9.94
        away ARCA 9.90 10.05
        > P posted 100@9.94 pegged
        book
        > book bids A,P
    """)


def test_offsets_hide_a_primary_peg_unless_it_is_attributable():
    both("""
        away ARCA 10.00 10.10
        buy A 100 - peg=primary offset=-0.05
        > A posted 100@9.95 hidden pegged
        buy B 100 - peg=primary offset=0.02
        > B posted 100@10.02 hidden pegged
        buy C 100 - peg=primary offset=-0.01 attributable=true
        > C posted 100@9.99 pegged
    """)


def test_pegs_never_peg_to_each_other():
    both("""
        away ARCA 10.00 10.10
        buy A 100 - peg=primary offset=0.02 attributable=true
        buy B 100 - peg=primary
        > B posted 100@10.00 pegged
        away ARCA 9.95 10.10
        > A posted 100@9.97 pegged
        > B posted 100@9.95 pegged
    """)


def test_a_peg_stops_at_its_limit_and_comes_back():
    both("""
        away ARCA 9.95 10.10
        buy P 100 9.97 peg=primary
        away ARCA 10.00 10.10
        > P posted 100@9.97 pegged
        away ARCA 10.01 10.10
        > nothing
        away ARCA 9.96 10.10
        > P posted 100@9.96 pegged
    """)


def test_a_market_peg_takes_the_inside_quote():
    both("""
        away ARCA 9.90 10.10
        sell S 100 10.05
        buy P 100 - peg=market
        > S executed 100@10.05
        > P executed 100@10.05
    """)


def test_a_market_peg_with_an_offset_follows_the_other_side():
    both("""
        away ARCA 9.90 10.10
        buy P 100 - peg=market offset=-0.05
        > P posted 100@10.05 pegged
        sell S 100 10.08
        > S posted 100@10.08
        > P posted 100@10.03 pegged
    """)


def test_a_market_peg_does_not_lock_an_away_quote():
    both("""
        away ARCA 9.90 10.10
        buy P 100 - peg=market
        > P posted 100@10.10 shows 100@10.09 price_to_comply
    """)


def test_a_midpoint_peg_is_hidden_and_trades_in_half_cents():
    both("""
        away ARCA 10.00 10.01
        buy M 100 - peg=midpoint
        > M posted 100@10.005 hidden pegged
        sell S 100 - peg=midpoint
        > M executed 100@10.005
        > S executed 100@10.005
    """)


def test_our_own_quote_moves_the_midpoint():
    both("""
        away ARCA 9.90 10.10
        buy M 100 10.02 peg=midpoint
        buy A 100 9.96
        > A posted 100@9.96
        > M posted 100@10.02 hidden pegged
        cancel id=A
        > A cancelled 100 user_request
        > M posted 100@10.00 hidden pegged
    """)


def test_a_peg_that_moves_onto_an_order_takes_it():
    both("""
        away ARCA 9.90 10.10
        sell H 100 10.02 type=hidden
        buy M 100 - peg=midpoint
        away ARCA 9.96 10.10
        > H executed 100@10.02
        > M executed 100@10.02
    """)


def test_pegs_never_trade_at_a_stale_price():
    both("""
        away ARCA 9.90 10.10
        buy A 100 - peg=primary offset=0.05
        sell B 100 - peg=primary offset=0.05
        away ARCA 10.10 10.30
        > A posted 100@10.15 hidden pegged
        > B posted 100@10.25 hidden pegged
    """)


def test_a_locked_market_has_a_midpoint_and_a_crossed_one_has_none():
    both("""
        away ARCA 9.90 10.00
        away BZX 10.00 10.10
        buy A 100 - peg=midpoint
        > A posted 100@10.00 hidden pegged
        cancel id=A
        away BZX 10.02 10.10
        buy B 100 - peg=midpoint
        > B rejected crossed_market
    """)


def test_a_fine_midpoint_rounds_away_from_the_other_side():
    check(
        """
        away ARCA 0.5000 0.5003
        buy A 100 - peg=midpoint
        > A posted 100@0.5001 hidden pegged
        sell B 100 - peg=midpoint
        > B posted 100@0.5002 hidden pegged
    """,
        prev_close="0.50",
    )


def test_a_peg_needs_a_quote():
    both("""
        away ARCA - 10.10
        buy A 100 10.00 peg=primary
        > A rejected no_reference
        buy B 100 - peg=midpoint
        > B rejected no_reference
        sell C 100 - peg=market
        > C rejected no_reference
        away ARCA 9.90 10.10
        buy D 100 - peg=primary
        away ARCA - 10.10
        > D cancelled 100 no_reference
    """)


def test_pegging_is_for_market_hours():
    both("""
        @09:00 away ARCA 9.90 10.10
        buy A 100 - peg=primary
        > A rejected peg_outside_hours
        @15:59 buy B 100 - peg=primary
        @16:00
        > B cancelled 100 peg_ended
        buy C 100 - peg=midpoint
        > C rejected peg_outside_hours
    """)


def test_a_fixed_midpoint_order_outlives_the_close():
    both("""
        @15:59 away ARCA 9.90 10.10
        buy M 100 10.05 peg=midpoint port=ouch
        > M posted 100@10.00 hidden pegged
        @16:01 book
        > book bids M
    """)


def test_a_peg_with_reserve_moves_whole():
    both("""
        away ARCA 9.90 10.10
        buy P 500 - peg=primary display_qty=100
        away ARCA 9.95 10.10
        > P posted 500@9.95 shows 100@9.95 pegged
    """)


def test_a_market_peg_moves_on_from_the_quote_that_it_took():
    both("""
        away ARCA 9.90 10.10
        sell A 100 10.05
        sell B 100 10.06
        buy P 300 10.08 peg=market
        > A executed 100@10.05
        > P executed 100@10.05
        > B executed 100@10.06
        > P executed 100@10.06
        > P posted 100@10.08 pegged
    """)


def test_a_midpoint_peg_waits_while_the_market_is_crossed():
    both("""
        away ARCA 9.90 10.10
        buy M 100 - peg=midpoint
        away BZX 10.12 10.20
        > M held crossed_market
        away BZX 10.00 10.20
        > M posted 100@10.05 hidden pegged
    """)


def test_orders_that_chase_each_other_are_stopped():
    seen = check("""
        short_sale_test active=true
        away ARCA 49.00 50.00
        short S 100 1.00
        buy P 100 - peg=market offset=-0.02
        away ARCA 1.00 50.00
    """)
    cancelled = {event.id: event.reason for event in seen if isinstance(event, events.Cancelled)}
    assert cancelled == {"S": "endless_repricing", "P": "endless_repricing"}

"""Rules 4751(f)(2) and 4703(h): reserve size."""

from support.scenario import both, check

from crossbook import events


def test_the_display_refills_behind_other_displayed_orders():
    both("""
        sell R 500 10.00 display_qty=100
        > R posted 500@10.00 shows 100@10.00
        sell D 100 10.00
        buy X 100 10.00
        > R executed 100@10.00
        > X executed 100@10.00
        > R posted 400@10.00 shows 100@10.00 replenished
        book
        > book asks D,R
    """)


def test_the_reserve_keeps_its_time_among_hidden_orders():
    both("""
        sell G 100 10.00 type=hidden
        sell R 400 10.00 display_qty=100
        sell H 100 10.00 type=hidden
        buy X 100 10.00
        buy Y 450 10.00
        > R executed 100@10.00
        > Y executed 100@10.00
        > G executed 100@10.00
        > Y executed 100@10.00
        > R executed 200@10.00
        > Y executed 200@10.00
        > H executed 50@10.00
        > Y executed 50@10.00
    """)


def test_it_refills_only_under_a_round_lot_and_the_leftover_keeps_its_place():
    both("""
        sell R 1000 10.00 display_qty=200
        sell D 100 10.00
        buy X 100 10.00
        > R executed 100@10.00
        > X executed 100@10.00
        buy Y 50 10.00
        > R executed 50@10.00
        > Y executed 50@10.00
        > R posted 850@10.00 shows 250@10.00 replenished
        buy Z 100 10.00
        > R executed 50@10.00
        > Z executed 50@10.00
        > D executed 50@10.00
        > Z executed 50@10.00
    """)


def test_the_last_refill_shows_what_is_left():
    both("""
        sell R 250 10.00 display_qty=200
        buy X 200 10.00
        > R executed 200@10.00
        > X executed 200@10.00
        > R posted 50@10.00 replenished
    """)


def test_mixed_odd_and_hidden_display_sizes():
    both("""
        buy A 500 9.99 display_qty=250
        > A posted 500@9.99 shows 200@9.99
        buy B 500 9.98 display_qty=50
        > B posted 500@9.98
        buy C 500 9.97 display_qty=100 type=hidden
        > C posted 500@9.97 hidden
        buy D 100 9.96 display_qty=200
        > D posted 100@9.96
    """)


def test_it_takes_with_its_whole_size():
    both("""
        sell S 300 10.00
        buy R 500 10.00 display_qty=100
        > S executed 300@10.00
        > R executed 300@10.00
        > R posted 200@10.00 shows 100@10.00
    """)


def test_a_reduction_comes_out_of_the_reserve_first():
    both("""
        buy R 500 10.00 display_qty=200
        buy D 100 10.00
        reduce id=R qty=200
        sell S 200 10.00
        > R executed 200@10.00
        > S executed 200@10.00
    """)


def test_a_refill_does_not_lock_an_away_quote():
    both("""
        buy R 500 10.00 display_qty=100
        away ARCA 9.90 10.00
        sell S 100 10.00
        > R executed 100@10.00
        > S executed 100@10.00
        > R posted 400@10.00 shows 100@9.99 price_to_comply
    """)


def test_a_post_only_reserve_order():
    both("""
        sell S 100 10.00
        buy R 500 10.00 display_qty=100 type=post_only
        > R posted 500@9.99 shows 100@9.99 post_only_locks_book
    """)


def test_a_random_display_stays_in_its_range_and_follows_the_seed(tmp_path):
    def displays(seed):
        config = tmp_path / "venue.toml"
        config.write_text(f"[rules]\nseed = {seed}\n")
        takers = "".join(f"buy B{number} 1000 10.00\n" for number in range(80))
        seen = check(f"sell R 999900 10.00 display_qty=600 display_range=500\n{takers}", config)
        return [event.display_qty for event in seen if isinstance(event, events.Posted)]

    first = displays(1)
    assert set(first) == set(range(100, 1001, 100))
    assert first == displays(1) != displays(2)


def test_it_refills_between_orders_that_are_repriced_together():
    check(
        """
        away ARCA 0.5001 0.5006
        sell H 200 0.4999 type=hidden
        sell P 100 0.4997 type=post_only
        buy R 1000 0.4999 display_qty=200
        away ARCA 0.4990 0.5006
        > R executed 200@0.4999
        > H executed 200@0.4999
        > R posted 800@0.4999 shows 200@0.4999 replenished
        > P posted 100@0.50 post_only_locks_book
    """,
        prev_close="0.50",
    )

"""Rule 4120(a)(11)."""

import pytest
from support.day import both, check, of

from crossbook import events


def pauses(script, **listing):
    return [event.time[11:19] for event in of(events.Status, check(script, **listing)) if event.state == "paused"]


@pytest.mark.parametrize(
    ("listing", "first", "short", "enough"),
    [
        ({}, "10.00", "10.99", "11.00"),
        ({}, "10.00", "9.01", "9.00"),
        ({"prev_close": "0.50"}, "0.50", "0.5499", "0.55"),
        ({"tier": 2}, "10.00", "12.99", "13.00"),
        ({"tier": 2}, "10.00", "7.01", "7.00"),
        ({"tier": 2, "prev_close": "1.00"}, "0.90", "1.16", "1.17"),
        ({"tier": 2, "prev_close": "0.99"}, "2.00", "2.99", "3.00"),
    ],
)
def test_the_move_that_pauses_depends_on_the_tier_and_the_close(listing, first, short, enough):
    script = f"last_sale price={first}\n@10:01 last_sale price={short}\n@10:02 last_sale price={enough}"
    assert pauses(script, **listing) == ["10:02:00"]


@pytest.mark.parametrize(
    ("first", "second", "paused"),
    [
        ("10:00", "10:05:00", True),
        ("10:00", "10:05:00.000000001", False),
        ("09:44", "09:44:59", False),
        ("09:45", "09:45:00", True),
        ("09:44", "09:45:00", True),
        ("15:34", "15:34:59", True),
        ("15:34", "15:35:00", False),
    ],
)
def test_the_window_and_the_hours(first, second, paused):
    assert pauses(f"@{first} last_sale price=10.00\n@{second} last_sale price=11.00") == [second] * paused


def test_the_move_is_from_any_sale_in_the_window():
    assert pauses("last_sale price=10.50\nlast_sale price=10.00\nlast_sale price=10.60\nlast_sale price=11.00")


@pytest.mark.parametrize("listing", [{"kind": "right"}, {"kind": "warrant"}, {"listing": "NYSE"}])
def test_we_pause_only_our_own_stocks(listing):
    assert not pauses("last_sale price=10.00\nlast_sale price=11.00", **listing)


def test_a_pause_is_its_own_display_only_period():
    check("""
        last_sale price=10.00
        sell A 100 11.00
        buy B 100 11.00
        > A executed 100@11.00
        > B executed 100@11.00
        > status paused pause
        buy C 100 11.50
        sell D 100 10.50
        > D posted 100@10.50
        @10:04:59.999999999
        > nothing
        ? 11.00 100 0 - 11.00 11.00
        @10:05
        > cross halt 100@11.00 C=100 D=100
        > status trading resumed
        last_sale price=11.10
        > nothing
    """)


def test_an_imbalance_extends_a_pause():
    both("""
        halt reason=pause
        buy M 200 - type=market
        sell A 100 10.00
        @10:05
        > status paused extended
        sell B 100 10.10
        @10:06
        > cross halt 200@10.10 A=100 B=100 M=200
        > status trading resumed
    """)


def test_the_order_that_sets_off_a_pause_finishes_first():
    check("""
        last_sale price=10.00
        sell A 100 11.00
        sell B 100 11.50
        buy C 200 11.50
        > A executed 100@11.00
        > C executed 100@11.00
        > B executed 100@11.50
        > C executed 100@11.50
        > status paused pause
    """)


def test_a_broken_trade_does_not_count():
    assert not pauses("""
        buy A 100 9.50
        sell B 100 9.50
        break match=1
        last_sale price=10.50
    """)


@pytest.mark.parametrize("broken", ["9.70", "10.40"])
@pytest.mark.parametrize("last", ["9.00", "11.00"])
def test_the_sales_before_a_broken_trade_still_count(broken, last):
    assert pauses(f"""
        last_sale price=10.00
        buy A 100 {broken}
        sell B 100 {broken}
        break match=1
        last_sale price={last}
    """)


@pytest.mark.parametrize("end", ["@10:03 resume", "@10:10"])
def test_another_markets_pause_ends_on_its_word_or_in_ten_minutes(end):
    script = f"""
        halt reason=pause
        > status paused pause
        {end}
        > status trading resumed
    """
    both(script, listing="NYSE")

"""Rule 4761."""

import pytest
from support.day import check

EX_DATE = "@2026-01-06T03:30 corporate_action"


@pytest.mark.parametrize(
    ("terms", "action", "after"),
    [
        ("", "dividend=0.25", "101@9.75"),
        ("", "dividend=0.251", "101@9.74"),
        ("", "dividend=0.01", "101@9.99"),
        ("", "dividend=0.0099", None),
        ("do_not_reduce=true", "dividend=0.25", None),
        ("", "split=2:1", "202@5.00"),
        ("", "split=3:2", "151@6.66"),
        ("", "split=21:20", "106@9.52"),
        ("do_not_increase=true", "split=3:2", "101@6.66"),
        ("do_not_reduce=true", "split=2:1", "202@5.00"),
        ("", "dividend=0.25 split=2:1", "202@4.87"),
        ("do_not_reduce=true", "dividend=0.25 split=2:1", "202@5.00"),
        ("", "dividend=0.005 split=2:1", "202@5.00"),
        ("", "dividend=0.25 split=21:20 election=cash", "101@9.52"),
        ("", "dividend=0.60 split=21:20 election=cash", "101@9.40"),
        ("", "dividend=0.60 split=21:20 election=stock", "106@9.40"),
    ],
)
def test_buy_orders_are_adjusted(terms, action, after):
    check(f"""
        buy A 101 10.00 tif=sgtc {terms}
        sell B 100 10.50 tif=sgtc
        {EX_DATE} {action}
        > {f"A posted {after} corporate_action" if after else "nothing"}
    """)


@pytest.mark.parametrize(
    ("listing", "action", "after"),
    [
        ("NYSE", "split=2:1", "nothing"),
        ("AMEX", "split=2:1", "A posted 200@5.00 corporate_action"),
        ("AMEX", "dividend=0.25", "nothing"),
    ],
)
def test_sell_orders_are_adjusted_only_for_an_amex_split(listing, action, after):
    check(f"sell A 100 10.00 tif=sgtc\n{EX_DATE} {action}\n> {after}", listing=listing)


def test_a_reverse_split_cancels_everything():
    check(f"""
        buy A 100 9.00 tif=sgtc do_not_reduce=true
        sell B 100 11.00 tif=sgtc
        buy C 100 9.00 tif=mgtc
        @17:00
        {EX_DATE} split=1:10
        > A cancelled 100 reverse_split
        > B cancelled 100 reverse_split
        > C cancelled 100 reverse_split
    """)


def test_quotes_are_purged_unless_the_dividend_is_under_a_cent():
    check(f"""
        market_maker mpid=MMAA
        quote id=A mpid=MMAA side=buy qty=100 price=9.90 refresh=true
        quote id=B mpid=MMAA side=sell qty=100 price=10.10
        {EX_DATE} dividend=0.009
        > nothing
        corporate_action dividend=0.01
        > A cancelled 100 quote_purged
        > B cancelled 100 quote_purged
    """)


@pytest.mark.parametrize(
    ("listing", "after"), [("NYSE", "A cancelled 50 odd_lot_purged"), ("NASDAQ", "A posted 50@9.90 corporate_action")]
)
def test_an_odd_lot_left_by_a_fill_is_cancelled_unless_we_list_the_symbol(listing, after):
    script = f"""
        buy A 150 10.00 tif=sgtc
        sell S 100 10.00
        buy B 60 9.50 tif=sgtc
        {EX_DATE} dividend=0.10
        > {after}
        > B posted 60@9.40 corporate_action
    """
    check(script, listing=listing)


def test_orders_that_come_to_one_price_keep_their_time():
    check(f"""
        buy A 100 9.98 tif=sgtc
        buy B 100 9.99 tif=sgtc
        buy C 100 9.98 tif=mgtc
        buy D 100 9.98 tif=sgtc
        {EX_DATE} split=2:1
        @10:00 book
        > C posted 200@4.99 released
        > book bids A,B,C,D
    """)


def test_an_adjusted_order_keeps_its_time_against_one_that_was_not():
    check(f"""
        buy A 100 10.00 tif=sgtc
        buy B 100 9.90 tif=sgtc do_not_reduce=true
        buy C 100 10.00 tif=sgtc
        {EX_DATE} dividend=0.10
        book
        > book bids A,B,C
    """)


def test_adjusted_orders_stay_on_the_book_in_a_halt():
    check("""
        buy A 100 10.00
        buy L 100 10.00 type=loc
        halt
        corporate_action dividend=0.25
        > A posted 100@9.75 corporate_action
        > L held corporate_action
        resume
        sell B 200 9.75
        @10:05
        > cross halt 100@9.75 A=100 B=100
        > status trading resumed
    """)


def test_reserve_and_hidden_orders():
    check(f"""
        buy R 500 10.00 tif=sgtc display_qty=100
        buy H 100 10.00 tif=sgtc type=hidden
        {EX_DATE} split=2:1
        > R posted 1000@5.00 shows 100@5.00 corporate_action
        > H posted 200@5.00 hidden corporate_action
    """)


def test_an_order_left_with_no_price_or_too_many_shares_is_cancelled():
    check(f"""
        buy A 100 0.25 tif=sgtc
        buy B 600000 10.00 tif=sgtc
        {EX_DATE} dividend=0.25 split=2:1
        > A cancelled 100 no_valid_price
        > B cancelled 600000 no_valid_price
    """)


def test_the_previous_close_is_adjusted_too():
    check(f"""
        {EX_DATE} split=2:1
        @09:00 buy A 100 - type=moo
        sell B 100 - type=moo
        @09:30
        > cross open 100@5.00 A=100 B=100
    """)

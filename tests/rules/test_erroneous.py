"""Rules 4762 and 11890."""

import pytest
from support.day import check


def trade(price):
    return f"buy A 100 {price}\nsell B 100 {price}"


@pytest.mark.parametrize(
    ("when", "reference", "within", "beyond", "securities"),
    [
        ("09:31", "10.00", "10.99", "11.00", 1),
        ("09:31", "20.00", "18.01", "18.00", 1),
        ("09:31", "25.00", "27.49", "27.50", 1),
        ("09:31", "25.20", "26.45", "26.46", 1),
        ("09:31", "50.00", "47.51", "47.50", 1),
        ("09:31", "100.00", "102.99", "103.00", 1),
        ("08:00", "10.00", "11.99", "12.00", 1),
        ("17:00", "50.00", "54.99", "55.00", 1),
        ("17:00", "100.00", "94.01", "94.00", 1),
        ("09:31", "100.00", "109.99", "110.00", 5),
        ("17:00", "10.00", "10.99", "11.00", 19),
        ("09:31", "100.00", "129.99", "130.00", 20),
    ],
)
def test_the_guidelines(when, reference, within, beyond, securities):
    for price, outcome in ((within, "rejected within_guideline"), (beyond, "broken 1 clearly_erroneous")):
        check(f"""
            @{when} last_sale price={reference}
            {trade(price)}
            review match=1 securities={securities}
            > {outcome}
        """)


@pytest.mark.parametrize(
    ("when", "outcome"), [("10:30", "broken 1 clearly_erroneous"), ("10:30:00.000000001", "rejected filed_late")]
)
def test_a_filing_is_due_in_thirty_minutes(when, outcome):
    check(f"{trade('12.00')}\n@{when} review match=1\n> {outcome}")


def test_the_reference_is_the_sale_before_the_trade():
    check(f"""
        @09:31 {trade("12.00")}
        {trade("12.10")}
        last_sale price=5.00
        review match=2
        > rejected within_guideline
        review match=1
        > broken 1 clearly_erroneous
    """)


def test_an_operator_breaks_any_trade_once_and_no_order_comes_back():
    check(f"""{trade("10.00")}
        @15:00 break match=1
        > broken 1 operator
        break match=1
        > rejected unknown_match
        review match=2
        > rejected unknown_match
        book
        > book
    """)


def test_a_broken_trade_sets_no_later_price():
    check(f"""
        @09:31 {trade("10.10")}
        {trade("12.00")}
        review match=2
        halt
        resume
        buy C 100 12.50
        sell D 100 9.50
        @09:36
        > cross halt 100@10.10 C=100 D=100
        > status trading resumed
    """)

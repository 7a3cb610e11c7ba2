"""Trade-throughs, locked markets and blocks."""

from decimal import Decimal

import pytest

NYSE = "market_maker mpid=MMAA\naway NYSE 9.95 10.05 bid_qty=500 ask_qty=500\n"
TRADE = "its_trade id=T mpid=MMAA side=buy qty=300 price=10.10"
THROUGH = f"{NYSE}@10:01:00 {TRADE}"
COMPLAINT = "complaint mpid=MMAA venue=NYSE"
LOCKED = f"{NYSE}quote id=Q mpid=MMAA side=buy qty=300 price=10.05\n"


def test_each_quote_that_is_traded_through_is_named(its):
    seen = its.both(f"""{NYSE}
        away ARCA 9.90 10.08 ask_qty=200
        away AMEX 9.90 10.10 ask_qty=200
        {TRADE}
        > T executed 300@10.10
        > T trade_through trade_through
        > T trade_through trade_through
    """)
    assert [(event.venue, str(event.quote_price)) for event in seen[-2:]] == [("NYSE", "10.05"), ("ARCA", "10.08")]


@pytest.mark.parametrize(
    ("before", "terms"),
    [
        ("away NYSE 9.95 10.05 ask_qty=100", ""),
        ("system_failure mpid=MMAA", ""),
        ("venue venue=NYSE state=down", ""),
        ("", "regular_way=false"),
        ("unusual_market venue=NYSE", ""),
        ("away ARCA 10.00 - bid_qty=100\naway NYSE 9.95 10.00 ask_qty=500", ""),
        ("away NYSE - -\naway DARK1 9.95 10.05 ask_qty=500", ""),
    ],
)
def test_exceptions(its, before, terms):
    its.both(f"{NYSE}{before}\n{TRADE} {terms}\n> T executed 300@10.10")


def test_a_quote_that_was_locked_by_another_is_still_protected(its):
    its.both(f"{NYSE}away ARCA 10.05 - bid_qty=500\n{TRADE}\n> T executed 300@10.10\n> T trade_through trade_through")


def test_an_opening_is_no_trade_through(its):
    its.check(f"{NYSE}pre_open id=N mpid=MMAA low=10.00 high=10.50\n@10:04:00 {TRADE}\n> T executed 300@10.10")


@pytest.mark.parametrize(
    ("symbol", "price", "count"), [("SPY", "10.08", 0), ("DIA", "9.92", 0), ("SPY", "10.09", 1), ("QQQ", "10.06", 1)]
)
def test_three_cents_for_diamonds_and_spdrs(its, symbol, price, count):
    script = f"""
        market_maker mpid=MMAA symbol={symbol}
        away NYSE 9.95 10.05 bid_qty=500 ask_qty=500 symbol={symbol}
        its_trade id=T mpid=MMAA side=buy qty=300 price={price} symbol={symbol}
        > T executed 300@{price}
    """
    its.both(script + "> T trade_through trade_through" * count)


@pytest.mark.parametrize(("qty", "count"), [(500, 0), (400, 1)])
def test_a_contemporaneous_commitment_for_the_whole_quote(its, qty, count):
    script = f"""{NYSE}
        commitment id=C mpid=MMAA venue=NYSE side=buy qty={qty} price=10.05
        away NYSE 9.95 10.05 ask_qty=500
        {TRADE}
        > T executed 300@10.10
    """
    its.both(script + "> T trade_through trade_through" * count)


def test_a_third_market_trade_through_and_its_cure(its):
    its.both(f"""{NYSE}
        away ARCA 9.90 10.10 ask_qty=500
        commitment id=C mpid=MMAA venue=ARCA side=buy qty=100 price=10.10
        > C routed 100@10.10 ARCA commitment
        > C executed 100@10.10 ARCA
        > C trade_through third_market
        @10:01:00 commitment id=D mpid=MMAA venue=NYSE side=buy qty=500 price=10.05 satisfies=true
        {COMPLAINT}
        > rejected no_trade_through
    """)


@pytest.mark.parametrize(
    ("contra", "time", "first_sent", "outcome"),
    [
        ("customer", "10:06:00", "-", "notice complaint"),
        ("customer", "10:06:01", "10", "rejected complaint_late"),
        ("participant", "10:16:00", "600", "notice complaint"),
        ("participant", "10:16:00", "601", "rejected complaint_late"),
        ("market_maker", "10:16:00", "599", "rejected complaint_late"),
    ],
)
def test_complaint_windows(its, contra, time, first_sent, outcome):
    its.check(f"{THROUGH} contra={contra}\n@{time} {COMPLAINT} first_sent={first_sent}\n> {outcome}")


@pytest.mark.parametrize(
    ("terms", "kind", "price", "qty", "customer_price"),
    [
        ("", "satisfy", "10.05", 500, "10.10"),
        ("side=sell", "correct", "10.05", 300, "10.05"),
        ("contra=market_maker", "void", "10.10", 300, None),
    ],
)
def test_remedies(its, terms, kind, price, qty, customer_price):
    seen = its.check(f"{THROUGH} {terms}\n{COMPLAINT}\nremedy mpid=MMAA venue=NYSE kind={kind}")
    (remedied,) = (event for event in seen if hasattr(event, "customer_price"))
    wanted = Decimal(price), qty, customer_price and Decimal(customer_price)
    assert (remedied.price, remedied.qty, remedied.customer_price) == wanted


def test_a_customers_trade_is_never_voided(its):
    its.check(f"{THROUGH}\n{COMPLAINT}\nremedy mpid=MMAA venue=NYSE kind=void\n> rejected bad_remedy")


@pytest.mark.parametrize(("time", "price"), [("10:03:00", "10.05"), ("10:03:01", "10.10")])
def test_block_size_that_is_not_satisfied_in_two_minutes_pays_its_own_price(its, time, price):
    its.both(f"""{NYSE}
        quote id=Q mpid=MMAA side=sell qty=100 price=10.10
        @10:01:00 its_trade id=T mpid=MMAA side=sell qty=10000 price=10.10
        {COMPLAINT}
        @{time} remedy id=R mpid=MMAA venue=NYSE kind=satisfy
        > remedied satisfied
        > R routed 500@{price} NYSE satisfied
        > R executed 500@10.05 NYSE
    """)


def test_the_loss_basis_price_is_the_first_sale_after_an_hour(its):
    seen = its.both(f"""{THROUGH}
        @10:02:00 {COMPLAINT}
        @11:01:59 last_sale price=9.00
        > nothing
        @11:02:00 last_sale price=9.85
        > liability loss_basis
    """)
    assert (seen[-1].price, seen[-1].amount) == (Decimal("9.85"), 100)


def test_ship_or_unlock(its):
    its.both(f"""{LOCKED}
        {COMPLAINT} kind=ship
        > notice lock_complaint
        remedy mpid=MMAA venue=NYSE kind=unlock
        > rejected must_ship
        remedy id=R mpid=MMAA venue=NYSE kind=ship
        > R routed 300@10.05 NYSE shipped
        > R executed 300@10.05 NYSE
        {COMPLAINT} kind=unlock
        remedy mpid=MMAA venue=NYSE kind=unlock
        > its_message unlocked
        > Q posted 300@10.04 unlocked
        {COMPLAINT} kind=ship
        > rejected not_locked
    """)


@pytest.mark.parametrize(
    ("time", "outcome"),
    [("10:03:00", "its_message quote_error\n> Q posted 300@10.04 quote_error"), ("10:03:01", "rejected must_ship")],
)
def test_word_of_an_error_is_due_in_two_minutes(its, time, outcome):
    its.both(f"{LOCKED}@10:01:00 {COMPLAINT} kind=ship\n@{time} remedy mpid=MMAA venue=NYSE kind=error\n> {outcome}")


@pytest.mark.parametrize(
    "excuse", ["away NYSE 9.95 10.05 ask_qty=100", "system_failure mpid=MMAA", "unusual_market venue=NYSE"]
)
def test_excused_locks(its, excuse):
    its.both(f"{LOCKED}{excuse}\n{COMPLAINT} kind=ship\n> rejected lock_excused")


def test_a_block_satisfies_each_better_quote_at_its_own_price(its):
    its.both(f"""{NYSE}
        away ARCA 9.90 10.08 ask_qty=200
        away AMEX 9.90 10.06 ask_qty=100
        its_trade id=T mpid=MMAA side=buy qty=10000 price=10.10
        > T executed 10000@10.10
        > T routed 500@10.10 NYSE block
        > T routed 200@10.10 ARCA block
        > T executed 200@10.08 ARCA
        > T executed 500@10.05 NYSE
        commitment id=C mpid=MMAA venue=AMEX side=buy qty=100 price=10.10
        > C routed 100@10.10 AMEX block
        > C executed 100@10.06 AMEX
    """)


@pytest.mark.parametrize(
    ("sizes", "price", "terms", "is_block"),
    [
        ([9999], "10.10", "", False),
        ([4000], "50.00", "", True),
        ([3999], "50.00", "", False),
        ([6000, 4000], "10.10", "", True),
        ([10000], "10.20", "", False),
        ([10000], "10.20", "cross=true", True),
    ],
)
def test_what_is_a_block(its, sizes, price, terms, is_block):
    trades = "\n".join(f"its_trade id=T mpid=MMAA side=sell qty={qty} price={price} {terms}" for qty in sizes)
    seen = its.check(f"{NYSE}quote id=Q mpid=MMAA side=sell qty=100 price=10.20\n{trades}")
    assert any(getattr(event, "reason", None) == "block" for event in seen) == is_block

import pytest

MMAA = """
    market_maker mpid=MMAA exposure=2000
    quote id=QB mpid=MMAA side=buy qty=1000 price=9.75
    quote id=QS mpid=MMAA side=sell qty=1000 price=10.25
"""
MMBB = """
    market_maker mpid=MMBB exposure=5000
    quote id=RS mpid=MMBB side=sell qty=1000 price=10.25
"""
EXHAUSTED = f"""{MMAA}
    buy A 1000 - type=market
    buy B 1000 - type=market
    > QS executed 1000@10.25
    > B executed 1000@10.25
    > QB cancelled 1000 exposure_exhausted
    > quote_closed exposure_exhausted
"""


@pytest.mark.parametrize(("tier", "market", "limit"), [(1, 1000, 3000), (2, 500, 1000)])
def test_maximum_sizes_and_least_exposure(naqcess, tier, market, limit):
    script = f"""
        market_maker mpid=MMAA exposure={2 * market - 1}
        > rejected bad_exposure
        market_maker mpid=MMAA exposure={2 * market}
        sell L1 {limit + 1} 10.10
        > L1 rejected over_maximum
        sell L2 {limit} 10.10
        buy M1 {market + 1} - type=market
        > M1 rejected over_maximum
        buy M2 {market} - type=market
        > L2 executed {market}@10.10
        > M2 executed {market}@10.10
    """
    assert naqcess.both(script, tier=tier)[0].mpid == "MMAA"


def test_an_accounts_orders_count_as_one_for_five_minutes(naqcess):
    naqcess.both("""
        @10:00:00 buy A 2000 9.90 account=ONE
        buy B 1001 9.80 account=ONE
        > B rejected order_split
        buy C 2000 9.90 account=TWO
        buy D 2000 9.90 account=ONE mpid=ELSE
        sell E 2000 10.10 account=ONE
        replace id=A new_id=A2 qty=2500
        @10:04:59 buy F 501 9.80 account=ONE
        > F rejected order_split
        @10:05:01 buy G 3000 9.80 account=ONE
    """)


def test_what_may_not_be_entered(naqcess):
    naqcess.both(f"""{MMAA}
        buy A 100 9.90 capacity=principal
        > A rejected not_agency
        buy B 100 9.90 type=marker
        > B rejected market_makers_only
        buy C 100 9.90 type=takeout
        > C rejected market_makers_only
        buy D 100 - type=market mpid=MMAA
        > D rejected not_self_directed
        buy E 100 10.25 mpid=MMAA
        > E rejected not_self_directed
        buy F 3001 9.90 type=marker mpid=MMAA
        > F rejected over_maximum
        quote id=G mpid=NONE side=buy qty=100 price=9.90
        > G rejected not_registered
        quote id=H mpid=MMAA side=buy qty=100 price=10.25
        > H rejected locks_quote
        buy I 100 9.9375 mpid=MMAA
        > I posted 100@9.9375
    """)


def test_the_file_improves_on_the_quote_and_a_marker_is_passed_on(naqcess):
    naqcess.both(f"""{MMAA}
        sell L 200 10.10 type=marker mpid=MMAA capacity=principal
        buy A 500 - type=market
        > L executed 200@10.10
        > A executed 200@10.10
        > notice marker_filled
        > QS executed 300@10.25
        > A executed 300@10.25
    """)


def test_market_makers_rotate(naqcess):
    naqcess.both(f"""{MMAA}{MMBB}
        buy A 100 - type=market
        > QS executed 100@10.25
        > A executed 100@10.25
        > QS posted 900@10.25 rotated
        buy B 100 - type=market
        > RS executed 100@10.25
        > B executed 100@10.25
        > RS posted 900@10.25 rotated
    """)


def test_a_directed_order_needs_agreement_and_gets_the_inside_price(naqcess):
    naqcess.both(f"""{MMAA}{MMBB}
        quote id=RS mpid=MMBB side=sell qty=1000 price=10.50
        buy A 100 - type=market mpid=FIRM directed_to=MMBB
        > QS executed 100@10.25
        > A executed 100@10.25
        accept_directed mpid=MMBB firm=FIRM
        buy B 100 - type=market mpid=FIRM directed_to=MMBB
        > RS executed 100@10.25
        > B executed 100@10.25
    """)


def test_self_directed_orders_leave_the_exposure_limit_alone(naqcess):
    naqcess.both(f"""{MMAA}
        buy A 1000 - type=market mpid=MMAA directed_to=MMAA
        buy B 1000 - type=market mpid=MMAA directed_to=MMAA
        > QS executed 1000@10.25
        > B executed 1000@10.25
        > QS posted 1000@10.25 rotated
    """)


def test_silence_executes_and_only_a_firm_that_just_traded_may_decline(naqcess):
    naqcess.both(f"""{MMAA}{MMBB}
        quote id=RS mpid=MMBB side=sell qty=1000 price=10.50
        delivery mpid=MMAA
        @10:01:00 buy A 100 - type=market
        > A held delivered
        > notice delivered
        answer mpid=MMAA accept=false
        > rejected cannot_decline
        cancel id=QS
        > QS cancel_rejected answer_first
        @10:01:19.8
        > nothing
        @10:01:20
        > QS executed 100@10.25
        > A executed 100@10.25
        buy B 100 - type=market
        answer mpid=MMAA accept=false
        > RS executed 100@10.50
        > B executed 100@10.50
    """)


def test_the_grace_period_ends_in_a_twenty_day_bar(naqcess):
    naqcess.both(f"""{EXHAUSTED}
        buy C 100 - type=market
        > C cancelled 100 unpriced_remainder
        @10:05:00
        > nothing
        @10:05:01
        > withdrawn grace_ended
        @2026-02-02T10:00 market_maker mpid=MMAA
        > rejected registration_barred
        @2026-02-03T10:00 market_maker mpid=MMAA
    """)


@pytest.mark.parametrize("renewal", ["market_maker mpid=MMAA", "quote id=Q mpid=MMAA side=sell qty=100 price=10.50"])
def test_renewing_the_limit_ends_the_grace_period(naqcess, renewal):
    naqcess.both(f"{EXHAUSTED}\n@10:04:59 {renewal}\n@10:06:00\n> nothing")


def test_smallcap_withdraws_at_once_and_may_come_back(naqcess):
    script = """
        market_maker mpid=MMAA
        quote id=Q mpid=MMAA side=sell qty=5000 price=10.25
        buy A 500 - type=market
        buy B 600 10.25
        > Q executed 500@10.25
        > B executed 500@10.25
        > Q cancelled 4000 exposure_exhausted
        > withdrawn exposure_exhausted
        > B posted 100@10.25
        market_maker mpid=MMAA
        withdraw mpid=MMAA
        market_maker mpid=MMAA
    """
    naqcess.both(script, tier=2)


def test_the_automated_update_moves_the_quote_and_restores_the_limit(naqcess):
    naqcess.both(f"""{MMAA}
        quote id=QS mpid=MMAA side=sell qty=1000 price=10.25 refresh=true refresh_step=0.10
        buy A 1000 - type=market
        buy B 1500 10.50
        > QS executed 1000@10.25
        > B executed 1000@10.25
        > QS posted 1000@10.35 quote_updated
        > QS executed 500@10.35
        > B executed 500@10.35
    """)


@pytest.mark.parametrize(
    ("leaving", "coming_back"),
    [
        ("withdraw mpid=MMAA", "> rejected registration_barred"),
        ("excuse mpid=MMAA cause=equipment\nwithdraw mpid=MMAA", "> nothing"),
        ("clearing_arrangement mpid=MMAA state=lost", "> rejected no_clearing"),
        ("clearing_arrangement mpid=MMAA state=lost\nclearing_arrangement mpid=MMAA state=restored", "> nothing"),
        (
            "clearing_arrangement mpid=MMAA state=abandoned\nclearing_arrangement mpid=MMAA state=restored",
            "> rejected registration_barred",
        ),
    ],
)
def test_exceptions_to_the_bar(naqcess, leaving, coming_back):
    naqcess.check(f"{MMAA}{leaving}\nmarket_maker mpid=MMAA\n{coming_back}")


def test_a_quote_that_reaches_the_file_gets_notice_and_then_executes_it_all(naqcess):
    naqcess.both(f"""{MMAA}
        sell L1 3000 10.10
        sell L2 2000 10.10
        quote id=QB mpid=MMAA side=buy qty=500 price=10.10
        > notice matches_file
        > QB cancel_rejected matches_file
        > QB rejected matches_file
        quote id=QB mpid=MMAA side=buy qty=500 price=10.15 confirm=true
        > notice matches_file
        > QB replaced QB
        > L1 executed 3000@10.10
        > QB executed 3000@10.10
        > L2 executed 2000@10.10
        > QB executed 2000@10.10
        > QB posted 500@10.15
    """)


@pytest.mark.parametrize(("qty", "price", "reason"), [(2001, "10.10", "file_too_large"), (100, "10.11", "file_levels")])
def test_a_quote_that_reaches_too_much_needs_a_takeout(naqcess, qty, price, reason):
    naqcess.both(f"""{MMAA}
        sell L1 3000 10.10
        sell L2 {qty} {price}
        quote id=Q mpid=MMAA side=buy qty=500 price=10.11 confirm=true
        > notice matches_file
        > Q rejected {reason}
        buy T 6000 10.25 type=takeout mpid=MMAA capacity=principal
        > L1 executed 3000@10.10
        > T executed 3000@10.10
        > L2 executed {qty}@{price}
        > T executed {qty}@{price}
        > T cancelled {3000 - qty} immediate_or_cancel
        quote id=Q mpid=MMAA side=buy qty=500 price=10.11
        > QB cancelled 1000 quote_changed
        > Q posted 500@10.11
    """)


def test_hours_and_halts(naqcess):
    naqcess.both(f"""@09:00:00{MMAA}
        buy A 100 - type=market
        > A rejected market_closed
        buy DAY 100 9.90
        buy GTC 100 9.90 tif=gtc
        @10:00:00 halt
        > status halted news
        > QB cancelled 1000 news
        > QS cancelled 1000 news
        sell B 100 9.90
        > B rejected halted
        resume
        @2026-01-06T10:00 book
        > DAY cancelled 100 expired
        > book bids GTC
    """)

"""Registration, quotes, CAES and commitments."""

import pytest

from crossbook import Exchange, commands, events

MMAA = """
    market_maker mpid=MMAA
    quote id=QB mpid=MMAA side=buy qty=500 price=9.90
    quote id=QS mpid=MMAA side=sell qty=500 price=10.10
"""
NYSE = "market_maker mpid=MMAA\naway NYSE 9.95 10.05 bid_qty=500 ask_qty=500\n"


def test_quote_duties(its):
    its.both(f"""{MMAA}
        quote id=A mpid=NONE side=buy qty=100 price=9.95
        > A rejected not_registered
        quote id=B mpid=MMAA side=buy qty=99 price=9.95
        > B rejected bad_size
        quote id=C mpid=MMAA side=buy qty=100 price=0.505
        > C rejected bad_price
        quote id=D mpid=MMAA side=buy qty=100 price=10.10
        > D rejected locks_own_quote
        cancel id=QB
        > QB cancelled 500 user_request
        > notice one_sided
        cancel id=QS
        > QS cancelled 500 user_request
        > withdrawn withdrawn
    """)


def test_withdrawal_bars_for_two_business_days(its):
    its.check("""
        @2026-01-09T10:00 market_maker mpid=MMAA
        withdraw mpid=MMAA
        @2026-01-12T15:00 market_maker mpid=MMAA
        > rejected registration_barred
        @2026-01-13T09:00 market_maker mpid=MMAA
    """)


def test_five_days_without_a_quote_end_a_registration(its):
    its.check("""
        market_maker mpid=MMAA
        @2026-01-12T18:00
        > nothing
        @2026-01-13T09:00
        > withdrawn inactive
    """)


@pytest.mark.parametrize(
    ("cause", "days", "granted"),
    [("illness", 5, True), ("vacation", 6, False), ("legal", 60, True), ("investment", 61, False), ("news", 1, False)],
)
def test_excused_withdrawal(its, cause, days, granted):
    outcome = "quote_closed excused" if granted else "rejected not_excusable"
    its.check(f"market_maker mpid=MMAA\nexcuse mpid=MMAA cause={cause} days={days}\n> {outcome}")


def test_closing_time_and_suspension(its):
    its.check(f"""{MMAA}
        closing_time mpid=MMAA at=16:15
        > rejected bad_closing_time
        closing_time mpid=MMAA at=19:00
        > rejected bad_closing_time
        closing_time mpid=MMAA at=16:30
        @16:30:00 quote id=A mpid=MMAA side=buy qty=100 price=9.90
        > QB cancelled 500 market_closed
        > QS cancelled 500 market_closed
        > quote_closed market_closed
        > A rejected market_closed
        closing_time mpid=MMAA at=18:30
        quote id=B mpid=MMAA side=buy qty=100 price=9.90
        suspension mpid=MMAA
        quote id=C mpid=MMAA side=buy qty=100 price=9.90
        > C rejected suspended
    """)


def test_caes_stops_short_of_a_trade_through_but_a_commitment_does_not(its):
    its.both(f"""{MMAA}{NYSE}
        buy A 100 10.10
        > A cancelled 100 trade_through
        inbound_commitment id=C venue=ARCA side=buy qty=100 price=10.10
        > QS executed 100@10.10
        > C executed 100@10.10
        away NYSE 9.95 10.10 ask_qty=500
        buy B 100 - type=market
        > QS executed 100@10.10
        > B executed 100@10.10
    """)


def test_a_commitment_that_uses_up_a_quote_withdraws_the_firm_until_it_has_two_sides(its):
    its.both(f"""{MMAA}
        inbound_commitment id=C venue=NYSE side=buy qty=600 mpid=MMAA
        > QS executed 500@10.10
        > C executed 500@10.10
        > QB cancelled 500 functional_withdrawal
        > quote_closed functional_withdrawal
        > C cancelled 100 commitment_ended
        quote id=A mpid=MMAA side=sell qty=100 price=10.20
        > A held functional_withdrawal
        quote id=B mpid=MMAA side=buy qty=100 price=9.90
        > A posted 100@10.20
        > B posted 100@9.90
    """)


def test_order_delivery(its):
    its.both(f"""{MMAA}
        delivery mpid=MMAA
        buy A 100 10.10
        answer mpid=MMAA
        > QS executed 100@10.10
        > A executed 100@10.10
        buy B 100 10.10
        answer mpid=MMAA accept=false
        > B cancelled 100 declined
        @10:01:00 inbound_commitment id=C venue=NYSE side=buy qty=100 minutes=1
        cancel id=C
        > C cancel_rejected irrevocable
        @10:02:00
        > C cancelled 100 commitment_ended
    """)


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ("mpid=NONE", "not_registered"),
        ("qty=150", "bad_size"),
        ("minutes=3", "bad_period"),
        ("minutes=0", "bad_period"),
        ("price=10.06", "not_at_quote"),
        ("price=10.04", "not_at_quote"),
        ("venue=DARK1", "unknown_venue"),
        ("venue=ARCA price=-", "venue_not_open"),
    ],
)
def test_a_commitments_required_terms(its, terms, reason):
    its.both(f"{NYSE}commitment id=C mpid=MMAA venue=NYSE side=buy qty=100 price=10.05 {terms}\n> C rejected {reason}")


def test_a_commitment_at_the_market(its):
    its.check(f"""{NYSE}
        commitment id=C mpid=MMAA venue=NYSE side=short qty=200
        > C routed 200@- NYSE commitment
        > C executed 200@9.95 NYSE
    """)


@pytest.mark.parametrize(("minutes", "ends"), [("1", 1), ("2", 2), ("-", 2)])
def test_a_commitment_is_firm_until_it_expires(its, minutes, ends):
    its.both(f"""{NYSE}
        @10:10:00 commitment id=C mpid=MMAA venue=NYSE side=buy qty=800 price=10.05 minutes={minutes}
        > C routed 800@10.05 NYSE commitment
        > C executed 500@10.05 NYSE
        @10:1{ends - 1}:59 cancel id=C
        > C cancel_rejected irrevocable
        @10:1{ends}:01
        > C returned 300@10.05 NYSE recalled
        > C cancelled 300 commitment_ended
    """)


def test_a_quote_that_crosses_another_market_makers_trades_unless_that_is_for_100(its):
    its.both(f"""{MMAA}
        market_maker mpid=MMBB
        quote id=A mpid=MMBB side=buy qty=400 price=10.11
        > QS executed 400@10.10
        > A executed 400@10.10
        > notice one_sided
        quote id=B mpid=MMBB side=buy qty=400 price=10.10
        > B posted 400@10.10
    """)


def test_quotes_that_locked_before_the_opening_trade_at_it(its):
    its.both(f"""@09:00:00{MMAA}
        market_maker mpid=MMBB
        quote id=A mpid=MMBB side=buy qty=200 price=10.11
        @09:30:00
        > QS executed 200@10.10
        > A executed 200@10.10
        > notice one_sided
    """)


def test_supplemental_mpids(its):
    nine = "\n".join(f"supplemental_mpid mpid=AA{number} primary=MMAA" for number in range(9))
    its.both(f"""{MMAA}{nine}
        supplemental_mpid mpid=AA9 primary=MMAA
        > rejected mpid_limit
        quote id=A mpid=AA0 side=buy qty=100 price=9.80
        > A held supplemental_one_sided
        quote id=B mpid=AA0 side=sell qty=100 price=10.20
        cancel id=A
        > A cancelled 100 user_request
        > B cancelled 100 supplemental_one_sided
        cancel id=QB
        buy C 100 9.80 mpid=AA0
        > C rejected primary_lapsed
    """)


def test_the_example_of_reallocating_a_display_privilege(tmp_path):
    """A has nine supplemental MPIDs, B and C have three, and C asks for a fourth. One of B's is the least used."""
    config = tmp_path / "its.toml"
    config.write_text("[rules.its]\ndisplay_privileges = 28")
    exchange = Exchange(config, market="its")
    for firm, count, volume in (("A", 9, 300), ("B", 3, 100), ("C", 3, 200)):
        exchange.submit(commands.MarketMaker(symbol="WXYZ", mpid=firm))
        for side, price in (("buy", "9.00"), ("sell", "11.00")):
            exchange.submit(commands.Quote(symbol="WXYZ", mpid=firm, side=side, qty=100, price=price))
        for number in range(count):
            names = {"symbol": "WXYZ", "mpid": f"{firm}{number}"}
            exchange.submit(commands.SupplementalMpid(**names, primary=firm))
            exchange.submit(commands.ItsTrade(**names, side="buy", qty=volume + 1000 * (number != 1), price="10.00"))

    def notices(caused):
        return [(event.mpid, event.reason) for event in caused if isinstance(event, events.Notice)]

    fourth = commands.SupplementalMpid(symbol="WXYZ", mpid="C3", primary="C")
    assert notices(exchange.submit(fourth)) == [("C3", "no_display_privilege")]
    assert notices(exchange.submit(commands.MarketMaker(symbol="WXYZ", mpid="D"))) == []
    assert notices(exchange.advance_to("2026-02-02 10:00")) == [
        ("B1", "no_display_privilege"),
        ("C3", "display_privilege"),
    ]


def test_an_erroneous_trade_is_voided(its):
    seen = its.check("""
        market_maker mpid=MMAA
        its_trade id=T mpid=MMAA side=buy qty=100 price=15.00
        review match=1
        > broken 1 clearly_erroneous
    """)
    assert seen[-1].rule == "5265(a)"


@pytest.mark.parametrize(
    ("market", "command", "name"),
    [
        ("nasdaq", commands.PreOpen(symbol="X", mpid="MMAA", low="10", high="10"), "pre_open"),
        ("naqcess", commands.Commitment(symbol="X", mpid="MMAA", venue="NYSE", side="buy", qty=100), "commitment"),
        ("naqcess", commands.Order(symbol="X", side="buy", qty=100, price="10", type="post_only"), "post_only"),
        ("naqcess", commands.Order(symbol="X", side="buy", qty=100, price="10", route="SCAN"), "route"),
        ("its", commands.Order(symbol="X", side="buy", qty=100, price="10", type="marker"), "marker"),
        ("its", commands.MarketMaker(symbol="X", mpid="MMAA", exposure=2000), "exposure"),
        ("its", commands.AcceptDirected(symbol="X", mpid="MMAA", firm="FIRM"), "accept_directed"),
        ("its", commands.CorporateAction(symbol="X", split="2:1"), "corporate_action"),
    ],
)
def test_what_belongs_to_another_market_is_rejected_by_name(market, command, name):
    (rejected,) = Exchange(market=market).submit(command)
    assert (rejected.reason, rejected.text.rpartition(": ")[2]) == ("other_market", name)

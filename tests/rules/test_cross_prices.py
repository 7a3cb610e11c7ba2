"""The price steps, allocation and indicators that Rules 4752(d) and 4754(b) share. Each plays at both crosses."""

from decimal import Decimal

import pytest
from support import day
from support.day import QUOTE, of

from crossbook import events

OPEN = {"KIND": "open", "MARKET": "type=moo", "LIMIT": "type=loo", "ONLY": "type=oio", "@CROSS": "@09:30"}
CLOSE = {"KIND": "close", "MARKET": "type=moc", "LIMIT": "type=loc", "ONLY": "type=io", "@CROSS": "@16:00"}


@pytest.fixture(params=[OPEN, CLOSE], ids=["open", "close"])
def both(request):
    def play(script, **listing):
        for word, meaning in request.param.items():
            script = script.replace(word, meaning)
        return day.both(script, **listing)

    return play


def test_a_most_shares(both):
    both(f"""{QUOTE}
        buy A 500 10.05 LIMIT
        sell B 200 10.02 LIMIT
        sell C 200 10.05 LIMIT
        @CROSS
        > cross KIND 500@10.05 A=500 ASK=100 B=200 C=200
        ? 10.01 100 400 buy 10.05 10.05
    """)


def test_b_least_imbalance(both):
    both("""
        @08:00 buy BID 100 9.90
        sell ASK 100 10.10
        buy A 300 10.05 LIMIT
        buy B 200 10.02 LIMIT
        sell C 300 9.95 LIMIT
        @CROSS
        > cross KIND 300@10.03 A=300 C=300
        > B cancelled 200 left_by_KIND
        ? 10.03 300 0 - 10.03 10.03
    """)


def test_c_the_entered_price_with_shares_left(both):
    both("""
        @08:00 buy BID 100 9.90
        sell ASK 100 10.10
        buy A 500 10.05 LIMIT
        sell B 300 9.95 LIMIT
        @CROSS
        > cross KIND 300@10.05 A=300 B=300
        > A cancelled 200 left_by_KIND
        ? 10.05 300 200 buy 10.05 10.05
    """)


@pytest.mark.parametrize(("ask", "price"), [("10.08", "10.03"), ("10.07", "10.025"), ("10.50", "10.05")])
def test_d_nearest_the_midpoint(both, ask, price):
    both(f"""
        @08:00 buy BID 100 9.98
        sell ASK 100 {ask}
        buy A 300 10.05 LIMIT
        sell B 300 9.99 LIMIT
        @CROSS
        > cross KIND 300@{price} A=300 B=300
    """)


def test_without_our_quote_the_nbbo_and_then_the_previous_close_decide(both):
    script = """
        @08:00 buy A 300 - MARKET
        sell B 300 - MARKET
        {}
        @CROSS
        > cross KIND 300@{} A=300 B=300
    """
    both(script.format("away ARCA 10.10 10.20", "10.15"))
    both(script.format("away ARCA - 10.20\nbuy BID 100 10.10", "10.15"))
    both(script.format("buy BID 100 9.90", "10.00"))


def test_e_the_threshold_holds_the_price(both):
    script = f"""{QUOTE}
        buy M 1000 - MARKET
        sell A 200 11.01 LIMIT
        sell B 700 11.02 LIMIT
        @CROSS
        > cross KIND 300@11.01 A=200 ASK=100 M=300
        > M cancelled 700 left_by_KIND
        > B cancelled 700 left_by_KIND
    """
    both(script, listing="NYSE")  # so that the mirror image sets off no short-sale test


def test_the_threshold_is_at_least_fifty_cents():
    script = """
        buy BID 100 1.99
        sell ASK 100 2.01
        buy M 300 - type=moc
        sell A 100 2.51 type=loc
        sell B 100 2.52 type=loc
        @16:00
        > cross close 200@2.51 A=100 ASK=100 M=200
        > M cancelled 100 left_by_close
        > B cancelled 100 left_by_close
    """
    day.check(script, prev_close="2.00")


def test_no_better_priced_book_order_is_left(both):
    both("""
        @08:00 buy BID 100 9.90
        sell ASK 100 10.10
        buy H 500 10.05 type=hidden
        sell M 200 - MARKET
        @CROSS
        > cross KIND 200@10.05 H=200 M=200
    """)


def test_priority_is_market_then_price_then_display_then_time(both):
    script = """
        @08:00 sell ASK 100 10.10
        buy H 100 10.00 type=hidden
        buy R 200 10.00 display_qty=100
        buy L 100 10.00 LIMIT
        buy B 100 10.00
        buy P 100 10.01 type=hidden
        buy Q 100 10.02 LIMIT
        buy M 100 - MARKET
        sell S {0} 10.00 LIMIT
        @CROSS
    """
    for count in range(1, 9):
        fills = [event.id for event in of(events.Executed, both(script.format(100 * count))) if event.id != "S"]
        assert sorted(fills) == sorted("MQPRLBHR"[:count])


def test_a_reserve_order_refills_after_the_cross(both):
    both("""
        @08:00 buy R 500 10.00 display_qty=100
        buy B 100 10.00
        sell M 100 - MARKET
        @CROSS book
        > cross KIND 100@10.00 M=100 R=100
        > R posted 400@10.00 shows 100@10.00 replenished
        > book bids B,R
    """)


def test_imbalance_only_orders_do_not_meet_each_other_or_the_book(both):
    both(f"""{QUOTE}
        buy A 100 10.05 ONLY
        sell B 100 9.95 ONLY
        @CROSS
        > A cancelled 100 left_by_KIND
        > B cancelled 100 left_by_KIND
    """)


def test_an_imbalance_only_order_takes_part_at_our_quote(both):
    both(f"""{QUOTE}
        sell I 500 9.50 ONLY
        buy M 300 - MARKET
        @CROSS
        > cross KIND 300@10.01 ASK=100 I=200 M=300
        > I cancelled 300 left_by_KIND
    """)


def test_an_imbalance_only_order_does_not_trade_inside_our_quote(both):
    both(f"""{QUOTE}
        sell I 500 9.50 ONLY
        buy L 300 10.00 LIMIT
        @CROSS
        > I cancelled 500 left_by_KIND
        > L cancelled 300 left_by_KIND
    """)


def test_a_minimum_that_the_cross_cannot_meet_stays_out(both):
    script = """
        @08:00 sell Q 500 10.00 min_qty=300
        sell S 500 10.01
        buy M {} - MARKET
        @CROSS
        > cross KIND {}
    """
    both(script.format(200, "200@10.01 M=200 S=200"))
    both(script.format(300, "300@10.00 M=300 Q=300"))


def test_one_sided_interest_has_no_cross_and_shows_as_market(both):
    seen = both("""
        @08:00 buy M 300 - MARKET
        @CROSS
        > M cancelled 300 left_by_KIND
    """)
    last = of(events.Imbalance, seen)[-1]
    assert (last.paired, last.imbalance, last.side, last.near, last.far) == (0, 300, "buy", None, None)
    assert last.market == "buy"


def test_the_far_price_leaves_out_the_book(both):
    seen = both(f"""{QUOTE}
        sell S 400 10.02
        buy M 500 - MARKET
        sell L 500 10.20 LIMIT
        @CROSS
        ? 10.01 100 400 buy 10.02 10.20
    """)
    last = of(events.Imbalance, seen)[-1]
    assert (last.near_outside, last.far_outside) == (Decimal("0.10"), Decimal("1.90"))


def test_a_book_alone_has_no_indicator_and_no_cross(both):
    assert not of((events.Imbalance, events.Cross), both(f"{QUOTE}\n@CROSS"))


def test_the_cross_ignores_away_quotes(both):
    both(f"""{QUOTE}
        away ARCA 9.98 10.02
        buy A 300 10.10 LIMIT
        sell B 200 10.10 LIMIT
        @CROSS
        > cross KIND 300@10.10 A=300 ASK=100 B=200
    """)


def test_prices_under_a_dollar_move_in_hundredths_of_a_cent():
    day.check(
        """
        buy BID 100 0.5000
        sell ASK 100 0.5100
        buy A 300 0.5090 type=loc
        buy B 100 0.5071 type=loc
        sell C 300 0.5010 type=loc
        @16:00
        > cross close 300@0.5072 A=300 C=300
        > B cancelled 100 left_by_close
        """,
        prev_close="0.50",
    )

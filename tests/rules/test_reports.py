"""What an execution report says: its fee, and nothing of the other side (Rule 4760)."""

from decimal import Decimal

from support.scenario import check

from crossbook import events


def executions(script, **listing):
    return [event for event in check(script, **listing) if isinstance(event, events.Executed)]


def test_the_taker_pays_and_the_maker_is_paid():
    maker, taker = executions("sell A 300 10.00\nbuy B 200 10.00")
    assert (maker.fee, taker.fee) == (Decimal("-0.40"), Decimal("0.60"))
    assert (maker.liquidity, taker.liquidity, maker.match, taker.match) == ("added", "removed", 1, 1)


def test_under_a_dollar_the_fee_is_a_share_of_the_value():
    maker, taker = executions("sell A 1000 0.5000\nbuy B 1000 0.5000", prev_close="0.50")
    assert (maker.fee, taker.fee) == (0, Decimal("1.50"))


def test_a_report_never_names_the_other_side():
    maker, taker = executions("sell FIRST 100 10.00 mpid=MMAA attributable=true\nbuy SECOND 100 10.00 mpid=MMBB")
    assert not any(name in repr(maker) for name in ("SECOND", "MMBB"))
    assert not any(name in repr(taker) for name in ("FIRST", "MMAA"))

"""Rule 4754. The price steps are in test_cross_prices.py."""

from decimal import Decimal

import pytest
from support.day import QUOTE, both, of, settings

from crossbook import Exchange, InputError, events

KINDS = [("moc", "-"), ("loc", "10.00"), ("io", "10.00")]


@pytest.mark.parametrize(("kind", "price"), KINDS)
def test_entry_windows(kind, price):
    last, late = ("15:59", "16:00") if kind == "io" else ("15:49", "15:50")
    seen = both(f"""
        @04:00 buy A 100 {price} type={kind}
        > A held awaits_close
        @{last}:59.999999999 buy B 100 {price} type={kind}
        > B held awaits_close
        @{late}
        buy C 100 {price} type={kind}
        > C rejected {kind}_window
    """)
    assert late in of(events.Rejected, seen)[0].text


@pytest.mark.parametrize(("kind", "price"), KINDS)
def test_cancel_windows(kind, price):
    both(f"""
        buy A 300 {price} type={kind}
        buy B 300 {price} type={kind}
        buy C 300 {price} type={kind}
        @15:49:59.999999999 cancel id=A
        > A cancelled 300 user_request
        @15:50 cancel id=B
        > B cancel_rejected {kind}_window
        reduce id=B qty=100
        > B cancel_rejected {kind}_window
        replace id=B new_id=D qty=100
        > B cancel_rejected {kind}_window
        > D rejected {kind}_window
        @15:54:59.999999999 cancel id=B error=true
        > B cancelled 300 user_request
        @15:55 cancel id=C error=true
        > C cancel_rejected {kind}_window
    """)


def test_only_an_imbalance_only_order_may_grow_after_the_cut_off():
    both("""
        buy A 300 10.00 type=io
        buy L 300 10.00 type=loc
        @15:58 replace id=A new_id=B qty=400 price=10.00
        > A replaced B
        > B held awaits_close
        replace id=L new_id=M qty=400
        > L cancel_rejected loc_window
        > M rejected loc_window
    """)


def test_indicators_follow_the_book():
    seen = both(f"""{QUOTE}
        buy M 300 - type=moc
        @15:50
        ? 10.01 100 200 buy 10.01 -
        @15:52:01 sell S 200 10.01
        @15:52:05
        ? 10.01 300 0 - 10.01 -
        @16:01
    """)
    times = [event.time[11:19] for event in of(events.Imbalance, seen)]
    assert (len(times), times[0], times[-1]) == (120, "15:50:00", "15:59:55")


def test_orders_that_end_with_the_market_take_part_first():
    both("""
        sell A 100 10.00 tif=mday
        sell B 100 10.00 tif=gtmc
        sell C 200 10.00 tif=mgtc
        sell D 100 10.00 tif=mday
        sell S 100 9.90 type=supplemental
        buy M 300 - type=moc
        @16:00
        > cross close 300@10.00 A=100 B=100 C=100 M=300
        > C held awaits_market_hours
        > D cancelled 100 expired
        > S cancelled 100 supplemental_hours
    """)


def test_pegs_take_part_and_then_end():
    both("""
        buy BID 100 10.00
        sell ASK 100 10.01
        sell P 300 - peg=midpoint
        buy M 200 - type=moc
        @16:00
        > cross close 200@10.005 M=200 P=200
        > P cancelled 100 peg_ended
    """)


def test_a_price_to_comply_order_takes_part_at_its_ranked_price():
    both("""
        away ARCA 9.95 10.05
        buy A 100 10.20
        sell M 100 - type=moc
        sell L 100 10.10 type=loc
        @16:00
        > cross close 100@10.045 A=100 M=100
        > L cancelled 100 left_by_close
    """)


def test_the_cross_sets_the_official_close_and_the_next_days_reference():
    seen = both("""
        buy A 100 10.40 type=loc
        sell B 100 10.40 type=loc
        @17:00 buy C 100 10.10
        sell D 100 10.10
        @2026-01-06T09:00 buy E 100 - type=moo
        sell F 100 - type=moo
        @09:30
        > cross open 100@10.40 E=100 F=100
    """)
    prices = [(event.kind, event.price) for event in of(events.OfficialPrice, seen)]
    assert prices[-2:] == [("close", Decimal("10.40")), ("open", Decimal("10.40"))]


def test_auxiliary_procedures_are_settings(tmp_path):
    text = """
        [rules.schedule]
        close_indicators_from = 15:40:00
        close_entry_cutoff = 15:41:00
        close_cancel_cutoff = 15:42:00
        close_error_cutoff = 15:43:00
        io_entry_cutoff = 15:44:00
        [rules.crosses]
        close_indicator_seconds = 60
        close_threshold_percent = 15
    """
    script = f"""{QUOTE}
        buy M 200 - type=moc
        sell L 100 11.51 type=loc
        @15:41 buy A 100 - type=moc
        > A rejected moc_window
        @15:42 cancel id=M
        > M cancel_rejected moc_window
        @15:43 cancel id=M error=true
        > M cancel_rejected moc_window
        @15:44 sell I 100 10.00 type=io
        > I rejected io_window
        @16:00
        > cross close 200@11.51 ASK=100 L=100 M=200
    """
    assert len(of(events.Imbalance, both(script, settings(tmp_path, text), listing="NYSE"))) == 20


@pytest.mark.parametrize("text", ["schedule.close_entry_cutoff = 15:39:59", "crosses.close_threshold_percent = 21"])
def test_auxiliary_procedures_have_limits(tmp_path, text):
    with pytest.raises(InputError, match="close_"):
        Exchange(settings(tmp_path, f"rules.{text}"))


def test_a_locking_midpoint_post_only_order_counts_at_the_next_tick():
    both("""
        buy BID 100 9.98
        sell ASK 100 10.02
        sell H 100 10.00 type=hidden
        buy P 100 - type=midpoint_post_only
        sell M 100 - type=moc
        @16:00
        > cross close 100@9.99 M=100 P=100
    """)

"""DOT and LIST orders in the opening, closing and re-opening of other markets."""

import pytest
from support.routing import play


@pytest.mark.parametrize(("listing", "venue"), [("NYSE", "NYSE"), ("AMEX", "AMEX"), ("ARCA", "NYSE")])
def test_dot_joins_the_nyse_open_and_then_scans(side, listing, venue):
    run = play(
        f"""
        security listing={listing}
        @09:00:00 away {venue} 9.90 10.01 ask_qty=100
        away BZX 9.90 10.02 ask_qty=100
        sell S 100 10.02
        buy R 400 10.02 route=DOT
        @09:30:01 clock
        """,
        side,
    )
    assert run.story("R") == [
        *(f"to {venue} 400@10.02", f"100@10.01/{venue}", f"back {venue} 300 unfilled"),
        *("100@10.02", "to BZX 100@10.02", "100@10.02/BZX", "posts 100@10.02"),
    ]
    assert all(event.time[11:19] == "09:30:00" for event in run.of("executed"))


def test_dot_for_the_open_that_comes_after_it_scans_at_once(side):
    run = play("security listing=NYSE \n away BZX 9.90 10.01 \n buy R 100 10.01 type=loo route=DOT", side)
    assert run.story("R") == ["to BZX 100@10.01", "100@10.01/BZX"]


def test_dot_on_close_waits_at_nyse_for_its_close(side):
    run = play(
        "security listing=NYSE \n away NYSE 9.90 10.01 \n buy R 100 - type=moc route=DOT \n @16:00:01 clock", side
    )
    assert run.story("R") == ["to NYSE 100@market", "100@10.01/NYSE"]
    assert run.of("executed")[0].time[11:19] == "16:00:00"


def test_child_orders_meet_each_other_in_an_auction():
    run = play(
        """
        security listing=NYSE
        @09:00:00 buy B 100 - type=moo route=DOT
        sell S 100 - type=moo route=LIST
        @09:30:01 clock
        """
    )
    assert run.fills("B") == run.fills("S") == ["100@10.00/NYSE"]


def test_list_follows_the_listing_market_through_the_day(side):
    run = play(
        """
        security listing=ARCA
        @09:00:00 away ARCA 9.90 10.01 ask_qty=100
        buy R 500 10.01 route=LIST
        @11:00:00 halt
        away ARCA 9.90 10.01 ask_qty=100
        resume
        @15:59:00 away ARCA 9.90 10.01 ask_qty=100
        @16:00:01 clock
        """,
        side,
    )
    assert run.story("R") == [
        *("to ARCA 500@10.01", "100@10.01/ARCA", "back ARCA 400 unfilled", "posts 400@10.01"),
        *("to ARCA 400@10.01", "100@10.01/ARCA", "back ARCA 300 unfilled", "posts 300@10.01"),
        *("to ARCA 300@10.01", "100@10.01/ARCA", "back ARCA 200 unfilled", "posts 200@10.01"),
    ]
    assert [event.time[11:19] for event in run.of("routed")] == ["09:00:00", "11:00:00", "15:58:00"]


def test_list_in_the_last_two_minutes_scans_and_then_joins_the_close(side):
    run = play(
        """
        security listing=NYSE
        @15:58:00 away BZX 9.90 10.01 ask_qty=100
        buy R 300 10.01 route=LIST tif=mday
        @16:00:01 clock
        """,
        side,
    )
    assert run.story("R") == [
        *("to BZX 100@10.01", "100@10.01/BZX", "to NYSE 200@10.01"),
        *("back NYSE 200 unfilled", "cancelled 200 expired"),
    ]


def test_list_after_the_close_only_posts(side):
    run = play("security listing=NYSE \n @16:30:00 away BZX 9.90 10.01 \n buy R 100 10.01 route=LIST", side)
    assert run.story("R") == ["posts 100@10.01"]


def test_list_in_our_own_symbol_uses_our_crosses(side):
    run = play(
        """
        @09:00:00 sell A 100 10.00 type=loo
        sell B 100 10.00 type=loc
        buy R 200 10.00 route=LIST
        @16:00:01 clock
        """,
        side,
    )
    assert run.fills("R") == ["100@10.00", "100@10.00"]
    assert ([event.kind for event in run.of("cross")], run.of("routed")) == (["open", "close"], [])


def test_a_cancel_recalls_an_order_from_an_auction(side):
    run = play("security listing=NYSE \n @09:00:00 buy R 100 10.01 route=LIST \n cancel id=R", side)
    assert run.story("R") == [
        *("to NYSE 100@10.01", "held request_awaits_route"),
        *("back NYSE 100 recalled", "cancelled 100 user_request"),
    ]


def test_a_halt_puts_off_the_listing_markets_open(side):
    run = play(
        """
        security listing=NYSE
        @09:00:00 away NYSE 9.90 10.01
        buy R 100 10.01 route=LIST
        halt
        @09:45:00 resume
        """,
        side,
    )
    assert run.story("R") == ["to NYSE 100@10.01", "100@10.01/NYSE"]
    assert run.of("executed")[0].time[11:19] == "09:45:00"

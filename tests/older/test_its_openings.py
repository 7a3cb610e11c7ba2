"""The pre-opening application."""

from decimal import Decimal

import pytest

from crossbook import Exchange, commands, events

CENT = Decimal("0.01")


class Desk:
    """One market maker, at nine in the morning."""

    def __init__(self, close="30.00", **security):
        self.exchange = Exchange(market="its", start="09:00")
        self.exchange.submit(commands.Security(symbol="XYZ", prev_close=close, **security))
        self.do(commands.MarketMaker)

    def do(self, kind, at=None, **fields):
        if at:
            self.exchange.advance_to(at)
        own = {"mpid": "MMAA"} if "mpid" in kind.__struct_fields__ else {}
        return self.exchange.submit(kind(symbol="XYZ", **own, **fields))

    def refusal(self, kind, at=None, **fields):
        return next((event.reason for event in self.do(kind, at, **fields) if isinstance(event, events.Rejected)), None)

    def open(self, at="09:30", **fields):
        return {event.venue: (event.bought, event.sold) for event in self.do(commands.ItsOpen, at, **fields)}


TABLES = [
    ("A", "14.99", {}, "0.10", "0.50"),
    ("A", "15.00", {}, "0.25", "0.50"),
    ("A", "49.99", {}, "0.25", "0.50"),
    ("A", "50.00", {}, "0.25", "1.00"),
    ("A", "100.00", {}, "0.25", "1.00"),
    ("A", "100.01", {}, "1.00", "2.00"),
    ("A", "100.01", {"options": True}, "0.25", "1.00"),
    ("B", "4.99", {}, "0.10", "0.50"),
    ("B", "5.00", {}, "0.25", "0.50"),
    ("B", "9.99", {}, "0.25", "0.50"),
    ("B", "10.00", {}, "0.25", "1.00"),
    ("B", "75.00", {}, "0.25", "1.00"),
    ("B", "75.01", {}, "1.00", "2.00"),
    ("B", "75.01", {"options": True}, "0.25", "1.00"),
    ("B", "75.01", {"kind": "etp"}, "0.25", "1.00"),
]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("network", "close", "more", "change", "width"), TABLES)
def test_the_tables_of_price_changes_and_ranges(network, close, more, change, width, sign):
    close, change, width = Decimal(close), Decimal(change), Decimal(width)
    desk = Desk(close, network=network, kind=more.get("kind", "stock"))
    desk.do(commands.ListedOptions, active="options" in more)
    assert desk.refusal(commands.ItsOpen, price=close + sign * (change + CENT)) == "notification_due"
    assert desk.refusal(commands.ItsOpen, price=close + sign * change) is None
    for reach, refusal in ((width + CENT, "bad_range"), (width, None)):
        low, high = sorted((close, close + sign * reach))
        assert desk.refusal(commands.PreOpen, low=low, high=high) == refusal


@pytest.mark.parametrize(("close", "straddles"), [("40.15", False), ("40.16", True), ("40.64", True), ("40.65", False)])
def test_the_example_of_a_range_that_straddles_the_close(close, straddles):
    refusal = Desk(close).refusal(commands.PreOpen, low="40.15", high="40.65")
    assert refusal == ("range_straddles_close" if straddles else None)


@pytest.mark.parametrize(
    ("price", "refusal"),
    [
        *((price, "cancellation_due") for price in ("29.75", "29.99")),
        *((price, None) for price in ("30.00", "30.25", "30.60")),
        *((price, "additional_due") for price in ("29.74", "30.61")),
    ],
)
def test_the_example_of_a_cancellation(price, refusal):
    desk = Desk()
    desk.do(commands.PreOpen, low="30.10", high="30.60")
    assert desk.refusal(commands.ItsOpen, "09:30", price=price) == refusal
    if refusal == "cancellation_due":
        assert desk.do(commands.PreOpenCancel)[0].text == "POA MMAA/XYZ CANCEL"
        assert desk.refusal(commands.ItsOpen, "09:31", price=price) is None


@pytest.mark.parametrize(("again", "opens"), [(None, 3), ("09:31:00", 3), ("09:33:00", 4)])
def test_waiting_periods(again, opens):
    desk = Desk()
    assert desk.do(commands.PreOpen, "09:30", id="N", low="30.10", high="30.60")[1].text == "POA MMAA/XYZ 30.10-30.60"
    if again:
        assert desk.do(commands.PreOpen, again, id="N", low="30.50", high="31.00")[1].reason == "additional"
    trade = {"side": "buy", "qty": 100, "price": "30.55"}
    assert desk.refusal(commands.ItsTrade, f"09:3{opens - 1}:59", **trade) == "waiting_period"
    assert desk.refusal(commands.Quote, **trade) == "waiting_period"
    assert desk.refusal(commands.ItsTrade, f"09:3{opens}:00", **trade) is None
    assert desk.refusal(commands.Quote, id="N", **trade) is None
    assert desk.refusal(commands.InboundResponse, venue="NYSE") == "already_open"


def test_a_tape_indication_may_be_wide_and_restarts_the_wait():
    desk = Desk()
    desk.do(commands.PreOpen, low="30.10", high="30.60")
    assert desk.refusal(commands.PreOpen, "09:30", low="29.00", high="33.00", indication=True) is None
    assert desk.refusal(commands.ItsOpen, "09:32:59", price="32.00") == "waiting_period"


def notified(**responses):
    desk = Desk()
    desk.do(commands.PreOpen, low="30.10", high="30.60")
    for venue, interest in responses.items():
        assert desk.refusal(commands.InboundResponse, venue=venue, interest=interest) is None
    return desk


@pytest.mark.parametrize(
    ("keep", "nyse", "arca", "own"), [(None, 700, 300, 1000), (0, 1300, 700, 0), (500, 1000, 500, 500)]
)
def test_the_opener_keeps_up_to_half_and_the_rest_goes_pro_rata(keep, nyse, arca, own):
    desk = notified(NYSE="SELL 0-2000 30.40", ARCA="sell 0-1000 30.30; BUY 500-0 MKT", AMEX="SELL 0-900 30.50")
    assert desk.refusal(commands.ItsOpen, "09:30", price="30.40", interest="BUY 1500-0 MKT", keep=1100) == "over_half"
    assert desk.open(price="30.40", interest="BUY 1800-0 MKT; SELL 300-0 30.40", keep=keep) == {
        "NYSE": (0, nyse),
        "ARCA": (500, arca),
        "AMEX": (0, 0),
        "NASDAQ": (1800, 300 + own),
    }


def test_the_latest_response_stands_and_the_opener_supplies_what_is_left():
    desk = notified(NYSE="BUY 0-5000 30.40")
    desk.do(commands.InboundResponse, venue="NYSE", interest="BUY 0-200 30.40")
    assert desk.open(price="30.40", interest="SELL 1000-0 MKT") == {"NYSE": (200, 0), "NASDAQ": (800, 1000)}


@pytest.mark.parametrize(("confirms", "chooses", "sold"), [(False, False, 0), (True, False, 500), (False, True, 500)])
def test_a_market_that_has_opened_must_confirm_its_response(confirms, chooses, sold):
    desk = notified(NYSE="SELL 0-1000 30.40")
    desk.do(commands.Away, venue="NYSE", bid="30.30", ask="30.50")
    if confirms:
        desk.do(commands.InboundResponse, venue="NYSE", confirm=True)
    assert desk.open(price="30.40", interest="BUY 1000-0 MKT", open_markets=chooses)["NYSE"] == (0, sold)


def test_a_second_look_comes_a_minute_before_the_opening():
    desk = notified(NYSE="SELL 0-500 30.39")
    paired = {"price": "30.40", "interest": "BUY 1000-0 MKT; SELL 1000-0 30.40"}
    (message,) = desk.do(commands.ItsOpen, "09:30", **paired)
    assert (message.venue, message.text) == ("NYSE", "POA MMAA/XYZ SECOND LOOK SELL 1000 30.39")
    assert desk.refusal(commands.ItsOpen, "09:30:59", **paired) == "waiting_period"
    assert desk.open("09:31", **paired) == {"NYSE": (0, 0), "NASDAQ": (1000, 1000)}


@pytest.mark.parametrize("interest", ["BUY 100 30.40", "BUY 150-0 30.40", "BUY 100-0 30.61", "HOLD 1-1 MKT"])
def test_bad_interest(interest):
    assert notified().refusal(commands.InboundResponse, venue="NYSE", interest=interest) == "bad_interest"


def responded():
    desk, response = Desk("40.00"), {"venue": "NYSE", "interest": "BUY 500-200 40.40"}
    assert desk.refusal(commands.PreOpenResponse, **response) == "venue_not_open"
    desk.do(commands.AwayPreOpen, venue="NYSE", low="40.15", high="40.65")
    assert desk.refusal(commands.Commitment, venue="NYSE", side="buy", qty=100) == "response_only"
    desk.do(commands.PreOpenResponse, venue="NYSE", interest="BUY 0-9000 40.40")
    assert desk.do(commands.PreOpenResponse, **response)[0].text == "POR (MMAA) BUY 500-200 40.40"
    desk.do(commands.Away, "09:35", venue="NYSE", bid="40.35", ask="40.45")
    assert desk.refusal(commands.PreOpenResponse, venue="NYSE") == "response_late"
    assert desk.refusal(commands.AwayReport, venue="NYSE", price="40.40", bought=800) == "beyond_obligation"
    return desk


@pytest.mark.parametrize(
    ("requests", "time", "refusal"),
    [
        (True, "2026-01-06 09:30:00", None),
        (True, "2026-01-06 09:30:01", "report_not_due"),
        (False, "2026-01-08 16:00:00", None),
        (False, "2026-01-08 16:00:01", "report_not_due"),
    ],
)
def test_the_time_for_a_report_of_participation(requests, time, refusal):
    desk = responded()
    if requests:
        desk.do(commands.ReportRequest, venue="NYSE")
    assert desk.refusal(commands.AwayReport, time, venue="NYSE", price="40.40", bought=700) == refusal


def test_a_firm_that_has_opened_may_respond_only_after_a_halt():
    desk, response = Desk(), {"venue": "NYSE", "interest": "BUY 100-0 MKT"}
    desk.do(commands.Quote, "09:31", side="buy", qty=100, price="30.00")
    desk.do(commands.AwayPreOpen, venue="NYSE", low="30.00", high="30.50")
    assert desk.refusal(commands.PreOpenResponse, **response) == "responder_open"
    desk.do(commands.Halt)
    assert desk.refusal(commands.PreOpenResponse, **response) is None

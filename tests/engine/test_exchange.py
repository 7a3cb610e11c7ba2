import datetime as dt
from decimal import Decimal

import pytest

import crossbook
from crossbook import CrossbookError, Exchange, InputError, commands, events

TIME = "2026-01-05T10:00:00.000000000"


def kinds(happened):
    return [type(event).__name__ for event in happened]


def test_a_trade_in_full():
    exchange = Exchange()
    exchange.sell("AAPL", 100, "10.01", id="S")
    price = Decimal("10.01")
    assert exchange.buy("AAPL", 60, 10.02, id="B") == [
        events.Accepted(TIME, "AAPL", "B"),
        events.Executed(TIME, "AAPL", "S", price, 60, "NASDAQ", 1, "added", Decimal("-0.12"), 40),
        events.Executed(TIME, "AAPL", "B", price, 60, "NASDAQ", 1, "removed", Decimal("0.18"), 0),
    ]
    assert exchange.book("AAPL").asks == (events.BookOrder("S", price, price, 40, 40),)


def test_the_short_calls_and_the_commands_do_the_same():
    short, long = Exchange(), Exchange()
    assert short.buy("xyz", 100, 10) == long.submit(commands.Order(symbol="XYZ", side="buy", qty=100, price="10"))
    assert short.sell("XYZ", 30, 9.5, "S", tif="ioc") == long.submit(
        commands.Order(id="S", symbol="XYZ", side="sell", qty=30, price=Decimal("9.50"), tif="ioc")
    )
    id = short.book("XYZ").bids[0].id
    long.book("XYZ")
    assert short.replace(id, price="9.99") == long.submit(commands.Replace(id=id, price=9.99))
    assert short.cancel(id) == long.submit(commands.Cancel(id=id))
    assert short.book("XYZ").bids == ()


def test_numbers_may_come_from_numpy():
    numpy = pytest.importorskip("numpy")

    def trade(shares, price):
        with Exchange() as exchange:
            away = commands.Away(venue="ARCA", symbol="XYZ", ask=price(10.01), ask_qty=shares(300))
            return exchange.submit(away) + exchange.buy("XYZ", shares(200), price(10.01), route="SCAN")

    happened = trade(numpy.int64, numpy.float64)
    assert happened == trade(int, float)
    assert (happened[-1].venue, happened[-1].qty) == ("ARCA", 200)


def test_the_clock_moves_only_when_told_and_never_back():
    exchange = Exchange(start="2026-01-06 15:59")
    exchange.buy("XYZ", 100, "10.00", "D", tif="mday")
    assert exchange.advance(dt.timedelta(seconds=59.5)) == []
    assert [(event.id, event.reason) for event in exchange.advance_to("16:00")] == [("D", "expired")]
    assert exchange.now == dt.datetime(2026, 1, 6, 16)
    with pytest.raises(InputError, match="backward"):
        exchange.advance(-1)


def test_an_id_is_taken_only_while_its_order_lives():
    exchange = Exchange()
    exchange.buy("XYZ", 100, "10.00", "A")
    assert [event.reason for event in exchange.buy("XYZ", 100, "9.00", "A")] == ["duplicate_id"]
    assert kinds(exchange.replace("A", price="10.001")) == ["CancelRejected", "Rejected"]
    assert [(event.id, event.qty) for event in exchange.cancel("A")] == [("A", 100)]
    assert [(event.id, event.reason) for event in exchange.cancel("A")] == [("A", "unknown_order")]
    assert kinds(exchange.buy("XYZ", 100, "9.00", "A")) == ["Accepted", "Posted"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda exchange: exchange.buy("XYZ", 1.5, "10"), "qty is a whole number"),
        (lambda exchange: exchange.buy("XYZ", 100, "ten"), "expected an amount"),
        (lambda exchange: exchange.buy("XYZ", 100, [10]), "expected an amount"),
        (lambda exchange: exchange.buy(5, 100, "10"), "symbol is text"),
        (lambda exchange: exchange.buy("XYZ", 100, "10", id=7), "id is text"),
        (lambda exchange: exchange.buy("XYZ", 100, "10", id="x" * 256), "longer than 255"),
        (lambda exchange: exchange.buy("XYZ", 100, "10", tif="never"), "tif is one of"),
        (lambda exchange: exchange.buy("XYZ", 100, "10", colour="red"), "colour"),
        (lambda exchange: exchange.submit(commands.Halt(symbol="XYZ", reason="whim")), "whim"),
        (lambda exchange: exchange.submit(commands.CorporateAction(symbol="XYZ", split="half")), "such as 3:2"),
        (lambda exchange: exchange.buy("XYZ", 100, "10", side="short"), "side is buy"),
        (lambda exchange: exchange.advance_to(5), "expected an Eastern time"),
        (lambda exchange: exchange.advance(1e20), "outside its range"),
        (lambda exchange: exchange.book("NOT A SYMBOL"), "not listed"),
    ],
)
def test_a_value_of_the_wrong_kind_is_an_error_that_changes_nothing(call, message):
    exchange = Exchange()
    with pytest.raises(InputError, match=message):
        call(exchange)
    assert kinds(exchange.buy("XYZ", 100, "10")) == ["Accepted", "Posted"]
    assert len(exchange.book("XYZ").bids) == 1


@pytest.mark.parametrize(
    ("qty", "price", "reason"), [(10**30, "10", "bad_size"), (-5, "10", "bad_size"), (100, "1e20", "bad_price")]
)
def test_a_number_out_of_range_is_rejected_by_its_rule(qty, price, reason):
    assert [event.reason for event in Exchange().buy("XYZ", qty, price)] == [reason]


def test_settings_are_a_file():
    with pytest.raises(InputError, match="config is the path of a TOML file, got a dict"):
        Exchange({"market": "its"})


def test_a_subclass_may_override_a_call():
    class Doubling(Exchange):
        def buy(self, symbol, qty, *rest, **terms):
            return super().buy(symbol, 2 * qty, *rest, **terms)

    assert Doubling().buy("XYZ", 100, "10", tif="gtc", type="hidden")[-1].qty == 200


def test_a_subclass_that_overrides_submit_sees_every_command():
    seen = []

    class Watching(Exchange):
        def submit(self, command):
            seen.append(command)
            return super().submit(command)

    exchange = Watching()
    exchange.buy("XYZ", 100, "10", "A")
    exchange.sell("XYZ", 100, "11", tif="ioc")
    exchange.replace("A", 50)
    exchange.cancel("A")
    assert kinds(seen) == ["Order", "Order", "Replace", "Cancel"]


def test_a_closed_exchange_says_so():
    with Exchange() as exchange:
        exchange.buy("XYZ", 100, "10")
    with pytest.raises(CrossbookError, match="closed"):
        exchange.buy("XYZ", 100, "10")


def test_every_public_name_loads():
    assert all(getattr(crossbook, name) for name in crossbook.__all__)

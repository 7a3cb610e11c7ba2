"""The book of a mock away market. Prices are in cents here, which the book does not mind."""

import pytest

from crossbook.router.away_book import NO_LEVEL, AwayBook

BUY, SELL = 1, -1


def ours(fills):
    return [(fill.order.child, fill.qty, fill.price) for fill in fills if fill.order.child]


def book_with(bids=(), asks=()):
    book = AwayBook()
    book.replace_interest(bids, asks, trades=True)
    return book


def rest(book, name, sign, qty, price):
    order = book.new_order(sign, price, qty, True, name)
    book.rest(order)
    return order


def test_price_ranks_first_then_display_then_time():
    book = AwayBook()
    rest(book, "first", SELL, 100, 1001)
    rest(book, "second", SELL, 100, 1001)
    rest(book, "best", SELL, 100, 1000)
    book.replace_interest([], [(1001, 30, 40)], trades=True)
    fills = book.take(book.new_order(BUY, 1001, 400, True, "taker"))
    assert [(fill.order.child, fill.qty, fill.price) for fill in fills if fill.added] == [
        ("best", 100, 1000),
        (None, 30, 1001),
        ("first", 100, 1001),
        ("second", 100, 1001),
        (None, 40, 1001),
    ]


def test_hidden_size_never_refills_the_display():
    book = book_with(asks=[(1001, 100, 400)])
    book.take(book.new_order(BUY, 1001, 150, True, "R"))
    assert book.quote(SELL) == (1001, 0, 350)


def test_the_next_displayed_price_is_quoted_ahead_of_hidden_shares():
    book = book_with(bids=[(1000, 100, 400), (999, 200, 0)])
    book.take(book.new_order(SELL, 1000, 100, True, "R"))
    assert book.quote(BUY) == (999, 200, 0)


def test_a_resting_child_is_not_quoted_and_fills_at_its_own_price():
    book = AwayBook()
    rest(book, "R", BUY, 300, 1002)
    assert book.quote(BUY) == NO_LEVEL
    assert ours(book.replace_interest([], [(1001, 500, 0)], trades=True)) == [("R", 300, 1002)]
    assert book.quote(SELL) == (1001, 200, 0)


def test_a_crossed_quote_does_not_trade_with_itself():
    book = book_with([(1005, 100, 0)], [(1000, 100, 0)])
    assert (book.quote(BUY), book.quote(SELL)) == ((1005, 100, 0), (1000, 100, 0))


@pytest.mark.parametrize(
    ("ask", "limit", "expected"),
    [(995, 1001, [995]), (980, 1001, [990]), (980, 985, []), (1002, 1005, []), (1001, 0, [1001])],
)
def test_bounds_keep_a_fill_inside_them(ask, limit, expected):
    book = book_with(asks=[(ask, 100, 0)])
    fills = book.take(book.new_order(BUY, limit, 100, True, "R"), (990, 1001))
    assert [price for _, _, price in ours(fills)] == expected


def test_an_auction_trades_the_most_shares_at_one_price_and_serves_market_orders_first():
    book = book_with(asks=[(1000, 100, 0), (1002, 200, 0), (1005, 500, 0)])
    waiting = [book.new_order(BUY, 1003, 300, True, "limit"), book.new_order(BUY, 0, 100, True, "market")]
    assert ours(book.auction(waiting, 0)) == [("market", 100, 1002), ("limit", 200, 1002)]
    assert book.quote(SELL) == (1005, 500, 0)


@pytest.mark.parametrize(("reference", "expected"), [(1000, [("B", 100, 1000), ("S", 100, 1000)]), (0, [])])
def test_market_orders_alone_cross_at_the_reference_price(reference, expected):
    book = AwayBook()
    waiting = [book.new_order(BUY, 0, 100, True, "B"), book.new_order(SELL, 0, 200, True, "S")]
    assert ours(book.auction(waiting, reference)) == expected

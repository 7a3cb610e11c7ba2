"""The away markets' own quoting, which only a live venue turns on."""

import pytest

from crossbook.core.command_writer import CommandWriter
from crossbook.core.directory import Directory
from crossbook.core.price import on_tick
from crossbook.core.settings.routing import Quoting, Routing
from crossbook.router.quoting import Quoter
from crossbook.router.router import Router

ROUTING = Routing(quoting=Quoting(enabled=True, volatility_percent=0.5))


def quoting(seed, close):
    writer, directory = CommandWriter(), Directory()
    router, quoter = Router(ROUTING, seed, writer, directory), Quoter(ROUTING, seed, directory)
    router.ledger.closes[directory.add("XYZ")] = close
    return router, writer, lambda: quoter.move(router.dispatcher, router.ledger, 0)


@pytest.mark.parametrize("close", [3, 9_990, 100_000, 1_999_000_000])
def test_quotes_move_stay_on_ticks_and_never_lock(close):
    router, _, move = quoting(1, close)
    best_bids = set()
    for _ in range(200):
        move()
        books = [router.dispatcher.market(venue).books[1] for venue in ROUTING.protection]
        bids, asks = ([price for book in books if (price := book.quote(sign)[0])] for sign in (1, -1))
        assert all(on_tick(price) for price in bids + asks)
        assert not (bids and asks) or max(bids) < min(asks)
        best_bids.add(max(bids, default=0))
    assert len(best_bids) > 1


def test_the_seed_decides_the_quotes():
    def written(seed):
        _, writer, move = quoting(seed, 100_000)
        move()
        return writer.take()

    assert written(1) == written(1) != written(2)


def test_nothing_is_quoted_in_a_halt_or_overnight():
    router, writer, move = quoting(1, 100_000)
    router.ledger.halted.add(1)
    move()
    router.ledger.halted.clear()
    router.ledger.phase = "closed"
    move()
    assert writer.take() == b""

"""The engine beside other people's answers."""

import os
import runpy
import subprocess
import sys

import pytest
from support.shared import shared_file

from crossbook import Exchange
from crossbook.events import Executed
from crossbook.venue.bench.workload import CANCEL, NEW, flow


def fills_of(messages):
    """Each as cents, shares, the maker's id and the taker's."""
    with Exchange() as exchange:
        for kind, is_sell, is_ioc, qty, id, cents, *_ in messages:
            if kind == NEW:
                enter = exchange.sell if is_sell else exchange.buy
                events = enter("XYZ", qty, cents / 100, str(id), tif="ioc" if is_ioc else "day")
            else:
                events = exchange.cancel(str(id)) if kind == CANCEL else exchange.replace(str(id), qty, cents / 100)
            sides = [event for event in events if isinstance(event, Executed)]
            for maker, taker in zip(sides[::2], sides[1::2], strict=True):
                yield int(maker.price * 100), maker.qty, int(maker.id), int(taker.id)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_fills_agree_with_liquibook(seed):
    liquibook = pytest.importorskip("liquibook")
    theirs, ids, orders = [], {}, {}

    class Listener(liquibook.OrderListener):
        def on_fill(self, taker, maker, qty, price):
            number = liquibook.SimpleOrder.order_id_.__get__
            theirs.append((price, qty, ids[number(maker)], ids[number(taker)]))

        def on_accept(self, *_):
            pass

        on_cancel = on_accept

    messages = flow(20_000, seed, resting=300)
    book, listener = liquibook.DepthOrderBook(), Listener()
    book.set_order_listener(listener)
    for kind, is_sell, is_ioc, qty, id, cents, _ in messages:
        if kind != NEW:
            book.cancel(orders[id])
        if kind != CANCEL:
            orders[id] = liquibook.SimpleOrder(not is_sell, cents, qty)
            ids[orders[id].order_id_] = id
            book.add(orders[id], liquibook.oc_immediate_or_cancel if is_ioc else 0)
    assert len(theirs) > 1000
    assert list(fills_of(messages)) == theirs


def test_the_reference_workload_gives_its_own_fills():
    messages, fills = runpy.run_path(str(shared_file("workload.py")))["generate"]()
    assert len(fills) == 98_227
    assert list(fills_of(messages)) == fills


@pytest.mark.parametrize("name", ["book", "orders", "day", "routing", "older-markets"])
def test_the_sample_cases_pass(name):
    checker = [sys.executable, shared_file("acceptance/check.py"), shared_file(f"acceptance/{name}.cases")]
    environment = os.environ | {"CROSSBOOK": f"{sys.executable} -m crossbook"}
    done = subprocess.run(checker, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout

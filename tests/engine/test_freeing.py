"""Orders and levels are hidden from the collector. Freeing them must touch no other memory, and not fill the stack."""

import os
import subprocess
import sys

import pytest

MANY_FINISHED_ORDERS = """
from crossbook import Exchange
with Exchange() as exchange:
    for number in range(300):
        exchange.buy("ZVZZT", 100, "10.00", id=str(number))
    for number in range(300):
        exchange.cancel(str(number))
"""
ORDERS_DEEP_IN_OTHER_OBJECTS = """
from crossbook.shards.order import Order
nest = []
for number in range(200):
    nest = [nest, Order(number, 0, 100, 0)]
del nest
"""
A_LONG_RUN_OF_EMPTY_LEVELS = """
import threading
from crossbook.shards.ladder import Ladder
from crossbook.shards.order import Order

def churn():
    ladder, orders = Ladder(), [Order(number, 0, 100, 0) for number in range(100_000)]
    for number, order in enumerate(orders):
        order.key = 10_000 + 100 * number
        ladder.link(order)
        if number == 40_000:
            for each in orders[:number]:
                ladder.shrink(each, 100)

threading.stack_size(256 << 10)
thread = threading.Thread(target=churn)
thread.start()
thread.join()
"""


@pytest.mark.parametrize(
    "program",
    [MANY_FINISHED_ORDERS, ORDERS_DEEP_IN_OTHER_OBJECTS, A_LONG_RUN_OF_EMPTY_LEVELS],
    ids=["finished orders", "nested orders", "empty levels"],
)
def test_freeing_harms_no_memory(program):
    environment = os.environ | {"PYTHONMALLOC": "debug"}
    ended = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")

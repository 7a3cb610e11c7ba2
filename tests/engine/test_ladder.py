import random

import pytest

from crossbook.shards.keys import NO_QUOTE
from crossbook.shards.ladder import Ladder
from crossbook.shards.order import Order


@pytest.mark.parametrize(("seed", "prices"), [(1, 10), (2, 300), (3, 20_000)])
def test_a_ladder_agrees_with_a_sorted_list(seed, prices):
    """The wide ranges make it use its signposts and prune its emptied levels."""
    rng, ladder, model = random.Random(seed), Ladder(), []
    for step in range(1, 6000):
        if model and rng.random() < (0.3 if step // 1000 % 2 == 0 else 0.7):
            best = max(range(len(model)), key=lambda place: model[place].key)
            order = model.pop(best if rng.random() < 0.3 else rng.randrange(len(model)))
            ladder.shrink(order, order.qty)
        else:
            order = Order(step, 0, 100, 0)
            order.key = 100 * rng.randint(2, prices)
            order.display = rng.choice((order.key, order.key, order.key - 100, 0))
            ladder.link(order)
            model.append(order)
        assert ladder.top == max((order.key for order in model), default=NO_QUOTE)
        if step % 100 == 0:
            ranked = sorted(model, key=lambda order: (-order.key, order.display != order.key, order.ref))
            assert [entry.ref for entry in ladder.entries()] == [order.ref for order in ranked]
            assert ladder.quote(1, True) == (max((order.display for order in model), default=0) or NO_QUOTE)

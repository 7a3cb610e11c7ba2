import random

from crossbook.core.names import OrderNames


def test_names_agree_with_a_dict_through_snapshots():
    rng, names, live, finished = random.Random(1), OrderNames(), {}, []
    for ref in range(1, 6000):
        id = f"O{rng.randrange(300)}"
        assert names.find(id) == ((live[id], 7) if id in live else (0, 0))
        if id in live:
            assert names.id_of(live[id]) == id
            names.finish(live[id], id)
            finished.append((live.pop(id), id))
        else:
            live[id] = ref << rng.choice((0, 20))
            names.add(live[id], id, 7)
        if rng.random() < 0.3:
            names.tidy()
        if ref % 1000 == 0:
            saved, names = names.snapshot(), OrderNames()
            names.restore(saved)
    names.tidy()
    assert [(ref, names.id_of(ref)) for ref, _ in finished[-1000:]] == finished[-1000:]
    assert not any(names.knows(ref) for ref, _ in finished[:-1100])

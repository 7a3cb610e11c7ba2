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


def test_any_text_is_an_id_of_its_own():
    ids = ["", "\0", "\0\0", "é", "e", "😀", "ab", "ba", *(f"{'x' * 200}{number}" for number in range(3000))]
    names = OrderNames()
    for ref, id in enumerate(ids, 1):
        names.add(ref, id, 7)
    for ref in range(1, len(ids), 2):
        names.finish(ref, ids[ref - 1])
    assert [names.find(id)[0] for id in ids] == [0 if ref % 2 else ref for ref in range(1, len(ids) + 1)]


def test_an_id_belongs_to_its_latest_order_but_never_to_an_action_in_its_place():
    names = OrderNames()
    names.add(1, "A", 7)
    names.add(2, "A", 7)
    names.name_action(3, "A", 7)
    names.finish(1, "A")
    names.finish(3, "A")
    assert (names.find("A"), names.id_of(1), names.id_of(3)) == ((2, 7), "A", "A")

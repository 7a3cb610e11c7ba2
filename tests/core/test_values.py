import datetime as dt
import random
from decimal import Decimal

import pytest

from crossbook import InputError
from crossbook.core import fields
from crossbook.core.clock import format_time, parse_time
from crossbook.core.intmap import IntMap
from crossbook.core.price import BAD_PRICE, dollars, to_price
from crossbook.core.settings.loading import load_settings

MONDAY = parse_time("2026-01-05 00:00", 0)


@pytest.mark.parametrize("value", ["0.3", Decimal("0.30"), 0.3, 0.1 + 0.2])
def test_a_price_means_what_it_prints_as(value):
    assert to_price(value) == fields.price(value) == 3000


def test_the_short_way_to_read_a_float_agrees_with_the_long_one():
    rng = random.Random(1)
    edges = [0.0, -1.0, 0.00004, 0.00005, 0.0001, 199_999.99, 199_999.9901, 200_000.0, 1e20]
    for value in edges + [round(10 ** rng.uniform(-4, 5.4), rng.randrange(7)) for _ in range(5000)]:
        assert fields.price(value) == to_price(value)


@pytest.mark.parametrize("value", ["0", "-1", "0.00001", "200000"])
def test_a_number_that_is_no_price_is_marked_as_such(value):
    assert to_price(value) == BAD_PRICE


@pytest.mark.parametrize("value", ["ten", "", float("nan"), float("inf"), "1e99", True])
def test_what_is_no_number_is_an_error(value):
    with pytest.raises(InputError, match="expected an amount"):
        to_price(value)


def test_true_is_not_taken_for_one():
    assert fields.price(1) == 10_000
    with pytest.raises(InputError, match="expected an amount"):
        fields.price(True)
    with pytest.raises(InputError, match="qty is a whole number of shares, got True"):
        fields.shares("qty", True)


def test_prices_print_in_cents_unless_they_need_more():
    assert [str(dollars(price)) for price in (100_000, 100_050, 1234)] == ["10.00", "10.005", "0.1234"]


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("09:30:00.25", "2026-01-05T09:30:00.250000000"),
        ("9:30 AM", "2026-01-05T09:30:00.000000000"),
        ("12:00:00.000000001 am", "2026-01-05T00:00:00.000000001"),
        ("1/6/2026 4:00 PM", "2026-01-06T16:00:00.000000000"),
        ("06.01.2026 16:00", "2026-01-06T16:00:00.000000000"),
        (dt.datetime(2026, 7, 1, 13, 30, tzinfo=dt.UTC), "2026-07-01T09:30:00.000000000"),
        (dt.datetime(2026, 1, 5, 14, 30, tzinfo=dt.UTC), "2026-01-05T09:30:00.000000000"),
    ],
)
def test_times_as_people_write_them(value, expected):
    assert format_time(parse_time(value, MONDAY)) == expected


@pytest.mark.parametrize("value", ["25:00", "13:00 PM", "noon", "2026-02-30 10:00", "1900-01-01 10:00"])
def test_a_time_that_cannot_be_is_an_error(value):
    with pytest.raises(InputError):
        parse_time(value, MONDAY)


def test_the_integer_table_agrees_with_a_dict():
    rng, table, model = random.Random(1), IntMap(), {}
    for step in range(1, 20_000):
        key = rng.randrange(1, 500) << rng.choice((0, 16, 40))
        if rng.random() < 0.5:
            table.put(key, step)
            model[key] = step
        else:
            assert table.pop(key) == model.pop(key, 0)
    assert dict(table.items()) == model


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[rules.fees]\ntaek = 1", "rules.fees: unknown key `taek`"),
        ("[rules.fees]\ntake = 5", "`take` must be from 0 to 1"),
        ("[live]\nshards = 'two'", "live.shards"),
        ("version = 2", "settings version 2 is not known"),
        ("[rules", "not valid TOML"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_settings(tmp_path / "s.toml")

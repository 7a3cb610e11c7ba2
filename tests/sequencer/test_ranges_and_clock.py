import pytest
from support.live import wait_for

from crossbook.core.clock import HOUR, SECOND
from crossbook.core.errors import InputError
from crossbook.core.settings.live import Live
from crossbook.sequencer.live_clock import LiveClock
from crossbook.sequencer.ranges import balanced_bounds, starting_bounds
from crossbook.sequencer.snapshots import Manifest


@pytest.mark.parametrize(
    ("weights", "shards", "bounds"),
    [
        ({"A": 1, "B": 1, "C": 1, "D": 1}, 1, []),
        ({"A": 1, "B": 1, "C": 1, "D": 1}, 2, ["C"]),
        ({"A": 100, "B": 1, "C": 1, "D": 1, "E": 1}, 3, ["B", "D"]),
        ({"A": 1, "B": 1, "C": 1, "D": 100}, 3, ["C", "D"]),
        ({"AAPL": 1}, 2, ["N"]),
    ],
)
def test_ranges_have_about_equal_weight_and_none_is_empty(weights, shards, bounds):
    assert balanced_bounds(weights, shards) == bounds


def test_ranges_come_from_the_settings_the_symbols_or_the_load():
    snapshot = Manifest(symbols=("D", "C", "B", "A"), loads=(0, 0, 0, 500))
    assert starting_bounds(Live(ranges=("Q",)), snapshot) == ["Q"]
    assert starting_bounds(Live(), snapshot) == ["C"]
    assert starting_bounds(Live(balance="load"), snapshot) == ["B"]


def test_the_clock_pauses_jumps_and_speeds_up_but_never_goes_back():
    clock = LiveClock(HOUR, paused=True)
    assert clock.now() == HOUR
    clock.change(2 * HOUR, 1000.0, None)
    assert (clock.now(), clock.seconds_until(2 * HOUR + SECOND, 5.0)) == (2 * HOUR, 5.0)
    with pytest.raises(InputError, match="never goes back"):
        clock.change(HOUR, None, None)
    clock.change(None, None, False)
    assert clock.seconds_until(3 * HOUR, 5.0) <= 3.6
    later = wait_for(lambda: clock.now() > 2 * HOUR + 10 * SECOND and clock.now())
    clock.set(HOUR, 1.0, False)
    assert clock.now() == later


@pytest.mark.parametrize("speed", [0.0, -1.0, float("nan"), float("inf")])
def test_a_speed_must_be_positive_and_finite(speed):
    with pytest.raises(InputError, match="the speed must be over 0"):
        LiveClock(HOUR).change(None, speed, None)

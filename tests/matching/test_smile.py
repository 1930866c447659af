import numpy as np
import pytest

from o2pdb.matching.smile import find_smile, frame_of

NO_FRONT = np.zeros((0, 2))


def smiling(points, bow=60):
    """The sides of a gel of 1000 pixels lag by `bow` at its bottom, and by less further up."""
    x, y = points.T
    return np.column_stack([x, y - bow * (x / 500 - 1) ** 2 * (0.4 + 0.6 * y / 1000)])


def trains(rng, rise):
    starts = rng.uniform(20, 940, (150, 1, 2)) + np.arange(3)[:, None] * [12, 12 * rise]
    return np.vstack([*starts, rng.uniform(0, 1000, (500, 2))]) + rng.normal(0, 0.2, (950, 2))


@pytest.mark.parametrize("rise", [0, 0.08])
def test_trains_give_the_curve_and_their_own_rise_is_no_tilt(rise):
    spots = smiling(trains(np.random.default_rng(1), rise))
    tilt, bow, *_ = find_smile(frame_of(spots), spots, 2, NO_FRONT).at_bottom
    assert bow == pytest.approx(-58, abs=8)
    assert abs(tilt) < 8  # the rise would make it 40


def test_a_front_gives_the_tilt_too_whatever_sticks_to_it():
    spots = np.random.default_rng(2).uniform(0, 1000, (600, 2))
    front = smiling(np.column_stack([np.linspace(0, 1000, 41), np.full(41, 1000)]))
    front[:, 1] += 0.03 * front[:, 0] - 40 * (np.arange(41) // 3 == 4)
    tilt, bow, *_ = find_smile(frame_of(spots), spots, 2, front).at_bottom
    assert (tilt, bow) == pytest.approx((15, -59), abs=3)


@pytest.mark.parametrize("seed", range(10))
def test_scattered_spots_show_no_smile(seed):
    spots = np.random.default_rng(seed).uniform(0, 1000, (100 + 300 * seed, 2))
    assert find_smile(frame_of(spots), spots, 2, NO_FRONT) is None

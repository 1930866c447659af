from itertools import combinations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from o2pdb.plots.maps.leaders import lay_out

FRAME, SIZE = np.array([450.0, 400.0]), np.array([16.0, 7.0])


def laid(spots, darkness=lambda points: np.zeros(points.shape[:-1])):
    return lay_out(spots, np.tile(SIZE, (len(spots), 1)), 2, FRAME, darkness)


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(1, 60))
def test_nothing_touches_by_matplotlibs_own_geometry(seed, count):
    spots = (
        np.random.default_rng(seed).normal(FRAME * [0.8, 0.5], 50, (count, 2)).clip(1, FRAME - 1)
    )
    leaders, clashing = laid(spots)
    boxes = [Bbox([at - SIZE / 2, at + SIZE / 2]) for at in leaders.centres]
    lines = [Path(ends) for ends in zip(leaders.starts, leaders.ends, strict=True)]
    assert clashing == 0
    assert all((box.min >= 0).all() and (box.max <= FRAME).all() for box in boxes)
    assert not any(box.count_contains(spots) for box in boxes)
    for a, b in combinations(range(count), 2):
        assert not boxes[a].overlaps(boxes[b])
        assert not lines[a].intersects_path(lines[b], filled=False)
        assert not lines[a].intersects_bbox(boxes[b], filled=False)
        assert not lines[b].intersects_bbox(boxes[a], filled=False)


def test_a_label_keeps_off_the_stain():
    leaders, _ = laid(np.array([[200.0, 200.0]]), lambda points: 1.0 * (points[..., 1] < 210))
    assert leaders.centres[0, 1] - SIZE[1] / 2 > 208


def test_labels_without_room_are_counted():
    spots = np.random.default_rng(0).uniform(0, 30, (12, 2))
    sizes, frame = np.tile(SIZE, (12, 1)), np.array([30.0, 30.0])
    assert lay_out(spots, sizes, 2, frame, lambda points: np.zeros(points.shape[:-1]))[1] > 0

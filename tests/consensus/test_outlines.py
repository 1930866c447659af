import numpy as np
from skimage.measure import points_in_poly

from o2pdb.consensus.outlines import outlines
from support.canvases import pattern_of
from support.spots import gaussians

TRAIN = [(45 + 6 * n, 60, 2, 2, height) for n, height in enumerate((30, 100, 300, 80, 20))]
ROWS = [*TRAIN, (20, 20, 2, 2, 60), (100, 100, 3, 2, 60)]


def enclosed(rspot_ids):
    """Each outline's Rspot, and the spots whose centres lie within it."""
    ids, lines = outlines(pattern_of(ROWS, gaussians(ROWS)), np.array(rspot_ids))
    inside = [np.flatnonzero(points_in_poly(np.array(ROWS)[:, :2], line)) for line in lines]
    return sorted(zip(ids.tolist(), map(np.ndarray.tolist, inside), strict=True))


def test_each_spot_of_a_train_has_an_outline_around_its_own_centre_alone():
    assert enclosed(range(1, 8)) == [(n + 1, [n]) for n in range(7)]


def test_merged_parts_share_an_outline_if_they_touch_and_a_removed_one_has_none():
    assert enclosed([0, 1, 1, 2, 3, 4, 4]) == [(1, [1, 2]), (2, [3]), (3, [4]), (4, [5]), (4, [6])]

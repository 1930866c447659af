from concurrent.futures import ThreadPoolExecutor

import numpy as np

from o2pdb.consensus.alignment.poses import Slab, first_poses
from o2pdb.consensus.alignment.together import align
from support.canvases import source
from support.spots import gaussians

SIDE = 320
SLAB = Slab((0, 0, SIDE - 1, SIDE - 1), "upright", 2.0)
POINTS = np.random.default_rng(0).uniform(25, SIDE - 25, (260, 2))
HEIGHTS = np.random.default_rng(1).uniform(20, 120, len(POINTS))


def gel(points, seed):
    rows = [(*point, 2, 2, height) for point, height in zip(points, HEIGHTS, strict=False)]
    return source(gaussians(rows, (SIDE, SIDE), seed=seed))


def aligned(*gels):
    """Each gel is a list of its channels' spots. The first guess is that nothing has moved."""
    canvas, poses = first_poses([SLAB] * len(gels), 0, [(POINTS, POINTS)] * len(gels))
    sources = [[gel(each, seed) for each in channels] for seed, channels in enumerate(gels)]
    with ThreadPoolExecutor(1) as executor:
        return [each for channels in align(canvas, poses, sources, executor) for each in channels]


def misses(one, other, on_one, on_other):
    return np.hypot(*(other.mesh(one.mesh.back(on_one)) - on_other).T)


def waved(seed):
    phases = np.random.default_rng(seed).uniform(0, 7, 2)
    return POINTS + 3 * np.sin(POINTS[:, ::-1] / 60 + phases)


def test_known_warps_are_found_also_for_gels_beyond_the_founders():
    spots = [waved(seed) for seed in range(10)]
    placements = aligned(*([each] for each in spots))
    for placement, own in zip(placements[1:], spots[1:], strict=True):
        assert np.quantile(misses(placements[0], placement, spots[0], own), 0.95) < 0.8
        assert not len(placement.doubtful_boxes())


def test_a_margin_that_lies_many_spots_widths_off_is_found():
    points = POINTS[(POINTS[:, 0] < 170) | (POINTS[:, 0] > 235) & (POINTS[:, 0] < 285)]
    is_margin = points[:, 0] > 200
    drifted = points + np.outer(is_margin, (18, 0))
    one, _, other = aligned([points], [points], [drifted])
    assert np.quantile(misses(one, other, points, drifted)[is_margin], 0.9) < 1.5


def test_the_region_whose_spots_meet_no_others_is_doubtful_on_that_gel_alone():
    strange = POINTS.copy()
    is_corner = (POINTS > 170).all(axis=1)
    strange[is_corner] = np.random.default_rng(2).uniform(170, SIDE - 25, (is_corner.sum(), 2))
    *sound, odd = aligned([POINTS], [POINTS], [POINTS], [POINTS], [strange])
    assert not any(len(each.doubtful_boxes()) for each in sound)
    assert odd.doubtful_boxes()[:, :2].min() > 150


def test_channels_that_lie_two_pixels_apart_are_brought_together():
    shifted = POINTS + np.array([1.6, -1.2])
    standard, channel, _ = aligned([POINTS, shifted], [waved(1)])
    assert misses(standard, channel, POINTS, shifted).max() < 0.3

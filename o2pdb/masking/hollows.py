"""Hollow spots: where silver stain is overloaded, the middle of a spot turns pale."""

import numpy as np

from o2pdb.imaging.rays import along_rays, first_below
from o2pdb.masking.mask import Cover
from o2pdb.masking.pixels import cover_polygon
from o2pdb.masking.relief import Relief

_RAYS = 16
_STEP, _REACH = 0.25, 16  # in spot SDs
_LEAST_SIDE = 3  # likewise

_LEAST_DEPTH, _LEAST_DEPTH_NOISES = 0.02, 6  # below the rim: as a share of it, and in noise SDs
_EVEN_RIM = 0.75  # its lowest over its highest. A gap among spots is ringed by summits and passes.
_LEAST_SHELTER = 0.5  # the depth below the lowest of the rim, over that below its median
_PAST_RIM = 0.85  # of its height
_WIDEST_SHOULDER = 1.5  # from the rim to there, over the median; more is a neighbour
_MOST_OBLONG = 3  # the rim's longest radius over its shortest
_FALLING = 0.7  # the share of the rays on which the spot falls to half beyond its rim
_LEAST_FLANK = 1.1  # the way from the rim down to half its height, in spot SDs: a bubble's is less


def cover_hollows(relief: Relief, covers: np.ndarray) -> None:
    for box, is_dark in relief.dark_patches(covers, _LEAST_SIDE * relief.sigma):
        for pit in _pits(relief.flat[box], is_dark):
            if (rim := _rim(relief, pit + np.array([box[1].start, box[0].start]))) is not None:
                cover_polygon(covers, rim, Cover.HOLLOW)


def _pits(patch: np.ndarray, is_dark: np.ndarray) -> np.ndarray:
    """The middle of each basin that the dark pixels enclose."""
    inner = patch[1:-1, 1:-1]
    is_low = (inner < patch[:-2, 1:-1]) & (inner <= patch[2:, 1:-1])
    if not (is_low & (inner < patch[1:-1, :-2]) & (inner <= patch[1:-1, 2:])).any():
        return np.zeros((0, 2))
    from scipy import ndimage
    from skimage.morphology import reconstruction

    flooded = np.where(ndimage.binary_fill_holes(is_dark), patch.max(), patch)
    flooded[[0, -1]], flooded[:, [0, -1]] = patch[[0, -1]], patch[:, [0, -1]]
    depths = reconstruction(flooded, patch, "erosion") - patch
    basins, count = ndimage.label(depths > 0)
    return np.reshape(ndimage.center_of_mass(depths, basins, range(1, count + 1)), (-1, 2))[:, ::-1]


def _rim(relief: Relief, pit: np.ndarray) -> np.ndarray | None:
    """The corners of a ring just outside the rim of a pit, if it is that of one spot."""
    steps = relief.sigma * np.arange(0, _REACH, _STEP)
    profiles = along_rays(relief.flat, pit[None], _RAYS, steps[1], len(steps))[0]
    highest = np.maximum.accumulate(profiles, axis=1)
    has_risen = highest > profiles[:, :1] + relief.fine_noise * _LEAST_DEPTH_NOISES
    is_past = has_risen & (profiles < _PAST_RIM * highest)
    ends = np.where(is_past.any(axis=1), is_past.argmax(axis=1), len(steps))
    crests = np.where(np.arange(len(steps)) < ends[:, None], profiles, -np.inf).argmax(axis=1)
    heights, radii = profiles[np.arange(_RAYS), crests], steps[crests]
    depth = heights.min() - profiles[0, 0]
    beyond = np.where(steps > radii[:, None], profiles, heights[:, None])
    flanks = steps[1] * first_below(beyond, heights / 2) - radii
    if (
        depth < max(_LEAST_DEPTH * heights.min(), _LEAST_DEPTH_NOISES * relief.fine_noise)
        or depth < _LEAST_SHELTER * (np.median(heights) - profiles[0, 0])
        or heights.min() < _EVEN_RIM * heights.max()
        or radii.max() > _MOST_OBLONG * radii.min()
        or np.isfinite(flanks).mean() < _FALLING
        or np.median(flanks) < _LEAST_FLANK * relief.sigma
    ):
        return None
    shoulders = steps[1] * first_below(beyond, _PAST_RIM * heights) - radii
    radii += np.minimum(shoulders, _WIDEST_SHOULDER * np.median(shoulders))
    angles = 2 * np.pi * np.arange(_RAYS) / _RAYS
    return pit + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])

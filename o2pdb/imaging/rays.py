"""Profiles along rays that run out from points of an image."""

import numpy as np

from o2pdb.imaging.resample import along_lines


def along_rays(
    image: np.ndarray, points: np.ndarray, count: int, step: np.ndarray | float, length: int
) -> np.ndarray:
    """`length` values, `step` apart, on `count` rays from each point: (points, rays, length).

    Each point may have a step of its own. The first ray runs along x, and the second half of them
    is opposite to the first.
    """
    angles = 2 * np.pi * np.arange(count) / count
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    steps = np.broadcast_to(step, len(points))[:, None, None] * ways
    profiles = along_lines(image, np.repeat(points, count, axis=0), steps.reshape(-1, 2), length)
    return profiles.reshape(len(points), count, length)


def first_below(profiles: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """After how many steps each profile falls below its level; infinite if it never does."""
    after = np.argmax(profiles < levels[..., None], axis=-1)
    flat, at = (
        profiles.ravel(),
        after + profiles.shape[-1] * np.arange(after.size).reshape(after.shape),
    )
    low, high = flat[at] - levels, flat[at - (after > 0)] - levels
    back = np.divide(low, high - low, out=np.zeros_like(low), where=high > low)
    return np.where(low < 0, after + back, np.inf)

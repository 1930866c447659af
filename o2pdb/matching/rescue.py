"""Finding the parts of a gel that a warp has lost, and the shift that brings each back.

Growth stalls at a sharp bend or a wide gap, or settles there on chance matches. Beyond it the
spots are still displaced alike, which several of them can show together though none can alone.
"""

import numpy as np

from o2pdb.kernels.neighbours import nearest, nearest_one
from o2pdb.matching.cloud import Cloud

_NEIGHBOURS = 7
_SHIFTS = 10  # tried for each spot
_MOST_SPOTS = 150
_LEAST_SCORE = 5.0


def rescue(
    r: Cloud, s: Cloud, mapped: np.ndarray, support: np.ndarray, noise: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return new matches as indices into `r` and `s`, and the spots of `s` to match afresh.

    `mapped` is where the warp puts the spots of `s`, and `support` how well each then fits.
    """
    around = s.neighbours[:, : _NEIGHBOURS + 1]
    local = support[around].mean(axis=1)
    is_lost = local < 0.3 * np.quantile(local, 0.75)
    lost = np.flatnonzero(is_lost & (support < 1))
    lost = lost[np.argsort(-s.level[lost], kind="stable")[:_MOST_SPOTS]]
    if not len(lost):
        return lost, lost, is_lost

    partners = nearest(r.points, mapped[lost], _SHIFTS)[1]
    shifts = r.points[partners] - mapped[lost, None]
    arms = mapped[around[lost, 1:]] - mapped[lost, None]
    # Axes: lost spot, shift, neighbour.
    miss, landed = nearest_one(r.points, r.points[partners][:, :, None] + arms[:, None])
    variance = noise**2 + (0.045 * np.linalg.norm(arms, axis=2)[:, None]) ** 2
    odds = np.exp(-0.5 * miss**2 / variance) / (2 * np.pi * variance * r.crowding[landed])
    score = (
        np.log(0.5 + 0.5 * odds).sum(axis=2)
        - np.maximum(support[around[lost]], 0).sum(axis=1)[:, None]
    )
    score[np.linalg.norm(shifts, axis=2) < 2 * noise] = -np.inf

    rows = np.flatnonzero(score.max(axis=1) > _LEAST_SCORE)
    rows = rows[np.argsort(-score[rows].max(axis=1), kind="stable")]
    best = score[rows].argmax(axis=1)
    agrees = np.column_stack([np.ones(len(rows), bool), odds[rows, best] > 3])
    r_new = np.column_stack([partners[rows, best], landed[rows, best]])[agrees]
    s_new = np.column_stack([lost[rows], around[lost[rows], 1:]])[agrees]
    for side in range(2):
        first = np.sort(np.unique((r_new, s_new)[side], return_index=True)[1])
        r_new, s_new = r_new[first], s_new[first]
    afresh = np.zeros(len(s), bool)
    afresh[s.neighbours[s_new]] = True
    afresh &= is_lost
    afresh[s_new] = True
    return r_new, s_new, afresh

"""Finding the parts of a gel that a warp has lost, and the shift that brings each back.

Growth stalls at a sharp bend or a wide gap, or settles there on chance matches. Beyond it the
spots are still displaced alike, which several of them can show together though none can alone.
"""

import numpy as np

from o2pdb.kernels.neighbours import nearest, nearest_one
from o2pdb.matching.cloud import Cloud

_NEIGHBOURS = 7

# A spot is lost where the mean support around it is below a share of that in the better parts.
_LOST_SHARE = 0.3
_BETTER_QUANTILE = 0.75
_WELL_SUPPORTED = 1  # a spot with this much support of its own is not shifted
_MOST_SPOTS = 150  # the strongest of the lost ones are tried

_SHIFTS = 10  # tried for each spot
_LEAST_SHIFT = 2  # in SDs of the scatter
_SD_PER_DISTANCE = 0.045  # of a neighbour's position, as the warp may be strained too
_HAS_PARTNER = 0.5  # prior probability
_LEAST_SCORE = 5.0  # gain in support
_LEAST_NEIGHBOUR_ODDS = 3  # for it to be matched along with the spot


def rescue(
    r: Cloud, s: Cloud, mapped: np.ndarray, support: np.ndarray, noise: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return new matches as indices into `r` and `s`, and the spots of `s` to match afresh.

    `mapped` is where the warp puts the spots of `s`, and `support` how well each then fits.
    """
    around = s.neighbours[:, : _NEIGHBOURS + 1]
    local = support[around].mean(axis=1)
    is_lost = local < _LOST_SHARE * np.quantile(local, _BETTER_QUANTILE)
    lost = np.flatnonzero(is_lost & (support < _WELL_SUPPORTED))
    lost = lost[np.argsort(-s.level[lost], kind="stable")[:_MOST_SPOTS]]
    if not len(lost):
        return lost, lost, is_lost

    partners = nearest(r.points, mapped[lost], _SHIFTS)[1]
    shifts = r.points[partners] - mapped[lost, None]
    arms = mapped[around[lost, 1:]] - mapped[lost, None]
    # Axes: lost spot, shift, neighbour.
    miss, landed = nearest_one(r.points, r.points[partners][:, :, None] + arms[:, None])
    variance = noise**2 + (_SD_PER_DISTANCE * np.linalg.norm(arms, axis=2)[:, None]) ** 2
    odds = np.exp(-0.5 * miss**2 / variance) / (2 * np.pi * variance * r.crowding[landed])
    shifted_support = np.log(1 - _HAS_PARTNER + _HAS_PARTNER * odds).sum(axis=2)
    present_support = np.maximum(support[around[lost]], 0).sum(axis=1)
    score = shifted_support - present_support[:, None]
    score[np.linalg.norm(shifts, axis=2) < _LEAST_SHIFT * noise] = -np.inf

    rows = np.flatnonzero(score.max(axis=1) > _LEAST_SCORE)
    rows = rows[np.argsort(-score[rows].max(axis=1), kind="stable")]
    best = score[rows].argmax(axis=1)
    agrees = np.column_stack([np.ones(len(rows), bool), odds[rows, best] > _LEAST_NEIGHBOUR_ODDS])
    r_new = np.column_stack([partners[rows, best], landed[rows, best]])[agrees]
    s_new = np.column_stack([lost[rows], around[lost[rows], 1:]])[agrees]
    r_new, s_new = _first_claims(r_new, s_new)
    afresh = np.zeros(len(s), bool)
    afresh[s.neighbours[s_new]] = True
    afresh &= is_lost
    afresh[s_new] = True
    return r_new, s_new, afresh


def _first_claims(r_index: np.ndarray, s_index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep the first match of each spot of the Rsample, and of those the first of the sample's."""
    kept = np.arange(len(r_index))
    for side in (r_index, s_index):
        _, firsts = np.unique(side[kept], return_index=True)
        kept = kept[np.sort(firsts)]
    return r_index[kept], s_index[kept]

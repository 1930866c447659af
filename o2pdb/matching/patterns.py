"""First correspondences: spots whose neighbours form the same pattern, and agree on it.

Positions are complex numbers here, so that a turn with a change of scale is one factor.
"""

import numpy as np
from scipy import sparse

from o2pdb.kernels.jit import kernel
from o2pdb.kernels.lanes import LANES, filled, if_positive, least, load
from o2pdb.kernels.neighbours import nearest
from o2pdb.matching.cloud import Cloud

_PATTERN = 14  # neighbours that describe a spot of the sample
_SURROUNDINGS = 32  # neighbours in the Rsample among which they are sought; whole lanes
_MOST_TURN = np.radians(30)
_GUESSES = 3  # kept for each spot
_LEAST_VOTES = 3


def seed_matches(r: Cloud, s: Cloud, r_count: int, s_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Match among the strongest spots of each list. Returns indices into `r` and into `s`."""
    r_top, s_top = r.strongest(r_count), s.strongest(s_count)
    r_points, s_points = r.points[r_top], s.points[s_top]
    r_at, s_at = r_points @ [1, 1j], s_points @ [1, 1j]
    r_near = nearest(r_points, r_points, _SURROUNDINGS + 1)[1][:, 1:]
    s_near = nearest(s_points, s_points, _PATTERN + 1)[1][:, 1:]
    partner, factor, score = _best_patterns(
        r_at[r_near] - r_at[:, None], s_at[s_near] - s_at[:, None], r[r_top].crowding, r.size
    )
    own, guess = np.nonzero(score > 0)
    partner, factor = partner[own, guess], factor[own, guess]
    chosen = _elect(r_at[partner], s_at[own], factor, r.size)
    return r_top[partner[chosen]], s_top[own[chosen]]


def _elect(r_at: np.ndarray, s_at: np.ndarray, factor: np.ndarray, size: float) -> np.ndarray:
    """Return the largest connected group of guesses that predict one another."""
    if len(s_at) <= _LEAST_VOTES:
        return np.zeros(0, int)
    s_points = np.column_stack([s_at.real, s_at.imag])
    near = nearest(s_points, s_points, 24 * _GUESSES)[1]
    r_step, s_step = r_at[near] - r_at[:, None], s_at[near] - s_at[:, None]
    miss = np.maximum(abs(r_step - factor[:, None] * s_step), abs(r_step - factor[near] * s_step))
    agree = (miss < size + 0.15 * abs(r_step)) & (r_step != 0) & (s_step != 0)
    agree &= abs(factor[near] - factor[:, None]) < 0.2 * abs(factor[:, None])
    alive = np.ones(len(s_at), bool)
    for _ in range(4):
        votes = (agree & alive[near]).sum(axis=1) * alive
        # A guess must hold its own against the best-backed one around it.
        alive = (votes >= _LEAST_VOTES) & (votes >= 0.4 * votes[near].max(axis=1))
    voters, voted = np.nonzero(agree & alive[:, None] & alive[near])
    if not len(voters):
        return np.zeros(0, int)
    links = sparse.coo_array(
        (np.ones(len(voters)), (voters, near[voters, voted])), (len(near),) * 2
    )
    group = sparse.csgraph.connected_components(links, directed=False)[1]
    chosen = np.flatnonzero(group == np.argmax(np.bincount(group, votes)))
    chosen = chosen[np.argsort(-votes[chosen], kind="stable")]
    for side in (r_at, s_at):
        chosen = chosen[np.sort(np.unique(side[chosen], return_index=True)[1])]
    return chosen


@kernel
def _best_patterns(
    r_around: np.ndarray, s_around: np.ndarray, r_crowding: np.ndarray, size: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each spot of the sample, the spots of the Rsample whose surroundings fit it best.

    One neighbour on each side fixes turn and scale; the others then score as a log likelihood
    ratio against chance.
    """
    count, pattern, around = len(s_around), s_around.shape[1], r_around.shape[1]
    partner = np.zeros((count, _GUESSES), np.int64)
    factors = np.zeros((count, _GUESSES), np.complex128)
    scores = np.zeros((count, _GUESSES))
    r_x = np.full((len(r_around), _SURROUNDINGS), np.inf, np.float32)
    r_y = r_x.copy()
    for j in range(len(r_around)):
        for m in range(around):
            r_x[j, m], r_y[j, m] = r_around[j, m].real, r_around[j, m].imag
    slope = np.tan(_MOST_TURN)
    for i in range(count):
        for j in range(len(r_around)):
            best, best_factor = 0.0, 0j
            spread = abs(r_around[j, min(pattern, around) - 1]) / abs(s_around[i, pattern - 1])
            for a in range(min(2, pattern - 2), min(pattern, 7)):
                arm = s_around[i, a]
                inverse = arm.conjugate() / max(arm.real**2 + arm.imag**2, 1e-30)
                for b in range(min(around, 14)):
                    factor = r_around[j, b] * inverse
                    if abs(factor.imag) >= slope * factor.real:
                        continue
                    if not 0.55 * spread < factor.real < 1.8 * spread:
                        continue
                    odds = 1.0
                    for k in range(pattern):
                        if k == a:
                            continue
                        at = s_around[i, k] * factor
                        x, y, misses = at.real, at.imag, filled(1e30)
                        for m in range(j * _SURROUNDINGS, (j + 1) * _SURROUNDINGS, LANES):
                            dx, dy = load(r_x, m) - x, load(r_y, m) - y
                            gaps = dx * dx + dy * dy
                            misses = if_positive(misses - gaps, gaps, misses)
                        miss2 = least(misses)
                        variance = 0.25 * size**2 + 0.0036 * (x * x + y * y)
                        closeness = np.maximum(0.0, 1 - miss2 / (8 * variance)) ** 3
                        odds *= 0.5 + 0.5 * closeness / (2 * np.pi * variance * r_crowding[j])
                        if k == 5 and odds < 0.2:
                            break
                    if odds > best:
                        best, best_factor = odds, factor
            worst = np.argmin(scores[i])
            if best > 1 and np.log(best) > scores[i, worst]:
                partner[i, worst], factors[i, worst] = j, best_factor
                scores[i, worst] = np.log(best)
    return partner, factors, scores

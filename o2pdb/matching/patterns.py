"""First correspondences: spots whose neighbours form the same pattern, and agree on it.

Positions are complex numbers here, so that a turn with a change of scale is one factor.
"""

import numpy as np

from o2pdb.kernels.arrays import Complexes2, Doubles1
from o2pdb.kernels.jit import kernel
from o2pdb.kernels.lanes import LANES, filled, if_positive, least, load
from o2pdb.kernels.neighbours import linked_groups, nearest, nearest_one
from o2pdb.matching.cloud import Cloud

_PATTERN = 14  # neighbours that describe a spot of the sample
_SURROUNDINGS = 32  # neighbours in the Rsample among which they are sought; whole lanes
_GUESSES = 3  # kept for each spot

# The arms, one neighbour on each side, that fix turn and scale. Neighbours count from the nearest.
_FIRST_S_ARM, _END_S_ARM = 2, 7
_END_R_ARM = 14
_LEAST_ARM_SQUARED = 1e-30
_MOST_TURN = np.radians(30)
_LEAST_SCALE, _MOST_SCALE = 0.55, 1.8  # times the ratio of the two patterns' radii

# Scoring the other neighbours.
_HAS_PARTNER = 0.5  # prior probability
_VARIANCE_AT_CENTRE = 0.25  # of a partner's position, in squared spot SDs
_VARIANCE_GROWTH = 0.0036  # per squared distance from the centre
_REACH_SQUARED = 8  # in variances; a neighbour that misses by more is not close at all
_CHECKPOINT, _HOPELESS_ODDS = 5, 0.2  # a guess is dropped at this neighbour, below these odds

# A sparse sample.
_SPARSE_SCALES, _SPARSE_TURNS = np.geomspace(0.82, 1.22, 11), np.radians(np.linspace(-8, 8, 7))
_MOST_SPARSE, _SPARSE_PATTERN = 200, 10  # spots, and neighbours of each
_SPARSE_SHARE = 0.06  # of the Rsample's spots, around a spot's rough place
_SPARSE_GROWTH = 0.0009
_SPARSE_MISS_PER_STEP = 0.07

# The election among the guesses.
_VOTERS = 24 * _GUESSES  # the nearest guesses
_MISS_PER_STEP = 0.15  # by which two may miss each other, beyond one spot SD
_FACTOR_TOLERANCE = 0.2  # relative
_BALLOTS = 4
_LEAST_VOTES = 3
_LEAST_VOTE_SHARE = 0.4  # of the votes of the best-backed guess around it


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
    chosen = _elect(r_at[partner], s_at[own], factor, r.size, _MISS_PER_STEP)
    return r_top[partner[chosen]], s_top[own[chosen]]


def sparse_matches(r: Cloud, s: Cloud) -> tuple[np.ndarray, np.ndarray]:
    """The same for a sample that has few of the Rsample's spots, but from all over it: a blot.

    Its patterns are too thin to fix turn and scale, so those near the two clouds' are all tried.
    """
    r_at, s_at = r.points @ [1, 1j], s.points @ [1, 1j]
    rough = r_at.std() / s_at.std()
    factors = rough * np.outer(_SPARSE_SCALES, np.exp(1j * _SPARSE_TURNS)).ravel()
    own = s.strongest(_MOST_SPARSE)
    guessed = r_at.mean() + rough * (s_at[own] - s_at.mean())
    count = round(_SPARSE_SHARE * len(r))
    partners = nearest(r.points, np.column_stack([guessed.real, guessed.imag]), count)[1]
    arms = s_at[nearest(s.points, s.points[own], _SPARSE_PATTERN + 1)[1][:, 1:]] - s_at[own, None]
    variance = (_VARIANCE_AT_CENTRE * r.size**2 + _SPARSE_GROWTH * abs(rough * arms) ** 2)[:, None]
    scores = np.empty((len(factors), *partners.shape))
    for n, factor in enumerate(factors):
        at = r_at[partners][..., None] + factor * arms[:, None]
        misses, met = nearest_one(r.points, np.stack([at.real, at.imag], axis=-1))
        odds = np.exp(-0.5 * misses**2 / variance) / (2 * np.pi * variance * r.crowding[met])
        scores[n] = np.log(1 - _HAS_PARTNER + _HAS_PARTNER * odds).sum(axis=-1)
    best = np.argsort(-scores.max(axis=0), axis=1, kind="stable")[:, :_GUESSES]
    rows, columns = np.repeat(np.arange(len(own)), best.shape[1]), best.ravel()
    partner, factor = partners[rows, columns], factors[scores[:, rows, columns].argmax(axis=0)]
    chosen = _elect(r_at[partner], s_at[own[rows]], factor, r.size, _SPARSE_MISS_PER_STEP)
    return partner[chosen], own[rows[chosen]]


def _elect(
    r_at: np.ndarray, s_at: np.ndarray, factor: np.ndarray, size: float, slack: float
) -> np.ndarray:
    """Return the largest connected group of guesses that predict one another."""
    if len(s_at) <= _LEAST_VOTES:
        return np.zeros(0, int)
    near, agree = _agreements(r_at, s_at, factor, size, slack)
    alive = np.ones(len(s_at), bool)
    for _ in range(_BALLOTS):
        votes = (agree & alive[near]).sum(axis=1) * alive
        alive = (votes >= _LEAST_VOTES) & (votes >= _LEAST_VOTE_SHARE * votes[near].max(axis=1))
    voters, voted = np.nonzero(agree & alive[:, None] & alive[near])
    if not len(voters):
        return np.zeros(0, int)
    group = linked_groups(len(near), np.array([voters, near[voters, voted]]))
    chosen = np.flatnonzero(group == np.argmax(np.bincount(group, votes)))
    chosen = chosen[np.argsort(-votes[chosen], kind="stable")]
    for side in (r_at, s_at):
        _, firsts = np.unique(side[chosen], return_index=True)
        chosen = chosen[np.sort(firsts)]
    return chosen


def _agreements(
    r_at: np.ndarray, s_at: np.ndarray, factor: np.ndarray, size: float, slack: float
) -> tuple[np.ndarray, np.ndarray]:
    """The guesses near each guess, and which of them agree with it in position, turn and scale."""
    s_points = np.column_stack([s_at.real, s_at.imag])
    _, near = nearest(s_points, s_points, _VOTERS)
    r_step, s_step = r_at[near] - r_at[:, None], s_at[near] - s_at[:, None]
    miss = np.maximum(abs(r_step - factor[:, None] * s_step), abs(r_step - factor[near] * s_step))
    agree = (miss < size + slack * abs(r_step)) & (r_step != 0) & (s_step != 0)
    agree &= abs(factor[near] - factor[:, None]) < _FACTOR_TOLERANCE * abs(factor[:, None])
    return near, agree


@kernel
def _best_patterns(
    r_around: Complexes2, s_around: Complexes2, r_crowding: Doubles1, size: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each spot of the sample, the spots of the Rsample whose surroundings fit it best.

    One neighbour on each side fixes turn and scale; the others then score as a log likelihood
    ratio against chance.
    """
    count, pattern = s_around.shape
    around = r_around.shape[1]
    partner = np.zeros((count, _GUESSES), np.int64)
    factors = np.zeros((count, _GUESSES), np.complex128)
    scores = np.zeros((count, _GUESSES))
    r_x = np.full((len(r_around), _SURROUNDINGS), np.inf, np.float32)
    r_y = r_x.copy()
    for j in range(len(r_around)):
        for m in range(around):
            r_x[j, m], r_y[j, m] = r_around[j, m].real, r_around[j, m].imag
    slope = np.tan(_MOST_TURN)
    least_variance = _VARIANCE_AT_CENTRE * size**2
    for i in range(count):
        for j in range(len(r_around)):
            best, best_factor = 0.0, 0j
            spread = abs(r_around[j, min(pattern, around) - 1]) / abs(s_around[i, pattern - 1])
            for s_arm in range(min(_FIRST_S_ARM, pattern - 2), min(pattern, _END_S_ARM)):
                arm = s_around[i, s_arm]
                inverse = arm.conjugate() / max(arm.real**2 + arm.imag**2, _LEAST_ARM_SQUARED)
                for r_arm in range(min(around, _END_R_ARM)):
                    factor = r_around[j, r_arm] * inverse
                    if abs(factor.imag) >= slope * factor.real:
                        continue
                    if not _LEAST_SCALE * spread < factor.real < _MOST_SCALE * spread:
                        continue
                    odds = 1.0
                    for k in range(pattern):
                        if k == s_arm:
                            continue
                        at = s_around[i, k] * factor
                        x, y, misses = at.real, at.imag, filled(1e30)
                        for m in range(j * _SURROUNDINGS, (j + 1) * _SURROUNDINGS, LANES):
                            dx, dy = load(r_x, m) - x, load(r_y, m) - y
                            gaps = dx * dx + dy * dy
                            misses = if_positive(misses - gaps, gaps, misses)
                        miss2 = least(misses)
                        variance = least_variance + _VARIANCE_GROWTH * (x * x + y * y)
                        closeness = np.maximum(0.0, 1 - miss2 / (_REACH_SQUARED * variance)) ** 3
                        by_chance = 2 * np.pi * variance * r_crowding[j]
                        odds *= 1 - _HAS_PARTNER + _HAS_PARTNER * closeness / by_chance
                        if k == _CHECKPOINT and odds < _HOPELESS_ODDS:
                            break
                    if odds > best:
                        best, best_factor = odds, factor
            worst = np.argmin(scores[i])
            if best > 1 and np.log(best) > scores[i, worst]:
                partner[i, worst], factors[i, worst] = j, best_factor
                scores[i, worst] = np.log(best)
    return partner, factors, scores

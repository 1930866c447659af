"""Growing a few correspondences into a warp of the whole sample.

Each round fits a spline to the matches so far, and then matches the spots whose partner is far
more likely than chance. A match is always judged by the fit without it, so none backs itself.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from o2pdb.kernels.neighbours import nearest
from o2pdb.matching import spline
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.rescue import rescue

_CANDIDATES = 3
_MOST_ROUNDS = 25
_MOST_RESCUES = 4
_SURE = 0.75  # probability at which a match joins the fit
_FIXED_WEIGHT = 25.0


@dataclass(frozen=True)
class Alignment:
    """Where the spots of a sample fall on the Rsample. Arrays have a row per spot of the sample."""

    mapped: np.ndarray  # in the Rsample's coordinates
    noise: float  # SD, per axis, of a true partner's position about `mapped`
    candidates: np.ndarray  # (n, k) spots of the Rsample
    odds: np.ndarray  # (n, k) likelihood of each as the partner, over that of chance
    r_matched: np.ndarray
    s_matched: np.ndarray

    @property
    def support(self) -> np.ndarray:
        """Each spot's log likelihood ratio for this warp against two unrelated lists."""
        return np.log(0.6 + 0.4 * self.odds.sum(axis=1))

    @property
    def evidence(self) -> float:
        return float(self.support.sum())


def align(
    r: Cloud,
    s: Cloud,
    r_seeds: np.ndarray,
    s_seeds: np.ndarray,
    fixed: tuple[np.ndarray, np.ndarray] = (np.zeros((0, 2)), np.zeros((0, 2))),
    knots: int = spline.MOST_KNOTS,
) -> Alignment:
    """Align from the matched indices `r_seeds` and `s_seeds`.

    `fixed` holds positions in the Rsample and in the sample that the warp must respect.
    """
    basis = spline.Basis(np.vstack([s.points, fixed[1]]), knots)
    grow = partial(_grow, r, s, basis.at(s.points), basis.at(fixed[1]), fixed)
    best = grow(r_seeds, s_seeds)
    for _ in range(_MOST_RESCUES if best.evidence > 0 else 0):
        r_new, s_new, is_lost = rescue(r, s, best.mapped, best.support, best.noise)
        kept = ~is_lost[best.s_matched] & ~np.isin(best.r_matched, r_new)
        s_seeds = np.append(best.s_matched[kept], s_new)
        if not len(s_new) or not spline.spans_plane(np.vstack([s.points[s_seeds], fixed[1]])):
            break
        trial = grow(np.append(best.r_matched[kept], r_new), s_seeds)
        if trial.evidence <= best.evidence + 1:
            break
        best = trial
    return best


def _grow(
    r: Cloud,
    s: Cloud,
    design: np.ndarray,
    fixed_design: np.ndarray,
    fixed: tuple[np.ndarray, np.ndarray],
    r_matched: np.ndarray,
    s_matched: np.ndarray,
) -> Alignment:
    weights = np.ones(len(r_matched))
    noises = spline.noise_range(r.size)
    for _ in range(_MOST_ROUNDS):
        # A handful of matches says little about the scatter, and must not look exact.
        plausible = noises[noises > r.size * min(0.4, 4 / max(len(r_matched), 1))]
        fit = spline.fit(
            np.vstack([design[s_matched], fixed_design]),
            np.vstack([r.points[r_matched], fixed[0]]),
            np.append(weights, np.full(len(fixed_design), _FIXED_WEIGHT)),
            plausible,
        )
        mapped, variance = fit.mean(design), fit.variance(design)
        blind = mapped.copy()
        kept = np.maximum(1 - weights * variance[s_matched] / fit.noise**2, 1e-6)
        targets = r.points[r_matched]
        blind[s_matched] = targets + (mapped[s_matched] - targets) / kept[:, None]
        variance[s_matched] /= kept
        sd = np.sqrt(variance + fit.noise**2)

        distance, candidates = nearest(r.points, blind, _CANDIDATES)
        misses = distance / sd[:, None]
        likelihood = (1 + misses**2 / 4) ** -3 / (2 * np.pi * sd[:, None] ** 2)
        likeness = _likeness(r, s, candidates, r_matched, s_matched)
        odds = likelihood * likeness / r.crowding[candidates]
        rows, ranks = _sure_matches(candidates, odds)
        alignment = Alignment(mapped, fit.noise, candidates, odds, candidates[rows, ranks], rows)
        changed = len(np.setxor1d(rows, s_matched, assume_unique=True))
        if changed <= 0.015 * len(rows) or not spline.spans_plane(
            np.vstack([s.points[rows], fixed[1]])
        ):
            break
        r_matched, s_matched = alignment.r_matched, rows
        weights = spline.robust_weights(misses[rows, ranks])
    return alignment


def _likeness(
    r: Cloud, s: Cloud, candidates: np.ndarray, r_matched: np.ndarray, s_matched: np.ndarray
) -> np.ndarray:
    """How much likelier each candidate's quantity is for a partner than for any spot.

    It never falls far below 1, because proteins that change must still be matched.
    """
    r_sd, s_sd = r.level.std(), s.level.std()
    if len(r_matched) < 5 or min(r_sd, s_sd) < 1e-6:
        return np.ones(candidates.shape)
    expected = s.level * r_sd / s_sd
    misses = r.level[r_matched] - expected[s_matched]
    offset = np.median(misses)
    sd = max(1.4826 * np.median(np.abs(misses - offset)), 0.35 * r_sd)
    level = r.level[candidates]
    as_partner = -0.5 * ((level - expected[:, None] - offset) / sd) ** 2 - np.log(sd)
    as_any = -0.5 * ((level - r.level.mean()) / r_sd) ** 2 - np.log(r_sd)
    return 0.15 + 0.85 * np.exp(np.minimum(as_partner - as_any, 3))


def _sure_matches(candidates: np.ndarray, odds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of the odds that outweigh chance and all rivals on both sides."""
    claims = np.bincount(candidates.ravel(), odds.ravel())[candidates]
    rows, ranks = np.nonzero(odds > _SURE * (1 + odds.sum(axis=1, keepdims=True) + claims - odds))
    return rows, ranks

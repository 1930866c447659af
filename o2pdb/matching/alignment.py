"""Growing a few correspondences into a warp of the whole sample.

Each round fits a spline to the matches so far, and then matches the spots whose partner is far
more likely than chance. A match is always judged by the fit without it, so none backs itself.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from o2pdb.kernels.neighbours import nearest
from o2pdb.kernels.spread import MAD_TO_SD
from o2pdb.matching import spline
from o2pdb.matching.cloud import Cloud
from o2pdb.matching.rescue import rescue

CANDIDATES = 3  # spots of the Rsample that are weighed as the partner of each spot
_SURE = 0.75  # probability at which a match joins the fit
_HAS_PARTNER = 0.4  # prior probability, in a spot's support
_FIXED_WEIGHT = 25.0  # of a fixed position, where a match starts with 1

_MOST_ROUNDS = 25
_SETTLED = 0.015  # growth ends when no more than this share of the matches changes
_MOST_RESCUES = 4
_LEAST_GAIN = 1  # in evidence, for a rescue to be kept

# The least scatter that a fit may assume, in spot SDs: the first over the number of matches, up
# to the second.
_NOISE_FLOOR_TIMES_MATCHES = 4
_HIGHEST_NOISE_FLOOR = 0.4
_LEAST_FROM_OTHERS = 1e-6  # share of a fitted position that the other matches decide

# Comparing log quantities.
_LEAST_MATCHES_FOR_LEVELS = 5
_LEAST_LEVEL_SD = 1e-6  # below this, all spots of a list have one quantity
_LEAST_PARTNER_SD = 0.35  # of the SD of all the Rsample's levels
_CHANGING = 0.15  # share of the proteins whose quantity says nothing about their partner
_MOST_LOG_LIKENESS = 3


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
        return np.log(1 - _HAS_PARTNER + _HAS_PARTNER * self.odds.sum(axis=1))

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
    _, s_fixed = fixed
    basis = spline.Basis(np.vstack([s.points, s_fixed]), knots)
    grow = partial(_grow, r, s, basis.at(s.points), basis.at(s_fixed), fixed)
    best = grow(r_seeds, s_seeds)
    for _ in range(_MOST_RESCUES if best.evidence > 0 else 0):
        r_new, s_new, is_lost = rescue(r, s, best.mapped, best.support, best.noise)
        kept = ~is_lost[best.s_matched] & ~np.isin(best.r_matched, r_new)
        s_seeds = np.append(best.s_matched[kept], s_new)
        if not len(s_new) or not spline.spans_plane(np.vstack([s.points[s_seeds], s_fixed])):
            break
        trial = grow(np.append(best.r_matched[kept], r_new), s_seeds)
        if trial.evidence <= best.evidence + _LEAST_GAIN:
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
    r_fixed, s_fixed = fixed
    weights = np.ones(len(r_matched))
    for _ in range(_MOST_ROUNDS):
        targets = r.points[r_matched]
        fit = spline.fit(
            np.vstack([design[s_matched], fixed_design]),
            np.vstack([targets, r_fixed]),
            np.append(weights, np.full(len(fixed_design), _FIXED_WEIGHT)),
            _plausible_noises(r.size, len(r_matched)),
        )
        mapped = fit.mean(design)
        blind, sd = _without_own_match(fit, design, mapped, s_matched, targets, weights)

        distance, candidates = nearest(r.points, blind, CANDIDATES)
        misses = distance / sd[:, None]
        likelihood = spline.scatter_density(misses, sd[:, None])
        likeness = _likeness(r, s, candidates, r_matched, s_matched)
        odds = likelihood * likeness / r.crowding[candidates]
        rows, ranks = _sure_matches(candidates, odds)
        alignment = Alignment(mapped, fit.noise, candidates, odds, candidates[rows, ranks], rows)
        changed = len(np.setxor1d(rows, s_matched, assume_unique=True))
        is_settled = changed <= _SETTLED * len(rows)
        if is_settled or not spline.spans_plane(np.vstack([s.points[rows], s_fixed])):
            break
        r_matched, s_matched = alignment.r_matched, rows
        weights = spline.robust_weights(misses[rows, ranks])
    return alignment


def _plausible_noises(spot_size: float, matches: int) -> np.ndarray:
    """A handful of matches says little about the scatter, and must not look exact."""
    noises = spline.noise_range(spot_size)
    floor = min(_HIGHEST_NOISE_FLOOR, _NOISE_FLOOR_TIMES_MATCHES / max(matches, 1))
    return noises[noises > spot_size * floor]


def _without_own_match(
    fit: spline.Fit,
    design: np.ndarray,
    mapped: np.ndarray,
    s_matched: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Where each spot falls if its own match is left out of the fit, and a partner's SD there."""
    variance = fit.variance(design)
    leverage = weights * variance[s_matched] / fit.noise**2
    from_others = np.maximum(1 - leverage, _LEAST_FROM_OTHERS)
    blind = mapped.copy()
    blind[s_matched] = targets + (mapped[s_matched] - targets) / from_others[:, None]
    variance[s_matched] /= from_others
    return blind, np.sqrt(variance + fit.noise**2)


def _likeness(
    r: Cloud, s: Cloud, candidates: np.ndarray, r_matched: np.ndarray, s_matched: np.ndarray
) -> np.ndarray:
    """How much likelier each candidate's quantity is for a partner than for any spot.

    It never falls far below 1, because proteins that change must still be matched.
    """
    r_sd, s_sd = r.level.std(), s.level.std()
    if len(r_matched) < _LEAST_MATCHES_FOR_LEVELS or min(r_sd, s_sd) < _LEAST_LEVEL_SD:
        return np.ones(candidates.shape)
    expected = s.level * r_sd / s_sd
    misses = r.level[r_matched] - expected[s_matched]
    offset = np.median(misses)
    sd = max(MAD_TO_SD * np.median(np.abs(misses - offset)), _LEAST_PARTNER_SD * r_sd)
    level = r.level[candidates]
    as_partner = -0.5 * ((level - expected[:, None] - offset) / sd) ** 2 - np.log(sd)
    as_any = -0.5 * ((level - r.level.mean()) / r_sd) ** 2 - np.log(r_sd)
    ratio = np.exp(np.minimum(as_partner - as_any, _MOST_LOG_LIKENESS))
    return _CHANGING + (1 - _CHANGING) * ratio


def _sure_matches(candidates: np.ndarray, odds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of the odds that outweigh chance and all rivals on both sides."""
    claims = np.bincount(candidates.ravel(), odds.ravel())[candidates]
    all_explanations = 1 + odds.sum(axis=1, keepdims=True) + claims - odds
    rows, ranks = np.nonzero(odds > _SURE * all_explanations)
    return rows, ranks

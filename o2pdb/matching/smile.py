"""How a gel's lines of equal weight bend, from its dye front and its trains of charge variants.

The front shows the line at the bottom exactly. Trains show a slope here and there, but each rises
a little by itself, so they say how the lines curve, and next to nothing of how they tilt.
"""

from dataclasses import dataclass

import numpy as np

from o2pdb.kernels.neighbours import nearest
from o2pdb.kernels.spread import MAD_TO_SD

_LEAST_SPOTS = 30
_CLOUD = (0.005, 0.995)  # the quantiles between which the spots lie
_POWERS = np.arange(1, 5)
_ROUNDS = 12
_DEEPEST = 1.5  # below the top of the spots, in their height: a smile grows no further

# What is expected before looking, by power. Lengths are in half the gel's width.
_AT_BOTTOM = np.array([0.02, 0.08, 0.005, 0.01])  # SDs
_WITH_FRONT = 10  # times those
_SHARE_AT_TOP = np.array([0.7, 0.4, 0.4, 0.4])  # a smile grows as the gel runs
_SHARE_SD, _AT_TOP = 0.35, np.array([0.003, 0.008, 1e-4, 1e-4])
_OWN_RISE = 0.05  # the SD of the slope that all of a gel's trains share
_FRONT_SD = 0.004

_NEIGHBOURS = 8
_STEP = (2.0, 12.0)  # between the spots of a train, in spot SDs
_STEEPEST = 0.4
_SCATTER = (0.02, 0.06)  # bounds of the SD of trains' slopes
_STEPS_PER_TRAIN = 2.5  # which so count as one
_LEAST_EVIDENCE = 15  # the log likelihood of trains over chance; real gels mislead with less


@dataclass(frozen=True)
class Frame:
    middle_x: float
    half_width: float
    top_y: float
    height: float

    def scaled(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Across, from -1 to 1, and down, from 0 to 1."""
        x, y = points.T
        return (x - self.middle_x) / self.half_width, (y - self.top_y) / self.height


@dataclass(frozen=True)
class Smile:
    frame: Frame
    at_top: np.ndarray  # by power, in pixels
    at_bottom: np.ndarray


def frame_of(spots: np.ndarray) -> Frame | None:
    if len(spots) < _LEAST_SPOTS:
        return None
    (left, top), (right, bottom) = np.quantile(spots, _CLOUD, axis=0)
    if left == right or top == bottom:
        return None
    return Frame((left + right) / 2, (right - left) / 2, top, bottom - top)


def find_smile(frame: Frame, spots: np.ndarray, sigma: float, front: np.ndarray) -> Smile | None:
    """`front` has points along the dye front, if there is one. None if nothing shows a smile."""
    middles, slopes = _steps(spots, sigma)
    (u, v), (front_u, front_v) = frame.scaled(middles), frame.scaled(front)
    # The unknowns: the bottom's factors, the top's departures, the trains' rise, the front's place.
    of_steps = _rows(_POWERS * u[:, None] ** (_POWERS - 1), v, (1, 0))
    of_front = _rows(front_u[:, None] ** _POWERS, np.full(len(front), _middle(front_v)), (0, 1))
    depths = (front[:, 1] - frame.top_y) / frame.half_width
    trains = _Trains(u, slopes)
    if not trains.are_there and not len(front):
        return None
    design, seen = np.vstack([of_steps, of_front]), np.concatenate([slopes, depths])
    found, on_front = np.zeros(design.shape[1]), np.full(len(front), _FRONT_SD**-2)
    bottom_sd = _AT_BOTTOM * (_WITH_FRONT if len(front) else 1)
    for _ in range(_ROUNDS):
        top_sd = _AT_TOP + _SHARE_SD * np.abs(found[: len(_POWERS)])
        prior = np.diag(np.concatenate([bottom_sd, top_sd, [_OWN_RISE, 1e3]]) ** -2)
        weighted = design.T * np.concatenate([trains.weights(), on_front])
        found = np.linalg.solve(weighted @ design + prior, weighted @ seen)
        trains.follow(of_steps @ found)
        if len(front):
            misses = np.abs(depths - of_front @ found)
            usual = max(MAD_TO_SD * float(np.median(misses)), _FRONT_SD)
            on_front = 1 / (usual**2 + misses**2)
    bottom, departures = frame.half_width * found[:-2].reshape(2, -1)
    return Smile(frame, _SHARE_AT_TOP * bottom + departures, bottom)


def _middle(depths: np.ndarray) -> float:
    return min(float(np.median(depths)), _DEEPEST) if len(depths) else 1.0


def _rows(terms: np.ndarray, depth: np.ndarray, last: tuple[int, int]) -> np.ndarray:
    above = terms * (1 - depth[:, None])
    own = np.tile(last, (len(depth), 1))
    return np.hstack([terms * depth[:, None] + above * _SHARE_AT_TOP, above, own])


def _steps(spots: np.ndarray, sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """The middle and slope of the step from each spot to its next on the right, if it has one."""
    steps = spots[nearest(spots, spots, _NEIGHBOURS)[1]] - spots[:, None]
    dx, dy = np.moveaxis(steps, 2, 0)
    fits = (dx > _STEP[0] * sigma) & (dx < _STEP[1] * sigma) & (np.abs(dy) < _STEEPEST * dx)
    rows = np.flatnonzero(fits.any(axis=1))
    step = steps[rows, fits[rows].argmax(axis=1)]
    return spots[rows] + step / 2, step[:, 1] / step[:, 0]


class _Trains:
    """Some steps run along a train, and the others have any slope."""

    def __init__(self, u: np.ndarray, slopes: np.ndarray) -> None:
        self._slopes, self._share, self._scatter = slopes, 0.15, float(np.mean(_SCATTER))
        rises, bends = np.linspace(-0.15, 0.15, 11), np.linspace(-0.3, 0.3, 21)
        trials = rises[:, None, None] + bends[:, None] * u
        trials = trials.reshape(rises.size * bends.size, len(u))
        evidence = np.log(self._odds(trials) + 1 - self._share).sum(axis=1)
        self.are_there = evidence.max() > _LEAST_EVIDENCE
        self._belongs = np.zeros(len(u))
        self.follow(trials[evidence.argmax()])

    def follow(self, expected: np.ndarray) -> None:
        if self.are_there:
            odds = self._odds(expected)
            self._belongs = odds / (odds + 1 - self._share)
            self._share = min(float(self._belongs.mean()), 0.9)
            spread = np.average((self._slopes - expected) ** 2, weights=self._belongs + 1e-12)
            self._scatter = float(np.clip(spread**0.5, *_SCATTER))

    def weights(self) -> np.ndarray:
        return self._belongs / (_STEPS_PER_TRAIN * self._scatter**2)

    def _odds(self, expected: np.ndarray) -> np.ndarray:
        bell = np.exp(-0.5 * ((self._slopes - expected) / self._scatter) ** 2)
        return self._share * bell * 2 * _STEEPEST / (self._scatter * np.sqrt(2 * np.pi))

"""Fitting all templates to one gel at once, over a background that is fitted with them.

The fit is linear, so it has one answer. Where a gel's spots are shaped unlike the templates, it is
held towards plain weighted sums, which tell neighbours apart less well but do not magnify a misfit.
"""

import numpy as np

from o2pdb.consensus import sweeps
from o2pdb.consensus.background import subtract_background
from o2pdb.consensus.bells import PEAK, XX, XY
from o2pdb.consensus.plate import Laid
from o2pdb.consensus.templates import Templates
from o2pdb.imaging.filters import as_image, blur
from o2pdb.kernels.spread import MAD_TO_SD

_ROUNDS, _SWEEPS = 3, 2
_SHAPE_ERROR = 0.03  # of the stain at a pixel, which so says less than its noise would allow
_SMOOTHING = 0.5  # in spot SDs, of the stain for that purpose, and of a misfit
_HAZE_ERROR = 0.1  # of a background that rises above the rough one
_OFF_THE_GEL = 1e-5  # the weight, in pixels, that keeps a spot beyond the edge solvable

# In noise SDs.
_BACKGROUND_CLAIM = 3.0  # where spots claim less, the residual is no spot's
_UNDER_SPOTS = 5.0  # where they claim more, the background cannot be seen

# How far a gel's spots stray from the templates: shifts in SDs, and half the change of variance.
_FIRST_STRAY = np.array([0.3, 0.3, 0.12, 0.12])
_STRAY_BOUNDS = (0.02, 0.5)
_STRONG = 30  # in standard errors; such spots show how far others stray
_LEAST_STRONG_SPOTS = 10

# The misfit at which a plain sum weighs as much as the fit, and the most that it may weigh.
_EVEN_MISFIT = 0.04
_MOST_HOLD = 8.0
_HOLD_IF_UNLIKE = 0.02  # the plain sums assume that neighbours are in their usual proportion
_HOLD_POWER = 4  # steep: where the templates fit, a sum only passes a change on to neighbours


class JointFit:
    """Heights are multiples of the templates."""

    def __init__(
        self, gel: Laid, templates: Templates, noise: float, sigma: float, is_unlike: bool = False
    ) -> None:
        self._most_hold = _HOLD_IF_UNLIKE if is_unlike else _MOST_HOLD
        self._gel, self._noise, self._sigma = gel, noise, sigma
        self._covered = as_image(gel.covered)
        self.shapes, self._claims = templates.shapes, templates.claims
        error = blur(gel.stain, _SMOOTHING * sigma) * np.float32(_SHAPE_ERROR)
        self._weights = self._covered / (np.float32(noise**2) + error * error)
        least = _OFF_THE_GEL * (templates.bells[:, PEAK] / noise) ** 2
        self._normal = sweeps.normal_matrices(self.shapes, self._weights)
        self._normal[:, 0, 0] += least
        self._errors = self._normal[:, 0, 0] ** -0.5
        self._expected = self.shapes.dot(self._weights * self.shapes.painted()) + least
        self._units = np.hstack([np.full((len(least), 2), sigma), templates.bells[:, XX:XY]])

        self.flat = gel.stain.copy()  # less the background
        self._terms = np.zeros((len(least), sweeps.TERMS))
        self._terms[:, 0] = self._plain_heights()
        self._residual = self.flat - self.shapes.painted(self.heights)
        for is_first in np.arange(_ROUNDS) == 0:
            self._refit_background()
            self._refit_spots(is_first)
        self._weigh_residual()
        self._squares = self.shapes.holding(self.shapes.values**2).dot(self._covered) + 1e-30

    @property
    def heights(self) -> np.ndarray:
        return self._terms[:, 0]

    def volumes(self) -> np.ndarray:
        """Each includes its share of the residual, so it holds for any shape."""
        rest = self.heights**2 * self._claims.dot(self._residual * self._shares)
        return self.heights * self.shapes.sums + rest

    def standard_errors(self) -> np.ndarray:
        """Of the volumes, from the noise alone."""
        return self._noise * self.shapes.sums / np.sqrt(self._squares)

    def misfits(self) -> np.ndarray:
        """How much of each spot's stain is in the wrong place."""
        return self.heights**2 * self._claims.dot(self._unrest * self._shares)

    def grounds(self) -> np.ndarray:
        """The volume that each spot would gain from what is unsure of the ground under it."""
        haze = np.maximum(self._gel.stain - self.flat, 0) * np.float32(_HAZE_ERROR)
        unsure = (self._unrest + haze) * self._covered
        return self.shapes.dot(unsure) * self.shapes.sums / self._squares

    def spills(self) -> np.ndarray:
        """The volume that each spot would gain if its neighbours' flanks counted as its own."""
        seen = self.shapes.dot(self._weights * self.shapes.painted(self.heights))
        return np.maximum(seen / self._normal[:, 0, 0] - self.heights, 0) * self.shapes.sums

    def stain_of(self, n: int) -> np.ndarray:
        """What was counted to one spot, in its patch."""
        window, height = self.shapes.window(n), self.heights[n]
        rest = self._claims[n] * self._residual[window] * self._shares[window]
        return height * self.shapes[n] + height**2 * rest

    def _plain_heights(self) -> np.ndarray:
        """The gel's stain over the fused image's, both weighted by the spot's shape."""
        return np.maximum(self.shapes.dot(self._weights * self.flat) / self._expected, 0)

    def _weigh_residual(self) -> None:
        floor = np.float32((_BACKGROUND_CLAIM * self._noise) ** 2)
        self._shares = self._over(self._claims.painted(self.heights**2), floor)
        unrest = blur(self._residual, _SMOOTHING * self._sigma)
        self._unrest = np.abs(unrest, out=unrest)

    def _over(self, claimed: np.ndarray, floor: float | np.float32) -> np.ndarray:
        """1 over the sum of the two where the gel reaches, and else 0; in place of `claimed`."""
        claimed += floor
        return np.divide(self._covered, claimed, out=claimed)

    def _refit_background(self) -> None:
        claimed = self._claims.painted((self.heights / (_UNDER_SPOTS * self._noise)) ** 2)
        model = np.subtract(self.flat, self._residual, out=self.flat)
        np.subtract(self._gel.stain, model, out=self._residual)
        subtract_background(self._residual, self._over(claimed, 1), self._sigma, self._noise)
        self.flat += self._residual

    def _refit_spots(self, is_first: bool) -> None:
        heights, usual, stray, hold = self.heights, np.zeros(4), _FIRST_STRAY, 1.0
        strong = heights > _STRONG * self._errors
        if not is_first and strong.sum() >= _LEAST_STRONG_SPOTS:
            strays = self._terms[strong, 1:] / (heights[:, None] * self._units)[strong]
            usual = np.median(strays, axis=0)  # one gel is sharper than another as a whole
            stray = np.clip(MAD_TO_SD * np.median(np.abs(strays - usual), axis=0), *_STRAY_BOUNDS)
            self._weigh_residual()
            misfit = np.median(self.misfits()[strong] / (heights * self.shapes.sums)[strong])
            hold = min((misfit / _EVEN_MISFIT) ** _HOLD_POWER, _MOST_HOLD)
        hold = min(hold, self._most_hold)
        prior = np.column_stack([self._plain_heights(), heights[:, None] * self._units * usual])
        spread = np.hypot(heights, self._errors)[:, None] * self._units * stray
        precision = np.column_stack([hold * self._normal[:, 0, 0], spread**-2])
        inverse = sweeps.inverses(self._normal, precision)
        for _ in range(_SWEEPS):
            state = self._residual, self._terms
            sweeps.sweep(self.shapes, self._weights, *state, prior, precision, inverse)

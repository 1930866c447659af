"""Fitting all spots of one image at once, over a background that is fitted with them."""

import numpy as np

from o2pdb.consensus import model
from o2pdb.consensus.background import subtract_background
from o2pdb.consensus.model import HEIGHT, LOG_SX, LOG_SY, X, Y
from o2pdb.consensus.plate import Plate
from o2pdb.imaging.filters import blur, underside
from o2pdb.kernels.jit import kernel

_SHAPE_ERROR = 0.07  # of a spot's own density: how far real spots differ from the model
_UNDER_SPOTS = 5.0  # in noise SDs; where the model is higher, pixels belong to spots
_HIGH = 0.3  # of the highest spot
_STRONG = 30  # in standard errors
_MOST_OVERSHOOT = 12  # how far above saturation a spot may be extrapolated


class JointFit:
    """The state of a fit. `spots` has a row per spot, as `model` describes."""

    def __init__(self, plate: Plate, spots: np.ndarray) -> None:
        self.plate, self.spots = plate, spots.copy()
        self.spots[:, HEIGHT] = 0
        self.errors = np.full(len(spots), np.inf)
        self.residual = plate.density - underside(plate.density, 20 * plate.sigma)
        self._flat = self.residual.copy()  # the image less its background
        highest = max(float(self.residual.max()), 30 * plate.noise)
        self._most_height = _MOST_OVERSHOOT * highest
        signal = blur(self.residual, 0.5 * plate.sigma)
        self._weights, self._is_low = _weigh(
            signal, plate.clipped, float(plate.noise), _HIGH * highest
        )

    def improve(
        self, sweeps: int, prior: np.ndarray | None = None, sd: np.ndarray | None = None
    ) -> None:
        """Refit the heights and, with a `prior`, as many more parameters as `sd` has columns."""
        free = np.full((len(self.spots), 1), np.inf)
        free = free if sd is None else np.hstack([free, sd])
        prior = self.spots.copy() if prior is None else prior
        for _ in range(sweeps):
            self.errors = model.sweep(
                self.residual, self._weights, self.spots, prior, free, self._most_height
            )

    def refit_background(self) -> None:
        plate, floor = self.plate, float(_UNDER_SPOTS * self.plate.noise)
        weight = _take_off_spots(plate.density, self._flat, self.residual, self._is_low, floor)
        subtract_background(self.residual, weight, plate.sigma, plate.noise)
        self._flat += self.residual

    def results(self) -> dict[str, np.ndarray]:
        """Each spot's volume with its error and misfit, and its share on saturated pixels.

        The volume includes the spot's share of the residual, so it holds for any shape.
        """
        total = self._flat - self.residual
        signed, absolute, saturated = model.share_out(
            self.residual, total, self.plate.clipped, self.spots, _UNDER_SPOTS * self.plate.noise
        ).T
        area = 2 * np.pi * np.exp(self.spots[:, LOG_SX] + self.spots[:, LOG_SY])
        return {
            "volume": model.volumes(self.spots) + signed,
            "error": self.errors * area,
            "misfit": absolute,
            "saturated": saturated,
        }


def fit_pattern(plate: Plate, pattern: np.ndarray, is_loose: np.ndarray) -> JointFit:
    """Fit spots of known shape near their known positions.

    Strong spots find their own position and width, and show how far faint ones may stray from
    the pattern. Spots that are `is_loose` have only a guess for a shape.
    """
    fit, prior = JointFit(plate, pattern), pattern.copy()
    geometry = np.s_[X : LOG_SY + 1]
    wide = np.array([0.4 * plate.sigma, 0.4 * plate.sigma, 0.12, 0.12])
    sd = np.where(is_loose[:, None], 1.5 * wide, wide)
    fit.improve(2)
    fit.refit_background()
    fit.improve(2, prior, sd)
    strong = (fit.spots[:, HEIGHT] > _STRONG * fit.errors) & ~is_loose
    if strong.sum() >= 10:
        strays = (fit.spots - pattern)[strong, geometry]
        usual = np.median(strays, axis=0)  # one gel is sharper than another as a whole
        prior[:, geometry] += usual
        spread = 1.2 * np.median(np.abs(strays - usual), axis=0)
        sd[~is_loose] = np.clip(spread, wide / 6, 1.5 * wide)
    for sweeps in (1, 2):
        fit.refit_background()
        fit.improve(sweeps, prior, sd)
    return fit


def fit_heights(plate: Plate, spots: np.ndarray) -> JointFit:
    """Fit spots whose positions and shapes are settled."""
    fit = JointFit(plate, spots)
    for _ in range(2):
        fit.improve(2)
        fit.refit_background()
    fit.improve(3)
    return fit


def fit_shapes(plate: Plate, guess: np.ndarray) -> JointFit:
    """Fit every parameter of every spot, from a guess of positions and widths."""
    fit = JointFit(plate, guess)
    size = np.exp(guess[:, [LOG_SX, LOG_SY]])
    sd = np.column_stack([0.3 * size, np.tile([0.2, 0.2, 0.12, 0.12, 0.15], (len(guess), 1))])
    fit.improve(2)
    for _ in range(3):
        fit.refit_background()
        fit.improve(3, guess, sd)
    return fit


def spots_at(points: np.ndarray, sigmas: np.ndarray) -> np.ndarray:
    """Upright, symmetric spots at `points`, with SDs in x and y."""
    spots = np.zeros((len(points), model.PARAMETERS))
    spots[:, [X, Y]], spots[:, [LOG_SX, LOG_SY]] = points, np.log(np.maximum(sigmas, 0.6))
    return spots


@kernel
def _weigh(
    signal: np.ndarray, clipped: np.ndarray, noise: float, high: float
) -> tuple[np.ndarray, np.ndarray]:
    """The weights of the pixels for `model.sweep`, and how far each may count as background."""
    weights, is_low = np.empty_like(signal), np.empty_like(signal)
    one, per_high = np.float32(1), np.float32(1 / high)
    most, per_noise = np.float32(1 / noise**2), np.float32(_SHAPE_ERROR / noise)
    for y in range(signal.shape[0]):
        for x in range(signal.shape[1]):
            # No real spot has exactly the model's shape, so high pixels say less than their noise.
            error = signal[y, x] * per_noise
            weights[y, x] = (-most if clipped[y, x] > 0 else most) / (one + error * error)
            # Nor is what rises high ever background, however poorly the model fits it.
            rise = signal[y, x] * per_high
            rise *= rise
            rise *= rise
            is_low[y, x] = one / (one + rise * rise)
    return weights, is_low


@kernel
def _take_off_spots(
    density: np.ndarray, flat: np.ndarray, residual: np.ndarray, is_low: np.ndarray, floor: float
) -> np.ndarray:
    """Turn `flat` into the spots alone and `residual` into all else. Returns where they are low."""
    weight, per_floor = np.empty_like(density), np.float32(1 / floor)
    for y in range(density.shape[0]):
        for x in range(density.shape[1]):
            spots = flat[y, x] - residual[y, x]
            flat[y, x], residual[y, x] = spots, density[y, x] - spots
            spots *= per_floor
            weight[y, x] = is_low[y, x] / (np.float32(1) + spots * spots)
    return weight

"""Fitting all spots of one image at once, over a background that is fitted with them."""

import numpy as np

from o2pdb.consensus import model
from o2pdb.consensus.background import subtract_background
from o2pdb.consensus.model import HEIGHT, LOG_SX, LOG_SY, X, Y
from o2pdb.consensus.plate import Plate
from o2pdb.imaging.filters import blur
from o2pdb.kernels.jit import kernel

_SHAPE_ERROR = 0.07  # of a spot's own density: how far real spots differ from the model
_UNDER_SPOTS = 5.0  # in noise SDs; where the model is higher, pixels belong to spots
_HIGH = 0.3  # of the highest spot
_LEAST_HIGHEST = 30  # in noise SDs; the highest spot counts as no lower than this
_MOST_OVERSHOOT = 12  # how far above saturation a spot may be extrapolated
_SIGNAL_SMOOTHING = 0.5  # in spot SDs, before pixels are weighted
_LEAST_SIGMA = 0.6  # pixels

# The SDs by which a gel's spots may stray from the pattern.
_STRAY_POSITION = 0.4  # in spot SDs
_STRAY_LOG_WIDTH = 0.12
_LOOSER = 1.5  # times those, for loose spots and at most
_TIGHTER = 6  # at least those over this

# The strong spots that show how far others stray.
_STRONG = 30  # in standard errors
_LEAST_STRONG_SPOTS = 10
_STRAY_PER_MAD = 1.2

# The SDs by which a fitted shape may differ from its guess.
_GUESS_POSITION = 0.3  # in the spot's own SDs
_GUESS_LOG_WIDTH = 0.2
_GUESS_SKEW = 0.12
_GUESS_SHEAR = 0.15


class JointFit:
    """The state of a fit. `spots` has a row per spot, as `model` describes."""

    def __init__(self, plate: Plate, spots: np.ndarray) -> None:
        self.plate, self.spots = plate, spots.copy()
        self.spots[:, HEIGHT] = 0
        self.errors = np.full(len(spots), np.inf)
        self.residual = plate.density - plate.rough_background()
        self._flat = self.residual.copy()  # the image less its background
        highest = max(float(self.residual.max()), _LEAST_HIGHEST * plate.noise)
        self._most_height = _MOST_OVERSHOOT * highest
        signal = blur(self.residual, _SIGNAL_SMOOTHING * plate.sigma)
        self._weights, self._is_low = _weigh(
            signal, plate.clipped, float(plate.noise), _HIGH * highest
        )

    def improve(
        self, sweeps: int, prior: np.ndarray | None = None, sd: np.ndarray | None = None
    ) -> None:
        """Refit the heights and, with a `prior`, as many more parameters as `sd` has columns."""
        height_sd = np.full((len(self.spots), 1), np.inf)
        prior_sd = height_sd if sd is None else np.hstack([height_sd, sd])
        prior = self.spots.copy() if prior is None else prior
        for _ in range(sweeps):
            self.errors = model.sweep(
                self.residual, self._weights, self.spots, prior, prior_sd, self._most_height
            )

    def refit_background(self) -> None:
        plate = self.plate
        floor = float(_UNDER_SPOTS * plate.noise)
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
    fit = JointFit(plate, pattern)
    prior = pattern.copy()
    geometry = np.s_[X : LOG_SY + 1]
    position_sd = _STRAY_POSITION * plate.sigma
    wide = np.array([position_sd, position_sd, _STRAY_LOG_WIDTH, _STRAY_LOG_WIDTH])
    sd = np.where(is_loose[:, None], _LOOSER * wide, wide)
    fit.improve(sweeps=2)
    fit.refit_background()
    fit.improve(sweeps=2, prior=prior, sd=sd)
    strong = (fit.spots[:, HEIGHT] > _STRONG * fit.errors) & ~is_loose
    if strong.sum() >= _LEAST_STRONG_SPOTS:
        strays = (fit.spots - pattern)[strong, geometry]
        usual = np.median(strays, axis=0)  # one gel is sharper than another as a whole
        prior[:, geometry] += usual
        spread = _STRAY_PER_MAD * np.median(np.abs(strays - usual), axis=0)
        sd[~is_loose] = np.clip(spread, wide / _TIGHTER, _LOOSER * wide)
    for sweeps in (1, 2):
        fit.refit_background()
        fit.improve(sweeps, prior, sd)
    return fit


def fit_heights(plate: Plate, spots: np.ndarray) -> JointFit:
    """Fit spots whose positions and shapes are settled."""
    fit = JointFit(plate, spots)
    for _ in range(2):
        fit.improve(sweeps=2)
        fit.refit_background()
    fit.improve(sweeps=3)
    return fit


def fit_shapes(plate: Plate, guess: np.ndarray) -> JointFit:
    """Fit every parameter of every spot, from a guess of positions and widths."""
    fit = JointFit(plate, guess)
    size = np.exp(guess[:, [LOG_SX, LOG_SY]])
    shape_sd = [_GUESS_LOG_WIDTH, _GUESS_LOG_WIDTH, _GUESS_SKEW, _GUESS_SKEW, _GUESS_SHEAR]
    sd = np.column_stack([_GUESS_POSITION * size, np.tile(shape_sd, (len(guess), 1))])
    fit.improve(sweeps=2)
    for _ in range(3):
        fit.refit_background()
        fit.improve(sweeps=3, prior=guess, sd=sd)
    return fit


def spots_at(points: np.ndarray, sigmas: np.ndarray) -> np.ndarray:
    """Upright, symmetric spots at `points`, with SDs in x and y."""
    spots = np.zeros((len(points), model.PARAMETERS))
    spots[:, [X, Y]] = points
    spots[:, [LOG_SX, LOG_SY]] = np.log(np.maximum(sigmas, _LEAST_SIGMA))
    return spots


@kernel
def _weigh(
    signal: np.ndarray, clipped: np.ndarray, noise: float, high: float
) -> tuple[np.ndarray, np.ndarray]:
    """The weights of the pixels for `model.sweep`, and how far each may count as background."""
    weights, is_low = np.empty_like(signal), np.empty_like(signal)
    one = np.float32(1)
    per_high = np.float32(1 / high)
    most = np.float32(1 / noise**2)
    per_noise = np.float32(_SHAPE_ERROR / noise)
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
    weight = np.empty_like(density)
    per_floor = np.float32(1 / floor)
    for y in range(density.shape[0]):
        for x in range(density.shape[1]):
            spots = flat[y, x] - residual[y, x]
            flat[y, x], residual[y, x] = spots, density[y, x] - spots
            spots *= per_floor
            weight[y, x] = is_low[y, x] / (np.float32(1) + spots * spots)
    return weight

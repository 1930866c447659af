"""Thin-plate splines that choose their own smoothness and know how sure they are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from o2pdb.kernels.arrays import Doubles1, Doubles2, Singles1
from o2pdb.kernels.jit import kernel

MOST_KNOTS = 128
_AFFINE = 3  # functions that do not bend: 1, x and y
_LEAST_KNOT_GAP = 1e-2  # of the spread of the points
_LEAST_BREADTH = 1e-4  # variance across over variance along, of points that span a plane

# Prior SDs of the bending, as shares of the spread of the targets. No gel is free of it.
_BENDINGS = np.geomspace(0.02, 2.0, 13)
_BENDING_SCALE = 0.25  # a factor on all of them
_LEAST_EXTENT = 10  # of the targets, in the least noise
_NOISES = np.geomspace(0.05, 1.5, 20)  # in spot SDs
_FREEDOM = 4  # degrees of it in the scatter, which follows Student's t

# A warp thins many points out: more make the fit slower, and hardly better.
_MOST_POINTS_PER_KNOT = 10
_THINNED_POINTS_PER_KNOT = 8
_MOST_FITS = 2  # the second weighs outliers down
_OUTLIER_SDS = 5
_NEGLIGIBLE_OUTLIERS = 0.002  # share of the points

# These keep divisions, factorisations and logarithms finite.
_LEAST_UNIT = 1e-9
_ENERGY_RIDGE = 1e-10
_AFFINE_RIDGE = 1e-9
_LEAST_HALF_SQUARE = 1e-30


class Basis:
    """Spline functions over a set of points: three affine ones, then those that bend."""

    def __init__(self, points: np.ndarray, most_knots: int = MOST_KNOTS) -> None:
        self._centre = points.mean(axis=0)
        self._unit = max(float(np.sqrt(points.var(axis=0).sum())), _LEAST_UNIT)
        scaled = (points - self._centre) / self._unit
        self._knots = scaled[spread_out(scaled, most_knots, _LEAST_KNOT_GAP)]
        affine = np.column_stack([np.ones(len(self._knots)), self._knots])
        free = linalg.qr(affine)[0][:, _AFFINE:]
        energy = free.T @ _radial(self._knots, self._knots) @ free
        # In these coordinates the bending energy is the plain sum of squares.
        root = np.linalg.cholesky(energy + _ENERGY_RIDGE * np.eye(len(energy)))
        self._whiten = np.linalg.solve(root, free.T).T

    def at(self, points: np.ndarray) -> np.ndarray:
        """Return each function's value at each point."""
        scaled = (points - self._centre) / self._unit
        design = np.ones((len(points), _AFFINE + self._whiten.shape[1]))
        design[:, 1:_AFFINE] = scaled
        design[:, _AFFINE:] = _radial(scaled, self._knots) @ self._whiten
        return design

    def combine(self, coefficients: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Return `at(points) @ coefficients` as a function that is small and quick."""
        affine = coefficients[:_AFFINE]
        bending = self._whiten @ coefficients[_AFFINE:]
        return partial(_evaluate, self._centre, self._unit, self._knots, affine, bending)


@dataclass(frozen=True)
class Fit:
    """Coefficients for a `Basis`, with their uncertainty."""

    coefficients: np.ndarray
    root_covariance: np.ndarray
    noise: float  # SD of a target about the spline, per axis

    def mean(self, design: np.ndarray) -> np.ndarray:
        return design @ self.coefficients

    def variance(self, design: np.ndarray) -> np.ndarray:
        """Variance of the spline itself, per axis."""
        spread = design.astype(np.float32) @ self.root_covariance.astype(np.float32)
        return np.einsum("ij,ij->i", spread, spread).astype(float)


def fit(design: np.ndarray, targets: np.ndarray, weights: np.ndarray, noises: np.ndarray) -> Fit:
    """Fit rows of `Basis.at` to `targets`, at the most likely of `noises` and of smoothnesses."""
    root = np.sqrt(weights)[:, None]
    weighted = design * root
    products = weighted.T @ weighted
    flat, bent = weighted[:, :_AFFINE], weighted[:, _AFFINE:]
    across = products[:_AFFINE, _AFFINE:]
    extent = max(np.sqrt(targets.var(axis=0).sum()), _LEAST_EXTENT * noises[0])
    targets = targets * root

    # The affine part is solved for first. What is left bends in independent modes.
    inverse = np.linalg.inv(products[:_AFFINE, :_AFFINE] + _AFFINE_RIDGE * np.eye(_AFFINE))
    affine = inverse @ (flat.T @ targets)
    coupling = inverse @ across
    residual = targets - flat @ affine
    gains, modes = np.linalg.eigh(products[_AFFINE:, _AFFINE:] - across.T @ coupling)
    gains = np.maximum(gains, 0)
    pull = modes.T @ (bent.T @ residual)

    noise, ridge = _likeliest(residual, gains, pull, noises, _BENDING_SCALE * extent * _BENDINGS)
    damping = gains + ridge
    bending = modes @ (pull / damping[:, None])
    spread = modes / np.sqrt(damping)
    root_covariance = np.block(
        [
            [np.linalg.cholesky(inverse), -coupling @ spread],
            [np.zeros((len(modes), _AFFINE)), spread],
        ]
    )
    return Fit(np.vstack([affine - coupling @ bending, bending]), noise * root_covariance, noise)


def _likeliest(
    residual: np.ndarray,
    gains: np.ndarray,
    pull: np.ndarray,
    noises: np.ndarray,
    bendings: np.ndarray,
) -> tuple[float, np.ndarray]:
    """The noise and the ridge that best explain `residual`, of all `noises` with all `bendings`."""
    noise2, prior2 = np.meshgrid(noises**2, bendings**2)
    ridge = (noise2 / prior2)[..., None]
    explained = ((pull**2).sum(axis=1) / (gains + ridge)).sum(axis=-1)
    misfit = (residual**2).sum() - explained
    cost = misfit / (2 * noise2) + (len(residual) - _AFFINE) * np.log(noise2)
    complexity = np.log1p(gains / ridge).sum(axis=-1)
    best = np.unravel_index(np.argmin(cost + complexity), cost.shape)
    return float(np.sqrt(noise2[best])), ridge[best]


def noise_range(spot_size: float) -> np.ndarray:
    """The scatter that positions may have, for spots of this SD."""
    return spot_size * _NOISES


class Warp:
    """A smooth map from one sample's coordinates to another's, through corresponding points."""

    def __init__(
        self,
        sources: np.ndarray,
        targets: np.ndarray,
        spot_size: float,
        most_knots: int = MOST_KNOTS,
    ) -> None:
        self._map: Callable[[np.ndarray], np.ndarray]
        self._map = partial(np.add, (targets - sources).mean(axis=0))
        if spans_plane(sources) and np.ptp(targets - sources, axis=0).any():
            if len(sources) > _MOST_POINTS_PER_KNOT * most_knots:
                used = spread_out(sources, _THINNED_POINTS_PER_KNOT * most_knots)
                sources, targets = sources[used], targets[used]
            basis = Basis(sources, most_knots)
            design, weights = basis.at(sources), np.ones(len(sources))
            for _ in range(_MOST_FITS):
                fitted = fit(design, targets, weights, noise_range(spot_size))
                misses = np.hypot(*(fitted.mean(design) - targets).T) / fitted.noise
                if np.mean(misses > _OUTLIER_SDS) < _NEGLIGIBLE_OUTLIERS:
                    break
                weights = robust_weights(misses)
            self._map = basis.combine(fitted.coefficients)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self._map(points)


def robust_weights(misses_in_sd: np.ndarray) -> np.ndarray:
    """Weights that treat the scatter as Student's t in two dimensions."""
    return (_FREEDOM + 2) / (_FREEDOM + misses_in_sd**2)


def scatter_density(misses_in_sd: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """The probability per unit of area of such misses, by the same distribution."""
    return (1 + misses_in_sd**2 / _FREEDOM) ** -(_FREEDOM / 2 + 1) / (2 * np.pi * sd**2)


def spans_plane(points: np.ndarray) -> bool:
    """Whether the points fix an affine map: three or more, and not in one line."""
    if len(points) < _AFFINE:
        return False
    centred = points - points.mean(axis=0)
    across, along = np.linalg.eigvalsh(centred.T @ centred)
    return bool(across > _LEAST_BREADTH * along)


def spread_out(points: np.ndarray, count: int, least_gap: float = 0.0) -> np.ndarray:
    """Return the indices of up to `count` points, each as far as can be from those before."""
    xs, ys = np.ascontiguousarray((points - points[:1]).T, np.float32)
    return _spread_out(xs, ys, min(count, len(points)), least_gap**2)


def _evaluate(
    centre: np.ndarray,
    unit: float,
    knots: np.ndarray,
    affine: np.ndarray,
    bending: np.ndarray,
    points: np.ndarray,
) -> np.ndarray:
    scaled = (points - centre) / unit
    return affine[0] + scaled @ affine[1:] + _radial(scaled, knots) @ bending


def _radial(points: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """The thin-plate function r² log r, of each point's distance to each knot."""
    halves = _half_squares(np.ascontiguousarray(points), *np.ascontiguousarray(knots.T))
    values = np.log(halves)
    values += np.log(2)
    values *= halves
    return values


@kernel
def _half_squares(points: Doubles2, xs: Doubles1, ys: Doubles1) -> np.ndarray:
    out = np.empty((len(points), len(xs)))
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        for j in range(len(xs)):
            out[i, j] = 0.5 * ((xs[j] - x) ** 2 + (ys[j] - y) ** 2) + _LEAST_HALF_SQUARE
    return out


@kernel
def _spread_out(xs: Singles1, ys: Singles1, count: int, least_gap2: float) -> np.ndarray:
    chosen, gaps = np.zeros(count, np.int64), np.full(len(xs), np.inf, np.float32)
    for done in range(1, count):
        x, y = xs[chosen[done - 1]], ys[chosen[done - 1]]
        widest = np.float32(0)
        for i in range(len(xs)):
            dx, dy = xs[i] - x, ys[i] - y
            gaps[i] = min(gaps[i], dx * dx + dy * dy)
            if gaps[i] > widest:
                widest, chosen[done] = gaps[i], i
        if widest <= least_gap2:
            return chosen[:done]
    return chosen

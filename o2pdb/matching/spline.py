"""Thin-plate splines that choose their own smoothness and know how sure they are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import linalg

from o2pdb.kernels.jit import kernel
from o2pdb.kernels.lanes import LANES, filled, if_positive, least, load, ramp, store

MOST_KNOTS = 128
# Prior SDs of the bending, as shares of the spread of the targets. No gel is free of it.
_BENDINGS = np.geomspace(0.02, 2.0, 13)
_NOISES = np.geomspace(0.05, 1.5, 20)  # in spot SDs


class Basis:
    """Spline functions over a set of points: three affine ones, then those that bend."""

    def __init__(self, points: np.ndarray, most_knots: int = MOST_KNOTS) -> None:
        self._centre = points.mean(axis=0)
        self._unit = max(float(np.sqrt(points.var(axis=0).sum())), 1e-9)
        scaled = (points - self._centre) / self._unit
        self._knots = scaled[spread_out(scaled, most_knots, 1e-2)]
        affine = np.column_stack([np.ones(len(self._knots)), self._knots])
        free = linalg.qr(affine)[0][:, 3:]
        energy = free.T @ _radial(self._knots, self._knots) @ free
        # In these coordinates the bending energy is the plain sum of squares.
        root = np.linalg.cholesky(energy + 1e-10 * np.eye(len(energy)))
        self._whiten = np.linalg.solve(root, free.T).T

    def at(self, points: np.ndarray) -> np.ndarray:
        """Return each function's value at each point."""
        scaled = (points - self._centre) / self._unit
        design = np.ones((len(points), 3 + self._whiten.shape[1]))
        design[:, 1:3], design[:, 3:] = scaled, _radial(scaled, self._knots) @ self._whiten
        return design

    def combine(self, coefficients: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Return `at(points) @ coefficients` as a function that is small and quick."""
        bending = self._whiten @ coefficients[3:]
        return partial(_evaluate, self._centre, self._unit, self._knots, coefficients[:3], bending)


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
    flat, bent, across = weighted[:, :3], weighted[:, 3:], products[:3, 3:]
    extent = max(np.sqrt(targets.var(axis=0).sum()), 10 * noises[0])
    targets = targets * root
    inverse = np.linalg.inv(products[:3, :3] + 1e-9 * np.eye(3))
    affine, coupling = inverse @ (flat.T @ targets), inverse @ across
    residual = targets - flat @ affine
    gains, modes = np.linalg.eigh(products[3:, 3:] - across.T @ coupling)
    gains, pull = np.maximum(gains, 0), modes.T @ (bent.T @ residual)

    noise2, prior2 = np.meshgrid(noises**2, (0.25 * extent * _BENDINGS) ** 2)
    ridge = (noise2 / prior2)[..., None]
    misfit = (residual**2).sum() - ((pull**2).sum(axis=1) / (gains + ridge)).sum(axis=-1)
    cost = misfit / (2 * noise2) + (len(design) - 3) * np.log(noise2)
    best = np.unravel_index(np.argmin(cost + np.log1p(gains / ridge).sum(axis=-1)), cost.shape)

    damping = gains + ridge[best]
    bending = modes @ (pull / damping[:, None])
    spread = modes / np.sqrt(damping)
    root_covariance = np.block(
        [[np.linalg.cholesky(inverse), -coupling @ spread], [np.zeros((len(modes), 3)), spread]]
    )
    noise = float(np.sqrt(noise2[best]))
    return Fit(np.vstack([affine - coupling @ bending, bending]), noise * root_covariance, noise)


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
            # More points than this make the fit slower, and hardly better.
            used = (
                spread_out(sources, 8 * most_knots) if len(sources) > 10 * most_knots else np.s_[:]
            )
            sources, targets = sources[used], targets[used]
            basis = Basis(sources, most_knots)
            design, weights = basis.at(sources), np.ones(len(sources))
            for _ in range(2):
                fitted = fit(design, targets, weights, noise_range(spot_size))
                misses = np.hypot(*(fitted.mean(design) - targets).T) / fitted.noise
                if np.mean(misses > 5) < 0.002:  # no outliers to weigh down
                    break
                weights = robust_weights(misses)
            self._map = basis.combine(fitted.coefficients)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return self._map(points)


def robust_weights(misses_in_sd: np.ndarray) -> np.ndarray:
    """Weights that treat the scatter as Student's t with four degrees of freedom."""
    return 6 / (4 + misses_in_sd**2)


def spans_plane(points: np.ndarray) -> bool:
    """Whether the points fix an affine map: three or more, and not in one line."""
    if len(points) < 3:
        return False
    centred = points - points.mean(axis=0)
    across, along = np.linalg.eigvalsh(centred.T @ centred)
    return bool(across > 1e-4 * along)


def spread_out(points: np.ndarray, count: int, least_gap: float = 0.0) -> np.ndarray:
    """Return the indices of up to `count` points, each as far as can be from those before."""
    # Padded to whole lanes with the first point, which is always taken.
    xs, ys = np.zeros((2, len(points) + LANES - len(points) % LANES), np.float32)
    xs[: len(points)], ys[: len(points)] = (points - points[:1]).T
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
    halves = _half_squares(np.ascontiguousarray(points), *np.ascontiguousarray(knots.T))
    values = np.log(halves)
    values += np.log(2)
    values *= halves
    return values


@kernel
def _half_squares(points: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    out = np.empty((len(points), len(xs)))
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        for j in range(len(xs)):
            out[i, j] = 0.5 * ((xs[j] - x) ** 2 + (ys[j] - y) ** 2) + 1e-30
    return out


@kernel
def _spread_out(xs: np.ndarray, ys: np.ndarray, count: int, least_gap2: float) -> np.ndarray:
    chosen, gaps = np.zeros(count, np.int64), np.full(len(xs), np.inf, np.float32)
    for done in range(1, count):
        x, y = xs[chosen[done - 1]], ys[chosen[done - 1]]
        widest = where = filled(0)
        for i in range(0, len(xs), LANES):
            dx, dy, before = load(xs, i) - x, load(ys, i) - y, load(gaps, i)
            own = dx * dx + dy * dy
            own = if_positive(before - own, own, before)
            store(gaps, i, own)
            where = if_positive(own - widest, ramp(i), where)
            widest = if_positive(own - widest, own, widest)
        most = -least(0 - widest)
        if most <= least_gap2:
            return chosen[:done]
        chosen[done] = least(if_positive(most - widest, len(xs), where))
    return chosen

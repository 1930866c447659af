"""Central cores: the part of each spot where the image is concave in every direction."""

import numpy as np

from o2pdb.imaging.core_list import Cores, combine, without_smoothing
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import blur, near, shrink, to_full
from o2pdb.imaging.noise import noise_by_density
from o2pdb.imaging.saturation import Plateaus
from o2pdb.kernels.jit import inlined, kernel
from o2pdb.kernels.neighbours import close_pairs, nearest

# Scales of the search, in typical spot SDs. The last ones only resize spots already found.
_SCALES = (0.5, 0.8, 1.25, 2.0, 3.0, 4.5)
_COARSEST_NEW = 3.0
_FINEST_PIXELS = 0.8
LEAST_WIDTH = 0.4  # in typical spot SDs; anything thinner is dust, a scratch or an edge
_MOST_ELONGATION = 4.5
_LEAST_RELIEF = 0.15  # a bump's height along a streak, over the streak's own height
_LEAST_LOCAL_SIZE = 0.45  # of the size of the strong spots nearby
_DARK = 0.45  # share of the range above which stains and film begin to flatten spots
_LEAST_DIP = 0.1  # upward bend between two spots, over their own curvature


def find_cores(
    plateaus: Plateaus, edges: np.ndarray, sigma: float, threshold: float, least_noise: float
) -> Cores:
    """Find the spots of an image whose typical spot has an SD of `sigma` pixels.

    A core counts if its weaker curvature is `threshold` times the noise. Each is measured at the
    scale that suits it, and what is too thin or too long to be a spot, or lies on the mask of
    `edges`, is dropped.
    """
    image = plateaus.restored
    grain = noise_by_density(image, least_noise)
    span = (plateaus.floor, plateaus.top)
    near_top = near(plateaus.tops, round(sigma))
    near_band = near(plateaus.bands | edges, round(2 * sigma))
    found: Cores | None = None
    finer: tuple[Curvature, int] | None = None
    smooth, done, factor = image, 0.0, 1
    for multiple in _SCALES:
        if done / factor >= 2 and min(smooth.shape) >= 32:  # smooth enough to do with fewer pixels
            smooth, done, factor = shrink(smooth, 2), np.hypot(done, factor / 2), 2 * factor
        scale = max(multiple * sigma, _FINEST_PIXELS, 1.3 * done)
        smooth, done = blur(smooth, np.sqrt(scale**2 - done**2) / factor), scale
        level = Curvature.of(smooth, scale / factor, least_noise / factor)
        level = level.after(finer[0], factor // finer[1]) if finer else level
        finer = level, factor
        cores = _cores_at(level, sigma / factor, threshold, grain, span)
        # The corners of a saturated spot bend like spots, but only its summits are level.
        is_corner = _at(near_top, to_full(cores.points, factor))
        if len(on_top := cores[is_corner]):
            is_corner[is_corner] = level.tilt(on_top.points) >= 0.8 * on_top.radii.mean(axis=1)
            cores = cores[~is_corner]
        cores = cores.enlarged(factor) if factor > 1 else cores
        found = cores if found is None else combine(found, cores, multiple <= _COARSEST_NEW)
    assert found is not None
    return _without_dwarfs(found[found.is_spot & ~_at(near_band, found.points)])


def _cores_at(
    level: Curvature,
    sigma: float,
    threshold: float,
    grain: tuple[np.ndarray, np.ndarray],
    span: tuple[float, float],
) -> Cores:
    points = level.peaks(threshold)
    noise = level.noise_where(np.interp(_at(level.smooth, points), *grain), grain[1][0])
    weak, strong = level.bends(points)
    least = threshold * noise
    clear = np.flatnonzero((weak > 0.75 * least) & (weak * strong > least**2))
    peaks = points.take(clear, axis=0), weak[clear], strong[clear], noise[clear]
    points, strength = _join_flat_tops(level, *peaks, sigma, span)
    weak, strong, angle = level.axes(points)
    radii = level.reach(points, angle)
    along, across = (radii[:, 0] + radii[:, 2]) / 2, (radii[:, 1] + radii[:, 3]) / 2
    thin = without_smoothing(np.minimum(along, across), level.scale)
    long = without_smoothing(np.maximum(along, across), level.scale)
    is_spot = (
        (thin >= max(LEAST_WIDTH * sigma, 0.5 * level.scale))
        & (long <= _MOST_ELONGATION * thin)
        & (weak * along**2 >= _LEAST_RELIEF * strong * across**2)
        & ~level.is_corner(points, (along + across) / 2)
    )
    scale = np.full(len(points), level.scale)
    return Cores(points, angle, radii, scale, strength * (level.scale**2 + 1 / 6), is_spot)


def _at(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    columns, rows = np.rint(points).astype(int).T
    return image[rows, columns]


def _without_dwarfs(cores: Cores) -> Cores:
    """Drop what is far smaller than the strong spots near it: diffusion blurs all spots alike."""
    size = np.sqrt(cores.widths.prod(axis=1))
    volume = cores.strength * size**2
    if len(cores) < 30:
        return cores
    solid = volume >= np.median(volume)
    _, closest = nearest(cores.points[solid], cores.points, 11)
    median = np.sort(size[solid][closest], axis=1)[:, closest.shape[1] // 2]
    return cores[size >= _LEAST_LOCAL_SIZE * median]


def _join_flat_tops(
    level: Curvature,
    points: np.ndarray,
    weak: np.ndarray,
    strong: np.ndarray,
    noise: np.ndarray,
    sigma: float,
    span: tuple[float, float],
) -> tuple[np.ndarray, np.ndarray]:
    """Merge peaks that belong to one spot, and return the centres and strengths of the groups.

    Noise splits a faint peak in two, and a flat top has several peaks around its rim.
    """
    pairs = close_pairs(points, 6 * level.scale)
    darkness = np.interp(_at(level.smooth, points), span, (0, 1))
    return _join(points, pairs, level.dip(points, pairs), weak, strong, noise, darkness, sigma)


@inlined
def _leader(leaders: np.ndarray, i: int) -> int:
    while leaders[i] != i:
        leaders[i] = leaders[leaders[i]]
        i = leaders[i]
    return i


@kernel
def _join(
    points: np.ndarray,
    pairs: np.ndarray,
    bends: np.ndarray,
    weak: np.ndarray,
    strong: np.ndarray,
    noise: np.ndarray,
    darkness: np.ndarray,
    sigma: float,
) -> tuple[np.ndarray, np.ndarray]:
    leaders = np.arange(len(points))
    for k in range(len(bends)):
        i, j = pairs[0, k], pairs[1, k]
        dark = min(darkness[i], darkness[j])
        on_rim = weak[i] < 0.5 * strong[i] and weak[j] < 0.5 * strong[j] and dark > _DARK / 2
        is_close = np.hypot(points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]) < 3 * sigma
        is_flat = bends[k] < _LEAST_DIP * min(strong[i], strong[j])
        if bends[k] + min(weak[i], weak[j]) < 1.5 * noise[i] or (
            is_flat and (on_rim or (is_close and dark > _DARK))
        ):
            i, j = _leader(leaders, i), _leader(leaders, j)
            leaders[max(i, j)] = min(i, j)
    sums, count = np.zeros((len(points), 4)), 0
    for i in range(len(points)):
        own, strength = _leader(leaders, i), np.sqrt(weak[i] * strong[i])
        for column, value in enumerate((1.0, points[i, 0], points[i, 1], strength)):
            sums[own, column] += strength * value
    centres, strengths = np.empty((len(points), 2)), np.empty(len(points))
    for i in range(len(points)):
        if leaders[i] == i:
            centres[count, 0], centres[count, 1] = sums[i, 1] / sums[i, 0], sums[i, 2] / sums[i, 0]
            strengths[count], count = sums[i, 3] / sums[i, 0], count + 1
    return centres[:count], strengths[:count]

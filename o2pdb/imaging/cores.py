"""Central cores: the part of each spot where the image is concave in every direction."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from o2pdb.imaging.core_list import AT_0, AT_90, AT_180, AT_270, Cores, combine, without_smoothing
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import blur, near, opening, shrink, to_full
from o2pdb.imaging.noise import noise_by_density
from o2pdb.imaging.saturation import Plateaus
from o2pdb.imaging.summits import with_summits
from o2pdb.kernels.neighbours import close_pairs, linked_groups, medians_among, nearest

# Scales of the search, in typical spot SDs. The last ones only resize spots already found.
_SCALES = (0.5, 0.8, 1.25, 2.0, 3.0, 4.5)
_COARSEST_NEW = 3.0
_FINEST_PIXELS = 0.7
_LEAST_SCALE_STEP = 1.3  # each scale over the one before
_HALVING_SCALE = 2  # pixels; an image this smooth can do with fewer of them
_LEAST_HALVED_SIDE = 32  # pixels, before halving

# What passes for a spot.
_WEAK_SHARE = 0.75  # of the threshold, which the weaker curvature must reach by itself
LEAST_WIDTH = 0.4  # in typical spot SDs; anything thinner is dust, a scratch or an edge
_LEAST_WIDTH_IN_SCALES = 0.5
_MOST_ELONGATION = 6
_LEAST_RELIEF = 0.08  # a bump's height along a streak, over the streak's own height
_MOST_TOP_TILT = 0.8  # in the core's radii, on a saturated spot
_WIDE = 2.3  # in typical spot SDs, the size from which only summits count
_MOST_WIDE_TILT = 0.7  # in the core's SDs
_BAND_MARGIN = 2  # in typical spot SDs, around bands
# What rises towards a wide mask seems to have a summit on its rim. Both are radii, in spot SDs.
_WIDE_MASK, _MASK_MARGIN = 2, 0.5

# Twins.
_TWIN = 1.15  # their distance, in the lesser of their SDs
_WIDEST_TWIN = 4  # in typical spot SDs

# Dwarfs.
_LEAST_LOCAL_SIZE = 0.45  # of the size of the strong spots nearby
_SIZE_NEIGHBOURS = 11
_LEAST_CORES_TO_COMPARE = 30

# Joining the peaks of one spot.
_JOIN_REACH = 6  # in scales
_CLOSE = 3  # in typical spot SDs
_RIM_ROUNDNESS = 0.5  # on a rim, the weaker curvature is under this share of the stronger
_NOISE_DIP = 1.5  # in noise SDs; a dip this shallow parts nothing
_DARK = 0.45  # share of the range above which stains and film begin to flatten spots
_LEAST_DIP = 0.1  # upward bend between two spots, over their own curvature


def find_cores(
    plateaus: Plateaus,
    masked: np.ndarray | None,
    sigma: float,
    threshold: float,
    least_noise: float,
) -> Cores:
    """Find the spots of an image whose typical spot has an SD of `sigma` pixels.

    A core counts if its weaker curvature is `threshold` times the noise. Each is measured at the
    scale that suits it, and what is too thin or too long to be a spot, or is `masked`, is
    dropped.
    """
    image = plateaus.restored
    grain = noise_by_density(image, least_noise, masked)
    span = (plateaus.floor, plateaus.top)
    near_top = near(plateaus.tops, round(sigma))
    near_band = near(plateaus.bands, round(_BAND_MARGIN * sigma))
    if masked is not None:
        is_wide = opening(masked, round(_WIDE_MASK * sigma)) > 0
        near_band |= masked | near(is_wide, round(_MASK_MARGIN * sigma))
    found: Cores | None = None
    for multiple, level, factor in _scale_space(image, sigma, least_noise):
        if found is None:
            finest = level
        cores = _cores_at(level, sigma / factor, threshold, grain, span)
        # The corners of a saturated spot bend like spots, but only its summits are level.
        is_corner = _at(near_top, to_full(cores.points, factor))
        if len(on_top := cores[is_corner]):
            most_tilt = _MOST_TOP_TILT * on_top.radii.mean(axis=1)
            is_corner[is_corner] = level.tilt(on_top.points) >= most_tilt
            cores = cores[~is_corner]
        cores = cores.enlarged(factor) if factor > 1 else cores
        found = cores if found is None else combine(found, cores, multiple <= _COARSEST_NEW)
    assert found is not None
    extent = plateaus.top - plateaus.floor
    found = with_summits(
        _without_twins(found[found.is_spot], sigma), finest, sigma, threshold, extent
    )
    return _without_dwarfs(found[~_at(near_band, found.points)])


def _scale_space(
    image: np.ndarray, sigma: float, least_noise: float
) -> Iterator[tuple[float, Curvature, int]]:
    """Each of `_SCALES`, the curvature at it, and the factor by which that is shrunk."""
    finer: Curvature | None = None
    smooth = image
    smoothed_by = 0.0  # in the pixels of `image`
    factor = finer_factor = 1
    for multiple in _SCALES:
        if smoothed_by / factor >= _HALVING_SCALE and min(smooth.shape) >= _LEAST_HALVED_SIDE:
            smooth = shrink(smooth, 2)
            smoothed_by = np.hypot(smoothed_by, factor / 2)
            factor *= 2
        scale = max(multiple * sigma, _FINEST_PIXELS, _LEAST_SCALE_STEP * smoothed_by)
        smooth = blur(smooth, np.sqrt(scale**2 - smoothed_by**2) / factor)
        smoothed_by = scale
        level = Curvature.of(smooth, scale / factor, least_noise / factor)
        if finer is not None:
            level = level.after(finer, factor // finer_factor)
        finer, finer_factor = level, factor
        yield multiple, level, factor


def _cores_at(
    level: Curvature,
    sigma: float,
    threshold: float,
    grain: tuple[np.ndarray, np.ndarray],
    span: tuple[float, float],
) -> Cores:
    points = level.peaks(threshold)
    densities, pixel_sds = grain
    pixel_noise = np.interp(_at(level.smooth, points), densities, pixel_sds)
    noise = level.noise_where(pixel_noise, in_background=pixel_sds[0])
    weak, strong = level.bends(points)
    least = threshold * noise
    clear = np.flatnonzero((weak > _WEAK_SHARE * least) & (weak * strong > least**2))
    peaks = points.take(clear, axis=0), weak[clear], strong[clear], noise[clear]
    points, strength = _join_flat_tops(level, *peaks, sigma, span)
    _, strong, angle = level.axes(points)
    weak = strength**2 / np.maximum(strong, strength)  # a flat top bends only at its ends
    radii = level.reach(points, angle)
    along = (radii[:, AT_0] + radii[:, AT_180]) / 2
    across = (radii[:, AT_90] + radii[:, AT_270]) / 2
    thin = without_smoothing(np.minimum(along, across), level.scale)
    long = without_smoothing(np.maximum(along, across), level.scale)
    is_spot = (
        (thin >= max(LEAST_WIDTH * sigma, _LEAST_WIDTH_IN_SCALES * level.scale))
        & (long <= _MOST_ELONGATION * thin)
        & (weak * along**2 >= _LEAST_RELIEF * strong * across**2)
        & ~level.is_corner(points, (along + across) / 2)
    )
    # A wide shoulder is the edge of a smear.
    is_spot &= (thin * long < (_WIDE * sigma) ** 2) | (level.tilt(points) < _MOST_WIDE_TILT * thin)
    scale = np.full(len(points), level.scale)
    return Cores(points, angle, radii, scale, strength * level.variance, is_spot)


def _at(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    columns, rows = np.rint(points).astype(int).T
    return image[rows, columns]


def _without_twins(cores: Cores, sigma: float) -> Cores:
    """Noise gives a wide spot several cores, closer than two spots could be told apart."""
    thin = cores.widths.min(axis=1)
    pairs = close_pairs(cores.points, _TWIN * _WIDEST_TWIN * sigma)
    one, other = pairs[
        :, np.hypot(*np.diff(cores.points[pairs], axis=0)[0].T) < _TWIN * thin[pairs].min(axis=0)
    ]
    leaders = np.arange(len(cores))
    np.minimum.at(leaders, np.maximum(one, other), np.minimum(one, other))
    leaders = leaders[leaders]
    weights = np.bincount(leaders, cores.strength)[leaders]
    centres = [
        np.bincount(leaders, cores.strength * at)[leaders] / weights for at in cores.points.T
    ]
    return replace(cores, points=np.column_stack(centres))[leaders == np.arange(len(cores))]


def _without_dwarfs(cores: Cores) -> Cores:
    """Drop what is far smaller than the strong spots near it: diffusion blurs all spots alike."""
    size = np.sqrt(cores.widths.prod(axis=1))
    volume = cores.strength * size**2
    if len(cores) < _LEAST_CORES_TO_COMPARE:
        return cores
    solid = volume >= np.median(volume)
    _, closest = nearest(cores.points[solid], cores.points, _SIZE_NEIGHBOURS)
    return cores[size >= _LEAST_LOCAL_SIZE * medians_among(size[solid], closest)]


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
    pairs = close_pairs(points, _JOIN_REACH * level.scale)
    darkness = np.interp(_at(level.smooth, points), span, (0, 1))
    bends, dark = level.dip(points, pairs), darkness[pairs].min(axis=0)
    on_rim = (weak < _RIM_ROUNDNESS * strong)[pairs].all(axis=0) & (dark > _DARK / 2)
    distances = np.hypot(*(points[pairs[0]] - points[pairs[1]]).T)
    on_dark_top = (distances < _CLOSE * sigma) & (dark > _DARK)
    is_flat = bends < _LEAST_DIP * strong[pairs].min(axis=0)
    is_noise = bends + weak[pairs].min(axis=0) < _NOISE_DIP * noise[pairs[0]]
    groups = linked_groups(len(points), pairs[:, is_noise | (is_flat & (on_rim | on_dark_top))])
    strengths = np.sqrt(weak * strong)
    x, y, strength = (
        np.bincount(groups, strengths * each) / np.bincount(groups, strengths)
        for each in (*points.T, strengths)
    )
    return np.column_stack([x, y]), strength

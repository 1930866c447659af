"""Central cores: the part of each spot where the image is concave in every direction."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import sparse

from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.filters import blur, near, shrink, to_full
from o2pdb.imaging.noise import noise_by_density
from o2pdb.imaging.saturation import Plateaus
from o2pdb.neighbours import close_pairs, nearest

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

# How a core compares in strength with a coarser one at the same place.
_RIPPLE = 0.2  # weaker than this, it is a ripple on the coarser one
_BETTER_FIT = 1.5  # the coarser one must be this much stronger to replace it
_SHARPER = 1.3  # stronger than this, a speck explains the coarser one away
_NEARBY = 1.4  # in radii of the coarser one


@dataclass(frozen=True)
class Cores:
    """One row per core. Lengths are in pixels."""

    points: np.ndarray  # (n, 2)
    angle: np.ndarray  # of the long axis, in radians
    radii: np.ndarray  # (n, 4), to the inflection at angle + 0°, 90°, 180° and 270°
    scale: np.ndarray  # the smoothing under which it was measured
    strength: np.ndarray  # curvature × scale², comparable between scales
    is_spot: np.ndarray  # False for dust, scratches, edges and streaks

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: np.ndarray) -> "Cores":
        return Cores(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __add__(self, other: "Cores") -> "Cores":
        names = [field.name for field in fields(self)]
        return Cores(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    def enlarged(self, factor: int) -> "Cores":
        """The same cores on the image that theirs was shrunk from."""
        # Differencing on coarse pixels smooths too, which the scale has to own up to.
        scale = np.sqrt((self.scale * factor) ** 2 + (factor**2 - 1) / 6)
        return replace(
            self, points=to_full(self.points, factor), radii=self.radii * factor, scale=scale
        )

    @property
    def sigmas(self) -> np.ndarray:
        """The four radii without the smoothing's share: SDs, if the spot is Gaussian."""
        return _without_smoothing(self.radii, self.scale[:, None])

    @property
    def widths(self) -> np.ndarray:
        """SDs along the two axes, (n, 2)."""
        return _without_smoothing((self.radii[:, :2] + self.radii[:, 2:]) / 2, self.scale[:, None])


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
        tilt = level.tilt(cores.points[is_corner])
        is_corner[is_corner] = tilt >= 0.8 * cores.radii[is_corner].mean(axis=1)
        cores = cores[~is_corner].enlarged(factor)
        found = cores if found is None else _combine(found, cores, multiple <= _COARSEST_NEW)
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
    clear = (weak > 0.75 * threshold * noise) & (weak * strong > (threshold * noise) ** 2)
    peaks = points[clear], weak[clear], strong[clear], noise[clear]
    points, strength = _join_flat_tops(level, *peaks, sigma, span)
    weak, strong, angle = level.axes(points)
    radii = level.reach(points, angle)
    spans = (radii[:, :2] + radii[:, 2:]) / 2
    thin, long = np.sort(_without_smoothing(spans, level.scale), axis=1).T
    is_spot = (
        (thin >= max(LEAST_WIDTH * sigma, 0.5 * level.scale))
        & (long <= _MOST_ELONGATION * thin)
        & (weak * spans[:, 0] ** 2 >= _LEAST_RELIEF * strong * spans[:, 1] ** 2)
        & ~level.is_corner(points, spans.mean(axis=1))
    )
    scale = np.full(len(points), level.scale)
    return Cores(points, angle, radii, scale, strength * (level.scale**2 + 1 / 6), is_spot)


def _at(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    columns, rows = np.rint(points).astype(int).T
    return image[rows, columns]


def _without_smoothing(radii: np.ndarray, scale: np.ndarray | float) -> np.ndarray:
    return np.sqrt(np.maximum(radii**2 - scale**2 - 1 / 6, 0.04))


def _without_dwarfs(cores: Cores) -> Cores:
    """Drop what is far smaller than the strong spots near it: diffusion blurs all spots alike."""
    size = np.sqrt(cores.widths.prod(axis=1))
    volume = cores.strength * size**2
    if len(cores) < 30:
        return cores
    solid = volume >= np.median(volume)
    _, closest = nearest(cores.points[solid], cores.points, 11)
    return cores[size >= _LEAST_LOCAL_SIZE * np.median(size[solid][closest], axis=1)]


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
    first, second = close_pairs(points, 6 * level.scale)
    bend = level.dip(points[first], points[second])
    darkness = np.interp(_at(level.smooth, points), span, (0, 1))
    on_rim, is_dark = (weak < 0.5 * strong) & (darkness > _DARK / 2), darkness > _DARK
    close = np.hypot(*(points[first] - points[second]).T) < 3 * sigma
    flat = bend < _LEAST_DIP * np.minimum(strong[first], strong[second])
    ends = np.minimum(weak[first], weak[second])
    joined = bend + ends < 1.5 * noise[first]
    joined |= flat & ((on_rim[first] & on_rim[second]) | (close & is_dark[first] & is_dark[second]))
    strength = np.sqrt(weak * strong)
    links = sparse.coo_array(
        (np.ones(joined.sum()), (first[joined], second[joined])), shape=(len(points),) * 2
    )
    count, group = sparse.csgraph.connected_components(links, directed=False)
    total = np.bincount(group, strength, count)
    centres = [np.bincount(group, strength * axis, count) / total for axis in points.T]
    return np.column_stack(centres), np.bincount(group, strength**2, count) / total


def _combine(finer: Cores, coarser: Cores, admit_new: bool) -> Cores:
    """Let a coarse core replace the one finer core in it, if it fits better, or stand alone."""
    if not len(finer) or not len(coarser):
        return finer + coarser if admit_new else finer
    _, closest = nearest(finer.points, coarser.points, 7)
    distance = _radial(coarser, finer.points[closest])
    inside = distance < 1
    share = finer.strength[closest] / coarser.strength[:, None]
    # Faint finer peaks in a strong core are ripples on it, not spots of their own.
    rival = finer.is_spot[closest] & (share > _RIPPLE)
    outdone = share < np.where(finer.is_spot[closest], 1 / _BETTER_FIT, _SHARPER)
    nearby = distance < _NEARBY
    replaces = (outdone | ~inside).all(axis=1) & ((inside & rival).sum(axis=1) == 1)
    covered = _radial(finer[closest[:, 0]], coarser.points[:, None])[:, 0] < 1.2
    covered &= rival[:, 0] & ~inside[:, 0]
    new = ((outdone & ~rival) | ~nearby).all(axis=1) & ~covered
    admitted = coarser.is_spot & (replaces | (new & (admit_new | inside.any(axis=1))))
    kept = np.ones(len(finer), bool)
    kept[closest[inside & admitted[:, None]]] = False
    # What was no spot stays on as evidence against a blurrier view of the same thing.
    return finer[kept] + coarser[admitted | (new & ~coarser.is_spot)]


def _radial(cores: Cores, points: np.ndarray) -> np.ndarray:
    """Distance of `points` (n, k, 2) from each of n cores, as a multiple of its radius."""
    dx, dy = np.moveaxis(points - cores.points[:, None], 2, 0)
    cos, sin = np.cos(cores.angle)[:, None], np.sin(cores.angle)[:, None]
    along, across = dx * cos + dy * sin, dy * cos - dx * sin
    radii = np.maximum(cores.radii, 0.5)
    along = along / np.where(along > 0, radii[:, 0:1], radii[:, 2:3])
    across = across / np.where(across > 0, radii[:, 1:2], radii[:, 3:4])
    return np.hypot(along, across)

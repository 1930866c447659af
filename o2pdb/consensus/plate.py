"""A gel made ready for the canvas, and laid on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.mesh import Mesh
from o2pdb.imaging import filters, noise
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.resample import warp_image
from o2pdb.imaging.saturation import restore_tops
from o2pdb.imaging.scan import GelImage, Source, Window
from o2pdb.imaging.segment import least_noise
from o2pdb.kernels.memory import remembered
from o2pdb.matching.tears import Tear, opened

_ALMOST = 1.1  # a scan that is this close to the next whole factor is shrunk by it
_BACKGROUND_RADIUS = 20  # in spot SDs
_BACKGROUND_BLOCK = 2  # likewise
_GRAIN_SCALE = 0.8  # likewise: the smoothing under which noise is judged
_GROUND_SCALE = 2.0  # likewise: and above which the strength of spots is
_STRENGTH_QUANTILE = 0.98
_GROUND_QUANTILE = 0.3  # of the pixels, which is taken for zero
_TEAR_GAP = 4  # pixels, over which a jump is spread; the mask of a tear is wider
_MASKED = 0.4  # a pixel with more than this share under the mask is left out
_LEAST_NOISE = 1e-9  # keeps the weights of a blank image finite


@dataclass(frozen=True)
class Laid:
    """A gel on the canvas, less a rough background."""

    stain: np.ndarray  # 0 where the gel does not reach
    covered: np.ndarray  # True where it does
    window: Window  # of its scan
    clipped: tuple[np.ndarray, np.ndarray] | None  # the saturated pixels, and how far each is
    masked: np.ndarray | None = None  # True where it would reach but for its mask

    def grain(self, sigma: float, least: float) -> float:
        """The SD of the white noise that would disturb a spot as much as this gel's does."""
        scale = _GRAIN_SCALE * sigma
        shown = self.stain if self.masked is None else self.stain[filters.box_around(self.covered)]
        return Curvature.of(filters.blur(shown, scale), scale, least).white_noise

    def strength(self, sigma: float) -> float:
        """How dark its spots are."""
        factor = max(1, round(sigma))
        small, inside = (filters.shrink(each, factor) for each in (self.stain, self.covered))
        detail = filters.blur(small, _GRAIN_SCALE) - filters.blur(small, _GROUND_SCALE)
        return float(np.quantile(detail[inside > 0], _STRENGTH_QUANTILE))


def on_one_ground(channels: list[Laid]) -> list[Laid]:
    """The channels of a gel, where all reach, so that what lies at an edge cancels in a ratio."""
    if len(channels) == 1:
        return channels
    covered = np.logical_and.reduce([each.covered for each in channels])
    masks = [each.masked for each in channels if each.masked is not None]
    masked = np.logical_or.reduce(masks) if masks else None
    return [
        replace(own, stain=own.stain * covered, covered=covered, masked=masked) for own in channels
    ]


@dataclass(frozen=True)
class Plate:
    """Free of specks, and no finer than the canvas needs: shrunk by `factor` from the scan."""

    density: np.ndarray
    clipped: np.ndarray | None  # 1 where a saturated pixel went in, else 0
    pixel_noise: float
    sigma: float  # the SD of a typical spot, in its own pixels
    factor: int
    window: Window  # of the scan
    masked: np.ndarray | None  # the share of each pixel that is
    has_flat_tops: bool

    @classmethod
    def of(cls, image: GelImage, canvas: Canvas, scale: float) -> "Plate":
        """`scale` is the side of the canvas's pixels, in the scan's."""
        factor = max(1, int(_ALMOST * scale))
        small = filters.shrink(image.density, factor)
        masked = None if image.masked is None else filters.shrink(image.masked, factor)
        shown = (
            small
            if masked is None
            else filters.as_image(small[filters.box_around(masked < _MASKED)])
        )
        pixel_noise = max(noise.pixel_noise(shown), least_noise(image) / factor, _LEAST_NOISE)
        small = noise.despeckle(small, pixel_noise)
        clipped = _clipped_blocks(image, small, factor)
        has_flat_tops = clipped is not None
        if image.distorted is not None:
            distorted = np.ceil(filters.shrink(image.distorted, factor))
            clipped = distorted if clipped is None else np.maximum(clipped, distorted)
        sigma = canvas.sigma * scale / factor
        (x, y), (height, width) = image.origin, image.density.shape
        window = x, y, x + width - 1, y + height - 1
        return cls(small, clipped, pixel_noise, sigma, factor, window, masked, has_flat_tops)

    @property
    def origin(self) -> tuple[int, int]:
        return self.window[:2]

    def closed(self, tears: Sequence[Tear]) -> "Plate":
        """With the sides of its tears put together again."""
        if not tears:
            return self

        def to_torn(points: np.ndarray) -> np.ndarray:
            at = opened(tears, filters.to_full(points, self.factor) + self.origin)
            return filters.to_shrunk(at - self.origin, self.factor)

        shape = self.density.shape
        mesh = Mesh.plain(shape, _TEAR_GAP)
        mesh = mesh.through(to_torn(mesh.points))
        density, clipped, masked = (
            None if each is None else warp_image(each, mesh, shape, _TEAR_GAP, each is self.density)
            for each in (self.density, self.clipped, self.masked)
        )
        assert density is not None
        is_beyond = np.isnan(density)
        return replace(
            self,
            density=np.where(is_beyond, self.density, density),
            clipped=None if clipped is None else np.nan_to_num(clipped),
            masked=np.fmax(is_beyond, 0 if masked is None else masked, dtype=np.float32),
        )

    def laid(self, mesh: Mesh, canvas: Canvas) -> Laid:
        """Its tears must be closed. Saturated spots get a top again, as steep as their slopes."""
        flat = self.density
        if self.has_flat_tops:
            flat = restore_tops(flat, np.inf, self.sigma).restored
        flat = flat - _rough_background(flat, self.sigma)
        is_known = True if self.masked is None else filters.subsample(self.masked) < _MASKED
        flat -= np.quantile(filters.subsample(flat)[is_known], _GROUND_QUANTILE)

        def to_plate(points: np.ndarray) -> np.ndarray:
            return filters.to_shrunk(mesh.whole(points) - self.origin, self.factor)

        stain = warp_image(flat, to_plate, canvas.shape, canvas.gap, cubic=True)
        is_outside = np.isnan(stain)
        masked = None
        if self.masked is not None:
            masked = warp_image(self.masked, to_plate, canvas.shape, canvas.gap) > _MASKED
            is_outside |= masked
        stain[is_outside] = 0
        clipped = None
        if self.clipped is not None:
            shares = warp_image(self.clipped, to_plate, canvas.shape, canvas.gap)
            pixels = np.flatnonzero((shares > 0) & ~is_outside)
            clipped = pixels, shares.take(pixels)
        return Laid(stain, ~is_outside, self.window, clipped, masked)


@remembered
def lay(
    source: Source, canvas: Canvas, scale: float, mesh: Mesh, *, plate: Plate | None = None
) -> Laid:
    """`plate` is that of the source with its tears closed, if it is at hand."""
    plate = plate or Plate.of(source.load(), canvas, scale).closed(mesh.tears)
    return plate.laid(mesh, canvas)


def _rough_background(image: np.ndarray, sigma: float) -> np.ndarray:
    """As `filters.underside`, but so fine and smooth that it hardly depends on a scan's crop."""
    factor = max(1, round(_BACKGROUND_BLOCK * sigma))
    smooth = filters.blur(filters.shrink(image, factor), 1)
    reach = round(_BACKGROUND_RADIUS * sigma / factor)
    opened = filters.blur(filters.opening(smooth, reach), reach / 2)
    return filters.enlarge(opened, factor, image.shape)


def _clipped_blocks(image: GelImage, small: np.ndarray, factor: int) -> np.ndarray | None:
    """1 for each pixel of `small`, the shrunk image, that a saturated pixel went into."""
    height, width = image.density.shape
    # A block with a saturated pixel is dark as a whole, unless that pixel is dust.
    dark = (float(filters.subsample(small).min()) + image.ceiling) / 2
    dark_rows = np.flatnonzero(small.max(axis=1) > dark)
    lines = np.minimum(dark_rows[:, None] * factor + np.arange(factor), height - 1).ravel()
    rows, columns = np.divmod(np.flatnonzero(image.density[lines] >= image.ceiling), width)
    if not len(rows):
        return None
    clipped = np.zeros(small.shape, np.float32)
    clipped[lines[rows] // factor, columns // factor] = 1
    return clipped

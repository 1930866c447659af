"""A scan as the finders of clutter see it: shrunk, and with the spots that are beyond doubt."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from o2pdb.imaging import filters, noise
from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.rays import along_rays, first_below
from o2pdb.imaging.scan import GelImage
from o2pdb.imaging.segment import least_noise, working_factor
from o2pdb.imaging.spot_size import typical_sigma
from o2pdb.masking.crests import widened
from o2pdb.masking.pixels import Box, patches_of

_MIDDLE = 0.15  # of each side is passed over for noise and size, as clutter keeps to the margins
_FINE, _LEAST_FINE = 0.35, 0.8  # the smoothing that leaves strokes whole: in spot SDs, and pixels
_GROUND_RADIUS = 12  # in spot SDs

_TOP_QUANTILE = 0.98  # of the blobs' heights
_DARK = 0.5  # of that
_LEAST_PATCH = 3  # in spot SDs

# Blobs.
_SIGNIFICANCE = 6  # in noise SDs
RAYS = 8
_FOOT = 0.3  # of the height
_STEP, _REACH = 0.5, 14  # in spot SDs
_HALF_WIDTH_IN_SDS = 1.1774  # of a bell, at half its height

# Those that are surely spots. Sizes are SDs, in that of the typical spot.
_LEAST_SIZE = 0.7
_MOST_ELONGATION = 2.5
_MOST_CROWDED_ELONGATION, _CROWDED_WORTH = 3.5, 0.5
_MOST_FOOT = 5  # from the centre, in its own SDs


def sds_of(radii: np.ndarray) -> np.ndarray:
    """Along x, a diagonal, y and the other diagonal, of bells with these radii at half height."""
    return radii.reshape(-1, 2, RAYS // 2).mean(axis=1) / _HALF_WIDTH_IN_SDS


@dataclass(frozen=True)
class Blobs:
    points: np.ndarray
    heights: np.ndarray  # above the ground
    radii: np.ndarray  # to half that height on each of 8 rays, from along x; infinite if far
    feet: np.ndarray  # likewise to its foot

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: np.ndarray) -> "Blobs":
        return Blobs(self.points[rows], self.heights[rows], self.radii[rows], self.feet[rows])

    @cached_property
    def sds(self) -> np.ndarray:
        return sds_of(self.radii)

    def on(self, image: np.ndarray) -> np.ndarray:
        columns, rows = np.rint(self.points).astype(int).T
        return image[rows, columns]


@dataclass(frozen=True)
class Relief:
    """Lengths are in its own pixels, which are `factor` of the scan's."""

    image: np.ndarray
    factor: int
    sigma: float  # the SD of a typical spot
    noise: float  # of a pixel, as far as it disturbs fine detail
    gaps: np.ndarray  # True where the scan has no numbers

    @classmethod
    def of(cls, scan: GelImage, spot_sigma: float | None) -> "Relief | None":
        """None for a scan without spots."""
        least = least_noise(scan)
        middle = tuple(slice(round(_MIDDLE * n), -round(_MIDDLE * n)) for n in scan.density.shape)
        inner = filters.as_image(scan.density[middle])
        inner = noise.despeckle(inner, max(noise.pixel_noise(inner), least))
        if not (sigma := least and (spot_sigma or typical_sigma(inner, least, 1 - 2 * _MIDDLE))):
            return None
        factor = working_factor(sigma, scan.density.shape)
        image = filters.shrink(scan.density, factor)
        scale = max(_FINE * sigma / factor, _LEAST_FINE)
        smooth = filters.blur(filters.shrink(inner, factor), scale)
        grain = Curvature.of(smooth, scale, least / factor).white_noise
        gaps = (
            np.zeros(image.shape, bool)
            if scan.masked is None
            else filters.shrink(scan.masked, factor) > 0
        )
        return cls(noise.despeckle(image, grain), factor, sigma / factor, grain, gaps)

    @property
    def fine_scale(self) -> float:
        return max(_FINE * self.sigma, _LEAST_FINE)

    @cached_property
    def fine(self) -> np.ndarray:
        return filters.blur(self.image, self.fine_scale)

    @cached_property
    def coarse(self) -> np.ndarray:
        return widened(self.fine, self.fine_scale)

    @property
    def fine_noise(self) -> float:
        return self.noise / (2 * np.sqrt(np.pi) * self.fine_scale)

    @cached_property
    def flat(self) -> np.ndarray:
        """`fine`, less the ground."""
        return self.fine - filters.underside(self.fine, _GROUND_RADIUS * self.sigma)

    @cached_property
    def blobs(self) -> Blobs:
        """All that has a summit."""
        level = Curvature.of(filters.blur(self.image, self.sigma), self.sigma, self.noise)
        points = level.summits(_SIGNIFICANCE)
        step = self.sigma * _STEP
        profiles = along_rays(self.flat, points, RAYS, step, round(_REACH / _STEP))
        heights = profiles[:, 0, 0]
        radii, feet = (step * first_below(profiles, f * heights[:, None]) for f in (0.5, _FOOT))
        return Blobs(points, heights, radii, feet)[heights > 0]

    @cached_property
    def is_spot(self) -> np.ndarray:
        """Which blobs are round, soft and clear of others, as no clutter is."""
        thin, long = self.blobs.sds.min(axis=1), self.blobs.sds.max(axis=1)
        is_clear = self.blobs.feet.max(axis=1) < _MOST_FOOT * thin
        return self._is_soft & (long < _MOST_ELONGATION * thin) & is_clear

    @cached_property
    def spots(self) -> Blobs:
        return self.blobs[self.is_spot]

    @cached_property
    def spot_height(self) -> float:
        """Of the median spot; infinite without any."""
        return float(np.median(self.spots.heights)) if len(self.spots) else np.inf

    @cached_property
    def worths(self) -> np.ndarray:
        """The loss, up to 1, if a blob is masked. One that is faint or crowded may be a flaw."""
        thin, long = self.blobs.sds.min(axis=1), self.blobs.sds.max(axis=1)
        is_crowded = self._is_soft & (long < _MOST_CROWDED_ELONGATION * thin)
        sureness = np.where(self.is_spot, 1, _CROWDED_WORTH * is_crowded)
        return sureness * self.darknesses

    @property
    def darknesses(self) -> np.ndarray:
        """Each blob's height over the median spot's, up to 1. That of dust is 0."""
        return self._is_soft * np.minimum(self.blobs.heights / self.spot_height, 1)

    def dark_patches(
        self, covers: np.ndarray, least_side: float
    ) -> Iterator[tuple[Box, np.ndarray]]:
        """The box and pixels of each uncovered patch that is among the darkest on the gel."""
        for box, own in self._dark_patches:
            if min(own.shape) > least_side and not covers[box][own].any():
                yield box, own

    @cached_property
    def _dark_patches(self) -> list[tuple[Box, np.ndarray]]:
        top = np.quantile(self.blobs.heights, _TOP_QUANTILE) if len(self.blobs) else np.inf
        return patches_of(self.flat > _DARK * top, _LEAST_PATCH * self.sigma)

    @cached_property
    def _is_soft(self) -> np.ndarray:
        return self.blobs.sds.min(axis=1) > np.hypot(_LEAST_SIZE * self.sigma, self.fine_scale)

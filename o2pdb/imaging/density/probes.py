"""A scan's strongest round spots, found roughly, by which its colour and response are judged."""

from dataclasses import dataclass

import numpy as np

from o2pdb.imaging.filters import blur, highest_around, underside
from o2pdb.imaging.rays import along_rays, first_below

CROWN, FOOT = 0.75, 0.3  # the shares of its height at which a spot's width is taken

_SMOOTHING, _SEARCH_SMOOTHING = 0.6, 1.5  # pixels
_GROUND_RADII_PER_SIDE = 20
_MOST_TRIED = 400
_RAYS = 8
_STEP, _REACH = 0.5, 40  # pixels
_LEAST_FOOT = 5  # pixels across; dust is narrower
_MOST_ELONGATION = 2.2
_MOST_OVER_CENTRE = 1.03  # of the height; a ray that climbs further did not start on the top


@dataclass(frozen=True)
class Probes:
    points: np.ndarray  # whole pixels, the highest spot first
    heights: np.ndarray
    ground: np.ndarray  # the whole image's
    flatness: np.ndarray  # the width at the crown over that at the foot

    @classmethod
    def of(cls, density: np.ndarray) -> "Probes":
        ground = underside(density, max(_REACH / 2, min(density.shape) / _GROUND_RADII_PER_SIDE))
        flat = blur(density - ground, _SMOOTHING)
        smooth = blur(flat, _SEARCH_SMOOTHING)
        rows, columns = np.nonzero(smooth == highest_around(smooth, 2))
        tried = np.argsort(-smooth[rows, columns], kind="stable")[:_MOST_TRIED]
        points, heights = np.column_stack([columns, rows])[tried], flat[rows, columns][tried]
        profiles = along_rays(flat, points, _RAYS, _STEP, round(_REACH / _STEP))
        crowns, feet = (
            _STEP
            * first_below(profiles, share * heights[:, None]).reshape(-1, 2, _RAYS // 2).sum(1)
            for share in (CROWN, FOOT)
        )
        # Neighbours, tails and streaks only widen a spot, so its narrowest way across is its own.
        crown, foot = crowns[np.arange(len(feet)), feet.argmin(axis=1)], feet.min(axis=1)
        is_spot = (heights > 0) & np.isfinite(foot) & (foot > _LEAST_FOOT)
        is_spot &= crowns.max(axis=1) < _MOST_ELONGATION * crowns.min(axis=1)
        is_spot &= profiles[..., :4].max(axis=(1, 2)) < _MOST_OVER_CENTRE * heights
        return cls(points[is_spot], heights[is_spot], ground, crown[is_spot] / foot[is_spot])

    def __getitem__(self, rows: np.ndarray) -> "Probes":
        return Probes(self.points[rows], self.heights[rows], self.ground, self.flatness[rows])

    def under(self, image: np.ndarray) -> np.ndarray:
        return image[self.points[:, 1], self.points[:, 0]]

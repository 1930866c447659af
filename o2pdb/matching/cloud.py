"""A spot list, reduced to what matching needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from o2pdb.matching.orientation import upright

SDS_BETWEEN_SPOTS = 6  # by which their size is guessed from their spacing
# How many times smaller and larger than the typical spot another may count.
_MOST_SMALLER, _MOST_LARGER = 1.3, 4

_NEIGHBOURS = 8
# Spots that lie on one another must not seem infinitely crowded.
_LEAST_REACH_SHARE = 1e-3  # of the widest neighbourhood
_LEAST_REACH = 1e-9


@dataclass(frozen=True)
class Cloud:
    """Positions, log quantities and sizes of the spots of one sample."""

    points: np.ndarray
    level: np.ndarray  # log of D′
    sizes: np.ndarray  # each spot's SD, in the units of the points

    @classmethod
    def of(cls, spots: pd.DataFrame) -> "Cloud":
        """Take a frame with x and y, and as far as it has them density_prime, sx and sy."""
        x, y, quantity, sx, sy = (
            spots[name].to_numpy(float, na_value=np.nan)
            if name in spots
            else np.nan * np.ones(len(spots))
            for name in ("x", "y", "density_prime", "sx", "sy")
        )
        points = np.column_stack([x, y])
        known = quantity > 0
        faintest = quantity[known].min() if known.any() else 1
        level = np.log(np.where(known, quantity, faintest))
        sizes = np.sqrt((sx**2 + sy**2) / 2)
        sized = sizes > 0
        typical = np.median(sizes[sized]) if sized.any() else spacing(points) / SDS_BETWEEN_SPOTS
        bounded = np.clip(sizes, typical / _MOST_SMALLER, typical * _MOST_LARGER)
        return cls(points, level, np.where(sized, bounded, typical))

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: np.ndarray) -> "Cloud":
        return Cloud(self.points[rows], self.level[rows], self.sizes[rows])

    @cached_property
    def size(self) -> float:
        return float(np.median(self.sizes)) if len(self) else 1.0

    @cached_property
    def crowding(self) -> np.ndarray:
        """Spots per unit of area around each spot."""
        distances, indices = self._nearest
        reach = distances[:, -1]
        reach = np.maximum(reach, _LEAST_REACH_SHARE * reach.max() + _LEAST_REACH)
        count = max(indices.shape[1] - 1, 1)
        return count / (np.pi * reach**2)

    @property
    def neighbours(self) -> np.ndarray:
        """Indices of each spot itself and of the eight nearest."""
        return self._nearest[1]

    @cached_property
    def _nearest(self) -> tuple[np.ndarray, np.ndarray]:
        return _nearest_others(self.points, 1 + _NEIGHBOURS)

    def strongest(self, count: int) -> np.ndarray:
        """Indices of the `count` spots with the most protein, the strongest first."""
        return np.argsort(-self.level, kind="stable")[:count]

    def turned(self, orientation: str) -> "Cloud":
        return Cloud(upright(self.points, orientation), self.level, self.sizes)


def _nearest_others(points: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    from o2pdb.kernels.neighbours import nearest

    return nearest(points, points, count)


def spacing(points: np.ndarray) -> float:
    """The median distance from a point to its nearest neighbour."""
    places = np.unique(points @ [1, 1j])  # far quicker than unique rows
    distinct = np.column_stack([places.real, places.imag])
    if len(distinct) < 2:
        return 1.0
    distances, _ = _nearest_others(distinct, 2)  # the nearest is the point itself
    return float(np.median(distances[:, 1]))

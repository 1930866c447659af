"""The parts of a build while the edits of Rspots are applied to them, one after another."""

import numpy as np

from o2pdb.building.parts import REMOVED, SPLIT, Parts
from o2pdb.building.places import SAME_PLACE, SAME_SPOT
from o2pdb.matching.pspots import NONE


class Draft:
    """The attributes are those of `Parts`. At first, each part is an Rspot."""

    def __init__(self, points: np.ndarray, spot_size: float) -> None:
        self.points, self._spot_size, self._found = points, spot_size, len(points)
        self.heads, self.wholes = np.arange(len(points)), np.full(len(points), NONE)

    def named_by(self, points: np.ndarray) -> list[int] | None:
        """The part that each of `points` means, unless one of them is in no Rspot now."""
        # One that the user removed before must not pass the edit on to its neighbour.
        named = [self._fitted_at(point, SAME_SPOT) for point in points]
        return None if NONE in named or (self.heads[named] < 0).any() else named

    def all_parts_of(self, named: list[int]) -> np.ndarray:
        """The parts of the Rspots that the `named` parts are in."""
        return np.flatnonzero(np.isin(self.heads, self.heads[named]))

    def nearest(self, among: np.ndarray, point: np.ndarray) -> int:
        return int(among[np.hypot(*(self.points[among] - point).T).argmin()])

    def place(self, point: np.ndarray, whole: int = NONE) -> int:
        """The part at `point`: one that is there, one that was removed there, or a new one."""
        part = self._fitted_at(point, SAME_PLACE)
        if part == NONE:
            part = len(self.heads)
            self.points = np.vstack([self.points, point])
            self.heads, self.wholes = np.append(self.heads, part), np.append(self.wholes, whole)
        elif self.heads[part] == REMOVED:
            self.heads[part] = part
        return part

    def finished(self) -> Parts:
        indices = np.arange(len(self.heads))
        sources = np.where(indices < self._found, indices, NONE)
        return Parts(self.points, self.heads, sources, self.wholes)

    def _fitted_at(self, point: np.ndarray, reach: float) -> int:
        """The nearest part that is not split, within `reach` SDs of a typical spot; or NONE."""
        distances = np.where(self.heads != SPLIT, np.hypot(*(self.points - point).T), np.inf)
        is_near = distances.min(initial=np.inf) <= reach * self._spot_size
        return int(distances.argmin()) if is_near else NONE

"""Strokes: lines that stand free on the ground, as a pen, a hair or a bubble's rim draws them.

Protein makes lines too, but these run along the gel's two axes, or side by side in a train.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from o2pdb.imaging.filters import blur, shrink, to_full
from o2pdb.masking.crests import Crests, crests_of, widened
from o2pdb.masking.mask import Cover
from o2pdb.masking.pixels import groups_of
from o2pdb.masking.relief import Relief

_FREE = 0.35  # its fall to either side, as a share of its height above the ground
_MOST_WIDTH = 2.5  # an SD, in that of the smoothing
_LEAST_LENGTH = 4.5  # likewise
_LINK = 2.3  # pixels
_STRAIGHT = 0.85  # how well the directions of a straight stroke agree; 1 is wholly
_OBLIQUE = np.radians(20)  # from the axes
_CLEAR_AXES = 0.25  # the agreement from which the streaks tell how the gel is turned


@dataclass(frozen=True)
class Strokes:
    crests: Crests  # in the relief's pixels
    numbers: np.ndarray  # the stroke of each of them
    step: int  # the length that each stands for
    scale: float  # the smoothing that they were found under
    axis: float  # the angle of one of the gel's axes

    @classmethod
    def of(cls, relief: Relief, covers: np.ndarray, pen: float) -> "Strokes":
        """Found under `pen` times the fine smoothing."""
        step, scale = int(pen), pen * relief.fine_scale
        fine = relief.fine if pen == 1 else blur(shrink(relief.image, step), scale / step)
        coarse = relief.coarse if pen == 1 else widened(fine, scale / step)
        found = crests_of(fine, coarse, scale / step, relief.noise / step)
        points = to_full(found.points, step).astype(int)
        crests = Crests(points, found.angles, step * found.widths, found.falls)
        crests = crests[crests.on(covers) != Cover.OUTSIDE]
        turn = np.exp(4j * crests.angles).sum() / max(len(crests.angles), 1)
        is_free = crests.falls > _FREE * crests.on(relief.flat)
        crests = crests[is_free & (crests.widths < _MOST_WIDTH * scale)]
        numbers = groups_of(crests.points, step * _LINK)
        axis = np.angle(turn) / 4 * (abs(turn) > _CLEAR_AXES)
        strokes = cls(crests, numbers, step, scale, axis)
        return strokes[strokes.lengths >= _LEAST_LENGTH * scale]

    def __getitem__(self, rows: np.ndarray) -> "Strokes":
        """`rows` picks among the crests. All properties are by crest too."""
        return replace(self, crests=self.crests[rows], numbers=self.numbers[rows])

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Over each one's stroke."""
        return (np.bincount(self.numbers, values) / np.bincount(self.numbers).clip(1))[self.numbers]

    @cached_property
    def lengths(self) -> np.ndarray:
        """How far it reaches. That of a ring is most of its round."""
        spread = sum(self.mean(at**2.0) - self.mean(at) ** 2 for at in self.crests.points.T)
        return np.sqrt(12 * np.maximum(spread, 0) + 1) * (1.5 - np.abs(self._direction) / 2)

    @cached_property
    def widths(self) -> np.ndarray:
        return self.mean(self.crests.widths)

    @cached_property
    def is_bent(self) -> np.ndarray:
        return np.abs(self._direction) < _STRAIGHT

    @cached_property
    def is_oblique(self) -> np.ndarray:
        return np.cos(2 * np.angle(self._direction) - 4 * self.axis) < np.cos(4 * _OBLIQUE)

    @cached_property
    def _direction(self) -> np.ndarray:
        doubled = 2 * self.crests.angles
        return self.mean(np.cos(doubled)) + 1j * self.mean(np.sin(doubled))

"""How well a gel's guide agrees with the mean of the others, place by place."""

from dataclasses import dataclass

import numpy as np

from o2pdb.consensus.alignment.guides import FINE, factor_of
from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.mesh import between
from o2pdb.imaging.filters import blur, shrink, to_shrunk

_WINDOW = 10  # in spot SDs
_BLOCK = 4  # pixels of a guide

# Guides that are busy all over have an energy of nearly 1.
_LEAST_LIKENESS = 0.3  # the correlation under which two do not agree
_ONE_SPOT = 0.01  # the energy of a lone spot
_SEVERAL_SPOTS = 0.025


@dataclass(frozen=True)
class Agreement:
    """Local means of the two guides' squares, and of their product."""

    own: np.ndarray
    others: np.ndarray
    shared: np.ndarray
    factor: int  # by which they are shrunk from the canvas

    @classmethod
    def of(cls, moving: np.ndarray, fixed: np.ndarray, canvas: Canvas) -> "Agreement":
        """Both are guides of the fine level."""
        factor = _BLOCK * factor_of(canvas, FINE)
        own, others, shared = (
            blur(np.pad(shrink(a * b, _BLOCK), (0, 1), "edge"), _WINDOW * canvas.sigma / factor)
            for a, b in ((moving, moving), (fixed, fixed), (moving, fixed))
        )
        return cls(own, others, shared, factor)

    @property
    def has_strays(self) -> bool:
        """Whether there are spots anywhere for which the other gels show no partners."""
        return bool((_LEAST_LIKENESS * (self.own - _ONE_SPOT) > self.shared).any())

    def shared_at(self, points: np.ndarray) -> np.ndarray:
        return self._at(self.shared, points)

    def doubt_at(self, points: np.ndarray) -> np.ndarray:
        """Above 0 where both have several spots, and yet these do not meet."""
        both = np.sqrt(self.own * self.others)
        return self._at(_LEAST_LIKENESS * (both - _SEVERAL_SPOTS) - np.fmax(self.shared, 0), points)

    def _at(self, values: np.ndarray, points: np.ndarray) -> np.ndarray:
        at = np.clip(to_shrunk(points, self.factor), 0, np.array(values.shape[::-1]) - 1)
        return between(values[..., None], at)[:, 0]

"""The pattern: all that is measured on every gel.

It is made of parts. Most have a template, and the others are pieces of a part that was split. A
piece is never fitted by itself: it gets a share of its whole, so the pieces add up to that.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from o2pdb.consensus import bells as bell
from o2pdb.consensus.bells import AT, XX, XY
from o2pdb.consensus.templates import Templates, templates_of
from o2pdb.matching.pspots import NONE

_NARROWEST = 0.7  # of the SD of the spot that was split
_LEAST_PIECE = 1e-3  # of the highest piece, so that each keeps its ground


@dataclass(frozen=True)
class Pattern:
    flat: np.ndarray  # the fused image without its background
    noise: float  # of that
    sigma: float
    bells: np.ndarray  # of each part
    wholes: np.ndarray  # for each part, the earlier one that it is a piece of, or NONE

    @cached_property
    def fitted(self) -> np.ndarray:
        """The parts that have a template."""
        return np.flatnonzero(self.wholes == NONE)

    @cached_property
    def templates(self) -> Templates:
        return templates_of(self.flat, self.bells[self.fitted], self.noise, self.sigma)

    @cached_property
    def owners(self) -> np.ndarray:
        """For each part, the index of its own template, or of the one that it has a share of."""
        owners = np.searchsorted(self.fitted, np.arange(len(self.wholes)))
        for piece in np.flatnonzero(self.wholes != NONE):
            owners[piece] = owners[self.wholes[piece]]
        return owners

    def pieces(self, stain_of: Callable[[int], np.ndarray]) -> Iterator[tuple[int, np.ndarray]]:
        """Each piece, and its share of the patch that `stain_of` gives for a template."""
        stains: dict[int, np.ndarray] = {}
        for whole in np.unique(self.wholes[self.wholes != NONE]):
            owner, pieces = self.owners[whole], np.flatnonzero(self.wholes == whole)
            stain = stains[whole] if whole in stains else stain_of(owner)
            pixels = np.moveaxis(np.mgrid[self.templates.shapes.window(owner)][::-1], 0, -1)
            shares = _shares(stain, pixels, self.bells[pieces])
            stains |= dict(zip(pieces.tolist(), stain * shares, strict=True))
        yield from stains.items()


def piece_bells(whole: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Bells at `centres` that together cover what the bell `whole` did."""
    offsets = centres - whole[AT]
    between = np.maximum(-offsets.min(axis=0) * offsets.max(axis=0), 0)
    left = np.maximum(1 - between / whole[XX:XY], _NARROWEST**2)
    pieces = np.tile(whole, (len(centres), 1))
    pieces[:, AT] = centres
    pieces[:, XX:] *= [*left, left.min()]
    return pieces


def _shares(stain: np.ndarray, pixels: np.ndarray, bells: np.ndarray) -> np.ndarray:
    """For each bell, its share of each pixel, once their heights are fitted to the stain."""
    from scipy.optimize import nnls

    logs = -0.5 * bell.radial(bells[:, None, None], pixels) ** 2
    heights = nnls(np.exp(logs).reshape(len(bells), -1).T, stain.ravel().astype(float))[0]
    heights += _LEAST_PIECE * heights.max() or 1
    weights = heights[:, None, None] * np.exp(logs - logs.max(axis=0))
    return weights / weights.sum(axis=0)

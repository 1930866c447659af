"""What a build found, and what a user's edits made of it.

What the build found, or the user placed, are the parts. An Rspot is one part, its head, and those
merged into it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from o2pdb.matching.pspots import NONE

REMOVED, SPLIT = -1, -2  # a removed part is still fitted; one that was split, in its pieces


@dataclass(frozen=True)
class Parts:
    points: np.ndarray  # in the Rsample
    heads: np.ndarray  # for each, the part that heads its Rspot; negative if it is in none
    sources: np.ndarray  # for each, its index in what the build found; NONE if the user placed it
    wholes: np.ndarray  # for each, the part that it is a piece of, or NONE

    @property
    def is_fitted(self) -> np.ndarray:
        return self.heads != SPLIT

    def pieces(self) -> Iterator[tuple[int, np.ndarray]]:
        """Each part that was split, and its pieces, which may be split further on."""
        for whole in np.unique(self.wholes[self.wholes != NONE]):
            yield whole, np.flatnonzero(self.wholes == whole)

    def pass_on(self, group: np.ndarray, points: np.ndarray, places: np.ndarray) -> None:
        """Give a split part's spot to its nearest piece. The parts lie at `places`."""
        for whole, pieces in self.pieces():
            vacant = np.setdiff1d(pieces, group)
            for spot in np.flatnonzero(group == whole) if len(vacant) else ():
                group[spot] = vacant[np.hypot(*(places[vacant] - points[spot]).T).argmin()]

    @property
    def shown(self) -> np.ndarray:
        """The indices of the heads."""
        return np.flatnonzero(self.heads == np.arange(len(self.heads)))

    @cached_property
    def retired(self) -> np.ndarray:
        """The indices of those that were removed or merged away, and are still fitted."""
        return np.setdiff1d(np.flatnonzero(self.is_fitted), self.shown)

    @property
    def rspots(self) -> np.ndarray:
        """For each part, the index in `shown` of its head, or NONE."""
        return np.where(self.heads < 0, NONE, np.searchsorted(self.shown, self.heads))

    def regroup(self, group: np.ndarray) -> np.ndarray:
        """From the part of each of a sample's spots to its Rspot, which takes only one of them."""
        rspots = np.append(self.rspots, NONE)[group]
        order = np.argsort(~np.isin(group, self.shown), kind="stable")
        rspots[order[pd.Index(rspots[order]).duplicated()]] = NONE
        return rspots

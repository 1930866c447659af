"""What a build asks of a user's edits. `o2pdb.editing` answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from o2pdb.building.members import Member
from o2pdb.building.parts import Parts


@dataclass(frozen=True)
class Decision:
    """That a spot of one member is, or is not, a part's."""

    base: int  # the member that was the Rsample then
    row: int  # the member
    part: int
    point: np.ndarray
    is_pair: bool
    words: str


class Corrections(Protocol):
    @property
    def is_empty(self) -> bool: ...

    def parts(self, members: Sequence[Member], points: np.ndarray) -> Parts:
        """What becomes of the Rspots that were found at `points` of the Rsample."""

    def follow_pairs(
        self, members: Sequence[Member], groups: Sequence[np.ndarray]
    ) -> list[Decision]:
        """Change `groups`, the part of each member's spots, in place, and say what was decided."""

"""The canvas: the grid of pixels on which all gels are laid, fused and measured."""

from dataclasses import dataclass
from functools import cached_property

from o2pdb.consensus.mesh import Mesh


@dataclass(frozen=True)
class Canvas:
    """It has the mean shape of the gels, upright. Lengths are in its own pixels."""

    shape: tuple[int, int]
    sigma: float  # the SD of a typical spot
    gap: int  # between the nodes of its meshes

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh that moves nothing."""
        return Mesh.plain(self.shape, self.gap)

"""How one image lies on the canvas, and what it takes to weigh it there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.mesh import Mesh
from o2pdb.consensus.plate import Laid, lay
from o2pdb.imaging.scan import Source
from o2pdb.masking.pixels import patches_of


@dataclass(frozen=True)
class Placement:
    mesh: Mesh
    doubt: np.ndarray  # at the mesh's nodes; above 0 where it may be wrong
    scale: float  # the side of the canvas's pixels, in the scan's
    noise: float  # of a pixel of the canvas
    strength: float  # of its spots
    is_unlike: bool = False  # the other gels, so that it is no part of their mean

    def laid(self, source: Source, canvas: Canvas) -> Laid:
        return lay(source, canvas, self.scale, self.mesh)

    def doubtful_boxes(self) -> np.ndarray:
        """A row of x1, y1, x2 and y2 in the scan for each region of doubt."""
        boxes = []
        for box, own in patches_of(self.doubt > 0, 0):
            nodes = self.mesh.nodes[box][own]
            half = self.scale * self.mesh.gap / 2
            boxes.append([*(nodes.min(axis=0) - half), *(nodes.max(axis=0) + half)])
        return np.reshape(boxes, (-1, 4))


GelScans = Sequence[tuple[Source, Placement]]  # the channels of one gel

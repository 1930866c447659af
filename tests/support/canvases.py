"""Measuring made-up spots, with no project and no alignment."""

from dataclasses import dataclass

import numpy as np

from o2pdb.consensus.canvas import Canvas
from o2pdb.consensus.fusion import Fusion
from o2pdb.consensus.measure import add_up, measure
from o2pdb.consensus.pattern import Pattern
from o2pdb.consensus.placement import Placement
from o2pdb.consensus.templates import settle
from o2pdb.imaging.scan import GelImage
from o2pdb.matching.pspots import NONE

CANVAS = Canvas((120, 120), sigma=2.0, gap=16)
NO_DOUBT = np.full(CANVAS.mesh.nodes.shape[:2], -1.0)
IN_PLACE = Placement(CANVAS.mesh, NO_DOUBT, scale=1.0, noise=1.0, strength=1.0)
FAR = [(x, y, 2, 2, 50) for x in range(12, 120, 19) for y in (15, 105)]


@dataclass(frozen=True)
class AtHand:
    """The source of an image that lies in no file."""

    image: GelImage

    def load(self):
        return self.image


def source(density, **image):
    return AtHand(GelImage(density, **image))


def volume(row):
    return 2 * np.pi * np.prod(row[2:])


def bells_of(rows):
    """From rows of x, y, sx, sy and height."""
    x, y, sx, sy, height = np.array(rows, float).T
    return np.column_stack([height, x, y, sx**2, sy**2, 0 * x])


def pattern_of(rows, *densities, **image):
    """The shapes that these images give to the spots at `rows`."""
    gels = [IN_PLACE.laid(source(each, **image), CANVAS) for each in densities]
    fusion = Fusion.of(gels, np.ones(len(gels)), [1.0] * len(gels))
    bells, flat = settle(fusion, bells_of(rows), CANVAS.sigma)
    return Pattern(flat, fusion.noise, CANVAS.sigma, bells, np.full(len(bells), NONE))


def measured(density, pattern, placement=IN_PLACE, **image):
    """A row of `quantities` for each part."""
    steps = np.zeros((len(pattern.fitted), 2))
    (parts,) = measure([(source(density, **image), placement)], CANVAS, pattern, steps)
    return add_up(parts, np.arange(len(pattern.bells)) + 1).reset_index(drop=True)

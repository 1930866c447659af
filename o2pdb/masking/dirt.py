"""Bubbles, lint, scratches and dust: all are sharper than the spots around them."""

import numpy as np

from o2pdb.imaging.curvature import Curvature
from o2pdb.imaging.rays import along_rays, first_below
from o2pdb.kernels.neighbours import medians_among, nearest
from o2pdb.masking.mask import Cover
from o2pdb.masking.pixels import cover_discs
from o2pdb.masking.relief import RAYS, Relief, sds_of
from o2pdb.masking.strokes import Strokes

# Strokes, in spot SDs.
_MOST_WIDTH = 0.75
_LEAST_SLENDER = 18  # length over width; thin spots that touch at an angle are stouter
_LEAST_BENT, _LONG = 3.5, 7  # lengths; the beads of a train can be short and oblique
_REACH = 2.2  # of the mask, in the stroke's own SDs
_TIP = 2.5  # how far a stroke goes on beyond its centre line, in the smoothing

# Specks.
_SIGNIFICANCE = 6  # in noise SDs
_MOST_SIZE = 0.55  # along its longer axis, as a share of that of the spots around it
_NEIGHBOURS = 15
_LEAST_VOLUME = 0.02  # of theirs; less does no harm
_MOST_USUAL = 1.45  # in the typical spot's SD
_STEP, _STEPS = 0.25, 17  # the first in the SD of the largest speck
_RING = 10  # the step at which a speck has ended
_SKIRT, _MOST_BESIDE = 0.15, 0.4  # of its height
_ROUGH_RAYS, _SURELY_SHARP = 3, 0.62  # the rays that may meet others, up to this size in spot SDs
_LEAST_FREE = 0.6  # its height, over that above the ground
_SLACK = 2  # in noise SDs


def cover_strokes(relief: Relief, covers: np.ndarray, strokes: Strokes) -> None:
    widths, lengths = strokes.widths / relief.sigma, strokes.lengths / relief.sigma
    is_dirt = np.where(
        strokes.is_bent, lengths > _LEAST_BENT, strokes.is_oblique & (lengths > _LONG)
    )
    is_dirt &= (widths < _MOST_WIDTH) & (lengths > _LEAST_SLENDER * widths)
    dirt = strokes[is_dirt & (strokes.crests.on(covers) == Cover.NONE)]
    along = np.column_stack([-np.sin(dirt.crests.angles), np.cos(dirt.crests.angles)])
    for ahead in (0, -_TIP, _TIP):
        points = dirt.crests.points + ahead * strokes.scale * along
        cover_discs(covers, points, _REACH * dirt.widths + 0.5, Cover.DIRT)


def cover_specks(relief: Relief, covers: np.ndarray) -> None:
    spots, scale = relief.spots, relief.fine_scale
    if len(spots) < _NEIGHBOURS:
        return
    points = Curvature.of(relief.fine, scale, relief.noise).peaks(_SIGNIFICANCE)
    _, near = nearest(spots.points, points, _NEIGHBOURS)
    usual = medians_among(np.sqrt(spots.sds.max(axis=1) ** 2 - scale**2), near)
    most = np.hypot(_MOST_SIZE * np.minimum(usual, _MOST_USUAL * relief.sigma), scale)
    profiles = along_rays(relief.fine, points, RAYS, most * _STEP, _STEPS)
    profiles -= np.median(profiles[..., -1], axis=1)[:, None, None]
    heights = profiles[:, 0, 0]
    sds = sds_of(most[:, None] * _STEP * first_below(profiles, heights[:, None] / 2))
    ring = profiles[..., _RING]
    # The sharp top of a wider spot goes on falling, and a bead of a train has neighbours.
    is_speck = (sds.max(axis=1) < most) & (np.median(ring, axis=1) < _SKIRT * heights)
    is_speck &= ring.max(axis=1) < _MOST_BESIDE * heights + _SLACK * relief.fine_noise
    # A faint spot in a crowd looks as narrow, but does not stand on a bare plain.
    unrest = np.abs(profiles[..., _RING:]).max(axis=2)
    rough = (unrest > _SKIRT * heights[:, None] + _SLACK * relief.fine_noise).sum(axis=1)
    is_tiny = sds.mean(axis=1) < np.hypot(_SURELY_SHARP * relief.sigma, scale)
    is_speck &= rough <= _ROUGH_RAYS * is_tiny
    is_speck &= heights > _LEAST_FREE * relief.flat[tuple(np.rint(points).astype(int).T[::-1])]
    volumes = medians_among(spots.heights * spots.sds.mean(axis=1) ** 2, near)
    sds = np.minimum(sds.mean(axis=1), most)
    is_speck &= heights * sds**2 > _LEAST_VOLUME * volumes
    cover_discs(covers, points[is_speck], _REACH * sds[is_speck], Cover.DIRT)

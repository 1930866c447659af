"""A sample's mask and marker bands, as the page draws them."""

from typing import Any

import numpy as np

from o2pdb.masking.mask import Cover, Mask
from o2pdb.pipeline.assumed import COVERS
from o2pdb.store.database import Database
from o2pdb.study.masks import read_masks

_TOLERANCE = 0.4  # of a border, in the mask's pixels; a single pixel keeps its corners
_LONGEST_EDGE = 40  # likewise, so that it can bend with an overlay's warp


def regions(db: Database, sample_id: int, least: float = 0) -> list[dict[str, Any]]:
    """Each connected part, with its closed lines and a place for its name, in the scan.

    Parts are left out that are less wide than the share `least` of the mask.
    """
    from skimage import measure

    if not (stored := read_masks(db).get(sample_id)):
        return []
    mask = stored.unpacked()
    parts = measure.regionprops(measure.label(mask.covers))
    return [
        _region(mask, part.slice, part.image)
        for part in parts
        if max(part.image.shape) >= least * max(mask.covers.shape)
    ]


def _region(mask: Mask, box: tuple[slice, slice], inside: np.ndarray) -> dict[str, Any]:
    from scipy import ndimage
    from skimage import measure

    def in_scan(rows_and_columns: np.ndarray) -> Any:
        at = rows_and_columns + np.array([box[0].start, box[1].start]) - 1
        return mask.to_scan(at[..., ::-1]).round(1).tolist()

    cover, padded = Cover(mask.covers[box][inside][0]), np.pad(inside, 1)
    depths = ndimage.distance_transform_cdt(padded)
    places = np.argwhere(depths == depths.max())
    if cover == Cover.MARKER:  # at its top, clear of the bands' numbers
        places = np.argwhere(padded[:2])
    return {
        "words": COVERS[cover.name.lower()],
        "is_left_out": cover > Cover.HOLLOW,
        "lines": [in_scan(_thinned(line)) for line in measure.find_contours(padded, 0.5)],
        "at": in_scan(places[len(places) // 2]),
        "size": mask.factor * max(inside.shape),
    }


def _thinned(line: np.ndarray) -> np.ndarray:
    from skimage.measure import approximate_polygon

    if len(line) <= _LONGEST_EDGE:  # one of many specks
        return line[:-1]
    pieces = (line[at : at + _LONGEST_EDGE + 1] for at in range(0, len(line) - 1, _LONGEST_EDGE))
    return np.vstack([approximate_polygon(piece, _TOLERANCE)[:-1] for piece in pieces])

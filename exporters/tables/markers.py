"""The reference markers by which a spot cutter lays a pick list on its gel."""

import math
from collections.abc import Sequence
from itertools import combinations

from o2pdb.errors import O2pdbError, warn
from o2pdb.store.database import Database

Point = tuple[float, float]

_REACH = 0.03  # of the scan's longer side: 7 mm on a 24 cm gel, for the sticker and the cutter


def marker_reach(db: Database, sample_id: int) -> float:
    """How far from a marker nothing is to be cut, in pixels. Without a scan, the spots tell."""
    return _REACH * db.value(
        "select coalesce(max(greatest(width, height)), greatest(max(x) - min(x), max(y) - min(y))) "
        "from rspot_members left join accessions using (sample_id) where sample_id = ?",
        sample_id,
    )


def checked_markers(db: Database, sample_id: int, markers: Sequence[Point]) -> list[Point]:
    """In the order in which they are to be numbered."""
    _require_on_scan(db, sample_id, markers)
    reach = marker_reach(db, sample_id)
    for one, other in combinations(markers, 2):
        if math.dist(one, other) <= 2 * reach:
            raise O2pdbError(
                f"The markers at {_shown(one)} and {_shown(other)} are too close to place a gel "
                "by. Give each marker once, one from each side of the gel."
            )
    if len(markers) != 2:
        warn(
            f"A cutter places the list by two reference markers, and this has {len(markers)}. Give "
            "--marker X,Y for the left one and for the right one, unless yours needs otherwise."
        )
        return list(markers)
    (x1, y1), (x2, y2) = markers
    if abs(x2 - x1) < abs(y2 - y1):
        warn(
            "The markers lie one above the other, so the scan may be turned. IR1 is the one at "
            f"{_shown(markers[0])}: check that it will be the left one in the cutter."
        )
    elif x2 < x1:
        warn(f"The right marker was given first. IR1 is the left one, at {_shown(markers[1])}.")
        return list(markers)[::-1]
    return list(markers)


def _require_on_scan(db: Database, sample_id: int, markers: Sequence[Point]) -> None:
    sizes = db.rows(
        "select width, height from accessions where sample_id = ? and width + height > 0", sample_id
    )
    width, height = sizes[0] if sizes else (math.inf, math.inf)
    for x, y in markers:
        if not (0 <= x < width and 0 <= y < height):
            size = f" of {width} × {height} pixels" if sizes else ""
            raise O2pdbError(
                f"The marker at {_shown((x, y))} lies off the scan{size}. Give its x and y in "
                "pixels of this sample's scan, from the top left corner."
            )


def _shown(point: Point) -> str:
    return "{:g},{:g}".format(*point)

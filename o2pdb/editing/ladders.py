"""The weights of a marker lane's bands. They are kept by place, and so outlive any run."""

import math
from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from o2pdb.analysis.design.selection import require_rspots
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.study.session import editing, opened
from o2pdb.workspace.folder import Folder

_SKIP = ("skip", "-")
_HEAVIEST = 1000  # kDa; more was probably meant as Da
_SAME_BAND = 3  # pixels, by which a later run may find a band elsewhere
_BANDS = f"""
select lane_nbr, band_nbr, coalesce(found.x, given.x) as x, coalesce(found.y, given.y) as y,
    volume, mw_kda
from (from marker_bands where sample = $1) as found
full join (from ladder_bands where sample = $1 and why_unused is null) as given
    on abs(found.x - given.x) + abs(found.y - given.y) < {_SAME_BAND}
order by lane_nbr, band_nbr, mw_kda desc
"""


def ladder(
    folder: Folder, sample: str, weights: Sequence[object], lane: int | None, undo: bool
) -> pd.DataFrame:
    """A sample has one ladder, which the next replaces."""
    if undo and weights:
        raise O2pdbError("Give either the weights or --undo, not both.")
    with editing(folder) if weights or undo else opened(folder) as db:
        (sample_id,) = names.sample_ids(db, [sample])
        name = db.value("select name from samples where sample_id = ?", sample_id)
        if weights or undo:
            db.execute("delete from ladder_weights where sample_id = ?", sample_id)
        if weights:
            require_rspots(db)
            _store(db, sample_id, name, [_weight(each) for each in weights], lane)
            warn_if_unsteady(db)
        if (bands := db.frame(_BANDS, name)).empty and not undo:
            raise _no_lane(name)
        return bands


def warn_if_unsteady(db: Database) -> None:
    """Of ladders that contradict each other, or the known spots."""
    rows = db.rows("select mw_kda, is_band from calibration_places where mw_kda > 0 order by y")
    weights = [weight for weight, _ in rows]
    is_steady = weights in (sorted(weights), sorted(weights, reverse=True))
    if not is_steady and any(is_band for _, is_band in rows):
        warn(
            "The weights of the marker bands and known spots do not fall steadily down the gel. "
            "Check them in the view calibration_places."
        )


def _store(
    db: Database, sample_id: int, name: str, weights: list[float | None], lane: int | None
) -> None:
    bands = _lane(db, name, lane)
    if len(bands) != len(weights):
        listed = ", ".join(f"{number} at ({x:.0f}, {y:.0f})" for number, x, y in bands)
        raise O2pdbError(
            f"The marker lane of '{name}' has {len(bands)} bands, and {len(weights)} weights are "
            f"given. The bands are: {listed}. Give one weight for each, or 'skip' for one that is "
            "no marker, and leave out the weights of bands that were not found."
        )
    known = [(weight, x, y) for weight, (_, x, y) in zip(weights, bands, strict=True) if weight]
    if len(known) < 2 or any(upper[0] <= lower[0] for upper, lower in pairwise(known)):
        raise O2pdbError("Give two or more weights that fall from the heaviest to the lightest.")
    file_hash = db.value(
        "select input_hash from steps where stage = 'accession' and sample_id = ?", sample_id
    )
    db.insert_rows(
        "ladder_weights",
        ["sample_id", "mw_kda", "x", "y", "file_hash"],
        [(sample_id, *each, file_hash) for each in known],
    )
    if why := db.value("select max(why_unused) from ladder_bands where sample = ?", name):
        raise O2pdbError(f"The ladder of '{name}' cannot be used, as {why}.")


def _lane(db: Database, name: str, lane: int | None) -> list[tuple[int, float, float]]:
    """Each band's number and place."""
    lanes: dict[int, list[tuple[int, float, float]]] = dict(
        db.rows(
            "select lane_nbr, list((band_nbr, x, y) order by band_nbr) from marker_bands "
            "where sample = ? group by lane_nbr order by lane_nbr",
            name,
        )
    )
    if not lanes:
        raise _no_lane(name)
    if lane is None and len(lanes) == 1:
        (lane,) = lanes
    if lane is None or lane not in lanes:
        listed = ", ".join(f"{n} from ({x:.0f}, {y:.0f})" for n, ((_, x, y), *_) in lanes.items())
        raise O2pdbError(f"Choose a marker lane of '{name}' with --lane. Its lanes are: {listed}.")
    return lanes[lane]


def _weight(given: object) -> float | None:
    if given is None or str(given).strip().casefold() in _SKIP:
        return None
    try:
        weight = float(str(given))
    except ValueError:
        weight = math.nan
    if not 0 < weight < _HEAVIEST:
        raise O2pdbError(
            f"A weight is '{given}'. Give each by itself, in kDa below {_HEAVIEST} and with a "
            "decimal point, or 'skip'."
        )
    return weight


def _no_lane(name: str) -> O2pdbError:
    return O2pdbError(
        f"No marker lane was found on '{name}'. The view marker_bands lists those of all scans; "
        "without one, give the weights of known spots with o2pdb calibrate."
    )

"""The weights of a marker lane's bands, which were found or which the user has placed."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import mean

import numpy as np
import pandas as pd

from o2pdb.analysis.design.selection import require_rspots
from o2pdb.editing.scales import marks
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.study.session import editing, opened
from o2pdb.text.numbers import number_or_nan
from o2pdb.workspace.folder import Folder

Place = tuple[float, float]

_SKIP = ("skip", "-")
_HEAVIEST = 1000  # kDa; more was probably meant as Da
_SAME_BAND = 3  # pixels, by which a later run may find a band elsewhere
_UNEVEN = 3  # times the usual fall of the log weight per pixel
_SAME_LANE = 0.25  # of the ladder's length
_BANDS = f"""
select lane_nbr, band_nbr, coalesce(found.x, given.x) as x, coalesce(found.y, given.y) as y,
    volume, mw_kda
from (from marker_bands where sample = $1) as found
full join (from ladder_bands where sample = $1 and why_unused is null) as given
    on abs(found.x - given.x) + abs(found.y - given.y) < {_SAME_BAND}
order by lane_nbr, band_nbr, ladder_nbr, mw_kda desc
"""


def ladder(
    folder: Folder,
    sample: str,
    weights: Sequence[object],
    lane: int | None,
    at: Sequence[Sequence[object]],
    undo: bool,
) -> pd.DataFrame:
    """A ladder replaces that of the same lane, and stands beside one on the gel's other side."""
    if undo and weights:
        raise O2pdbError("Give either the weights or --undo, not both.")
    if at and (lane is not None or len(at) != len(weights)):
        raise O2pdbError("Give one place for each weight, and no lane.")
    with editing(folder) if weights or undo else opened(folder) as db:
        (sample_id,) = names.sample_ids(db, [sample])
        name = names.sample_name(db, sample_id)
        if undo:
            db.execute("delete from scale_marks where sample_id = ? and pi is null", sample_id)
        if weights:
            require_rspots(db)
            kda = [_weight(each) for each in weights]
            places = _placed(db, sample_id, at) if at else _found(db, name, lane, len(kda))
            _store(db, sample_id, name, kda, places)
        if (bands := db.frame(_BANDS, name)).empty and not undo:
            raise _no_lane(name)
        return bands


def _store(
    db: Database, sample_id: int, name: str, weights: list[float | None], places: list[Place]
) -> None:
    known = [(weight, *place) for weight, place in zip(weights, places, strict=True) if weight]
    if len(known) < 2 or any(upper[0] <= lower[0] for upper, lower in pairwise(known)):
        raise O2pdbError("Give two or more weights that fall from the heaviest to the lightest.")
    if abs(np.sign(np.diff([y for *_, y in known])).sum()) < len(known) - 1:
        raise O2pdbError(
            "The bands do not follow each other down the scan. Place them in order, and on no "
            "gel that lies on its side."
        )
    db.execute(
        "delete from scale_marks where sample_id = ? and scale_nbr in (select ladder_nbr "
        "from ladder_bands where sample = ? group by all "
        "having abs(avg(x) - ?) < ? or count(why_unused) > 0)",
        sample_id,
        name,
        mean(x for x, _ in places),
        _SAME_LANE * math.dist(places[0], places[-1]),
    )
    last = db.value("select max(scale_nbr) from scale_marks where sample_id = ?", sample_id)
    marks.store(db, sample_id, (last or 0) + 1, known)
    weights, _, depths = np.transpose(known)
    steps = np.abs(np.diff(np.log(weights)) / np.diff(depths))
    if len(steps) > 2 and steps.max() > _UNEVEN * np.median(steps):
        heavy, light = weights[steps.argmax() :][:2]
        warn(f"The bands of {heavy:g} and {light:g} kDa lie close for their weights. Check them.")
    if not db.value("select count(*) from smile"):
        warn(
            "Neither a dye front nor trains of spots show whether the Rsample smiles, so equal "
            "weights are taken to lie in straight lines. If it does, add known spots mid-gel."
        )


def _placed(db: Database, sample_id: int, at: Sequence[Sequence[object]]) -> list[Place]:
    places = []
    for given in at:
        numbers = [number_or_nan(each) for each in given] if isinstance(given, Iterable) else []
        if isinstance(given, str) or len(numbers) != 2 or not math.isfinite(sum(numbers)):
            raise O2pdbError(f"A band's place is {given}. Give its x and y, in the scan's pixels.")
        places.append((numbers[0], numbers[1]))
    for axis, own in zip("xy", zip(*places, strict=True), strict=True):
        marks.require_on_scan(db, sample_id, axis, own)
    return places


def _found(db: Database, name: str, lane: int | None, count: int) -> list[Place]:
    bands = _lane(db, name, lane)
    if len(bands) != count:
        listed = ", ".join(f"{number} at ({x:.0f}, {y:.0f})" for number, x, y in bands)
        raise O2pdbError(
            f"The marker lane of '{name}' has {len(bands)} bands, and {count} weights are "
            f"given. The bands are: {listed}. Give one weight for each, or 'skip' for one that is "
            "no marker, and leave out the weights of bands that were not found."
        )
    return [(x, y) for _, x, y in bands]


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
    if not 0 < (weight := number_or_nan(given)) < _HEAVIEST:
        raise O2pdbError(
            f"A weight is '{given}'. Give each by itself, in kDa below {_HEAVIEST} and with a "
            "decimal point, or 'skip'."
        )
    return weight


def _no_lane(name: str) -> O2pdbError:
    return O2pdbError(
        f"No marker lane was found on '{name}'. Click its bands in the viewer, or give their "
        "places with --at. The view marker_bands lists the lanes of all scans."
    )

"""Checking the positions that a user gives, and finding the spots that they mean."""

import math
from collections.abc import Sequence
from typing import Any

from o2pdb.errors import O2pdbError
from o2pdb.lcms import KIND
from o2pdb.matching.cloud import Cloud
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.spots import read_spots
from o2pdb.study.survey import survey
from o2pdb.workspace.folder import Folder

Point = list[float]

_LATCH = 2.5  # in SDs of the spot, as for given landmarks
# Edits find their spots again by distance, which seconds and m/z do not make.
NOT_OF_RUNS = (
    "The landmarks, pairs and Rspots of LC-MS runs cannot be edited. Change the tolerances under "
    "[pair] in o2pdb.toml instead. You can annotate and list the Rspots here."
)


def numbers(given: Any, count: int | None, name: str) -> list[float]:
    try:
        values = [] if isinstance(given, str) else [float(each) for each in given]
    except (TypeError, ValueError):
        values = []
    if not values or count not in (None, len(values)) or not all(map(math.isfinite, values)):
        raise O2pdbError(f"{name} is {given!r}. Give {count or 'some'} numbers.")
    return values


def place(point: Sequence[float]) -> str:
    return f"({round(point[0], 1):g}, {round(point[1], 1):g})"


def reach_at(cloud: Cloud, point: Sequence[float]) -> float:
    """How far a position may be from the spot that it means."""
    return _LATCH * float(cloud.sizes[_nearest(cloud, point)[1]])


def latch(cloud: Cloud, point: Sequence[float]) -> int | None:
    """The index of the spot at `point`, if there is one."""
    distance, spot = _nearest(cloud, point)
    return spot if distance <= reach_at(cloud, point) else None


def has_runs(db: Database) -> bool:
    return bool(db.value("select count(*) from samples where kind = ? and not is_removed", KIND))


def cloud_of(db: Database, sample_id: int) -> Cloud:
    if (spots := read_spots(db, sample_id)).empty:
        name = names.sample_name(db, sample_id)
        raise O2pdbError(f"'{name}' has no spots with positions. See o2pdb status.")
    return Cloud.of(spots)


def link_of(
    db: Database, folder: Folder, sample: str, of_landmarks: bool = False
) -> tuple[int, int]:
    """The ids of the Rsample and the sample, if o2pdb itself sets them against each other."""
    (sample_id,), study = names.sample_ids(db, [sample]), survey(folder, db)
    if study.rsample is None:
        raise O2pdbError("There is no Rsample, so there are no landmarks or pairs to edit.")
    link = (study.rsample.id, sample_id)
    if has_runs(db):
        raise O2pdbError(NOT_OF_RUNS)
    if sample_id == study.rsample.id:
        raise O2pdbError(f"'{sample}' is the Rsample. Name the sample that is set against it.")
    if sample_id in study.settled or {link, link[::-1]} & study.imported_pairs.keys():
        raise O2pdbError(
            f"The pairs of '{sample}' were imported, and o2pdb keeps them as they are."
        )
    if of_landmarks and {link, link[::-1]} & study.imported_landmarks.keys():
        raise O2pdbError(f"The landmarks of '{sample}' were imported. Change them in their file.")
    if of_landmarks and sample_id in study.gels[study.rsample.id].channels:
        raise O2pdbError(f"'{sample}' is a channel of the Rsample's gel, and needs no landmarks.")
    for each in link:
        cloud_of(db, each)
    return link


def inside(db: Database, sample_id: int, given: object, name: str) -> Point:
    x, y = point = numbers(given, 2, name)
    for sample, x1, y1, x2, y2 in db.rows(
        "select name, cwx1, cwy1, cwx2, cwy2 from accessions join samples using (sample_id) "
        "where sample_id = ? and kind = 'gel' and cwx2 > 0",
        sample_id,
    ):
        if not (x1 <= x <= x2 and y1 <= y <= y2):
            raise O2pdbError(f"{place(point)} lies outside the computing window of '{sample}'.")
    return point


def _nearest(cloud: Cloud, point: Sequence[float]) -> tuple[float, int]:
    from o2pdb.kernels.neighbours import nearest_one

    distance, spot = nearest_one(cloud.points, point)
    return float(distance), int(spot)

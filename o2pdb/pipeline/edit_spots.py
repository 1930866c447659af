"""Checking edits of landmarks, pairs and Rspots, and putting them in terms of positions."""

import math
from collections.abc import Iterable
from typing import Any

from o2pdb.errors import O2pdbError, warn
from o2pdb.folder import Folder
from o2pdb.lcms import KIND
from o2pdb.matching.cloud import Cloud
from o2pdb.pipeline.edited_pairs import latch, place, reach_at
from o2pdb.pipeline.edited_rspots import SAME_PLACE, lies_as_built
from o2pdb.pipeline.study import survey
from o2pdb.store import imports, names
from o2pdb.store.database import Database
from o2pdb.store.edits import LANDMARK_KINDS, PAIR_KINDS, Edit, read_edits
from o2pdb.store.spots import read_spots

Point = list[float]
_FARTHEST_PIECE = 4  # in SDs of the spot
# Edits find their spots again by distance, which seconds and m/z do not make.
_NOT_OF_RUNS = (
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


def why_fixed(db: Database) -> str | None:
    """Why no Rspot of this project can be edited, if that is so."""
    if imports.has_imported_build(db):
        return (
            "These Rspots were imported, and o2pdb keeps them as they are. Change them in the "
            "program that made them, and import again. You can annotate and list them here."
        )
    return _NOT_OF_RUNS if _has_runs(db) else None


def add_landmark(db: Database, folder: Folder, sample: str, r: object, s: object) -> Edit:
    rsample_id, sample_id = _link(db, folder, sample, of_landmarks=True)
    ends = {"r": _inside(db, rsample_id, r, "r"), "s": _inside(db, sample_id, s, "s")}
    words = f"Added a landmark at {place(ends['r'])}, which is {place(ends['s'])} in {sample}"
    return Edit(words, ends, sample_id, rsample_id)


def delete_landmark(db: Database, folder: Folder, sample: str, at: object) -> Edit:
    rsample_id, sample_id = _link(db, folder, sample, of_landmarks=True)
    point, link = numbers(at, 2, "at"), (rsample_id, sample_id)
    marks = db.rows(
        "select r_x, r_y, s_x, s_y from landmarks where rsample_id = ? and sample_id = ?", *link
    )
    marks += [
        (*each.parameters["r"], *each.parameters["s"])
        for each in read_edits(db, LANDMARK_KINDS)
        if (each.rsample_id, each.sample_id) == link and "r" in each.parameters
    ]
    mark = min(marks, key=lambda each: math.dist(each[:2], point), default=None)
    if not mark or math.dist(mark[:2], point) > reach_at(_cloud(db, rsample_id), point):
        raise O2pdbError(f"'{sample}' has no landmark at {place(point)} of the Rsample.")
    words = f"Deleted the landmark of {sample} at {place(mark[:2])}"
    return Edit(words, {"old_r": mark[:2], "old_s": mark[2:]}, sample_id, rsample_id)


def move_landmark(
    db: Database, folder: Folder, sample: str, at: object, r: object, s: object
) -> Edit:
    old, new = delete_landmark(db, folder, sample, at), add_landmark(db, folder, sample, r, s)
    ends = old.parameters | new.parameters
    words = (
        f"Moved the landmark at {place(ends['old_r'])} to {place(ends['r'])}, "
        f"which is {place(ends['s'])} in {sample}"
    )
    return Edit(words, ends, new.sample_id, new.rsample_id)


def pair(db: Database, folder: Folder, sample: str, r: object, s: object) -> Edit:
    link = _link(db, folder, sample)
    ends = _spots(db, link, r, s)
    words = f"Paired the spot at {place(ends['r'])} with {place(ends['s'])} in {sample}"
    return Edit(words, ends, link[1], link[0])


def unpair(db: Database, folder: Folder, sample: str, r: object, s: object) -> Edit:
    link = _link(db, folder, sample)
    ends = _spots(db, link, r, s)
    is_paired = db.value(
        "select count(*) from spot_pairs join samples on name = sample "
        "where sample_id = ? and [r_x, r_y, s_x, s_y] = ?",
        link[1],
        [*ends["r"], *ends["s"]],
    )
    if not is_paired and not any(each.parameters == ends for each in read_edits(db, PAIR_KINDS)):
        raise O2pdbError(f"The spots at {place(ends['r'])} and {place(ends['s'])} are no pair.")
    words = f"Broke the pair of {place(ends['r'])} with {place(ends['s'])} in {sample}"
    return Edit(words, ends, link[1], link[0])


def add_rspot(db: Database, folder: Folder, at: object) -> Edit:
    rsample_id = _rsample_of_own_rspots(db)
    point = _inside(db, rsample_id, at, "at")
    _require_room(db, rsample_id, [point], None)
    if not db.value("select count(*) from rspot_shapes"):
        warn("These Rspots are not measured on images, so the new one will have no quantities.")
    return Edit(f"Added an Rspot at {place(point)}", {"at": [], "into": [point]}, None, rsample_id)


def remove_rspot(db: Database, folder: Folder, rspot: object) -> Edit:
    rsample_id, ids, points = _pinned(db, [rspot])
    _warn_of_lost_notes(db, ids)
    return Edit(f"Removed Rspot {ids[0]} at {place(points[0])}", {"at": points}, None, rsample_id)


def merge_rspots(db: Database, folder: Folder, rspots: Any) -> Edit:
    is_several = isinstance(rspots, Iterable) and not isinstance(rspots, str)
    rsample_id, ids, points = _pinned(db, list(rspots) if is_several else [rspots])
    if len(ids) < 2:
        raise O2pdbError("Name two or more different Rspots to merge.")
    _warn_of_lost_notes(db, ids[1:])
    words = f"Merged Rspot {', '.join(map(str, ids[1:]))} into {ids[0]} at {place(points[0])}"
    return Edit(words, {"at": points}, None, rsample_id)


def split_rspot(db: Database, folder: Folder, rspot: object, into: Any) -> Edit:
    rsample_id, ids, points = _pinned(db, [rspot])
    if not hasattr(into, "__len__") or len(into) < 2:
        raise O2pdbError("Give two or more positions to split the Rspot into.")
    parts = [_inside(db, rsample_id, each, "each of into") for each in into]
    _require_room(db, rsample_id, parts, ids[0])
    _require_on_spot(db, ids[0], parts)
    _warn_of_lost_notes(db, ids)
    words = f"Split Rspot {ids[0]} into {' and '.join(map(place, parts))}"
    return Edit(words, {"at": points, "into": parts}, None, rsample_id)


def _has_runs(db: Database) -> bool:
    return bool(db.value("select count(*) from samples where kind = ? and not is_removed", KIND))


def _cloud(db: Database, sample_id: int) -> Cloud:
    if (spots := read_spots(db, sample_id)).empty:
        name = db.value("select name from samples where sample_id = ?", sample_id)
        raise O2pdbError(f"'{name}' has no spots with positions. See o2pdb status.")
    return Cloud.of(spots)


def _link(db: Database, folder: Folder, sample: str, of_landmarks: bool = False) -> tuple[int, int]:
    """The ids of the Rsample and the sample, if o2pdb itself sets them against each other."""
    (sample_id,), study = names.sample_ids(db, [sample]), survey(folder, db)
    if study.rsample is None:
        raise O2pdbError("There is no Rsample, so there are no landmarks or pairs to edit.")
    link = (study.rsample.id, sample_id)
    if _has_runs(db):
        raise O2pdbError(_NOT_OF_RUNS)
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
        _cloud(db, each)
    return link


def _inside(db: Database, sample_id: int, given: object, name: str) -> Point:
    x, y = point = numbers(given, 2, name)
    for sample, x1, y1, x2, y2 in db.rows(
        "select name, cwx1, cwy1, cwx2, cwy2 from accessions join samples using (sample_id) "
        "where sample_id = ? and kind = 'gel' and cwx2 > 0",
        sample_id,
    ):
        if not (x1 <= x <= x2 and y1 <= y <= y2):
            raise O2pdbError(f"{place(point)} lies outside the computing window of '{sample}'.")
    return point


def _spots(db: Database, link: tuple[int, int], r: object, s: object) -> dict[str, Point]:
    ends = {}
    for side, sample_id, given in zip("rs", link, (r, s), strict=True):
        cloud, point = _cloud(db, sample_id), numbers(given, 2, side)
        if (spot := latch(cloud, point)) is None:
            where = "The Rsample" if side == "r" else "The sample"
            raise O2pdbError(f"{where} has no spot at {place(point)}. Give a spot's centre.")
        ends[side] = cloud.points[spot].tolist()
    return ends


def _rsample_of_own_rspots(db: Database) -> int:
    if why := why_fixed(db):
        raise O2pdbError(why)
    rsample_id: int = db.value("select rsample_id from csd_state")
    if not rsample_id or not db.value("select count(x) from rspots"):
        raise O2pdbError("There are no Rspots with positions yet. Make them with o2pdb run.")
    waits = db.value(
        "select bool_or(code is null) from rspot_members where sample_id = ?", rsample_id
    )
    if waits or not lies_as_built(db, rsample_id, _cloud(db, rsample_id).size):
        raise O2pdbError(
            "The Rsample has changed since the Rspots were built. Finish the run first, with "
            "Apply or o2pdb run."
        )
    return rsample_id


def _pinned(db: Database, rspots: list[object]) -> tuple[int, list[int], list[Point]]:
    """The Rsample, and the ids and positions of Rspots, which are noted for an undo."""
    rsample_id = _rsample_of_own_rspots(db)
    ids = list(dict.fromkeys(names.rspot_ids(db, rspots)))
    db.execute(
        "insert or replace into pinned_rspots "
        "select rspot_id, ?, x, y from rspots where list_contains(?::integer[], rspot_id)",
        rsample_id,
        ids,
    )
    points = dict(db.rows("select rspot_id, [x, y] from pinned_rspots"))
    return rsample_id, ids, [points[each] for each in ids]


def _warn_of_lost_notes(db: Database, rspot_ids: list[int]) -> None:
    for (rspot_id,) in db.rows(
        "select rspot_id from (select rspot_id from annotations union select rspot_id from "
        "rspot_list_members union select rspot_id from calibration_points) "
        "where list_contains(?::integer[], rspot_id) order by rspot_id",
        rspot_ids,
    ):
        warn(
            f"Rspot {rspot_id} is annotated, listed or calibrated. That stays with its id, and "
            "does not pass to another Rspot."
        )


def _require_room(db: Database, rsample_id: int, points: list[Point], but: int | None) -> None:
    taken = db.rows("select x, y from rspots where rspot_id is distinct from ?", but)
    gap = SAME_PLACE * _cloud(db, rsample_id).size
    for index, point in enumerate(points):
        if any(math.dist(point, other) <= gap for other in [*taken, *points[:index]]):
            raise O2pdbError(f"There is an Rspot at {place(point)} already. Choose another place.")


def _require_on_spot(db: Database, rspot_id: int, points: list[Point]) -> None:
    """A piece that lies beside the spot would measure something else, and lose its volume."""
    shapes = db.rows(
        "select [x, y], greatest(sx, sy) from (select rspot_id, x, y, sx, sy from rspot_parts "
        "union select rspot_id, x, y, sx, sy from rspots join rspot_shapes using (rspot_id)) "
        "where rspot_id = ?",
        rspot_id,
    )
    for point in points if shapes else ():
        if all(math.dist(point, centre) > _FARTHEST_PIECE * sd for centre, sd in shapes):
            raise O2pdbError(
                f"{place(point)} does not lie on Rspot {rspot_id}. Give the centres of its parts, "
                "or add an Rspot there."
            )

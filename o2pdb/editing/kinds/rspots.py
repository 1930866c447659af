"""Edits of the set of Rspots."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from o2pdb.building.parts import REMOVED, SPLIT
from o2pdb.building.places import SAME_PLACE, lies_as_built
from o2pdb.editing.draft import Draft
from o2pdb.editing.kind import Replayed
from o2pdb.editing.log import Edit, warn_not_applied
from o2pdb.editing.positions import NOT_OF_RUNS, Point, cloud_of, has_runs, inside, place
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import imports, names
from o2pdb.store.annotations import MARKED
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder

_FARTHEST_PIECE = 4  # in SDs of the spot


class _OfRspots(Replayed):
    """Its parameters are positions: `at` those of the Rspots that it names, `into` of new ones."""

    stage = "build"
    corrects = "the set of spots"

    def apply(self, edit: Edit, draft: Draft, named: list[int], into: np.ndarray) -> None:
        """`named` are the parts at `at`, and `into` is in today's Rsample."""
        raise NotImplementedError


class AddRspot(_OfRspots):
    name = "add-rspot"

    def make(self, db: Database, folder: Folder, at: object) -> Edit:
        rsample_id = _rsample_of_own_rspots(db)
        point = inside(db, rsample_id, at, "at")
        _require_room(db, rsample_id, [point], None)
        if not db.value("select count(*) from rspot_shapes"):
            warn("These Rspots are not measured on images, so the new one will have no quantities.")
        return Edit(
            f"Added an Rspot at {place(point)}", {"at": [], "into": [point]}, None, rsample_id
        )

    def apply(self, edit: Edit, draft: Draft, named: list[int], into: np.ndarray) -> None:
        draft.place(into[0])


class RemoveRspot(_OfRspots):
    name = "remove-rspot"

    def make(self, db: Database, folder: Folder, rspot: object) -> Edit:
        rsample_id, ids, points = _pinned(db, [rspot])
        _warn_of_lost_notes(db, ids)
        return Edit(
            f"Removed Rspot {ids[0]} at {place(points[0])}", {"at": points}, None, rsample_id
        )

    def apply(self, edit: Edit, draft: Draft, named: list[int], into: np.ndarray) -> None:
        draft.heads[draft.all_parts_of(named)] = REMOVED


class MergeRspots(_OfRspots):
    name = "merge-rspots"

    def make(self, db: Database, folder: Folder, rspots: Any) -> Edit:
        is_several = isinstance(rspots, Iterable) and not isinstance(rspots, str)
        rsample_id, ids, points = _pinned(db, list(rspots) if is_several else [rspots])
        if len(ids) < 2:
            raise O2pdbError("Name two or more different Rspots to merge.")
        _warn_of_lost_notes(db, ids[1:])
        words = f"Merged Rspot {', '.join(map(str, ids[1:]))} into {ids[0]} at {place(points[0])}"
        return Edit(words, {"at": points}, None, rsample_id)

    def apply(self, edit: Edit, draft: Draft, named: list[int], into: np.ndarray) -> None:
        if len(set(named)) < len(named):
            warn_not_applied(edit, "they are found as one Rspot now")
        draft.heads[draft.all_parts_of(named)] = draft.heads[named[0]]


class SplitRspot(_OfRspots):
    name = "split-rspot"

    def make(self, db: Database, folder: Folder, rspot: object, into: Any) -> Edit:
        rsample_id, ids, points = _pinned(db, [rspot])
        if not hasattr(into, "__len__") or len(into) < 2:
            raise O2pdbError("Give two or more positions to split the Rspot into.")
        parts = [inside(db, rsample_id, each, "each of into") for each in into]
        _require_room(db, rsample_id, parts, ids[0])
        _require_on_spot(db, ids[0], parts)
        _warn_of_lost_notes(db, ids)
        words = f"Split Rspot {ids[0]} into {' and '.join(map(place, parts))}"
        return Edit(words, {"at": points, "into": parts}, None, rsample_id)

    def apply(self, edit: Edit, draft: Draft, named: list[int], into: np.ndarray) -> None:
        parts = draft.all_parts_of(named)
        draft.heads[parts] = SPLIT
        pieces = np.array([draft.place(point, draft.nearest(parts, point)) for point in into])
        # What was merged into the Rspot, and has no piece of its own, must not be lost.
        for part in np.setdiff1d(parts, draft.wholes):
            draft.heads[part] = draft.heads[draft.nearest(pieces, draft.points[part])]


KINDS = {kind.name: kind for kind in (AddRspot(), RemoveRspot(), MergeRspots(), SplitRspot())}


def why_fixed(db: Database) -> str | None:
    """Why no Rspot of this project can be edited, if that is so."""
    if imports.has_imported_build(db):
        return (
            "These Rspots were imported, and o2pdb keeps them as they are. Change them in the "
            "program that made them, and import again. You can annotate and list them here."
        )
    return NOT_OF_RUNS if has_runs(db) else None


def _rsample_of_own_rspots(db: Database) -> int:
    if why := why_fixed(db):
        raise O2pdbError(why)
    rsample_id: int = db.value("select rsample_id from csd_state")
    if not rsample_id or not db.value("select count(x) from rspots"):
        raise O2pdbError("There are no Rspots with positions yet. Make them with o2pdb run.")
    waits = db.value(
        "select bool_or(code is null) from rspot_members where sample_id = ?", rsample_id
    )
    if waits or not lies_as_built(db, rsample_id, cloud_of(db, rsample_id).size):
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
        f"from ({MARKED}) where list_contains(?::integer[], rspot_id) order by rspot_id",
        rspot_ids,
    ):
        warn(
            f"Rspot {rspot_id} is annotated, listed, calibrated or overruled. That stays with its "
            "id, and does not pass to another Rspot."
        )


def _require_room(db: Database, rsample_id: int, points: list[Point], but: int | None) -> None:
    taken = db.rows("select x, y from rspots where rspot_id is distinct from ?", but)
    gap = SAME_PLACE * cloud_of(db, rsample_id).size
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

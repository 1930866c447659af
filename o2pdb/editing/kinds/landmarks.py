"""Edits of the landmarks between a sample and the Rsample."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from o2pdb.editing.kind import Replayed
from o2pdb.editing.log import Edit, read_edits
from o2pdb.editing.positions import Point, cloud_of, inside, link_of, numbers, place, reach_at
from o2pdb.errors import O2pdbError, SampleError
from o2pdb.matching.cloud import Cloud
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder

_OTHER_SIDE = {"r": "s", "s": "r", "old_r": "old_s", "old_s": "old_r"}


@dataclass
class _Wishes:
    """What the edits so far ask of the search for landmarks."""

    r_spots: Cloud
    given: list[list[float]]  # rows of r_x, r_y, s_x, s_y
    deleted: list[Point] = field(default_factory=list)  # on the Rsample


class _OfLandmarks(Replayed):
    stage = "landmark"
    corrects = "landmarks"

    def apply(self, edit: Edit, wishes: _Wishes) -> None:
        raise NotImplementedError


class AddLandmark(_OfLandmarks):
    name = "add-landmark"

    def make(self, db: Database, folder: Folder, sample: str, r: object, s: object) -> Edit:
        rsample_id, sample_id = link_of(db, folder, sample, of_landmarks=True)
        ends = {"r": inside(db, rsample_id, r, "r"), "s": inside(db, sample_id, s, "s")}
        words = f"Added a landmark at {place(ends['r'])}, which is {place(ends['s'])} in {sample}"
        return Edit(words, ends, sample_id, rsample_id)

    def apply(self, edit: Edit, wishes: _Wishes) -> None:
        wishes.given.append([*edit.parameters["r"], *edit.parameters["s"]])


class DeleteLandmark(_OfLandmarks):
    name = "delete-landmark"

    def make(self, db: Database, folder: Folder, sample: str, at: object) -> Edit:
        rsample_id, sample_id = link_of(db, folder, sample, of_landmarks=True)
        point, link = numbers(at, 2, "at"), (rsample_id, sample_id)
        marks = db.rows(
            "select r_x, r_y, s_x, s_y from landmarks where rsample_id = ? and sample_id = ?", *link
        )
        marks += [
            (*each.parameters["r"], *each.parameters["s"])
            for each in read_edits(db, KINDS)
            if (each.rsample_id, each.sample_id) == link and "r" in each.parameters
        ]
        mark = min(marks, key=lambda each: math.dist(each[:2], point), default=None)
        if not mark or math.dist(mark[:2], point) > reach_at(cloud_of(db, rsample_id), point):
            raise O2pdbError(f"'{sample}' has no landmark at {place(point)} of the Rsample.")
        words = f"Deleted the landmark of {sample} at {place(mark[:2])}"
        return Edit(words, {"old_r": mark[:2], "old_s": mark[2:]}, sample_id, rsample_id)

    def apply(self, edit: Edit, wishes: _Wishes) -> None:
        old = edit.parameters["old_r"]
        wishes.deleted.append(old)
        gaps = [math.dist(row[:2], old) for row in wishes.given]
        if min(gaps, default=math.inf) <= reach_at(wishes.r_spots, old):
            del wishes.given[gaps.index(min(gaps))]


class MoveLandmark(_OfLandmarks):
    name = "move-landmark"

    def make(
        self, db: Database, folder: Folder, sample: str, at: object, r: object, s: object
    ) -> Edit:
        old = DeleteLandmark().make(db, folder, sample, at)
        new = AddLandmark().make(db, folder, sample, r, s)
        ends = old.parameters | new.parameters
        words = (
            f"Moved the landmark at {place(ends['old_r'])} to {place(ends['r'])}, "
            f"which is {place(ends['s'])} in {sample}"
        )
        return Edit(words, ends, new.sample_id, new.rsample_id)

    def apply(self, edit: Edit, wishes: _Wishes) -> None:
        DeleteLandmark().apply(edit, wishes)
        AddLandmark().apply(edit, wishes)


KINDS = {kind.name: kind for kind in (AddLandmark(), MoveLandmark(), DeleteLandmark())}


def edits_between(
    edits: Sequence[Edit], r_ids: Collection[int], s_ids: Collection[int]
) -> list[Edit]:
    """Those that set one of `s_ids` against one of `r_ids`, whichever was the Rsample then."""
    found = []
    for edit in edits:
        if edit.rsample_id in r_ids and edit.sample_id in s_ids:
            found.append(edit)
        elif edit.rsample_id in s_ids and edit.sample_id in r_ids:
            turned = {_OTHER_SIDE[name]: point for name, point in edit.parameters.items()}
            found.append(replace(edit, parameters=turned))
    return found


def edited_landmarks(
    find: Callable[[list[list[float]]], pd.DataFrame],
    r_spots: pd.DataFrame,
    given: list[list[float]],
    edits: Sequence[Edit],
) -> pd.DataFrame:
    """What `find` makes of the given and the added landmarks, less those that were deleted."""
    wishes = _Wishes(Cloud.of(r_spots), list(given))
    for edit in edits:
        KINDS[edit.kind].apply(edit, wishes)
    marks = find(wishes.given)
    for old in wishes.deleted:
        distance = np.hypot(marks["r_x"] - old[0], marks["r_y"] - old[1])
        marks = marks[marks["is_given"] | (distance > reach_at(wishes.r_spots, old))]
    if marks.empty:
        raise SampleError("all of its landmarks were deleted. Add some, or undo that")
    return marks.reset_index(drop=True).assign(landmark_nbr=np.arange(1, len(marks) + 1))

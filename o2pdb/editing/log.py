"""The log of a user's corrections."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from o2pdb.errors import warn
from o2pdb.store.database import Database, utc_now
from o2pdb.store.spots import read_spots

_WITNESSES = 24  # spots of each sample
_ONE_IN = 3  # a scan has moved if fewer than one in so many of them is still in its place


@dataclass(frozen=True)
class Edit:
    description: str
    parameters: dict[str, Any]
    sample_id: int | None = None
    rsample_id: int | None = None
    previous: dict[str, Any] = field(default_factory=dict)
    kind: str = ""
    number: int = 0

    def content(self) -> list[object]:
        """All that a result depends on."""
        return [self.kind, self.rsample_id, self.sample_id, self.parameters]


def read_log(db: Database) -> list[Edit]:
    """All edits, oldest first."""
    rows = db.rows(
        "select description, parameters, sample_id, rsample_id, previous, kind, edit_nbr "
        "from edits order by edit_nbr"
    )
    return [
        Edit(words, json.loads(given), sample_id, rsample_id, json.loads(previous), kind, number)
        for words, given, sample_id, rsample_id, previous, kind, number in rows
    ]


def read_edits(db: Database, kinds: Collection[str] | None = None) -> list[Edit]:
    """The edits of some kinds or of all, less those whose positions mean nothing any more."""
    edits = [edit for edit in read_log(db) if kinds is None or edit.kind in kinds]
    moved = moved_samples(db, edits)
    return [edit for edit in edits if edit.number not in moved]


def with_witnesses(db: Database, edit: Edit) -> Edit:
    """Note where the strongest spots of the edit's samples lie, to tell later if they moved."""
    strongest = (
        "select round(x, 1), round(y, 1) from spots where sample_id = ? and x + y is not null "
        f"order by density_prime desc, spot_nbr limit {_WITNESSES}"
    )
    ids = filter(None, (edit.rsample_id, edit.sample_id))
    return replace(edit, previous={"spots": [(each, db.rows(strongest, each)) for each in ids]})


def moved_samples(db: Database, edits: Sequence[Edit]) -> dict[int, int]:
    """By number of edit, a sample of it whose scan was cropped, turned or made again since."""

    @cache
    def has_moved(sample_id: int, *witnesses: tuple[float, float]) -> bool:
        import numpy as np

        from o2pdb.matching.cloud import Cloud

        if not witnesses or not len(cloud := Cloud.of(read_spots(db, sample_id))):
            return False
        # A smaller computing window takes spots away, and moves none.
        points = np.array(witnesses)
        low, high = cloud.points.min(axis=0), cloud.points.max(axis=0)
        points = points[((points > low) & (points < high)).all(axis=1)]
        gaps = np.linalg.norm(points[:, None] - cloud.points, axis=2).min(axis=1)  # without numba
        return bool(_ONE_IN * (gaps < cloud.size).sum() < len(points))

    return {
        edit.number: sample_id
        for edit in edits
        for sample_id, witnesses in edit.previous.get("spots", ())
        if has_moved(sample_id, *map(tuple, witnesses))
    }


def warn_not_applied(edit: Edit, why: str) -> None:
    warn(f"the edit '{edit.description}' is not applied: {why}")


def delete_edit(db: Database, edit: Edit) -> None:
    db.execute("delete from edits where edit_nbr = ?", edit.number)


def write_edit(db: Database, kind: str, edit: Edit) -> int:
    """Append an edit, and return its number."""
    number: int = db.value("select coalesce(max(edit_nbr), 0) + 1 from edits")
    db.execute(
        "insert into edits values (?, ?, ?, ?, ?, ?, ?, ?)",
        number,
        kind,
        edit.sample_id,
        edit.rsample_id,
        json.dumps(edit.parameters),
        json.dumps(edit.previous),
        edit.description,
        utc_now(),
    )
    return number

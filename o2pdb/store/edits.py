"""The log of a user's corrections."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from o2pdb.store.database import Database, utc_now

LANDMARK_KINDS = ("add-landmark", "move-landmark", "delete-landmark")
PAIR_KINDS = ("pair", "unpair")
RSPOT_KINDS = ("add-rspot", "remove-rspot", "merge-rspots", "split-rspot")
# The stages apply these on every run. All other kinds change a table once.
REPLAYED_KINDS = (*LANDMARK_KINDS, *PAIR_KINDS, *RSPOT_KINDS)
_OTHER_SIDE = {"r": "s", "s": "r", "old_r": "old_s", "old_s": "old_r"}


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


def read_edits(db: Database, kinds: Sequence[str] | None = None) -> list[Edit]:
    """The edits of some kinds or of all, oldest first."""
    rows = db.rows(
        "select description, parameters, sample_id, rsample_id, previous, kind, edit_nbr "
        "from edits order by edit_nbr"
    )
    return [
        Edit(words, json.loads(given), sample_id, rsample_id, json.loads(previous), kind, number)
        for words, given, sample_id, rsample_id, previous, kind, number in rows
        if kinds is None or kind in kinds
    ]


def edits_between(
    edits: Sequence[Edit], r_ids: Collection[int], s_ids: Collection[int]
) -> list[Edit]:
    """Those that set one of `r_ids` against one of `s_ids`, whichever was the Rsample then."""
    found = []
    for edit in edits:
        if edit.rsample_id in r_ids and edit.sample_id in s_ids:
            found.append(edit)
        elif edit.rsample_id in s_ids and edit.sample_id in r_ids:
            turned = {_OTHER_SIDE[name]: point for name, point in edit.parameters.items()}
            found.append(replace(edit, parameters=turned))
    return found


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

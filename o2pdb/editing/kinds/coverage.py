"""The user's word on whether a spot shows on a stain or a blot."""

from collections.abc import Mapping
from typing import Any

from o2pdb.editing.kind import Stored
from o2pdb.editing.kinds.notes import called
from o2pdb.editing.log import Edit
from o2pdb.errors import O2pdbError
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder

_WORDS = {
    True: "Counted {} as showing on {}",
    False: "Counted {} as not showing on {}",
    None: "Left it to o2pdb whether {} shows on {}",
}
_OWN_ROW = "overruled_spots where sample_id = ? and rspot_id = ?"


class Overrule(Stored):
    name = "overrule"

    def make(
        self, db: Database, folder: Folder, rspot: object, sample: str, shows: bool | None
    ) -> Edit:
        (rspot_id,), (sample_id,) = names.rspot_ids(db, [rspot]), names.sample_ids(db, [sample])
        if shows not in tuple(_WORDS):
            raise O2pdbError(f"shows is {shows!r}. Give True, False, or None to take that back.")
        shows = None if shows is None else bool(shows)
        name = names.sample_name(db, sample_id)
        words = _WORDS[shows].format(called(db, rspot_id), name)
        before = db.value(f"select max(shows) from {_OWN_ROW}", sample_id, rspot_id)
        if shows == before:
            raise O2pdbError(f"That is so already: {words}.")
        return Edit(
            words,
            {"rspot_id": rspot_id, "shows": shows},
            sample_id=sample_id,
            previous={"shows": before},
        )

    def put(self, db: Database, edit: Edit, state: Mapping[str, Any]) -> None:
        key = edit.sample_id, edit.parameters["rspot_id"]
        if state["shows"] is None:
            db.execute(f"delete from {_OWN_ROW}", *key)
        else:
            db.execute(
                "insert or replace into overruled_spots values (?, ?, ?)", *key, state["shows"]
            )


KINDS = {kind.name: kind for kind in (Overrule(),)}

"""Edits of what is noted of an Rspot: its annotation, and the lists that it is in."""

from collections.abc import Mapping
from typing import Any

from o2pdb.analysis.hits import VERDICTS
from o2pdb.editing.kind import Stored
from o2pdb.editing.log import Edit
from o2pdb.errors import O2pdbError
from o2pdb.store import annotations, definitions, names
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder


class Annotate(Stored):
    name = "annotate"

    def make(
        self, db: Database, folder: Folder, rspot: object, fields: Mapping[str, object]
    ) -> Edit:
        (rspot_id,) = names.rspot_ids(db, [rspot])
        if not isinstance(fields, Mapping) or not fields or not all(map(names.tidy, fields)):
            raise O2pdbError("Give the fields by name, such as {'protein': 'Actin'}.")
        after = {
            annotations.field_name(name): "" if value is None else names.tidy(value)
            for name, value in fields.items()
        }
        known = dict(
            db.rows(
                "select name, value from rspot_annotations "
                "where rspot_id = ? and annotation_nbr = 1",
                rspot_id,
            )
        )
        said = ", ".join(f"{name} = {value or 'nothing'}" for name, value in after.items())
        return Edit(
            f"Annotated {called(db, rspot_id)}: {said}",
            {"rspot_id": rspot_id, "fields": after},
            previous={"fields": {name: known.get(name, "") for name in after}},
        )

    def put(self, db: Database, edit: Edit, state: Mapping[str, Any]) -> None:
        annotations.annotate(db, edit.parameters["rspot_id"], state["fields"], 1)


class _OfLists(Stored):
    def subject(self, edit: Edit) -> object:
        return "lists", edit.parameters["rspot_id"]


class Collect(_OfLists):
    name = "collect"
    is_listed = True  # afterwards

    def make(self, db: Database, folder: Folder, rspot: object, name: str) -> Edit:
        (rspot_id,), name = names.rspot_ids(db, [rspot]), names.tidy(name)
        spot = called(db, rspot_id)
        if (rspot_id in _listed(db, name)) == self.is_listed:
            state = "already" if self.is_listed else "not"
            raise O2pdbError(f"{spot} is {state} in the list '{name}'.")
        words = f"Put {spot} in" if self.is_listed else f"Took {spot} off"
        return Edit(
            f"{words} the list {name}",
            {"rspot_id": rspot_id, "name": name, "is_listed": self.is_listed},
            previous={"is_listed": not self.is_listed},
        )

    def put(self, db: Database, edit: Edit, state: Mapping[str, Any]) -> None:
        _put_in_list(db, edit.parameters["name"], edit.parameters["rspot_id"], state["is_listed"])


class Uncollect(Collect):
    name = "uncollect"
    is_listed = False


class Judge(_OfLists):
    """Each verdict is a list, and an Rspot is in at most one of them."""

    name = "judge"

    def make(self, db: Database, folder: Folder, rspot: object, verdict: str | None) -> Edit:
        (rspot_id,) = names.rspot_ids(db, [rspot])
        verdict = verdict and names.choose("verdict", verdict, VERDICTS)
        spot = called(db, rspot_id)
        return Edit(
            f"{verdict.capitalize()} {spot}" if verdict else f"Took back the verdict on {spot}",
            {"rspot_id": rspot_id, "lists": [verdict] * bool(verdict)},
            previous={"lists": [name for name in VERDICTS if rspot_id in _listed(db, name)]},
        )

    def put(self, db: Database, edit: Edit, state: Mapping[str, Any]) -> None:
        for name in VERDICTS:
            _put_in_list(db, name, edit.parameters["rspot_id"], name in state["lists"])


KINDS = {kind.name: kind for kind in (Annotate(), Collect(), Uncollect(), Judge())}


def called(db: Database, rspot_id: int) -> str:
    """As the viewer names it: by its label in an imported table, if it has one."""
    label = db.value("select label from rspot_labels where rspot_id = ?", rspot_id)
    return f"Rspot {label or rspot_id}"


def _listed(db: Database, name: str) -> list[int]:
    rows = db.rows(
        "select rspot_id from rspot_list_members join rspot_lists using (rspot_list_id) "
        "where name = ? order by position",
        name,
    )
    return [rspot_id for (rspot_id,) in rows]


def _put_in_list(db: Database, name: str, rspot_id: int, is_listed: bool) -> None:
    """Row by row, since a list may hold Rspots that an edit has taken away for now."""
    listed = _listed(db, name)
    if (rspot_id in listed) == is_listed:
        return
    found = db.rows("select rspot_list_id, kind from rspot_lists where name = ?", name)
    if not found:
        definitions.define(db, "rspot-list", name, [rspot_id])
    elif is_listed:
        db.execute(
            "insert into rspot_list_members select $1, $2, coalesce(max(position), 0) + 1 "
            "from rspot_list_members where rspot_list_id = $1",
            found[0][0],
            rspot_id,
        )
    elif listed == [rspot_id]:
        definitions.undefine(db, "ptm-group" if found[0][1] == "ptm" else "rspot-list", name)
    else:
        db.execute(
            "delete from rspot_list_members where rspot_list_id = ? and rspot_id = ?",
            found[0][0],
            rspot_id,
        )
    if definitions.is_reference(db, name):
        from o2pdb.analysis.normalization import renormalize

        renormalize(db, strict=True)

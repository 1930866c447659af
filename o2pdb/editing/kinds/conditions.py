"""The edit that puts a sample in a condition, whatever the sheet or an import says."""

from collections.abc import Mapping
from typing import Any

from o2pdb.editing.kind import Stored
from o2pdb.editing.log import Edit
from o2pdb.errors import O2pdbError
from o2pdb.store import design, names
from o2pdb.store.database import Database
from o2pdb.workspace.folder import Folder


class Condition(Stored):
    name = "condition"
    corrects = "samples' conditions"

    def make(self, db: Database, folder: Folder, sample: str, condition: str) -> Edit:
        (sample_id,) = names.sample_ids(db, [sample])
        if condition is None or not (name := names.tidy(condition)):
            raise O2pdbError("The condition has no name. To leave a sample out, use o2pdb exclude.")
        known = design.condition_ids(db, [])
        name = next((each for each in known if each.casefold() == name.casefold()), name)
        before = [
            each for each, ids in design.read_conditions(db, "edit").items() if sample_id in ids
        ]
        words = f"Put {sample} in the condition {name}"
        return Edit(words, {"conditions": [name]}, sample_id, previous={"conditions": before})

    def put(self, db: Database, edit: Edit, state: Mapping[str, Any]) -> None:
        assert edit.sample_id
        _put_conditions(db, edit.sample_id, state["conditions"])


KINDS = {Condition.name: Condition()}


def _put_conditions(db: Database, sample_id: int, conditions: list[str]) -> None:
    for origin in design.ORIGINS:
        members = design.read_conditions(db, origin)
        if origin == "edit":
            members = {name: [i for i in ids if i != sample_id] for name, ids in members.items()}
            members |= {name: [*members.get(name, []), sample_id] for name in conditions}
        design.replace_conditions(db, origin, members)

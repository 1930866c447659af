"""Making and undoing edits, each whole or not at all."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from o2pdb.editing.catalogue import KINDS
from o2pdb.editing.kind import Kind
from o2pdb.editing.log import Edit, delete_edit, read_log, write_edit
from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.store import design, names
from o2pdb.store.database import Database
from o2pdb.study.pickup import pick_up
from o2pdb.study.session import opened
from o2pdb.workspace.folder import Folder


def make_edit(folder: Folder, name: str, values: Mapping[str, Any]) -> int:
    kind = KINDS[names.choose("kind of edit", str(name).replace("_", "-"), KINDS)]
    signature = inspect.signature(kind.make)
    try:
        signature.bind(None, None, **values)
    except TypeError as error:
        wanted = ", ".join(list(signature.parameters)[2:])
        raise O2pdbError(f"The edit '{kind.name}' takes {wanted}: {error}.") from error
    with _editing(folder) as db:
        edit = kind.for_log(db, kind.make(db, folder, **values))
        number = write_edit(db, kind.name, edit)
        kind.do(db, edit)
        _await_run(db, kind)
    return number


def undo_edit(folder: Folder, number: int | None) -> str:
    with _editing(folder) as db:
        edits = read_log(db)
        if not (chosen := [each for each in edits if number in (None, each.number)]):
            raise O2pdbError(
                f"There is no edit {number}. The view edit_history lists them."
                if edits
                else "There is no edit to undo."
            )
        edit = chosen[-1]
        for later in reversed(edits):
            if later.number > edit.number and _subject(later) == _subject(edit):
                raise O2pdbError(
                    f"Edit {later.number} changed the same thing again. Undo that one first."
                )
        delete_edit(db, edit)
        KINDS[edit.kind].undo(db, edit)
        _await_run(db, KINDS[edit.kind])
    return edit.description


@contextmanager
def _editing(folder: Folder) -> Iterator[Database]:
    # That earlier edits await a run is no news to someone who is making more.
    with collect_warnings() as warnings, opened(folder, write=True) as db:
        warnings.clear()
        pick_up(folder, db)  # now, as it cannot be done within a transaction
        with db.transaction():
            yield db
        design.drop_empty_conditions(db)
    for message in warnings:
        warn(message)


def _subject(edit: Edit) -> object:
    return KINDS[edit.kind].subject(edit)


def _await_run(db: Database, kind: Kind) -> None:
    if kind.stage:
        db.execute("update csd_state set is_current = false")

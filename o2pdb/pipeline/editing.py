"""Making and undoing edits, each whole or not at all."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from o2pdb.analysis.normalization import renormalize
from o2pdb.analysis.session import opened
from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.folder import Folder
from o2pdb.pipeline import edit_facts, edit_spots
from o2pdb.pipeline.pickup import pick_up
from o2pdb.store import design, names
from o2pdb.store.database import Database
from o2pdb.store.edits import REPLAYED_KINDS, Edit, read_log, with_witnesses, write_edit

_MAKERS: dict[str, Callable[..., Edit]] = {
    "window": edit_facts.window,
    "wedge": edit_facts.wedge,
    "condition": edit_facts.condition,
    "annotate": edit_facts.annotate,
    "collect": edit_facts.collect,
    "uncollect": edit_facts.uncollect,
    "add-landmark": edit_spots.add_landmark,
    "move-landmark": edit_spots.move_landmark,
    "delete-landmark": edit_spots.delete_landmark,
    "pair": edit_spots.pair,
    "unpair": edit_spots.unpair,
    "add-rspot": edit_spots.add_rspot,
    "remove-rspot": edit_spots.remove_rspot,
    "merge-rspots": edit_spots.merge_rspots,
    "split-rspot": edit_spots.split_rspot,
}
NEED_A_RUN = ("window", "wedge", *REPLAYED_KINDS)


def make_edit(folder: Folder, kind: str, values: Mapping[str, Any]) -> int:
    kind = names.choose("kind of edit", str(kind).replace("_", "-"), _MAKERS)
    signature = inspect.signature(_MAKERS[kind])
    try:
        signature.bind(None, None, **values)
    except TypeError as error:
        wanted = ", ".join(list(signature.parameters)[2:])
        raise O2pdbError(f"The edit '{kind}' takes {wanted}: {error}.") from error
    with _editing(folder) as db:
        edit = _MAKERS[kind](db, folder, **values)
        if kind in REPLAYED_KINDS:
            # As after a double click.
            if any(last.description == edit.description for last in read_log(db)[-1:]):
                raise O2pdbError(f"That edit has just been made: {edit.description}.")
            edit = with_witnesses(db, edit)
        number = write_edit(db, kind, edit)
        if kind not in REPLAYED_KINDS:
            edit_facts.put(db, kind, edit, edit.parameters)
        _follow(db, kind)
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
        db.execute("delete from edits where edit_nbr = ?", edit.number)
        if edit.kind not in REPLAYED_KINDS:
            edit_facts.put(db, edit.kind, edit, edit.previous)
        _follow(db, edit.kind)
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
    """Edits of one subject overwrite each other, and so must be undone in order."""
    if edit.kind in REPLAYED_KINDS:
        return edit.number
    return edit.kind.removeprefix("un"), edit.sample_id, edit.parameters.get("rspot_id")


def _follow(db: Database, kind: str) -> None:
    if kind in NEED_A_RUN:
        db.execute("update csd_state set is_current = false")
    elif kind.endswith("collect") and db.value("select normalization_list from csd_state"):
        renormalize(db, strict=True)

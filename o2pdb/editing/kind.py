"""What every kind of edit defines: its check, its words, its effect and its undo."""

from collections.abc import Callable, Mapping
from typing import Any

from o2pdb.editing.log import Edit, read_log, with_witnesses
from o2pdb.errors import O2pdbError
from o2pdb.store.database import Database


class Kind:
    name: str
    stage: str | None = None  # the first that a run must do again, if any
    corrects: str | None = None  # in the words of a methods section; None if no number rests on it
    # Takes the database, the folder and the user's values. It checks them, and words the edit.
    make: Callable[..., Edit]

    def for_log(self, db: Database, edit: Edit) -> Edit:
        """The edit as it is to be kept."""
        return edit

    def do(self, db: Database, edit: Edit) -> None:
        """Called once the edit is in the log."""

    def undo(self, db: Database, edit: Edit) -> None:
        """Called once the edit has left the log."""

    def subject(self, edit: Edit) -> object:
        """Edits of one subject overwrite each other, and so must be undone in order."""
        raise NotImplementedError


class Stored(Kind):
    """Changes a table once. `make` gives the states after and before, and `put` writes either."""

    def put(self, db: Database, edit: Edit, state: Mapping[str, Any]) -> None:
        raise NotImplementedError

    def do(self, db: Database, edit: Edit) -> None:
        self.put(db, edit, edit.parameters)

    def undo(self, db: Database, edit: Edit) -> None:
        self.put(db, edit, edit.previous)

    def subject(self, edit: Edit) -> object:
        return self.name, edit.sample_id, edit.parameters.get("rspot_id")


class Replayed(Kind):
    """Its stage calls `apply` whenever it runs, so leaving the log is all the undo that it needs.

    It names spots by their positions, as their numbers change from run to run.
    """

    def for_log(self, db: Database, edit: Edit) -> Edit:
        # As after a double click.
        if any(last.description == edit.description for last in read_log(db)[-1:]):
            raise O2pdbError(f"That edit has just been made: {edit.description}.")
        return with_witnesses(db, edit)

    def subject(self, edit: Edit) -> object:
        return edit.number

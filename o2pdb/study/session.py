"""Opening the database for an analysis, so that it never rests on an outdated sample sheet."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

import pandas as pd

from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.importers.tables.sheets.own_sheet import sheet_changes
from o2pdb.store import design
from o2pdb.store.database import Database, blank_database, open_database
from o2pdb.store.query import warn_if_behind
from o2pdb.store.results import Result, data_hash, drop_result, is_latest, store_result
from o2pdb.study.freshness import warn_of_changed_files
from o2pdb.workspace.folder import Folder

_STORE_WAIT_SECONDS = 0.5  # an answer does not wait long for leave to keep it


def reading(folder: Folder) -> AbstractContextManager[Database]:
    """The database as it stands, whatever the sheet says; a blank one if there is none yet."""
    return open_database(folder.database) if folder.database.exists() else blank_database()


@contextmanager
def opened(folder: Folder, *, write: bool = False) -> Iterator[Database]:
    """The database, with the project's sample sheet as it is now."""
    folder.require()
    with ExitStack() as stack:
        db = stack.enter_context(open_database(folder.database, write=write))
        if changes := sheet_changes(db, folder):
            stack.close()
            try:
                db = stack.enter_context(open_database(folder.database, write=True))
            except O2pdbError as error:
                raise O2pdbError(
                    f"The sample sheet has changed, and the database must follow it. {error}"
                ) from error
            with db.transaction():
                changes.write(db)
            design.drop_empty_conditions(db)
        warn_if_behind(db)
        if not write:
            warn_of_changed_files(db, folder)
        yield db


def warn_if_sheet_changed(db: Database, folder: Folder) -> None:
    """For a query, which may not write and so cannot follow the sheet."""
    try:
        with collect_warnings():  # they are for the commands that use the sheet
            changes = sheet_changes(db, folder)
    except O2pdbError as error:
        warn(f"The conditions are those of the last run. {error}")
    else:
        if changes:
            warn(
                "The sample sheet has changed, and this query does not see that yet. Bring the "
                "conditions up to date: o2pdb run"
            )


@contextmanager
def editing(folder: Folder) -> Iterator[Database]:
    """The same for a change, which is made whole or not at all."""
    with opened(folder, write=True) as db:
        with db.transaction():
            yield db
        design.drop_empty_conditions(db)


def analyse(
    folder: Folder, analysis: Callable[[Database], Result], keep: bool = True
) -> pd.DataFrame:
    """Do an analysis, keep its result if the database can be written, and return its table.

    Without `keep`, any earlier result of its name is dropped instead.
    """
    with opened(folder) as db:
        result = analysis(db)
        made_from = data_hash(db, result)
        is_stored = is_latest(db, result, made_from)
    if not keep:
        with editing(folder) as db:
            drop_result(db, result.kind, result.name)
    elif not is_stored:
        try:
            with open_database(folder.database, write=True, wait=_STORE_WAIT_SECONDS) as db:
                store_result(db, result, made_from)
        except O2pdbError as error:
            warn(f"The result is not stored. {error}")
    result.table.attrs |= {"name": result.name, "parameters": result.parameters}
    return result.table

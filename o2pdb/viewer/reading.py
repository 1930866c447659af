"""Opening the database for the page, which also shows a project that has none yet."""

from contextlib import AbstractContextManager

from o2pdb.store.database import Database, blank_database, open_database
from o2pdb.workspace.folder import Folder


def reading(folder: Folder) -> AbstractContextManager[Database]:
    return open_database(folder.database) if folder.database.exists() else blank_database()

"""The whole project in Open2Dprot's layout, tab-delimited but for the CSD."""

from pathlib import Path

from o2pdb.exporters.open2dprot import write_project
from o2pdb.folder import Folder
from o2pdb.store.database import Database


def export(db: Database, folder: Folder, out: Path) -> None:
    write_project(db, folder, out, ".txt")

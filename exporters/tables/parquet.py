"""A view as Parquet."""

from pathlib import Path

import duckdb

from o2pdb.errors import O2pdbError
from o2pdb.exporters.tables.views import select_all
from o2pdb.store.database import Database
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder


def export(db: Database, folder: Folder, out: Path, *, view: str = "expression") -> None:
    rows = db.connection.sql(select_all(db, view))
    with replacing(out) as partial:
        try:
            rows.write_parquet(str(partial.absolute()))
        except duckdb.IOException as error:
            raise O2pdbError(f"{out} cannot be written ({error}). Choose another place.") from error

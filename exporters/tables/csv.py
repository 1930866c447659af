"""A view as CSV, or with tabs if the file's name says so."""

from pathlib import Path

import pandas as pd

from o2pdb.exporters.tables.tabular import write_csv
from o2pdb.exporters.tables.views import select_all
from o2pdb.store.database import Database
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder


def export(db: Database, folder: Folder, out: Path, *, view: str = "expression") -> None:
    save_csv(db.frame(select_all(db, view)), out)


def save_csv(frame: pd.DataFrame, out: Path) -> None:
    is_ascii = all(
        str(text).isascii()
        for name, column in frame.items()
        for text in (name, *(column.astype(str).unique() if column.dtype.kind == "O" else ()))
    )
    # Excel takes a file without a byte-order mark for the local code page.
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    with replacing(out) as partial, partial.open("w", encoding=encoding, newline="") as file:
        write_csv(frame, file, "\t" if out.suffix.lower() == ".tsv" else ",")

"""One table, in the format that its file's name asks for."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from o2pdb.errors import O2pdbError
from o2pdb.exporters.tables.csv import save_csv
from o2pdb.exporters.tables.xlsx import save_sheets
from o2pdb.study.outputs import check_output
from o2pdb.workspace.folder import Folder


def table_writer(folder: Folder, out: Path) -> Callable[[pd.DataFrame], None]:
    """A name that will not do is refused now, before the table is made."""
    check_output(folder, out)
    if out.suffix.lower() == ".xlsx":
        return lambda frame: save_sheets([("spots", frame)], out)
    if out.suffix.lower() not in (".csv", ".tsv"):
        raise O2pdbError(f"{out}: a table's name must end in .csv, .tsv or .xlsx.")
    return partial(save_csv, out=out)

"""Keeping what a user asks to have written from harming the project."""

from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.inputs import input_kind
from o2pdb.workspace.folder import Folder


def check_output(folder: Folder, path: Path) -> None:
    """Refuse to write over the database, or over a file that the project is made from."""
    if not path.is_file() or folder.root.resolve() not in path.resolve().parents:
        return
    top = path.resolve().relative_to(folder.root.resolve()).parts[0].casefold()
    is_sheet = top.partition(".")[0] in ("samples", "landmarks", "o2pdb")
    if top in ("ppx", "rdbms") or is_sheet or (top == path.name.casefold() and input_kind(path)):
        raise O2pdbError(f"{path} is part of the project, and is left as it is. Name another file.")

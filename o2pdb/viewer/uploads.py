"""Files that are dropped on the page. They wait in the project's tmp/ until they are imported."""

import filecmp
import shutil
import unicodedata
from collections.abc import Mapping, Sequence
from io import BufferedIOBase
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.viewer.journal import Journal
from o2pdb.viewer.tables import Answer, table
from o2pdb.workspace.files import remove, replacing, safe_name
from o2pdb.workspace.folder import Folder

MOST_BYTES = 8 << 30  # as much as the largest LC-MS run may hold
_CHUNK = 1 << 20


def receive(folder: Folder, name: str, size: int, source: BufferedIOBase) -> Answer:
    path = _place(folder, name)
    if size > MOST_BYTES:
        raise O2pdbError(f"{name} is larger than {MOST_BYTES >> 30} GB, the limit for one file.")
    if 3 * size > shutil.disk_usage(folder.root).free:
        raise O2pdbError(f"The disk has too little room for {name}. Free some, and try again.")
    with replacing(path) as partial, partial.open("wb") as file:
        while size:
            if not (chunk := source.read(min(size, _CHUNK))):
                raise O2pdbError(f"{name} did not arrive whole. Add it again.")
            size -= file.write(chunk)
    return {}


def take_in(
    journal: Journal,
    names: Sequence[str],
    columns: Mapping[str, str] | None = None,
    log: str | None = None,
    sheet: str | None = None,
) -> Answer:
    paths = [_place(journal.folder, name) for name in names]
    given = {"columns": columns, "log": log, "sheet": sheet}
    try:
        done = journal.call("import_files", *paths, **{k: v for k, v in given.items() if v})
    except O2pdbError as error:
        raise O2pdbError(_by_name(str(error), paths)) from error
    for path in paths:  # a table stays, so that its command can be repeated
        copy = journal.folder.root / "ppx" / path.name
        if copy.is_file() and filecmp.cmp(path, copy, shallow=False):
            remove(path)
    return {"files": table(done.assign(file=[Path(each).name for each in done["file"]]))}


def _place(folder: Folder, given: str) -> Path:
    name = unicodedata.normalize("NFC", str(given))
    if safe_name(name) != name:
        raise O2pdbError(
            f"'{name}' cannot be a file's name on every computer. Rename it with letters, digits, "
            "- and _."
        )
    return folder.pictures / "added" / name


def _by_name(message: str, paths: Sequence[Path]) -> str:
    for path in paths:
        message = message.replace(str(path), path.name)
    return message

"""Files that are dropped on the page. They wait in the project's tmp/ until they are imported."""

import filecmp
import re
import shutil
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from io import BufferedIOBase
from itertools import count
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.dispatch import importer_of
from o2pdb.importers.unknown import why_unknown
from o2pdb.store.imported.sources import path_from, samples_by_file
from o2pdb.study.session import reading
from o2pdb.viewer.journal import Journal
from o2pdb.viewer.tables import Answer, table
from o2pdb.workspace.files import remove, replacing, safe_name
from o2pdb.workspace.folder import Folder

MOST_BYTES = 8 << 30  # as much as the largest LC-MS run may hold
_CHUNK = 1 << 20
_ASKS_HOW = re.compile(r"--(log|column|sheet)\b")  # the page then asks the user, and tries again


def receive(folder: Folder, name: str, size: int, source: BufferedIOBase) -> Answer:
    chunks = _chunks(source, size)
    try:
        path = _arrival(folder, name)
        if size > MOST_BYTES:
            raise O2pdbError(
                f"{name} is larger than {MOST_BYTES >> 30} GB, the limit for one file."
            )
        if 3 * size > shutil.disk_usage(folder.root).free:
            raise O2pdbError(f"The disk has too little room for {name}. Free some, and try again.")
        with replacing(path) as partial, partial.open("wb") as file:
            if sum(map(file.write, chunks)) < size:
                raise O2pdbError(f"{name} did not arrive whole. Add it again.")
    finally:
        for _ in chunks:  # a browser hears no refusal until it has sent all
            pass
    return {}


def take_in(
    journal: Journal,
    names: Sequence[str],
    columns: Mapping[str, str] | None = None,
    log: str | None = None,
    sheet: str | None = None,
) -> Answer:
    folder = journal.folder
    given = {k: v for k, v in {"columns": columns, "log": log, "sheet": sheet}.items() if v}
    arrivals = [_arrival(folder, name) for name in names]
    again = [_last_added(folder, path.name) for path in arrivals if not path.is_file()]
    arrivals = [path for path in arrivals if path.is_file()]
    with reading(folder) as db:
        taken = [file.casefold() for file in samples_by_file(db)]
    places = {
        own: _place(folder, own.name, taken) for own in (arrivals if given else _known(arrivals))
    }
    for arrived, path in places.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        arrived.replace(path)
    paths = [*again, *places.values()]
    try:
        done = journal.call("import_files", *paths, **given)
    except O2pdbError as error:
        for arrived, path in places.items():
            if given or _ASKS_HOW.search(str(error)):
                path.replace(arrived)
            remove(path)
        raise O2pdbError(_by_name(str(error), paths)) from error
    shutil.rmtree(folder.pictures / "arriving", ignore_errors=True)  # with any that were given up
    _drop_copied(journal, paths)
    return {"files": table(done.assign(file=[Path(each).name for each in done["file"]]))}


def _known(paths: list[Path]) -> list[Path]:
    """A folder that is dropped may hold notes too. If all are unknown, the import says why."""
    unknown = [path for path in paths if importer_of(path) is None]
    if len(unknown) == len(paths):
        return paths
    for path in unknown:
        warn(f"{path.name} is in no format that o2pdb imports. {why_unknown(path)}It is left out.")
    return [path for path in paths if path not in unknown]


def _chunks(source: BufferedIOBase, size: int) -> Iterator[bytes]:
    while size and (chunk := source.read(min(size, _CHUNK))):
        size -= len(chunk)
        yield chunk


def _arrival(folder: Folder, given: str) -> Path:
    name = unicodedata.normalize("NFC", str(given))
    if safe_name(name) != name:
        raise O2pdbError(
            f"'{name}' cannot be a file's name on every computer. Rename it with letters, digits, "
            "- and _."
        )
    return folder.pictures / "arriving" / name


def _last_added(folder: Folder, name: str) -> Path:
    """A table that is to be read in another way."""
    paths = [own / name for own in folder.pictures.glob("added*") if (own / name).is_file()]
    if not paths:
        raise O2pdbError(f"{name} did not arrive. Add it again.")
    return max(paths, key=lambda path: path.stat().st_mtime_ns)


def _place(folder: Folder, name: str, taken: Collection[str]) -> Path:
    """In the place of another export.csv, a table would take away that one's samples."""
    places = (folder.pictures / ("added" + f"-{n}" * (n > 1)) / name for n in count(1))
    return next(
        path
        for path in places
        if not any(file.startswith(path_from(folder.root, path).casefold()) for file in taken)
    )


def _drop_copied(journal: Journal, paths: Sequence[Path]) -> None:
    """Scans are in ppx/ now. A table stays, so that its command can be repeated."""
    copies = {path: journal.folder.root / "ppx" / path.name for path in paths}
    moved = {a: b for a, b in copies.items() if b.is_file() and filecmp.cmp(a, b, shallow=False)}
    journal.follow(moved)
    for path in moved:
        remove(path)


def _by_name(message: str, paths: Sequence[Path]) -> str:
    for path in paths:
        message = message.replace(str(path), path.name)
    return message

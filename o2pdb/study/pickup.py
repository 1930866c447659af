"""Importing the files that lie in the project's own folder xml/."""

from collections.abc import Iterable
from pathlib import Path

from o2pdb.errors import warn
from o2pdb.importers.inputs import xml_files
from o2pdb.store.database import Database
from o2pdb.store.ledger import hash_values
from o2pdb.workspace.files import hash_file, replacing
from o2pdb.workspace.folder import Folder

_EXPORTED = ".exported"  # lists what a database wrote there itself


def pick_up(folder: Folder, db: Database) -> bool:
    """Import what is new or changed. Returns whether files wait because `db` is read-only."""
    paths = xml_files(folder.root)
    if not paths:
        return False
    seen = dict(db.rows("select file, content_hash from xml_files"))
    hashes = {path: hash_file(path) for path in paths}
    names = {path: path.relative_to(folder.root).as_posix() for path in paths}
    stamp, own = _stamp(db), _exported(paths[0].parent)
    new = [
        path
        for path in paths
        if seen.get(names[path]) != hashes[path] and hash_values(stamp, hashes[path]) not in own
    ]
    if not new:
        return False
    from o2pdb.importers.open2dprot import loading

    known = [path for path in new if loading.source_of(path)]
    if db.value("select readonly from duckdb_databases() where database_name = current_database()"):
        if known:
            warn(
                f"{', '.join(names[path] for path in known[:3])}: not imported until the next run."
            )
        return bool(known)
    with db.transaction():
        loading.load(db, folder, known)
        db.execute("delete from xml_files where list_contains(?, file)", [names[p] for p in new])
        db.insert_rows("xml_files", ["file", "content_hash"], [(names[p], hashes[p]) for p in new])
    for path in new:
        if path not in known:
            warn(f"{path} is in none of Open2Dprot's XML or tab-delimited forms, and is ignored.")
    return False


def note_exported(folder: Folder, db: Database, paths: Iterable[Path]) -> None:
    """Keep a run from taking the database's own results, written into xml/, for imported ones."""
    inside = {path.resolve() for path in xml_files(folder.root)} & {p.resolve() for p in paths}
    if inside:
        place, stamp = min(inside).parent, _stamp(db)
        lines = _exported(place) | {hash_values(stamp, hash_file(path)) for path in inside}
        with replacing(place / _EXPORTED) as partial:
            partial.write_text("\n".join(sorted(lines)), encoding="ascii")


def is_exported(db: Database, path: Path) -> bool:
    return hash_values(_stamp(db), hash_file(path)) in _exported(path.parent)


def _stamp(db: Database) -> str:
    return str(db.value("select created_at from csd_state"))


def _exported(place: Path) -> set[str]:
    path = place / _EXPORTED
    return set(path.read_text(encoding="latin-1").split()) if path.exists() else set()

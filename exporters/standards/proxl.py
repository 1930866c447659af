"""One cross-link search as proxl XML."""

import zlib
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder


def export(db: Database, folder: Folder, out: Path, *, search: str | None = None) -> None:
    known = [name for (name,) in db.rows("select name from xl_searches order by name")]
    if not known:
        raise O2pdbError(
            "There are no cross-link results. Import proxl XML, or a table with its FASTA file."
        )
    if search is None and len(known) > 1:
        raise O2pdbError(f"A proxl file holds one search. Give --search, from: {', '.join(known)}.")
    name = names.choose("search", search or known[0], known)
    with replacing(out) as partial:
        partial.write_bytes(
            zlib.decompress(db.value("select document from xl_searches where name = ?", name))
        )

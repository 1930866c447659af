"""Noticing, before an analysis or an export, that the scans are not those of the last run."""

from concurrent.futures import ThreadPoolExecutor

from o2pdb.errors import warn
from o2pdb.store.database import Database
from o2pdb.workspace.files import hash_file
from o2pdb.workspace.folder import Folder


def warn_of_changed_files(db: Database, folder: Folder) -> None:
    """A file that is absent may only have been archived, and is passed over."""
    used = dict(
        db.rows(
            "select file, input_hash from samples join steps using (sample_id) where "
            "stage = 'accession' and file is not null and error is null and not is_imported"
        )
    )
    files = sorted(file for file in used if (folder.root / file).is_file())
    with ThreadPoolExecutor(4) as pool:
        hashes = pool.map(hash_file, [folder.root / file for file in files])
    if changed := [file for file, now in zip(files, hashes, strict=True) if now != used[file]]:
        warn(
            f"{', '.join(changed[:6])}{', ...' if changed[6:] else ''} changed since the last run, "
            "so these results are outdated. Bring them up to date: o2pdb run"
        )

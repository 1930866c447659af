"""Importing scans, which are copied into the project's ppx/ for the next run."""

import filecmp
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.importer import Imported, Importer
from o2pdb.importers.scans.image_formats import image_format
from o2pdb.importers.scans.unread import why_unread
from o2pdb.store.database import Database
from o2pdb.text.decoding import GZIP_MAGIC
from o2pdb.workspace.files import replacing
from o2pdb.workspace.folder import Folder


def _load(db: Database, folder: Folder, paths: Sequence[Path]) -> Iterator[Imported]:
    sources: dict[Path, Path] = {}
    for path in paths:
        parents = path.absolute().parents
        is_in_place = folder.root == parents[0] or folder.root / "ppx" in parents
        target = path if is_in_place else folder.root / "ppx" / path.name
        rival = target if target.exists() else sources.setdefault(target, path)
        if not filecmp.cmp(path, rival, shallow=False):
            raise O2pdbError(f"{path} and {rival} differ but have one name. Rename one of them.")
    for target, source in sources.items():
        with replacing(target) as partial:
            shutil.copyfile(source, partial)
    for path in paths:
        yield Imported(path, "image", "copied to ppx" if path in sources.values() else "unchanged")


def _recognises(path: Path, head: bytes) -> bool:
    if image_format(head) is None or why_unread(path, head):
        return False
    with path.open("rb") as file:
        if file.read(2) == GZIP_MAGIC:
            raise O2pdbError(f"{path} is a gzipped image. Unpack it first.")
    return True


# Last, because a copy is not undone with the transaction.
IMPORTER = Importer(_recognises, _load, order=99)

"""Telling files by their content, and handing each to the module that reads it.

A module of this package takes part by defining `IMPORTER`.
"""

import pkgutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

import pandas as pd

from o2pdb import importers
from o2pdb.errors import O2pdbError, warn
from o2pdb.files import visible_files
from o2pdb.folder import Folder
from o2pdb.importers.text import read_bytes
from o2pdb.importers.unknown import why_unknown
from o2pdb.store.database import open_database

_HEAD_BYTES = 1 << 16
_UNKNOWN = "is in no format that o2pdb imports"


@dataclass(frozen=True)
class Imported:
    """What one file brought."""

    file: Path
    format: str
    content: str  # such as "37 spots", or "unchanged"


@dataclass(frozen=True)
class Importer:
    """`recognises` gets a file and its first bytes, and is asked from the lowest `specificity`
    rank up. `load` gets all the files that it recognised, inside the import's one transaction,
    from the lowest `order` up. It also gets, as keywords, those of `options` that were given.
    """

    recognises: Callable[[Path, bytes], bool]
    load: Callable[..., Iterable[Imported]]
    specificity: int = 50
    order: int = 50
    options: tuple[str, ...] = ()


def import_files(folder: Folder, paths: Sequence[Path], **options: str | None) -> pd.DataFrame:
    """Import files and folders, all or nothing. Returns one row per file."""
    files = _sorted_by_importer(paths)
    given = {name: value for name, value in options.items() if value is not None}
    for name in sorted(given.keys() - {name for each in files for name in each.options}):
        raise O2pdbError(
            f"None of these files takes --{name}. Leave it out; see docs/identifications.md."
        )
    is_new = not folder.database.exists()
    try:
        with open_database(folder.database, create=True) as db, db.transaction():
            done = [
                imported
                for importer in sorted(files, key=lambda each: each.order)
                for imported in importer.load(
                    db,
                    folder,
                    files[importer],
                    **{n: given[n] for n in importer.options if n in given},
                )
            ]
    except (O2pdbError, MemoryError) as error:
        if is_new and folder.database.exists():
            _remove_if_empty(folder)
        if isinstance(error, MemoryError):
            raise O2pdbError(
                "The import ran out of memory. Import fewer or smaller files at a time."
            ) from error
        raise
    rows = [(str(each.file), each.format, each.content) for each in done]
    return pd.DataFrame(rows, columns=["file", "format", "content"])


def importer_of(path: Path) -> Importer | None:
    head = read_bytes(path, _HEAD_BYTES)
    return next((each for each in _importers() if each.recognises(path, head)), None)


def _remove_if_empty(folder: Folder) -> None:
    """Take back the database that a refused import made, unless another program has filled it."""
    with open_database(folder.database) as db:
        if db.value("select count(*) from samples"):
            return
    folder.database.unlink()
    with suppress(OSError):
        folder.database.parent.rmdir()


def _sorted_by_importer(paths: Sequence[Path]) -> dict[Importer, list[Path]]:
    files: dict[Importer, list[Path]] = {}
    for path, is_named in dict(listed_files(paths)).items():
        if importer := importer_of(path):
            files.setdefault(importer, []).append(path)
        elif is_named:
            raise O2pdbError(f"{path} {_UNKNOWN}. {why_unknown(path)}See docs/formats.md.")
        else:
            warn(f"{path} {_UNKNOWN}, and is passed over. {why_unknown(path)}".strip())
    if not files:
        raise O2pdbError(f"There is nothing to import in {', '.join(map(str, paths))}.")
    return files


def listed_files(paths: Sequence[Path]) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether the user named it or only its folder."""
    for path in paths:
        if path.is_dir():
            for file in visible_files(path, path.rglob("*")):
                if file.relative_to(path).parts[0] not in ("rdbms", "tmp", "cache", "batch"):
                    yield file, False
        elif path.exists():
            yield path, True
        else:
            raise O2pdbError(f"There is no file or folder {path}. Check the path.")


@cache
def _importers() -> list[Importer]:
    names = [
        f"{importers.__name__}.{each.name}" for each in pkgutil.iter_modules(importers.__path__)
    ]
    found = [module.IMPORTER for module in map(import_module, names) if hasattr(module, "IMPORTER")]
    return sorted(found, key=lambda each: each.specificity)

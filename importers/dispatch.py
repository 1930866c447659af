"""Telling files by their content, and handing each to the module that reads it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.importer import Importer, listed_files
from o2pdb.importers.unknown import why_unknown
from o2pdb.store import calibration, design
from o2pdb.store.database import open_database
from o2pdb.text.decoding import read_bytes
from o2pdb.workspace.folder import Folder
from o2pdb.workspace.formats import Formats

# They are asked in this order whether they know a file, so those that are surest come first.
FORMATS: Formats[Importer] = Formats(
    "o2pdb.importers",
    {
        "scan": "scans.copying:IMPORTER",
        "open2dprot": "open2dprot.loading:IMPORTER",
        "reference map": "identifications.reference_map:IMPORTER",
        "peak list": "lcms.runs:IMPORTER",
        "proteins": "identifications.proteins:IMPORTER",
        "cross-links": "identifications.proxl:IMPORTER",
        "genepix": "arrays.genepix:IMPORTER",
        "scanarray": "arrays.scanarray:IMPORTER",
        "feature list": "lcms.feature_lists:IMPORTER",
        "table": "tables.loading:IMPORTER",
    },
)
_HEAD_BYTES = 1 << 16
_UNKNOWN = "is in no format that o2pdb imports"


def import_files(folder: Folder, paths: Sequence[Path], **options: object) -> pd.DataFrame:
    """Import files and folders, all or nothing. Returns one row per file and thing in it."""
    given = {name: value for name, value in options.items() if value is not None}
    files = _sorted_by_importer(paths, given.get("columns"))
    for name in sorted(given.keys() - {name for each in files for name in each.options}):
        raise O2pdbError(
            f"None of these files takes --{name.removesuffix('s')}. Leave it out; see o2pdb import "
            "--help."
        )
    is_new = not folder.database.exists()
    try:
        with open_database(folder.database, create=True) as db:
            stated = calibration.stated_count(db)
            with db.transaction():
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
            design.drop_empty_conditions(db)
            if calibration.stated_count(db) > stated:
                calibration.warn_of_stated_values(db)
    except (O2pdbError, MemoryError) as error:
        if is_new and folder.database.exists():
            _remove_if_empty(folder)
        if isinstance(error, MemoryError):
            raise O2pdbError(
                "The import ran out of memory. Import fewer or smaller files at a time."
            ) from error
        raise
    rows = [(str(each.file), each.format, each.content, "\n".join(each.account)) for each in done]
    return pd.DataFrame(rows, columns=["file", "format", "content", "account"])


def importer_of(path: Path) -> Importer | None:
    head = read_bytes(path, _HEAD_BYTES)
    return next((each for each in FORMATS.values() if each.recognises(path, head)), None)


def _remove_if_empty(folder: Folder) -> None:
    """Take back the database that a refused import made, unless another program has filled it."""
    with open_database(folder.database) as db:
        if db.value("select count(*) from samples"):
            return
    folder.database.unlink()
    with suppress(OSError):
        folder.database.parent.rmdir()


def _sorted_by_importer(paths: Sequence[Path], columns: object) -> dict[Importer, list[Path]]:
    """Given the roles of its `columns`, a table need not be recognised, and may have samples."""
    files: dict[Importer, list[Path]] = {}
    for path, is_named in dict(listed_files(paths)).items():
        importer = importer_of(path)
        roles = set(columns.values()) if isinstance(columns, Mapping) and is_named else set()
        is_list = importer is FORMATS["feature list"] and roles & {
            "sample",
            "sample-name",
            "annotation",
        }
        if roles and (importer is None or is_list):
            importer = FORMATS["table"]
        if importer:
            files.setdefault(importer, []).append(path)
        elif is_named:
            raise O2pdbError(f"{path} {_UNKNOWN}. {why_unknown(path)}See docs/formats.md.")
        else:
            warn(f"{path} {_UNKNOWN}, and is passed over. {why_unknown(path)}".strip())
    if not files:
        raise O2pdbError(f"There is nothing to import in {', '.join(map(str, paths))}.")
    return files

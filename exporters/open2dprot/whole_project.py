"""The whole project in Open2Dprot's layout."""

from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.exporters.open2dprot import accession, csd, landmark, spf, ssf
from o2pdb.exporters.open2dprot.documents import in_folder, write_files
from o2pdb.importers.inputs import xml_files
from o2pdb.store.database import Database
from o2pdb.study.pickup import is_exported
from o2pdb.workspace.folder import Folder


def export_xml(db: Database, folder: Folder, out: Path) -> None:
    _write_project(db, folder, out, ".xml")


def export_tabs(db: Database, folder: Folder, out: Path) -> None:
    """Tab-delimited, but for the CSD, which has no such form."""
    _write_project(db, folder, out, ".txt")


def _write_project(db: Database, folder: Folder, out: Path, suffix: str) -> None:
    """Write into `out`/xml, which makes `out` a project that can be run."""
    if out.is_file():
        raise O2pdbError(f"{out} is a file. Name a folder.")
    planned = [accession.planned(db, folder), *ssf.planned(db).values(), *spf.planned(db).values()]
    if db.value("select count(*) from landmarks"):
        planned.append(landmark.planned(db, folder))
    if db.value("select count(*) from rspots"):
        planned.append(csd.planned(db, folder))
    place = out if out.name.casefold() == "xml" else out / "xml"
    files = in_folder(place, planned, suffix)
    present = [path for path in xml_files(place.parent) if _is_open2dprot(path)]
    is_own = place.parent.resolve() == folder.root.resolve()
    if inputs := [path for path in present if is_own and not is_exported(db, path)]:
        raise O2pdbError(f"{inputs[0]} is an input of this project. Name another folder.")
    if strangers := [path for path in present if path not in files]:
        raise O2pdbError(
            f"{strangers[0]} is no part of this export, but would be imported with it. Remove it, "
            "or name another folder."
        )
    write_files(db, folder, files)


def _is_open2dprot(path: Path) -> bool:
    from o2pdb.importers.open2dprot.loading import source_of

    return source_of(path) is not None

"""Importing Open2Dprot's files: any of the five formats, as XML or as tables, in any order."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from o2pdb.analysis.normalization import renormalize
from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.importers.importer import Imported, Importer, listed_files
from o2pdb.importers.open2dprot import accession, csd, landmark, spf, ssf
from o2pdb.importers.open2dprot.intake import Intake, Source
from o2pdb.importers.open2dprot.spot_lists import require_unmoved
from o2pdb.importers.open2dprot.tab_reader import is_header, read_tabs
from o2pdb.importers.open2dprot.xml_reader import Document, read_xml
from o2pdb.importers.reading.table import read_grids
from o2pdb.importers.reading.xml_text import root_tag
from o2pdb.schemas.fields import spelling
from o2pdb.schemas.forms import FORMS, ROOTS
from o2pdb.store import imports
from o2pdb.store.database import Database, empty_database
from o2pdb.text.decoding import marked_encoding, read_bytes
from o2pdb.workspace.folder import Folder

_LOADERS = {
    "accession": accession.load,
    "ssf": ssf.load,
    "landmark": landmark.load,
    "spf": spf.load,
    "csd": csd.load,
}
_BY_ROOT = {
    spelling(tag): name for name, root in ROOTS.items() for tag in (root.tag, *root.aliases)
}
# The specification never names the root of an SPF, so what lies within a root tells too.
_BY_CHILD = {
    spelling(tag): format
    for format, tags in {
        "accession": "SampleEntry",
        "ssf": "Sample_parameters",
        "landmark": "xRsample",
        "spf": "Pairing_parameters R_spotNbr",
        "csd": "CSD_name MasterRspotList MasterRspotSet",
    }.items()
    for tag in tags.split()
}
_USUAL_NAME = re.compile(r"(?:(accession|landmark)s?|(?:.*-)?(ssf|spf|csd))\.(xml|txt)")
_ACCESSION_ONLY = {spelling(tag) for tag in ("Rsample", "PixWidth", "PixHeight", "FromScan")}
_HEAD_BYTES = 1 << 16
_HEADER_WITHIN = 50  # rows


def source_of(path: Path, head: bytes | None = None) -> Source | None:
    """What the file is, by its content; or by its name, so that a damaged one is reported."""
    head = read_bytes(path, _HEAD_BYTES) if head is None else head
    if tag := root_tag(head):
        format = _BY_ROOT.get(spelling(tag)) or _by_children(head)
        return Source(path, format, False) if format else None
    for cells in _first_rows(path, head):
        for format, form in FORMS.items():
            if is_header(form, cells) and (format != "accession" or _is_accession(path, cells)):
                return Source(path, format, True)
    if usual := _USUAL_NAME.fullmatch(path.name.casefold()):
        format, is_table = usual[1] or usual[2], usual[3] == "txt"
        return Source(path, format, is_table) if not is_table or format in ("ssf", "spf") else None
    return None


def load(db: Database, folder: Folder | None, paths: Sequence[Path]) -> list[Imported]:
    """Import files that `source_of` knows, within the caller's transaction."""
    found = [source for path in paths if (source := source_of(path))]
    intake, done = Intake(db, folder.root if folder else Path()), []
    for format, root in ROOTS.items():
        sources = sorted(
            (source for source in found if source.format == format),
            key=lambda source: (source.is_table, source.path.name, source.path),
        )
        files = ((source, _read(intake, source)) for source in sources)
        contents = list(_LOADERS[format](intake, files))
        done += [Imported(s.path, root.tag, c) for s, c in zip(sources, contents, strict=True)]
    intake.flush()
    require_unmoved(intake)
    if any(slot == csd.SLOT or (slot[0] != "accession" and slot[1]) for slot in intake.written):
        _note_change(db)
    return done


def validate(paths: Sequence[Path]) -> pd.DataFrame:
    """Try importing the files into a database in memory. One row per file, with any problem."""
    files = dict(listed_files(paths))
    sources = {path: source_of(path) for path in files}
    known = [path for path, source in sources.items() if source]
    rows = {
        path: ("", "", f"{path} is in none of Open2Dprot's formats. See docs/open2dprot.md.")
        for path, is_named in files.items()
        if is_named and not sources[path]
    }
    if not known and not rows:
        raise O2pdbError(f"There are no Open2Dprot files in {', '.join(map(str, paths))}.")
    with empty_database() as db:
        # Each refusal names a file, without which the others are tried again.
        while known:
            try:
                with collect_warnings():
                    _try(db, known)
            except O2pdbError as error:
                named = [path for path in known if str(error).startswith(str(path))]
                culprit = max(named or known[:1], key=lambda path: len(str(path)))
                rows[culprit] = ("", "", str(error))
                known.remove(culprit)
            else:
                break
        rows |= {each.file: (each.format, each.content, "") for each in _try(db, known)}
    return pd.DataFrame(
        [(str(path), *rows[path]) for path in files if path in rows],
        columns=["file", "format", "content", "problem"],
    )


def _try(db: Database, paths: Sequence[Path]) -> list[Imported]:
    db.connection.begin()
    try:
        return load(db, None, paths)
    finally:
        db.connection.rollback()


def _read(intake: Intake, source: Source) -> Document:
    if source.is_table:
        return read_tabs(source.path, source.format, intake.ids)
    return read_xml(source.path, ROOTS[source.format])


def _note_change(db: Database) -> None:
    settled = imports.settled_samples(db)
    with_spots = {each for (each,) in db.rows("select distinct sample_id from spots")}
    db.execute("update csd_state set is_current = ?", bool(settled) and settled >= with_spots)
    if settled:
        renormalize(db)


def _by_children(head: bytes) -> str | None:
    tags = map(spelling, re.findall(r"<(?:[\w.-]+:)?(\w+)[\s>]", _as_text(head)))
    return next((_BY_CHILD[tag] for tag in tags if tag in _BY_CHILD), None)


def _as_text(head: bytes) -> str:
    return head.decode(marked_encoding(head) or "latin-1", errors="replace")


def _first_rows(path: Path, head: bytes) -> Iterator[Sequence[str]]:
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        with suppress(O2pdbError):
            for _, rows in read_grids(path):
                yield from (cells for _, cells in rows[:_HEADER_WITHIN])
        return
    text = _as_text(head)
    for line in [line for line in re.split(r"[\r\n]+", text) if line.strip()][:_HEADER_WITHIN]:
        yield re.split(r"[\t;,|]", line)[:200]


def _is_accession(path: Path, cells: Sequence[str]) -> bool:
    """A sample sheet may have the same columns but for a few, and landmarks.csv has an Rsample."""
    names = set(map(spelling, cells))
    is_other = bool(names & {"rx", "sx"})
    return not is_other and (bool(names & _ACCESSION_ONLY) or "accession" in path.stem.casefold())


IMPORTER = Importer(lambda path, head: bool(source_of(path, head)), load, order=10)

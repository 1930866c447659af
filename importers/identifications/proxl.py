"""Importing cross-link searches: proxl XML, or a table with a FASTA file."""

import hashlib
import re
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
from lxml import etree

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.identifications.crosslink_table import IS_HEADER, convert
from o2pdb.importers.identifications.proxl_rows import rows_of
from o2pdb.importers.identifications.targets import rspot_of
from o2pdb.importers.importer import UNCHANGED, Imported, Importer
from o2pdb.importers.reading.peak_formats import name_of_file
from o2pdb.importers.reading.table import first_rows
from o2pdb.importers.reading.xml_stream import Element, Fault, records
from o2pdb.importers.reading.xml_text import root_tag
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.text.decoding import marked_encoding, read_bytes
from o2pdb.text.words import counted
from o2pdb.workspace.folder import Folder

_FASTA = re.compile(r"(?:\s|[;#][^\r\n]*+)*+>")
_TABLES = (
    "searches",
    "programs",
    "score_types",
    "linkers",
    "peptides",
    "psms",
    "scores",
    "proteins",
)


def _format(path: Path, head: bytes) -> str | None:
    if root_tag(head) == "proxl_input":
        return "proxl XML"
    if _FASTA.match(head.decode(marked_encoding(head) or "latin-1", errors="replace")):
        return "FASTA"
    rows = (cells for grid in first_rows(path, head) for _, cells in grid[:50])
    return "cross-link table" if any(map(IS_HEADER, rows)) else None


def _load(
    db: Database,
    folder: Folder,
    paths: Sequence[Path],
    rspot: str | None = None,
    sample: str | None = None,
) -> Iterator[Imported]:
    formats = {path: _format(path, read_bytes(path, 1 << 16)) or "" for path in paths}
    fastas = [path for path, own in formats.items() if own == "FASTA"]
    sample_id = None if sample is None else names.sample_ids(db, [sample])[0]
    known, seen = names.rspots_by_name(db), dict[str, Path]()
    for path, format in formats.items():
        if format == "FASTA":
            is_used = "cross-link table" in formats.values()
            yield Imported(
                path, format, "read with the table" if is_used else "unused: no cross-link table"
            )
            continue
        if (first := seen.setdefault(name_of_file(path), path)) != path:
            raise O2pdbError(f"{first} and {path} would be searches of one name. Rename one.")
        if format != "proxl XML" and len(fastas) != 1:
            raise O2pdbError(
                f"{path} needs the one FASTA file that was searched. Import both in one command."
            )
        roots = (
            list(records(path, "proxl_input"))
            if format == "proxl XML"
            else [convert(path, fastas[0])]
        )
        try:
            yield Imported(
                path,
                format,
                _store(db, path, roots[-1], sample_id, rspot_of(db, path, rspot, known)),
            )
        except Fault as fault:
            raise fault.at(path) from fault


def _store(
    db: Database, path: Path, root: Element, sample_id: int | None, rspot_id: int | None
) -> str:
    rows, name = rows_of(root), name_of_file(path)
    document = etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    content_hash = hashlib.sha256(document).hexdigest()
    search_id = db.value("select coalesce(max(search_id), 0) + 1 from xl_searches")
    for old_id, old_hash, *old in db.rows(
        "select search_id, content_hash, sample_id, rspot_id from xl_searches where name = ?", name
    ):
        if old_hash == content_hash:
            sample_id, rspot_id = sample_id or old[0], old[1] if rspot_id is None else rspot_id
            if old == [sample_id, rspot_id]:
                return UNCHANGED
        elif old != [sample_id, rspot_id]:
            raise O2pdbError(
                f"{path}: there is a search '{name}' of another spot or sample. Rename the file."
            )
        else:
            warn(f"{path.name} replaces the search '{name}' that was imported before.")
        for table in _TABLES:
            db.execute(f"delete from xl_{table} where search_id = ?", old_id)
    about = (search_id, name, sample_id, rspot_id, root.get("fasta_filename"), content_hash)
    db.execute(
        "insert into xl_searches values (?, ?, ?, ?, ?, ?, ?)", *about, zlib.compress(document)
    )
    for table, own in rows.items():
        db.insert(table, pd.DataFrame(own).assign(search_id=search_id))
    peptides = rows["xl_psms"][-1]["reported_peptide_nbr"]
    return f"{counted(peptides, 'reported peptide')}, {counted(len(rows['xl_psms']), 'PSM')}"


IMPORTER = Importer(
    lambda path, head: _format(path, head) is not None,
    _load,
    order=75,
    options=("rspot", "sample"),
)

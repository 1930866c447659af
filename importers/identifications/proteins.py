"""Importing identified proteins, and attaching them to their Rspots."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.identifications.protein_hits import Hit, read_mzidentml, read_mztab
from o2pdb.importers.identifications.targets import rspot_of
from o2pdb.importers.importer import UNCHANGED, Imported, Importer, counted
from o2pdb.importers.reading.table import first_rows
from o2pdb.importers.reading.xml_text import root_tag
from o2pdb.store import names
from o2pdb.store.annotations import add_annotations
from o2pdb.store.database import Database
from o2pdb.text.decoding import read_bytes
from o2pdb.workspace.folder import Folder

_UNIPROT = re.compile(
    r"(?:(?:sp|tr)\|)?((?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?)(?:\|.*)?"
)
_COLUMNS = ["file", "rspot_id", "spot", "accession", "description", "score", "is_accepted"]


def _is_mzidentml(head: bytes) -> bool:
    return (root_tag(head) or "").lower() == "mzidentml"


def _recognises(path: Path, head: bytes) -> bool:
    rows = (cells for grid in first_rows(path, head) for _, cells in grid)
    return _is_mzidentml(head) or any(
        cells[0].upper() == "MTD" and len(cells) > 1 for cells in rows
    )


def _load(
    db: Database, folder: Folder, paths: Sequence[Path], rspot: str | None = None
) -> Iterator[Imported]:
    known = names.rspots_by_name(db)
    for path in paths:
        is_xml = _is_mzidentml(read_bytes(path, 1 << 16))
        hits = read_mzidentml(path) if is_xml else read_mztab(path)
        if not hits:
            warn(f"{path.name} names no protein.")
        target = rspot_of(db, path, rspot, known)
        if target is not None and len({hit.spot for hit in hits} - {None}) > 1:
            raise O2pdbError(f"{path} names several spots itself, so it cannot be of one Rspot.")
        placed = [
            (id_, hit)
            for hit in hits
            for id_ in (_rspots(hit.spot, known) if hit.spot and target is None else [target])
        ]
        attached = [
            (id_, _fields(hit, path)) for id_, hit in placed if id_ is not None and hit.is_accepted
        ]
        is_new = _store(db, path, placed) | add_annotations(db, attached)
        _warn_of_unattached(path, placed)
        content = f"{counted(len(hits), 'protein')}, {len(attached)} attached"
        yield Imported(path, "mzIdentML" if is_xml else "mzTab", content if is_new else UNCHANGED)


def _rspots(text: str, known: Mapping[str, int]) -> Sequence[int | None]:
    """A protein that was found in several spots lists them, as in 12|15."""
    whole = names.find_rspot(text, known)
    parts = dict.fromkeys(names.find_rspot(each, known) for each in re.split(r"[|;]|, ", text))
    return [whole] if whole is not None else list(parts)


def _store(db: Database, path: Path, placed: Sequence[tuple[int | None, Hit]]) -> bool:
    """Search engines give all results one name, so only that name's rows for these Rspots go."""
    rows = [
        (path.name, id_, hit.spot, hit.accession, hit.description, hit.score, hit.is_accepted)
        for id_, hit in placed
    ]
    same = (
        "from identifications where file = ? "
        "and (rspot_id is null or rspot_id in (select unnest(?::integer[])))"
    )
    which = path.name, sorted({id_ for id_, _ in placed if id_ is not None})
    if db.rows(f"select {', '.join(_COLUMNS)} {same} order by hit_id", *which) == rows:
        return False
    db.execute(f"delete {same}", *which)
    last = db.value("select coalesce(max(hit_id), 0) from identifications")
    numbered = [(id_, *row) for id_, row in enumerate(rows, start=last + 1)]
    db.insert_rows("identifications", ["hit_id", *_COLUMNS], numbered)
    return True


def _fields(hit: Hit, path: Path) -> dict[str, str]:
    uniprot = _UNIPROT.fullmatch(hit.accession)
    # Proteins are told apart by uniprot_id or else by name, and several may share a description.
    named = (
        hit.description if uniprot else hit.description and f"{hit.description} ({hit.accession})"
    )
    fields = {
        "uniprot_id": uniprot and uniprot[1],
        "protein": named or hit.accession,
        "accession": hit.accession,
        "score": None if hit.score is None else f"{hit.score:.10g}",
        "identified_in": path.name,
    }
    return {name: value for name, value in fields.items() if value}


def _warn_of_unattached(path: Path, placed: Sequence[tuple[int | None, Hit]]) -> None:
    kept = "kept in the table identifications"
    if refused := sum(not hit.is_accepted for _, hit in placed):
        warn(
            f"{path.name}: {refused} of its proteins are decoys or fail its threshold, and are "
            f"only {kept}."
        )
    lost = [hit for id_, hit in placed if id_ is None and hit.is_accepted]
    if spots := sorted({hit.spot for hit in lost if hit.spot}):
        warn(
            f"{path.name}: there is no Rspot '{spots[0]}', so {len(lost)} of its proteins are "
            f"only {kept}."
        )
    elif lost:
        warn(
            f"{path.name} names no spot for {len(lost)} of its proteins, which are only {kept}. To "
            "attach them, import it again with --rspot."
        )


IMPORTER = Importer(_recognises, _load, order=70, options=("rspot",))

"""Importing identified proteins, and attaching them to their Rspots."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.identifications.hits import Hit
from o2pdb.importers.identifications.mzidentml import read_mzidentml
from o2pdb.importers.identifications.mztab import read_mztab
from o2pdb.importers.identifications.mztab_lines import is_mztab
from o2pdb.importers.identifications.sequences import theoretical_values
from o2pdb.importers.identifications.targets import rspot_of
from o2pdb.importers.importer import UNCHANGED, Imported, Importer
from o2pdb.importers.reading.xml_text import root_tag
from o2pdb.store import names
from o2pdb.store.annotations import add_annotations, annotate
from o2pdb.store.database import Database
from o2pdb.text.decoding import read_bytes
from o2pdb.text.words import counted
from o2pdb.workspace.folder import Folder

_UNIPROT = re.compile(
    r"(?:(?:sp|tr)\|)?((?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?)(?:\|.*)?"
)
_OF_HIT = ["spot", "accession", "description", "score", "q_value", "is_accepted", "verdict"]
_COLUMNS = ["file", "rspot_id", *_OF_HIT]
_FIELDS = (
    *("uniprot_id", "protein", "accession", "score", "q_value", "identified_in"),
    *("theoretical_pi", "theoretical_mw_kda"),
)


def _is_mzidentml(head: bytes) -> bool:
    return (root_tag(head) or "").lower() == "mzidentml"


def _recognises(path: Path, head: bytes) -> bool:
    return _is_mzidentml(head) or is_mztab(path, head)


def _load(
    db: Database, folder: Folder, paths: Sequence[Path], rspot: str | None = None
) -> Iterator[Imported]:
    known, judged = names.rspots_by_name(db), list[Hit]()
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
        judged += hits
        _take_back(db, path, placed)
        is_new = _store(db, path, placed) | add_annotations(db, attached)
        _warn_of_unattached(path, placed)
        content = f"{counted(len(hits), 'protein')}, {len(attached)} attached"
        yield Imported(path, "mzIdentML" if is_xml else "mzTab", content if is_new else UNCHANGED)
    if judged:
        warn(_verdicts(paths[0].name if len(paths) == 1 else f"{len(paths)} searches", judged))


def _rspots(text: str, known: Mapping[str, int]) -> Sequence[int | None]:
    """A protein that was found in several spots lists them, as in 12|15."""
    whole = names.find_rspot(text, known)
    parts = dict.fromkeys(names.find_rspot(each, known) for each in re.split(r"[|;]|, ", text))
    return [whole] if whole is not None else list(parts)


def _store(db: Database, path: Path, placed: Sequence[tuple[int | None, Hit]]) -> bool:
    """Search engines give all results one name, so only that name's rows for these Rspots go."""
    rows = [(path.name, id_, *(getattr(hit, name) for name in _OF_HIT)) for id_, hit in placed]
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
    numbers = (None if each is None else f"{each:.10g}" for each in (hit.score, hit.q_value))
    values = uniprot and uniprot[1], named or hit.accession, hit.accession, *numbers, path.name
    said = zip(_FIELDS, (*values, *theoretical_values(hit.sequence)), strict=True)
    return {name: value for name, value in said if value}


def _take_back(db: Database, path: Path, placed: Sequence[tuple[int | None, Hit]]) -> None:
    """Remove what an earlier import of this file said of proteins that it now refuses or lacks."""
    spots = {id_ for id_, _ in placed}
    accepted = {(id_, hit.accession) for id_, hit in placed if hit.is_accepted}
    given = db.rows(
        "select rspot_id, value, annotation_nbr from rspot_annotations semi join "
        "(from rspot_annotations where name = 'identified_in' and value = ?) "
        "using (rspot_id, annotation_nbr) where name = 'accession' order by all",
        path.name,
    )
    if gone := [row for row in given if row[0] in spots and row[:2] not in accepted]:
        warn(
            f"{path.name} gave {counted(len(gone), 'protein')} before that it no longer accepts, "
            f"such as {gone[0][1]} on Rspot {gone[0][0]}. These annotations are removed."
        )
    for rspot_id, _, number in gone:
        annotate(db, rspot_id, dict.fromkeys(_FIELDS, ""), number)


def _verdicts(source: str, hits: Sequence[Hit]) -> str:
    def listed(is_accepted: bool) -> str:
        counts = Counter(hit.verdict for hit in hits if hit.is_accepted == is_accepted)
        return ", ".join(f"{count} ({verdict})" for verdict, count in counts.most_common())

    refused = listed(False) and f" Refused, and only in the table identifications: {listed(False)}."
    return f"Proteins accepted from {source}: {listed(True) or 'none'}.{refused}"


def _warn_of_unattached(path: Path, placed: Sequence[tuple[int | None, Hit]]) -> None:
    kept = "kept in the table identifications"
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

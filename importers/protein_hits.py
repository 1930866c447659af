"""The proteins that mzTab and mzIdentML files report."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.table import is_blank, key, read_grids
from o2pdb.importers.xml_stream import Element, Fault, find_all, name_of, number, records

_DESCRIPTION = "MS:1001088"
_SPOT = re.compile(r"opt(global)?(gel)?r?spot(id|identifier|no|nr|number)?")
_LESSER_MEMBERS = {"MS:1002402"}  # a non-leading protein, whose peptides others explain


@dataclass(frozen=True)
class Hit:
    accession: str
    description: str | None
    score: float | None
    is_accepted: bool  # it passes the file's own threshold, and is no decoy
    spot: str | None = None


def read_mztab(path: Path) -> list[Hit]:
    """Of version 1.0 and its drafts. Without a protein section, the PSMs name the proteins."""
    grids = [rows for _, rows in read_grids(path) if any(c[0] == "MTD" for _, c in rows)]
    rows = grids[0] if grids else []
    for head, body in (("PRH", "PRT"), ("PSH", "PSM"), ("PEH", "PEP")):
        header, hits = [], []
        for line, cells in rows:
            if cells[0].upper() == head:
                header = list(map(key, cells))
            elif cells[0].upper() == body:
                if len(cells) > len(header) or "accession" not in header[: len(cells)]:
                    raise O2pdbError(
                        f"{path}, line {line}: this row does not fit a line {head} with a column "
                        "'accession' above it. Export the file again."
                    )
                own = {
                    n: cell for n, cell in zip(header, cells, strict=False) if not is_blank(cell)
                }
                if "accession" in own:
                    hits.append(_mztab_hit(own, is_protein=body == "PRT"))
        if hits:
            return list(dict.fromkeys(hits))
    return []


def _mztab_hit(row: dict[str, str], is_protein: bool) -> Hit:
    # The drafts write a score as [MS,MS:1001171,Mascot:score,140].
    text = row.get("bestsearchenginescore1") or row.get("searchenginescore", "").split("|")[0]
    score = re.fullmatch(r"(?:\[.*,)? *(-?\d+\.?\d*(?:[eE][-+]?\d{1,2})?) *\]?", text)
    is_decoy = any(
        "decoy" in name and value.lower() in ("1", "true") for name, value in row.items()
    )
    return Hit(
        row["accession"],
        row.get("description"),
        float(score[1]) if score and is_protein else None,
        not is_decoy,
        next((value for name, value in row.items() if _SPOT.fullmatch(name)), None),
    )


def read_mzidentml(path: Path) -> list[Hit]:
    """The protein hypotheses; without any, the proteins of each spectrum's best match."""
    proteins: dict[str | None, Hit] = {}
    evidence: dict[str | None, str | None] = {}
    decoys: set[str | None] = set()
    by_psm: dict[str | None, bool] = {}
    hypotheses = []
    names = (
        "DBSequence",
        "PeptideEvidence",
        "SpectrumIdentificationItem",
        "ProteinDetectionHypothesis",
    )
    try:
        for element in records(path, *names, "Peptide", "SpectrumIdentificationResult"):
            protein = (
                element.get("dBSequence_ref")
                or element.get("DBSequence_Ref")
                or element.get("DBSequence_ref")
            )
            passes = element.get("passThreshold") in ("true", "1")
            match name_of(element):
                case "DBSequence":
                    said = _terms(element).get(_DESCRIPTION)
                    accession = element.get("accession") or element.get("id", "")
                    proteins[element.get("id")] = Hit(
                        accession,
                        (said.get("value") or None) if said is not None else None,
                        None,
                        False,
                    )
                case "PeptideEvidence":
                    if protein not in proteins:
                        raise Fault(element, f"there is no protein '{protein}'")
                    evidence[element.get("id")] = protein
                    decoys.update([protein] if element.get("isDecoy") in ("true", "1") else [])
                case "SpectrumIdentificationItem" if element.get("rank", "1") in ("0", "1"):
                    for link in find_all(element, "PeptideEvidenceRef"):
                        if (own := evidence.get(link.get("peptideEvidence_ref"))) is None:
                            raise Fault(link, "this refers to peptide evidence that is not there")
                        by_psm[own] = by_psm.get(own, False) or passes
                case "ProteinDetectionHypothesis":
                    if protein not in proteins:
                        raise Fault(element, f"there is no protein '{protein}'")
                    passes &= protein not in decoys and not _LESSER_MEMBERS & _terms(element).keys()
                    hypotheses.append(
                        replace(proteins[protein], score=_score(element), is_accepted=passes)
                    )
    except Fault as fault:
        raise fault.at(path) from fault
    return hypotheses or [
        replace(proteins[own], is_accepted=passes and own not in decoys)
        for own, passes in by_psm.items()
    ]


def _terms(element: Element) -> dict[str | None, Element]:
    return {each.get("accession"): each for each in find_all(element, "cvParam")}


def _score(element: Element) -> float | None:
    scores = (
        own for own in _terms(element).values() if own.get("name", "").lower().endswith("score")
    )
    return next((number(own, own.get("value")) for own in scores), None)

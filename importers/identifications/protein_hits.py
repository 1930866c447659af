"""The proteins that mzTab and mzIdentML files report."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from o2pdb.errors import O2pdbError, warn
from o2pdb.importers.reading.table import read_grids, warn_if_cut
from o2pdb.importers.reading.xml_stream import Element, Fault, find_all, name_of, number, records
from o2pdb.text.cells import is_blank, key

_DESCRIPTION = "MS:1001088"
_SPOT = re.compile(
    r"opt(global|(assay|msrun|studyvariable)\d+)?(cv[a-z]+\d+)?(gel)?r?spot"
    r"(id|identifier|no|nr|number|name|label)?"
)
_KIND = re.compile("[A-Za-z]{3}")  # of a line, such as PRT
_DECOY = re.compile(  # but REV_HV1H2 and RND_ECOLI are proteins
    r"(?i)(^|\|)(?!(rev|rnd)_[a-z0-9]{3,5}$)#*(decoy|rev|reversed?|random|rnd|xxx)[#_:-]"
    r"|_(reversed|decoy)$"
)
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
    grids = (own for own in read_grids(path) if any(c[0].upper() == "MTD" for _, c in own[1]))
    delimiter, rows = next(grids, (None, []))
    start = next((line for line, cells in rows if cells[0].upper() == "MTD"), 0)
    for line in [n for n, cells in rows if n > start and not _KIND.fullmatch(cells[0])][:1]:
        warn(f"{path.name}, line {line} is no line of mzTab, and is passed over.")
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
                if delimiter and line == rows[-1][0]:
                    warn_if_cut(path, delimiter, line)
                own = {
                    n: cell for n, cell in zip(header, cells, strict=False) if not is_blank(cell)
                }
                spots = {cell for name, cell in own.items() if _SPOT.fullmatch(name)}
                if "accession" in own:
                    hit = _mztab_hit(own, is_protein=body == "PRT")
                    hits += [replace(hit, spot=spot) for spot in sorted(spots)] or [hit]
        if hits:
            return list(dict.fromkeys(hits))
    return []


def _mztab_hit(row: dict[str, str], is_protein: bool) -> Hit:
    # The drafts write a score as [MS,MS:1001171,Mascot:score,140].
    text = row.get("bestsearchenginescore1") or row.get("searchenginescore", "").split("|")[0]
    text = text.rpartition(",")[2].strip(" ]") if text.startswith("[") else text.replace(",", ".")
    score = re.fullmatch(r"-?\d{1,99}\.?\d*(?:[eE](?:-\d{1,3}|\+?\d{1,2}))?", text)
    is_decoy = any(
        "decoy" in name and value.lower() in ("1", "true") for name, value in row.items()
    )
    return Hit(
        row["accession"],
        row.get("description"),
        float(score[0]) if score and is_protein else None,
        not (is_decoy or _DECOY.search(row["accession"])),
    )


def read_mzidentml(path: Path) -> list[Hit]:
    """The protein hypotheses; without any, the proteins of each spectrum's best match."""
    reader = _MzIdentML()
    handlers = {
        "DBSequence": reader.add_protein,
        "PeptideEvidence": reader.add_evidence,
        "SpectrumIdentificationItem": reader.add_match,
        "ProteinDetectionHypothesis": reader.add_hypothesis,
    }
    try:
        for element in records(path, *handlers, "Peptide", "SpectrumIdentificationResult"):
            if handler := handlers.get(name_of(element)):
                handler(element)
    except Fault as fault:
        raise fault.at(path) from fault
    return reader.hypotheses or [reader.hit(*each) for each in reader.best_matches.items()]


class _MzIdentML:
    """Proteins are known by their id in the file."""

    def __init__(self) -> None:
        self.hypotheses: list[Hit] = []
        self.best_matches: dict[str, bool] = {}  # whether any passes the threshold
        self._proteins: dict[str, Hit] = {}
        self._evidence: dict[str, str] = {}
        self._decoys: set[str] = set()
        self._nested: list[str] = []  # version 1.0 has the evidence inside its match

    def hit(self, protein: str, passes: bool, score: float | None = None) -> Hit:
        own = self._proteins[protein]
        is_decoy = protein in self._decoys or _DECOY.search(own.accession)
        return replace(own, score=score, is_accepted=passes and not is_decoy)

    def add_protein(self, element: Element) -> None:
        said = _terms(element).get(_DESCRIPTION)
        description = element.get("name") if said is None else said.get("value")
        accession = element.get("accession") or element.get("id", "")
        self._proteins[element.get("id", "")] = Hit(accession, description or None, None, False)

    def add_evidence(self, element: Element) -> None:
        protein = self._evidence[element.get("id", "")] = self._protein(element)
        if _is_true(element, "isDecoy"):
            self._decoys.add(protein)
        if next(element.iterancestors("{*}SpectrumIdentificationItem"), None) is not None:
            self._nested.append(protein)

    def add_match(self, element: Element) -> None:
        nested, self._nested = self._nested, []
        if element.get("rank", "1") in ("0", "1"):
            passes = _is_true(element, "passThreshold")
            for own in [*nested, *map(self._behind, find_all(element, "PeptideEvidenceRef"))]:
                self.best_matches[own] = self.best_matches.get(own, False) or passes

    def add_hypothesis(self, element: Element) -> None:
        peptides = find_all(element, "PeptideHypothesis")
        is_implied = peptides and not _reference(element, "dbsequence_ref")
        protein = self._behind(peptides[0]) if is_implied else self._protein(element)
        passes = _is_true(element, "passThreshold") and not _LESSER_MEMBERS & _terms(element).keys()
        self.hypotheses.append(self.hit(protein, passes, _score(element)))

    def _protein(self, element: Element) -> str:
        if (protein := _reference(element, "dbsequence_ref")) not in self._proteins:
            raise Fault(element, f"there is no protein '{protein}'")
        return protein

    def _behind(self, link: Element) -> str:
        if (evidence := _reference(link, "peptideevidence_ref")) not in self._evidence:
            raise Fault(link, "this refers to peptide evidence that is not there")
        return self._evidence[evidence]


def _reference(element: Element, name: str) -> str:
    """The versions differ in the case of these names."""
    return next((str(value) for own, value in element.items() if own.lower() == name), "")


def _is_true(element: Element, name: str) -> bool:
    return element.get(name, "").strip().lower() in ("true", "1")


def _terms(element: Element) -> dict[str | None, Element]:
    return {each.get("accession"): each for each in find_all(element, "cvParam")}


def _score(element: Element) -> float | None:
    scores = (
        own for own in _terms(element).values() if own.get("name", "").lower().endswith("score")
    )
    return next((number(own, own.get("value")) for own in scores), None)

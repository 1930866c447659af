"""The proteins of an mzIdentML file, of any version."""

from dataclasses import replace
from pathlib import Path

from o2pdb.importers.identifications import hits
from o2pdb.importers.identifications.hits import Claim, Hit, Term, Thresholds, best, q_value, worst
from o2pdb.importers.reading.xml_stream import (
    Element,
    Fault,
    find_all,
    name_of,
    number,
    records,
    text_at,
)

_DESCRIPTION, _NO_THRESHOLD = "MS:1001088", "MS:1001494"
_GROUP_PASSES, _PEPTIDE_PASSES, _DECOY_HIT = "MS:1002415", "MS:1002500", "PRIDE:0000303"
# Non-leading, sub-set and subsumable proteins, by sequence or by spectrum.
_LESSER_MEMBERS = {f"MS:{each}" for each in (1002402, *range(1001596, 1001600), 1002570, 1002571)}


def read_mzidentml(path: Path) -> list[Hit]:
    """The protein hypotheses; without any, the proteins of each spectrum's best match."""
    reader = _Reader()
    handlers = {
        "DBSequence": reader.add_protein,
        "PeptideEvidence": reader.add_evidence,
        "Threshold": reader.add_threshold,
        "SpectrumIdentificationItem": reader.add_match,
        "ProteinDetectionHypothesis": reader.add_hypothesis,
        "ProteinAmbiguityGroup": reader.end_group,
    }
    try:
        for element in records(path, *handlers, "Peptide", "SpectrumIdentificationResult"):
            if handler := handlers.get(name_of(element)):
                handler(element)
    except Fault as fault:
        raise fault.at(path) from fault
    return reader.judged()


class _Reader:
    """Proteins are known by their id in the file."""

    def __init__(self) -> None:
        self._thresholds = Thresholds()
        self._is_filtered: list[bool] = []  # by protocol
        self._proteins: dict[str, Claim] = {}
        self._evidence: dict[str, str] = {}
        self._nested: list[str] = []  # version 1.0 has the evidence inside its match
        self._least_q: dict[str, float | None] = {}  # of all matches
        self._leading: dict[str, dict[bool, float | None]] = {}  # of best ones, by their passing
        self._hypotheses: list[Claim] = []
        self._group: list[Claim] = []

    def judged(self) -> list[Hit]:
        self._thresholds.is_unfiltered = bool(self._is_filtered) and not any(self._is_filtered)
        claims = [*self._hypotheses, *self._group] or [
            _failed_unless(
                True in own, replace(self._proteins[protein], match_q=own[max(own)]), hits.FAILS
            )
            for protein, own in self._leading.items()
        ]
        return list(map(self._thresholds.judge, claims))

    def add_protein(self, element: Element) -> None:
        description = _value(_terms(element), _DESCRIPTION) or element.get("name") or None
        accession = element.get("accession") or element.get("id", "")
        sequence = text_at(element, "Seq") or text_at(element, "seq")  # the second in version 1.0
        self._proteins[element.get("id", "")] = Claim(accession, description, sequence=sequence)

    def add_evidence(self, element: Element) -> None:
        protein = self._evidence[element.get("id", "")] = self._protein(element)
        if _is_true(element.get("isDecoy")):
            self._proteins[protein] = replace(self._proteins[protein], objection=hits.DECOY)
        if next(element.iterancestors("{*}SpectrumIdentificationItem"), None) is not None:
            self._nested.append(protein)

    def add_threshold(self, element: Element) -> None:
        is_of_proteins = any(True for _ in element.iterancestors("{*}ProteinDetectionProtocol"))
        self._thresholds.add(terms := _terms(element), is_of_proteins)
        self._is_filtered.append(any(accession != _NO_THRESHOLD for accession, _, _ in terms))

    def add_match(self, element: Element) -> None:
        nested, self._nested = self._nested, []
        q = q_value(terms := _terms(element))
        passes = _is_true(element.get("passThreshold")) and _allows(terms, _PEPTIDE_PASSES)
        for protein in [*nested, *map(self._behind, find_all(element, "PeptideEvidenceRef"))]:
            self._least_q[protein] = best([q, self._least_q.get(protein)])
            if element.get("rank", "1") in ("0", "1"):
                own = self._leading.setdefault(protein, {})
                own[passes] = best([q, own.get(passes)])

    def add_hypothesis(self, element: Element) -> None:
        peptides, terms = find_all(element, "PeptideHypothesis"), _terms(element)
        is_implied = peptides and not _reference(element, "dbsequence_ref")
        protein = self._behind(peptides[0]) if is_implied else self._protein(element)
        claim = replace(
            self._proteins[protein],
            score=_score(element),
            protein_q=q_value(terms),
            match_q=self._least_q.get(protein),
        )
        claim = _failed_unless(not _is_true(_value(terms, _DECOY_HIT)), claim, hits.DECOY)
        claim = _failed_unless(_is_true(element.get("passThreshold")), claim, hits.FAILS)
        is_leading = _LESSER_MEMBERS.isdisjoint(accession for accession, _, _ in terms)
        self._group.append(_failed_unless(is_leading, claim, hits.EXPLAINED))

    def end_group(self, element: Element) -> None:
        members, self._group = self._group, []
        terms = _terms(element)
        passes, q = _allows(terms, _GROUP_PASSES), q_value(terms)
        # Some programs give the q-value to only one of the proteins that cannot be told apart.
        shared = best(each.protein_q for each in members if not each.objection)
        for claim in members:
            own = worst([q, shared if claim.protein_q is None else claim.protein_q])
            claim = replace(claim, protein_q=own)
            self._hypotheses.append(_failed_unless(passes, claim, hits.GROUP_FAILS))

    def _protein(self, element: Element) -> str:
        if (protein := _reference(element, "dbsequence_ref")) not in self._proteins:
            raise Fault(element, f"there is no protein '{protein}'")
        return protein

    def _behind(self, link: Element) -> str:
        if (evidence := _reference(link, "peptideevidence_ref")) not in self._evidence:
            raise Fault(link, "this refers to peptide evidence that is not there")
        return self._evidence[evidence]


def _failed_unless(holds: bool, claim: Claim, objection: str) -> Claim:
    """The first objection stays."""
    return claim if holds or claim.objection else replace(claim, objection=objection)


def _reference(element: Element, name: str) -> str:
    """The versions differ in the case of these names."""
    return next((str(value) for own, value in element.items() if own.lower() == name), "")


def _is_true(text: str | None) -> bool:
    return (text or "").strip().lower() in ("true", "1")


def _allows(terms: list[Term], accession: str) -> bool:
    return (_value(terms, accession) or "").strip().lower() not in ("false", "0")


def _value(terms: list[Term], accession: str) -> str | None:
    return next((value for own, _, value in terms if own == accession), None)


def _terms(element: Element) -> list[Term]:
    return [
        (each.get("accession", ""), each.get("name", ""), each.get("value", ""))
        for each in element.iterchildren("{*}cvParam", "{*}userParam")
    ]


def _score(element: Element) -> float | None:
    for own in find_all(element, "cvParam"):
        name = own.get("name", "")
        if name.lower().endswith("score") and not hits.is_q_value("", name):
            return number(own, own.get("value"))
    return None

"""The proteins of an mzTab file, of version 1.0 and its drafts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from o2pdb.errors import O2pdbError
from o2pdb.importers.identifications import hits
from o2pdb.importers.identifications.hits import Claim, Hit, Term, Thresholds, best, q_value, worst
from o2pdb.importers.identifications.mztab_lines import read_lines
from o2pdb.importers.reading.grids import Rows
from o2pdb.text.cells import is_blank, key

_SECTIONS = {"protein": ("PRH", "PRT"), "psm": ("PSH", "PSM"), "peptide": ("PEH", "PEP")}
_SPOT = re.compile(
    r"opt(global|(assay|msrun|studyvariable)\d+)?(cv[a-z]+\d+)?(gel)?r?spot"
    r"(id|identifier|no|nr|number|name|label)?"
)
_SCORE = re.compile(r"(?:best)?(searchenginescore\d*)(?:msrun\d+)?")
_PARAMETER = re.compile(r"\[[^,\]]*,([^,\]]*),([^\]]*),([^,\]]*)\]")
_DECOY, _PASSES = re.compile("decoy|reverse$"), re.compile("pass(es)?threshold")
_NUMBER = re.compile(r"-?\d{1,99}\.?\d*(?:[eE](?:-\d{1,3}|\+?\d{1,2}))?")

Place = tuple[str, str | None]  # a protein's accession, and the spot that it was found in


def read_mztab(path: Path) -> list[Hit]:
    """Without a protein section, the PSMs or else the peptides name the proteins."""
    lines, thresholds = read_lines(path), Thresholds()
    declared: dict[str, list[Term]] = defaultdict(list)
    for _, (kind, *cells) in lines:
        if kind == "MTD" and len(cells) > 1:
            declared[key(cells[0])] += _parameters(",".join(cells[1:]))
    for name, terms in declared.items():
        thresholds.add(terms if name.endswith("falsediscoveryrate") else [])
    claims = {level: list(_claims(path, lines, level, declared)) for level in _SECTIONS}
    matches = [_best_matches(claims[level]) for level in ("psm", "peptide")]
    found = []
    for claim in claims["protein"] or (matches[0] or matches[1]).values():
        places = (claim.accession, claim.spot), (claim.accession, None)
        support = (own.get(places[0]) or own.get(places[1]) for own in matches)
        q = worst(each.match_q for each in support if each)
        found.append(thresholds.judge(replace(claim, match_q=q)))
    return list(dict.fromkeys(found))


def _best_matches(claims: list[Claim]) -> dict[Place, Claim]:
    found: dict[Place, Claim] = {}
    for claim in sorted(claims, key=lambda each: (bool(each.objection), each.match_q is None)):
        first = found.setdefault(place := (claim.accession, claim.spot), claim)
        if claim.objection == first.objection and claim.match_q is not None:
            found[place] = replace(first, match_q=best([first.match_q, claim.match_q]))
    return found


def _claims(
    path: Path, lines: Rows, level: str, declared: dict[str, list[Term]]
) -> Iterator[Claim]:
    (head, body), columns = _SECTIONS[level], _Columns([], level, declared)
    for line, cells in lines:
        if cells[0] == head:
            columns = _Columns(cells, level, declared)
        elif cells[0] == body:
            if len(cells) > len(columns.keys) or "accession" not in columns.keys[: len(cells)]:
                raise O2pdbError(
                    f"{path}, line {line}: this row does not fit a line {head} with a column "
                    "'accession' above it. Export the file again."
                )
            if text := columns.unreadable_q_value(cells):
                raise O2pdbError(
                    f"{path}, line {line}: '{text[:40]}' is no q-value. Write a number, or null."
                )
            yield from columns.claims(cells)


class _Columns:
    """The header of one section. The metadata say which score each numbered column holds."""

    def __init__(self, header: list[str], level: str, declared: dict[str, list[Term]]) -> None:
        self.keys, self._is_of_proteins = list(map(key, header)), level == "protein"
        self._spots = list(filter(_SPOT.fullmatch, self.keys))
        self._decoys = list(filter(_DECOY.search, self.keys))
        self._passes = list(filter(_PASSES.search, self.keys))
        # By term, its columns: a score may have one for each run.
        self._q_values: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._scores: list[str] = []
        for heading, name in zip(header, self.keys, strict=True):
            term = "", re.sub(r"(?i)\[\d+\]", "", heading)
            if score := _SCORE.fullmatch(name):
                term = [*declared.get(level + score[1], []), ("", "", "")][0][:2]
            if hits.is_q_value(*term):
                self._q_values[term].append(name)
            elif score and "msrun" not in name:
                self._scores.append(name)

    def claims(self, cells: list[str]) -> Iterator[Claim]:
        row = {name: own for name, own in zip(self.keys, cells, strict=False) if not is_blank(own)}
        q, text = self._q_value(row), row.get("accession", "")
        claim = Claim(text, row.get("description"), objection=self._objection(row))
        if self._is_of_proteins:
            claim, accessions = replace(claim, score=self._score(row), protein_q=q), [text]
        else:  # OpenMS lists all proteins of a shared peptide in one row
            claim, accessions = replace(claim, match_q=q), list(map(str.strip, text.split(",")))
        spots: list[str | None] = [*sorted({row[name] for name in self._spots if name in row})]
        for accession in filter(None, accessions):
            yield from (replace(claim, accession=accession, spot=own) for own in spots or [None])

    def unreadable_q_value(self, cells: list[str]) -> str | None:
        """To take it for none would accept the protein. Some programs write -1 for none."""
        names = {name for own in self._q_values.values() for name in own}
        texts = (own for name, own in zip(self.keys, cells, strict=False) if name in names)
        return next(
            (t for t in texts if not is_blank(t) and hits.read_rate(t.lstrip("-")) is None), None
        )

    def _objection(self, row: dict[str, str]) -> str | None:
        if any(row.get(n, "").lower() in ("1", "true", "yes", "+", "decoy") for n in self._decoys):
            return hits.DECOY
        fails = any(row.get(name, "").lower() in ("0", "false", "no") for name in self._passes)
        return hits.FAILS if fails else None

    def _q_value(self, row: dict[str, str]) -> float | None:
        own = [
            best(q_value([(*term, row.get(name, ""))]) for name in names)
            for term, names in self._q_values.items()
        ]
        return worst([*own, q_value(_parameters(row.get("searchenginescore", "")))])

    def _score(self, row: dict[str, str]) -> float | None:
        text = row.get(self._scores[0], "") if self._scores else ""
        # The drafts write scores as [MS,MS:1001171,Mascot:score,140].
        texts = [own[2] for own in _parameters(text) if not hits.is_q_value(*own[:2])]
        found = _NUMBER.fullmatch([*texts, text.replace(",", ".")][0])
        return float(found[0]) if found else None


def _parameters(text: str) -> list[Term]:
    return [(a.strip(), n.strip(' "'), v.strip()) for a, n, v in _PARAMETER.findall(text)]

"""A protein that a search reports, and the one rule by which it is accepted in every format."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

USUAL_FDR = 0.01
_LOOSEST_FDR = 0.1  # a file that states more has not been filtered

# Engines add terms of their own, so the name counts too. These are for a term that has none.
_Q_VALUES = {
    f"MS:{number}"
    for number in (1001491, 1001868, 1001869, 1001874, 1002054, 1002055, 1002125, 1002354, 1002373)
}
_Q_NAME = re.compile(
    r"(?i)(?:(?<![a-z])|psm|pep|peptide|prot|protein|group|global)"
    r"(?:q[ ._-]?val|fdr|false.discovery.rate)"
)
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)local|site|ptm|pair|anova|t.?test|\bratio|fold|calculated|pass"
)
_NUMBER = re.compile(r"(?:<=? *)?(\d{1,99}[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})? *(%?)")
_DECOY = re.compile(  # but REV_HV1H2 and RND_ECOLI are proteins
    r"(?i)(^|\|)(?!(rev|rnd)_[a-z0-9]{3,5}$)#*(decoy|rev|reversed?|random|rnd|xxx)[#_:-]"
    r"|_(reversed|decoy)$"
)

Term = tuple[str, str, str]  # accession, name and value

# Why the file itself speaks against a protein.
DECOY = "a decoy"
FAILS = "fails the file's threshold"
GROUP_FAILS = "its group fails the file's threshold"
EXPLAINED = "its peptides are explained by another protein"


@dataclass(frozen=True)
class Hit:
    accession: str
    description: str | None
    score: float | None
    q_value: float | None
    is_accepted: bool
    verdict: str  # the rule that decided
    spot: str | None = None
    sequence: str | None = None


@dataclass(frozen=True)
class Claim:
    """What a file says of a protein."""

    accession: str
    description: str | None = None
    score: float | None = None
    objection: str | None = None
    protein_q: float | None = None  # or its group's
    match_q: float | None = None  # of its best peptide match
    spot: str | None = None
    sequence: str | None = None


@dataclass
class Thresholds:
    """The false discovery rates that a file states, for "protein" and for "peptide"."""

    stated: dict[str, float] = field(default_factory=dict)
    is_unfiltered: bool = False

    def add(self, terms: Iterable[Term], is_of_proteins: bool = False) -> None:
        for accession, name, text in terms:
            if is_q_value(accession, name) and (rate := read_rate(text)):
                rate = rate / 100 if rate >= 1 else rate  # PeptideShaker states per cent
                level = (
                    "protein" if is_of_proteins or re.search("(?i)prot(ein|:)", name) else "peptide"
                )
                if rate <= _LOOSEST_FDR:
                    self.stated[level] = max(rate, self.stated.get(level, 0))

    def judge(self, claim: Claim) -> Hit:
        level = "peptide" if claim.protein_q is None else "protein"
        q = claim.match_q if claim.protein_q is None else claim.protein_q
        limit = self.stated.get(level) or max(self.stated.values(), default=USUAL_FDR)
        if objection := DECOY if _DECOY.search(claim.accession) else claim.objection:
            is_accepted, verdict = False, objection
        elif q is not None:
            is_accepted = q <= limit
            verdict = f"{level} q-value {'at most' if is_accepted else 'above'} {limit:g}"
        elif self.is_unfiltered:
            is_accepted, verdict = True, "unchecked, for the file has no threshold and no q-value"
        else:
            is_accepted, verdict = True, "passed by the file, with no q-value"
        about = claim.accession, claim.description, claim.score
        return Hit(*about, q, is_accepted, verdict, claim.spot, claim.sequence)


@lru_cache(maxsize=1024)
def is_q_value(accession: str, name: str) -> bool:
    """Of an identification: not a local FDR, nor that of a site or of a change in quantity."""
    is_named = _Q_NAME.search(name) and not _OF_SOMETHING_ELSE.search(name.replace("_", " "))
    return accession in _Q_VALUES or bool(is_named)


def q_value(terms: Iterable[Term]) -> float | None:
    """The worst of several, as those of a match and of its peptide, so that all must pass."""
    return worst(read_rate(text) for accession, name, text in terms if is_q_value(accession, name))


def worst(q_values: Iterable[float | None]) -> float | None:
    return max((each for each in q_values if each is not None), default=None)


def best(q_values: Iterable[float | None]) -> float | None:
    return min((each for each in q_values if each is not None), default=None)


def read_rate(text: str) -> float | None:
    if not (found := _NUMBER.fullmatch(text.strip())):
        return None
    return float(found[1].replace(",", ".") + (found[2] or "")) / (100 if found[3] else 1)

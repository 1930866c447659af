"""The columns of the sample sheet, as categories or numbers."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from o2pdb.errors import O2pdbError
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.text.cells import is_blank
from o2pdb.text.decimal_marks import proofs
from o2pdb.text.numbers import NotANumber, is_number, read_numbers
from o2pdb.text.words import listed
from o2pdb.workspace.dige import is_own_standard

CONDITION = "condition"
_WITH_UNIT = re.compile(r"([^\W\d_]*) ?([-+\u2212]?[\d.,]+(?:[eE][-+]?\d+)?) ?(\D*)")
_HYPHENATED = re.compile(r"[^\W\d_]+-")


class Sheet:
    """All that is said of the samples. Their conditions are a column too."""

    def __init__(self, db: Database) -> None:
        self.values: dict[str, dict[str, str]] = {}  # by column and sample
        for sample, name, value in db.rows(
            "select sample, name, value from sample_attributes union all "
            f"select sample, '{CONDITION}', string_agg(condition, ', ' order by condition) "
            "from sample_conditions group by sample"
        ):
            self.values.setdefault(name, {})[sample] = value

    def column(self, name: str) -> str:
        return names.choose("column of the sample sheet", name, self.values)

    def optional(self, name: str) -> str | None:
        return next((each for each in self.values if each.casefold() == name), None)

    def known(self, column: str, is_naming: bool = False) -> dict[str, str]:
        """By sample. NA would make strangers one; a dash may be a category, as in + and -."""
        given = self.values[column].items()
        return {
            s: text for s, text in given if not is_blank(text) or (text == "-" and not is_naming)
        }

    def standards(self) -> set[str]:
        """The internal standards of DIGE gels, which are no observations."""
        dyes = self.values.get("dye", {})
        marks = self.values.get("standard", {}).items()
        return {name for name, text in marks if is_own_standard(text, name, dyes.get(name, ""))}

    def groups(self, column: str, samples: Iterable[str]) -> dict[str, list[str]]:
        """The samples that have each value, with the values in their natural order."""
        known, spelled, found = self.known(column), dict[str, str](), dict[str, list[str]]()
        for sample in (each for each in samples if each in known):
            found.setdefault(
                spelled.setdefault(level_key(known[sample]), known[sample]), []
            ).append(sample)
        return dict(sorted(found.items(), key=lambda each: _natural(each[0])))

    def texts(
        self, column: str, samples: Sequence[str], advice: str = "", is_naming: bool = False
    ) -> list[str]:
        known = self.known(column, is_naming)
        if lacking := [sample for sample in samples if sample not in known]:
            raise O2pdbError(
                f"The sample sheet gives no '{column}' for {listed(lacking, 8, '')}. Fill it in, "
                f"or exclude the sample.{advice}"
            )
        return [known[sample] for sample in samples]

    def levels(
        self, column: str, samples: Sequence[str], advice: str = "", is_naming: bool = False
    ) -> np.ndarray:
        """A number from 0 for each different value. Letter case makes no difference."""
        texts = [text.casefold() for text in self.texts(column, samples, advice, is_naming)]
        return np.unique(texts, return_inverse=True)[1]

    def numbers(self, column: str, samples: Sequence[str], advice: str) -> tuple[np.ndarray, str]:
        """With their unit, if all are written with the same one, as in "24 h" or "day 3"."""
        texts = self.texts(column, samples)
        parts = [_WITH_UNIT.fullmatch(text) for text in texts]
        counted = [part for part in parts if part and part[2].strip("-0.,")]
        units = {(part[1] + part[3]).casefold().removesuffix("s") for part in counted}
        plain = [part[2] for part in parts if part]
        if odd := [text for text, part in zip(texts, parts, strict=True) if not part]:
            problem = f"'{odd[0]}' is no number"
        elif len(units) > 1:
            problem = f"it has several units, as in {listed(sorted(set(texts)), 6)}"
        elif counted and all(_HYPHENATED.match(part[0]) for part in counted):
            problem = f"in '{counted[0][0]}' the hyphen may be a minus sign or not"
        else:
            try:
                unit = min((part[1] + part[3] for part in counted), key=len, default="")
                return read_numbers(plain, "\t", lambda: proofs(plain)), unit.strip()
            except NotANumber as error:
                problem = f"'{texts[error.row]}' is no number, or can be read in two ways"
        raise O2pdbError(
            f"'{column}' must hold a plain number for every sample, but {problem}. Correct it or, "
            f"for categories, {advice}."
        )


def level_key(text: str) -> str:
    """What two spellings of one value share, as F and f do, or 2 and 2.0."""
    return re.sub(r"(?<=\d)[.,]0$", "", text.casefold())


def _natural(text: str) -> list[tuple[float, str]]:
    """So that 2 comes before 10, and - before +."""
    if is_number(text) and re.fullmatch(r"-?\d+([.,]\d+)?", text):
        return [(float(text.replace(",", ".")), "")]
    parts = re.findall(r"\d+(?:[.,]\d+)?|\D+", text.casefold().replace("+", "~"))
    return [
        (float(part.replace(",", ".")), "") if part[0].isdecimal() else (np.inf, part)
        for part in parts
    ]

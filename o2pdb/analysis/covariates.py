"""The model of a comparison, from the columns of the sample sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from o2pdb.analysis.linear import Model, fit
from o2pdb.analysis.selection import Selection
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.text.cells import is_blank
from o2pdb.text.decimal_marks import proofs
from o2pdb.text.numbers import NotANumber, read_numbers


@dataclass(frozen=True)
class Adjustments:
    """Columns of the sample sheet to allow for."""

    paired: str | None = None
    batches: Sequence[str] = ()
    covariates: Sequence[str] = ()
    dye: bool = True  # if the samples have that column


def build_model(
    db: Database, selection: Selection, wanted: Adjustments, can_adjust: bool = True
) -> tuple[Model, dict[str, Any]]:
    """The model, and what it allows for. `can_adjust` is false for a test that takes only pairs."""
    groups, sheet = _groups(selection), _Sheet(db, selection.matrix.samples.tolist())
    factors: list[np.ndarray] = []
    numbers: list[np.ndarray] = []
    used: dict[str, Any] = {"paired": None, "batches": [], "covariates": []}

    def require_separable(column: str) -> None:
        if not _is_separable(_model(groups, factors, numbers)):
            raise O2pdbError(
                f"'{column}' is confounded with the conditions: its effect cannot be told from "
                "theirs. Leave it out, and bear in mind that any difference may be due to it."
            )

    if wanted.paired:
        used["paired"] = sheet.column(wanted.paired)
        factors.append(sheet.levels(used["paired"], is_pairing=True))
        require_separable(used["paired"])
        _check_pairs(sheet, used["paired"], factors[0], groups)
    for column in map(sheet.column, wanted.batches):
        factors.append(sheet.levels(column))
        require_separable(column)
        used["batches"].append(column)
    for column in map(sheet.column, wanted.covariates):
        numbers.append(sheet.numbers(column))
        require_separable(column)
        used["covariates"].append(column)

    dye = sheet.optional("dye")
    if dye and dye not in (used["paired"], *used["batches"]):
        used["dye"] = "not allowed for"
        if wanted.dye and (levels := sheet.levels(dye, " Or use --ignore-dye.")).any():
            used["dye"] = _dye_verdict(_model(groups, [*factors, levels], numbers), can_adjust)
            if used["dye"] == "allowed for":
                factors.append(levels)
                used["batches"].append(dye)
        elif wanted.dye:
            used["dye"] = "the same in all samples"
    return _model(groups, factors, numbers), used


def _dye_verdict(with_dye: Model, can_adjust: bool) -> str:
    if not _is_separable(with_dye):
        warn(
            "The dye is confounded with the conditions, so any difference may be the dye's. "
            "Swap the dyes in half of the gels."
        )
        return "confounded"
    if not can_adjust:
        warn("This test cannot allow for the dye. The moderated tests do.")
        return "not allowed for"
    return "allowed for"


def _groups(selection: Selection) -> np.ndarray:
    conditions, samples = list(selection.conditions), selection.matrix.samples
    groups = np.full(len(samples), -1)
    for group, (name, columns) in enumerate(selection.conditions.items()):
        for column in columns[groups[columns] >= 0]:
            raise O2pdbError(
                f"'{samples[column]}' is in both '{conditions[groups[column]]}' and '{name}'. "
                "Compare conditions that share no sample."
            )
        groups[columns] = group
    return groups


def _model(groups: np.ndarray, factors: list[np.ndarray], numbers: list[np.ndarray]) -> Model:
    """The factor with the most levels becomes the blocks, and the others become columns."""
    blocks, *others = sorted(factors, key=np.max, reverse=True) or [np.zeros_like(groups)]
    columns = [np.eye(levels.max() + 1)[levels][:, 1:] for levels in others]
    columns += [(each - each.mean()) / (each.std() or 1) for each in numbers]
    return Model(groups, blocks, np.column_stack([np.empty((len(groups), 0)), *columns]))


def _is_separable(model: Model) -> bool:
    return bool(fit(np.zeros((1, len(model.groups))), model).rank[0] == model.groups.max())


def _check_pairs(sheet: "_Sheet", column: str, pairs: np.ndarray, groups: np.ndarray) -> None:
    counts = np.zeros((pairs.max() + 1, groups.max() + 1), int)
    np.add.at(counts, (pairs, groups), 1)
    samples = np.array(sheet.samples)
    if len(twins := samples[counts[pairs, groups] > 1]):
        raise O2pdbError(
            f"{', '.join(twins[:6])} share their condition and '{column}' with another sample, so "
            f"they are not pairs. Correct the sample sheet or, if it is a batch, use --batch."
        )
    if len(alone := samples[counts.sum(axis=1)[pairs] == 1]):
        warn(f"{', '.join(alone)}: no partner by '{column}', so no part in the differences.")


class _Sheet:
    """The attributes of the compared samples."""

    def __init__(self, db: Database, samples: list[str]) -> None:
        self.samples = samples
        self._values: dict[str, dict[str, str]] = {}
        for sample, name, value in db.rows(
            "select sample, name, value from sample_attributes where list_contains(?, sample)",
            samples,
        ):
            self._values.setdefault(name, {})[sample] = value

    def column(self, name: str) -> str:
        return names.choose("column of the sample sheet", name, self._values)

    def optional(self, name: str) -> str | None:
        return next((each for each in self._values if each.casefold() == name), None)

    def levels(self, column: str, advice: str = "", is_pairing: bool = False) -> np.ndarray:
        """A number from 0 for each different value. Letter case makes no difference."""
        texts = [text.casefold() for text in self._texts(column, advice, is_pairing)]
        return np.unique(texts, return_inverse=True)[1]

    def numbers(self, column: str) -> np.ndarray:
        texts = self._texts(column)
        try:
            numbers = read_numbers(texts, "\t", lambda: proofs(texts))
        except NotANumber:
            numbers = np.array([np.nan])
        if np.isnan(numbers).any():
            raise O2pdbError(
                f"'{column}' must hold a plain number for every sample, but has "
                f"{', '.join(sorted(set(texts))[-8:])}. Correct it or, for categories, use --batch."
            )
        return numbers

    def _texts(self, column: str, advice: str = "", is_pairing: bool = False) -> list[str]:
        values = self._values[column]
        # NA would make strangers a pair or a batch. A dash may be a category, as in + and -.
        known = {
            sample
            for sample, text in values.items()
            if not is_blank(text) or (text == "-" and not is_pairing)
        }
        if lacking := [sample for sample in self.samples if sample not in known]:
            raise O2pdbError(
                f"The sample sheet gives no '{column}' for {', '.join(lacking[:8])}. Fill it in, "
                f"or exclude the sample.{advice}"
            )
        return [values[sample] for sample in self.samples]

"""The data that an analysis works on: its samples, normalised and filtered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.analysis import filters as filtering
from o2pdb.analysis.design.groups import ALL, cells_of, compared_groups, condition_members
from o2pdb.analysis.design.question import PLAIN, Question
from o2pdb.analysis.design.sheet import Sheet
from o2pdb.analysis.normalization import read_normalized, require_normalized
from o2pdb.errors import O2pdbError
from o2pdb.store.database import Database
from o2pdb.store.matrix import Matrix

_NOUNS = {"lc-ms": "run", "array": "array", "table": "sample"}


@dataclass(frozen=True)
class Selection:
    """The matrix has a column per sample or, after `by_specimen`, per specimen."""

    matrix: Matrix
    conditions: dict[str, np.ndarray]  # the columns of each; a column may be in several, or none
    parameters: dict[str, Any]  # what was used, for the record
    asked: list[str]  # what was asked for beyond the defaults, for a result's name
    is_by_condition: bool  # the conditions were named, rather than all samples taken
    compared: dict[str, np.ndarray]  # the groups before an interaction or a trend parted them
    question: Question
    sheet: Sheet
    unfiltered: Matrix  # by sample
    column_of: np.ndarray  # each of those samples, in the matrix
    noun: str  # for a sample

    @property
    def gels(self) -> np.ndarray:
        return self.unfiltered.samples

    def of(self, matrix: Matrix) -> "Selection":
        return replace(self, matrix=matrix)

    def labels(self) -> list[str | None]:
        """Each column's conditions, as one text."""
        own: list[list[str]] = [[] for _ in self.matrix.samples]
        for name, columns in self.conditions.items():
            for column in columns:
                own[column].append(name)
        return [", ".join(each) or None for each in own]

    def name(self, subject: str, *options: str) -> str:
        details = ", ".join([*self.question.options(), *options, *self.asked])
        return f"{subject} ({details})" if details else subject

    def group_of(self, groups: Mapping[str, np.ndarray]) -> np.ndarray:
        """Each column's place among `groups`, which may not overlap."""
        names, found = list(groups), np.full(len(self.matrix.samples), -1)
        for group, (name, columns) in enumerate(groups.items()):
            for column in columns[found[columns] >= 0]:
                raise O2pdbError(
                    f"'{self.matrix.samples[column]}' is in both '{names[found[column]]}' and "
                    f"'{name}'. Compare conditions that share no sample."
                )
            found[columns] = group
        return found

    def columns_of(self, gels: Sequence[str]) -> np.ndarray:
        return self.column_of[pd.Index(self.gels).get_indexer(gels)]

    def count_gels(self, columns: np.ndarray) -> int:
        return int(np.isin(self.column_of, columns).sum())

    def mean_in_specimens(self, of_gels: np.ndarray) -> np.ndarray:
        return pd.DataFrame(of_gels).groupby(self.column_of).mean().to_numpy()

    def if_same_in_specimens(self, of_gels: np.ndarray) -> np.ndarray | None:
        """A value for each column, unless the gels of one differ."""
        own = of_gels[np.unique(self.column_of, return_index=True)[1]]
        return own if (own[self.column_of] == of_gels).all() else None

    def same_in_specimens(self, of_gels: np.ndarray, column: str) -> np.ndarray:
        if (own := self.if_same_in_specimens(of_gels)) is None:
            odd = pd.Series(of_gels).groupby(self.column_of).nunique().idxmax()
            raise O2pdbError(
                f"The {self.noun}s of the specimen '{self.matrix.samples[odd]}' differ in "
                f"'{column}', but are one observation. Correct the sample sheet."
            )
        return own


def select(
    db: Database,
    conditions: Sequence[str] = (),
    normalize: str | None = None,
    filters: Mapping[str, Any] | None = None,
    question: Question = PLAIN,
) -> Selection:
    """Take the samples of `conditions`, or all, without the excluded ones."""
    limits, sheet = filtering.checked(db, filters), Sheet(db)
    require_rspots(db)
    question = question.checked(sheet)
    everything, normalization = read_normalized(db, normalize)
    usable = dict(zip(everything.samples.tolist(), ~everything.is_excluded, strict=True))
    groups = compared_groups(db, sheet, conditions, question, usable)
    is_named = bool(conditions or question.by or question.trend)
    cells = cells_of(sheet, groups, question) if is_named else condition_members(db)
    if not is_named:
        groups = {ALL: [name for name, is_in in usable.items() if is_in]}
    samples = pd.Index(
        dict.fromkeys(s for own in (cells if is_named else groups).values() for s in own)
    )
    everything = everything.columns(pd.Index(everything.samples).get_indexer(samples))
    require_normalized(everything, normalization)
    columns, compared = (
        {
            name: found
            for name, own in each.items()
            if len(found := np.flatnonzero(samples.isin(own)))
        }
        for each in (cells, groups)
    )
    whole = [np.arange(len(samples))]
    matrix = filtering.apply(db, everything, list(columns.values()) or whole, limits)
    parameters = {
        "normalization": normalization,
        "samples": {name: matrix.samples[own].tolist() for name, own in columns.items()},
        "filters": limits,
        "rspots": len(matrix.rspot_ids),
        "rspots_filtered_out": len(everything.rspot_ids) - len(matrix.rspot_ids),
    }
    asked = [f"normalize {normalization}"] * bool(normalize) + [filtering.as_text(limits)]
    kind = db.value("select mode(kind) from samples where not is_removed")
    return Selection(
        matrix, columns, parameters, list(filter(None, asked)), is_named,
        compared, question, sheet, everything, whole[0], _NOUNS.get(kind, "gel"),
    )  # fmt: skip


def require_rspots(db: Database) -> None:
    if not db.value("select count(*) from rspots"):
        raise O2pdbError("The database has no Rspots yet. Use o2pdb run, or import a spot table.")


def with_names(db: Database, table: pd.DataFrame) -> pd.DataFrame:
    """Add to a table of Rspots their `label` and `protein`, if any has one."""
    known = db.frame(
        "select rspot_id, if(bool_and(label = rspot_id::varchar) over (), null, label) as label, "
        "protein from rspot_summary"
    )
    named = table.merge(known.dropna(axis="columns", how="all"), on="rspot_id", how="left")
    for name in ("is_bound", "caution"):  # they came later, and scripts may count columns
        if name in named:
            named[name] = named.pop(name)
    return named

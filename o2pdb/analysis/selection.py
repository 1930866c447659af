"""The data that an analysis works on: its samples, normalised and filtered."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from o2pdb.analysis import filters as filtering
from o2pdb.analysis.normalization import read_normalized, require_normalized
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.matrix import Matrix


@dataclass(frozen=True)
class Selection:
    matrix: Matrix
    conditions: dict[str, np.ndarray]  # the columns of each; a column may be in several, or none
    parameters: dict[str, Any]  # what was used, for the record
    asked: list[str]  # what was asked for beyond the defaults, for a result's name
    is_by_condition: bool  # the conditions were named, rather than all samples taken

    def labels(self) -> list[str | None]:
        """Each sample's conditions, as one text."""
        own: list[list[str]] = [[] for _ in self.matrix.samples]
        for name, columns in self.conditions.items():
            for column in columns:
                own[column].append(name)
        return [", ".join(each) or None for each in own]

    def name(self, subject: str, *options: str) -> str:
        details = ", ".join([*options, *self.asked])
        return f"{subject} ({details})" if details else subject


def select(
    db: Database,
    conditions: Sequence[str] = (),
    normalize: str | None = None,
    filters: Mapping[str, Any] | None = None,
) -> Selection:
    """Take the samples of `conditions`, or all, without the excluded ones."""
    limits = filtering.checked(db, filters)
    require_rspots(db)
    conditions = resolve_conditions(db, conditions)
    matrix, normalization = read_normalized(db, normalize)
    members = condition_members(db)
    usable = dict(zip(matrix.sample_ids.tolist(), ~matrix.is_excluded, strict=True))
    if conditions:
        members = {name: members.get(name, []) for name in conditions}
        _check_members(db, members, usable)
        ids = list(dict.fromkeys(each for own in members.values() for each in own))
    else:
        ids = list(usable)
    ids = [each for each in ids if usable.get(each)]
    if not ids:
        raise O2pdbError("Every sample is excluded. Take some back with: o2pdb exclude --undo")
    matrix = matrix.columns(pd.Index(matrix.sample_ids).get_indexer(ids))
    require_normalized(matrix, normalization)
    columns = {name: np.flatnonzero(np.isin(ids, own)) for name, own in members.items()}
    columns = {name: own for name, own in columns.items() if len(own)}
    before = len(matrix.rspot_ids)
    matrix = filtering.apply(db, matrix, list(columns.values()) or [np.arange(len(ids))], limits)
    parameters = {
        "normalization": normalization,
        "samples": {name: matrix.samples[own].tolist() for name, own in columns.items()},
        "filters": limits,
        "rspots": len(matrix.rspot_ids),
        "rspots_filtered_out": before - len(matrix.rspot_ids),
    }
    asked = [f"normalize {normalization}"] * bool(normalize) + [filtering.as_text(limits)]
    return Selection(
        matrix, columns, parameters, [each for each in asked if each], bool(conditions)
    )


def require_rspots(db: Database) -> None:
    if not db.value("select count(*) from rspots"):
        raise O2pdbError("The database has no Rspots yet. Use o2pdb run, or import a spot table.")


def resolve_conditions(db: Database, given: Sequence[str]) -> list[str]:
    """Conditions by name, or those of a condition list that is named alone."""
    if len(given) == 1:
        query = "select count(*) from {} where lower(name) = lower(?)"
        is_list, is_condition = (
            db.value(query.format(table), names.tidy(given[0]))
            for table in ("condition_lists", "conditions")
        )
        if is_list and not is_condition:
            return names.listed_conditions(db, given[0])
    conditions = names.condition_names(db, given)
    for name in conditions:
        if conditions.count(name) > 1:
            raise O2pdbError(f"The condition '{name}' is named twice. Name different ones.")
    return conditions


def condition_members(db: Database) -> dict[str, list[int]]:
    """The sample_ids of each condition, with the excluded ones, in the order of definition."""
    return dict(
        db.rows(
            "select conditions.name, list_sort(list(distinct sample_id)) from condition_samples "
            "join conditions using (condition_id) join samples using (sample_id) "
            "where not is_removed group by condition_id, conditions.name order by condition_id"
        )
    )


def with_names(db: Database, table: pd.DataFrame) -> pd.DataFrame:
    """Add to a table of Rspots their `label` and `protein`, if any has one."""
    known = db.frame(
        "select rspot_id, if(bool_and(label = rspot_id::varchar) over (), null, label) as label, "
        "protein from rspot_summary"
    )
    named = table.merge(known.dropna(axis="columns", how="all"), on="rspot_id", how="left")
    if "is_bound" in named:  # it came later, and scripts may count columns
        named["is_bound"] = named.pop("is_bound")
    return named


def _check_members(
    db: Database, members: Mapping[str, list[int]], usable: Mapping[int, bool]
) -> None:
    sample_names = dict(db.rows("select sample_id, name from samples"))
    for condition, own in members.items():
        if not any(map(usable.get, own)):
            raise O2pdbError(
                f"The condition '{condition}' has no sample to use: all are excluded or have no "
                "Rspots. See o2pdb status."
            )
        if lacking := [sample_names[each] for each in own if each not in usable]:
            warn(f"{condition} lacks {', '.join(lacking)}, which has no Rspots. See o2pdb status.")

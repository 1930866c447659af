"""Comparing conditions, Rspot by Rspot."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from o2pdb.analysis.covariates import Adjustments, build_model
from o2pdb.analysis.differences import TESTS, differences
from o2pdb.analysis.regional import warn_of_regional_difference
from o2pdb.analysis.selection import resolve_conditions, select, with_names
from o2pdb.errors import O2pdbError, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.imported.arrays import by_protein
from o2pdb.store.results import Result, stored_parameters

SIGNIFICANT = 0.05  # the q-value that summaries and plots mark
_BASELINE = re.compile(r"controls?|ctrl?|untreated|mock|wt|wild.?type|normal", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """A comparison as it was asked for. It is stored, so that it can be made again."""

    conditions: Sequence[str]
    test: str = TESTS[0]
    normalize: str | None = None
    adjustments: Adjustments = field(default_factory=Adjustments)
    filters: Mapping[str, Any] | None = None
    by_protein: bool = False

    def of(self, conditions: Sequence[str]) -> "Request":
        return replace(self, conditions=conditions)


def compare(db: Database, request: Request) -> Result:
    """The table has a row per Rspot, the most significant first."""
    conditions = resolve_conditions(db, request.conditions)
    test = names.choose("test", request.test, TESTS)
    can_adjust = _check(conditions, test, request.adjustments)
    selection = select(db, conditions, request.normalize, request.filters)
    if request.by_protein:
        matrix = by_protein(db, selection.matrix)
        counts = {"rspots": len(matrix.rspot_ids), "by_protein": True}
        selection = replace(selection, matrix=matrix, parameters=selection.parameters | counts)
    model, allowed_for = build_model(db, selection, request.adjustments, can_adjust)
    table, estimates = differences(selection.matrix, model, conditions, test)
    if not estimates["is_replicated"]:
        warn(
            "There are fold changes but no p-values: "
            + (
                "with one sample in each condition, "
                if len(model.groups) == len(conditions)
                else "the pairs, batches and covariates use up all the replicates, so "
            )
            + "the variation between replicates cannot be estimated."
        )
    elif table["p_value"].isna().all():
        warn(f"No Rspot could be tested with {test}: {table['note'].mode()[0]}.")
    elif single := [name for name, own in selection.conditions.items() if len(own) == 1]:
        warn(f"{single[0]} has one sample only. The p-values assume that it varies as the rest do.")
    if selection.parameters["normalization"] == "local":
        warn_of_regional_difference(db, selection.matrix, model)
    order = np.lexsort([-table["log2_fold_change"].abs(), table["p_value"]])

    options = [test] * (test != TESTS[0])
    options += [f"paired by {allowed_for['paired']}"] * bool(allowed_for["paired"])
    options += [f"batch {each}" for each in request.adjustments.batches]
    options += [f"covariate {each}" for each in allowed_for["covariates"]]
    options += ["dye ignored"] * (not request.adjustments.dye)
    options += ["by protein"] * request.by_protein
    settled = replace(
        request, conditions=conditions, test=test, filters=selection.parameters["filters"]
    )
    parameters = {"conditions": conditions, "test": test, "request": asdict(settled)}
    return Result(
        "compare",
        selection.name(" vs ".join(reversed(conditions)), *options),
        parameters | selection.parameters | allowed_for | estimates,
        with_names(db, table.iloc[order]),
    )


def usual_requests(db: Database) -> list[Request]:
    """The latest request for each set of conditions, newest first; or one for all conditions.

    A request is passed over if one of its conditions has been renamed or removed since.
    """
    known = {name for (name,) in db.rows("select name from conditions")}
    latest: dict[frozenset[str], Request] = {}
    for parameters in stored_parameters(db, "compare").values():
        asked = parameters["request"]
        request = Request(**asked | {"adjustments": Adjustments(**asked["adjustments"])})
        if known.issuperset(request.conditions):
            latest.setdefault(frozenset(request.conditions), request)
    if latest:
        return list(latest.values())
    rows = db.rows(
        "select name from conditions semi join replicates using (condition_id) "
        "order by condition_id"
    )
    conditions = sorted((name for (name,) in rows), key=lambda name: not _BASELINE.fullmatch(name))
    overlap = db.value("select count(*) > count(distinct sample_id) from replicates")
    return [Request(conditions)] if len(conditions) > 1 and not overlap else []


def _check(conditions: Sequence[str], test: str, wanted: Adjustments) -> bool:
    """Refuse what the test cannot do. Returns whether it takes batches and covariates."""
    is_linear = test.startswith("moderated")
    if len(conditions) < 2:
        raise O2pdbError("Name two or more conditions to compare, or a condition list.")
    if len(conditions) > 2 and test in ("welch", "wilcoxon"):
        raise O2pdbError(f"The test {test} takes two conditions. For more, use moderated.")
    if not is_linear and (wanted.batches or wanted.covariates):
        raise O2pdbError(f"The test {test} cannot allow for batches or covariates. Use moderated.")
    if test == "presence" and wanted.paired:
        raise O2pdbError("The test presence cannot allow for pairs. Leave out --paired.")
    return is_linear

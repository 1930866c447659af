"""Comparing conditions, Rspot by Rspot."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from o2pdb.analysis.cautions import cautions
from o2pdb.analysis.design import wording
from o2pdb.analysis.design.effects import effect_of
from o2pdb.analysis.design.groups import ALL
from o2pdb.analysis.design.model import Adjustments, build_model, residual_df
from o2pdb.analysis.design.question import PLAIN, Question
from o2pdb.analysis.design.selection import Selection, select, with_names
from o2pdb.analysis.design.specimens import by_specimen, check_specimens
from o2pdb.analysis.design.undeclared import warn_of_undeclared
from o2pdb.analysis.differences import TESTS, differences
from o2pdb.analysis.hits import SIGNIFICANT, limits
from o2pdb.analysis.linear import Model
from o2pdb.analysis.regional import warn_of_regional_difference
from o2pdb.analysis.variation import variation
from o2pdb.errors import O2pdbError, collect_warnings, warn
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.imported.arrays import by_protein
from o2pdb.store.results import Result, stored_parameters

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
    question: Question = PLAIN
    max_q: float = SIGNIFICANT
    min_fold: float = 1.0

    @classmethod
    def stored(cls, parameters: Mapping[str, Any]) -> "Request":
        asked = parameters["request"]
        question = Question(**asked.get("question", {}))
        return cls(
            **asked | {"adjustments": Adjustments(**asked["adjustments"]), "question": question}
        )

    def of(self, conditions: Sequence[str]) -> "Request":
        return replace(self, conditions=conditions)

    def select(self, db: Database) -> Selection:
        return select(db, self.conditions, self.normalize, self.filters, self.question)


def compare(db: Database, request: Request) -> Result:
    """The table has a row per Rspot, the most significant first. Warnings are kept with it."""
    doubts: list[str] = []
    try:
        with collect_warnings() as doubts:
            result = _compare(db, request)
    finally:
        for doubt in doubts:
            warn(doubt)
    return replace(result, parameters=result.parameters | {"warnings": doubts})


def _compare(db: Database, request: Request) -> Result:
    test, wanted = names.choose("test", request.test, TESTS), request.adjustments
    marked, gels = limits(request.max_q, request.min_fold), request.select(db)
    question, conditions = gels.question, [name for name in gels.compared if name != ALL]
    can_adjust = _check(conditions, test, wanted, question)
    if request.by_protein:
        matrix = by_protein(db, gels.matrix)
        counts = {"rspots": len(matrix.rspot_ids), "by_protein": True}
        gels = replace(gels, matrix=matrix, parameters=gels.parameters | counts)
    selection = specimens_of(gels, wanted)
    effect = effect_of(selection)
    model, allowed_for = build_model(selection, effect, wanted, can_adjust)
    _check_replicates(selection, model, is_plain=selection is gels and question == PLAIN)
    table, estimates, fitted = differences(selection, effect, model, test)
    if estimates["is_replicated"] and table["p_value"].isna().all():
        warn(f"No Rspot could be tested with {test}: {table['note'].mode()[0]}.")
    if selection.parameters["normalization"] == "local":
        warn_of_regional_difference(db, gels, selection, model)
    table["caution"] = cautions(db, gels, model, table)
    order = np.lexsort([-table["log2_fold_change"].abs(), table["p_value"]])

    named = conditions if request.conditions else []
    filters = selection.parameters["filters"]
    settled = replace(request, conditions=named, test=test, filters=filters, question=question)
    used = {"conditions": conditions, "test": test, "request": asdict(settled), **marked}
    used |= selection.parameters | allowed_for | estimates | wording.effect_words(selection, effect)
    used["design"] = wording.comparison(selection, used, table["p_value"].notna().any())
    if parts := variation(gels, selection, fitted):
        used |= parts.described(selection.noun)
    name = selection.name(_subject(conditions, question), *_options(settled, allowed_for))
    return Result("compare", name, used, with_names(db, table.iloc[order]))


def specimens_of(gels: Selection, wanted: Adjustments) -> Selection:
    """The observations to test, after a look at whether the sheet tells them rightly."""
    given = (wanted.paired, wanted.repeated, *wanted.batches, *wanted.covariates)
    columns = [gels.sheet.column(name) for name in given if name]
    check_specimens(gels, columns)
    question = gels.question
    warn_of_undeclared(gels, [*columns, question.by, question.interaction, question.trend])
    return by_specimen(gels)


def stored_request(db: Database, name: str) -> Request:
    stored = stored_parameters(db, "compare")
    return Request.stored(stored[names.choose("stored comparison", name, stored)])


def usual_requests(db: Database) -> list[Request]:
    """The latest request for each question and set of conditions, newest first.

    Without any, it is one for all conditions. A request is passed over if one of its conditions or
    columns has been renamed or removed since.
    """
    known = {name for (name,) in db.rows("select name from conditions")}
    columns = {
        None,
        "condition",
        *(name for (name,) in db.rows("select name from sample_attributes")),
    }
    latest: dict[tuple[object, ...], Request] = {}
    for request in map(Request.stored, stored_parameters(db, "compare").values()):
        asked = request.question
        has_columns = columns.issuperset([asked.by, asked.interaction, asked.trend, *asked.where])
        if has_columns and (asked.by or known.issuperset(request.conditions)):
            latest.setdefault(
                (frozenset(request.conditions), asked.trend, *asked.options()), request
            )
    if latest:
        return list(latest.values())
    rows = db.rows(
        "select name from conditions semi join replicates using (condition_id) "
        "order by condition_id"
    )
    conditions = sorted((name for (name,) in rows), key=lambda name: not _BASELINE.fullmatch(name))
    overlap = db.value("select count(*) > count(distinct sample_id) from replicates")
    return [Request(conditions)] if len(conditions) > 1 and not overlap else []


def _subject(conditions: list[str], question: Question) -> str:
    if not question.trend:
        return " vs ".join(reversed(conditions))
    return f"trend with {question.trend}" + f" in {', '.join(conditions)}" * bool(conditions)


def _options(request: Request, allowed_for: Mapping[str, Any]) -> list[str]:
    options = [request.test] * (request.test != TESTS[0])
    options += [f"paired by {allowed_for['paired']}"] * bool(allowed_for["paired"])
    options += [f"repeated by {allowed_for.get('repeated')}"] * ("repeated" in allowed_for)
    options += [f"batch {each}" for each in request.adjustments.batches]
    options += [f"covariate {each}" for each in allowed_for["covariates"]]
    options += ["dye ignored"] * (not request.adjustments.dye)
    return options + ["by protein"] * request.by_protein


def _check(conditions: Sequence[str], test: str, wanted: Adjustments, question: Question) -> bool:
    """Refuse what the test cannot do. Returns whether it takes batches and covariates."""
    is_linear = test.startswith("moderated")
    if len(conditions) < 2 and question.by and not question.trend:
        raise O2pdbError(
            f"These samples have only one {question.by} ({''.join(conditions) or 'none'}), so "
            "there is nothing to compare it with. Name two values, or none for all."
        )
    if len(conditions) < 2 and not question.trend:
        raise O2pdbError(
            "Name two or more conditions to compare, or a condition list; or use --by or --trend."
        )
    if len(conditions) > 2 and test in ("welch", "wilcoxon"):
        raise O2pdbError(f"The test {test} takes two conditions. For more, use moderated.")
    if not is_linear and (wanted.batches or wanted.covariates):
        raise O2pdbError(f"The test {test} cannot allow for batches or covariates. Use moderated.")
    if not is_linear and (wanted.repeated or question.interaction or question.trend):
        raise O2pdbError(
            f"The test {test} knows no trends, interactions or repeated measures. Use moderated."
        )
    if test == "presence" and wanted.paired:
        raise O2pdbError("The test presence cannot allow for pairs. Leave out --paired.")
    return is_linear


def _check_replicates(selection: Selection, model: Model, is_plain: bool) -> None:
    """A plain comparison of single gels is still worth its fold changes."""
    sizes = {name: len(own) for name, own in selection.conditions.items()}
    if residual_df(model) > 0:
        if not selection.question.trend and (
            single := [n for n, size in sizes.items() if size == 1]
        ):
            word = "sample" if len(selection.gels) == len(model.groups) else "specimen"
            warn(
                f"{single[0]} has one {word} only. The p-values assume that it varies as others do."
            )
        return
    is_single = max(sizes.values()) == 1 or len(model.groups) == 2
    used_up = "the pairs, batches and covariates use up all the replicates"
    if is_plain:
        why = "with one sample in each condition," if is_single else f"{used_up}, so"
        warn(
            f"There are fold changes but no p-values: {why} the variation between replicates "
            "cannot be estimated."
        )
        return
    why = "each group has only one specimen" if is_single else used_up
    raise O2pdbError(
        f"There are no biological replicates to test against: {why}. Further {selection.noun}s of "
        "one specimen show only how well the method repeats. This question takes more animals, "
        "patients or cultures; the view csamples has each condition's means."
    )

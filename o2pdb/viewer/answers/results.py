"""A comparison, and the plots that go with it."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from o2pdb.analysis import explore
from o2pdb.analysis.compare import Request, usual_requests
from o2pdb.analysis.design.question import PLAIN, Question
from o2pdb.analysis.design.selection import select
from o2pdb.errors import O2pdbError
from o2pdb.project import Project
from o2pdb.store.database import Database
from o2pdb.store.results import Result
from o2pdb.study.session import reading
from o2pdb.viewer.journal import Journal
from o2pdb.viewer.tables import Answer, table

_SAID = ("design", "variation", "effect", "unit", "directions", "samples", "is_replicated")


def options_of(request: Request) -> dict[str, Any]:
    """The keywords of `Project.compare` that ask for it."""
    own, adjusted = asdict(request), request.adjustments
    del own["conditions"], own["adjustments"]
    own |= own.pop("question") | {"paired": adjusted.paired, "repeated": adjusted.repeated}
    own |= {"batch": list(adjusted.batches), "covariate": list(adjusted.covariates)}
    return own | {"ignore_dye": not adjusted.dye}


_USUAL = options_of(Request(()))
_UNSET: tuple[object, ...] = (None, "", [], {})


def compared(journal: Journal, conditions: Sequence[str], options: Mapping[str, Any]) -> Result:
    for name in options.keys() - _USUAL.keys():
        raise O2pdbError(f"A comparison has no option '{name}'.")
    given = {name: own for name, own in options.items() if own not in (*_UNSET, _USUAL[name])}
    rows: pd.DataFrame = journal.call("compare", *conditions, **given)
    return Result("compare", rows.attrs["name"], rows.attrs["parameters"], rows)


def comparison(
    journal: Journal,
    conditions: Sequence[str],
    test: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> Answer:
    """Without `options`, they are those last used for these conditions."""
    if options is None:
        with reading(journal.folder) as db:
            plain = [each for each in usual_requests(db) if each.question == PLAIN]
        alike = (each for each in plain if {*each.conditions} == {*conditions})
        options = options_of(next(alike, Request(())))
    result = compared(journal, conditions, {**options, **({"test": test} if test else {})})
    said = {name: result.parameters.get(name) for name in _SAID}
    limit = result.parameters["max_q"]
    return said | {"name": result.name, "significant": limit, "table": table(result.table)}


def pca(project: Project) -> Answer:
    scores = project.pca()
    return {"table": table(scores), "explained": scores.attrs["parameters"]["explained"]}


def heatmap(
    db: Database, conditions: Sequence[str], options: Mapping[str, Any], rspot_ids: Sequence[int]
) -> Answer:
    question = Question(**{name: own for name in asdict(PLAIN) if (own := options.get(name))})
    selection = select(db, conditions, options.get("normalize"), options.get("filters"), question)
    scores, order = explore.heat(selection, rspot_ids)
    return {
        "rspot_ids": [rspot_ids[each] for each in order],
        "samples": selection.matrix.samples.tolist(),
        "groups": {name: own.tolist() for name, own in selection.conditions.items()},
        "scores": table(pd.DataFrame(scores[order].round(2)))["rows"],
    }

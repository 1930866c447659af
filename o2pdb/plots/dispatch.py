"""From a kind of figure and its subjects to the figure."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from o2pdb.analysis import explore
from o2pdb.analysis.compare import Request, compare, usual_requests
from o2pdb.analysis.coverage import counting
from o2pdb.analysis.design.groups import resolve_conditions
from o2pdb.analysis.design.question import PLAIN
from o2pdb.analysis.design.selection import Selection, select, with_names
from o2pdb.analysis.hits import with_verdicts
from o2pdb.errors import O2pdbError
from o2pdb.plots import charts, gels, style
from o2pdb.plots.maps.coverage import coverage_map
from o2pdb.plots.maps.numbered import MapOptions, rspot_map
from o2pdb.plots.masks import masked_samples
from o2pdb.plots.scans import Scans
from o2pdb.plots.style import Plot
from o2pdb.store import names
from o2pdb.store.database import Database
from o2pdb.store.results import Result
from o2pdb.study.outputs import check_output
from o2pdb.study.session import opened
from o2pdb.workspace.folder import Folder

Subjects = Sequence[Any]
_MOST_TILES = 240


def plot(
    folder: Folder, kind: str, subjects: Subjects, out: Path | None, options: MapOptions
) -> Plot:
    kind = names.choose("kind of plot", kind, [*_MAPS, *_KINDS])
    given = [
        name for name, value in vars(options).items() if value is not None and value is not False
    ]
    if unused := [
        name for name in given if kind != "map" and (kind, name) != ("coverage", "width")
    ]:
        raise O2pdbError(f"Only a map takes the option {unused[0]}.")
    if out:
        style.file_format(out)
        check_output(folder, out)
    with opened(folder) as db, style.styled():
        draw = partial(_MAPS[kind], options=options) if kind in _MAPS else _KINDS[kind]
        figure = draw(db, folder, subjects)
    if out:
        style.save(figure, out)
    return figure


def selection_of(db: Database, result: Result) -> Selection:
    """The values that a comparison used."""
    return Request.stored(result.parameters).select(db)


def _map(db: Database, folder: Folder, subjects: Subjects, options: MapOptions) -> Plot:
    is_plain = not subjects and not db.value("select count(*) from analyses where kind = 'compare'")
    return rspot_map(
        db, Scans(db, folder), None if is_plain else _comparison(db, subjects), options
    )


def _coverage(db: Database, folder: Folder, subjects: Subjects, options: MapOptions) -> Plot:
    """Of the samples named, or else the latest, with the settings that it was last counted with."""
    given = _given(subjects, "blot")
    named = given and [given.parameters["stain"], *given.parameters["blots"]]
    ids = names.sample_ids(db, named or subjects)
    known = [counting.Request.stored(given.parameters)] if given else counting.stored_requests(db)
    alike = [each for each in known if not ids or names.sample_ids(db, each.samples) == ids]
    if not alike and not subjects:
        raise O2pdbError("Name the stain, and then one or more blots.")
    request = alike[0] if alike else counting.Request(subjects[0], subjects[1:])
    return coverage_map(db, Scans(db, folder), counting.Coverage(db, request), options.width)


def _mosaic(db: Database, folder: Folder, subjects: Subjects) -> Plot:
    rspot_id, title, selection = _rspot(db, subjects)
    if len(selection.matrix.samples) > _MOST_TILES:
        raise O2pdbError(f"A mosaic holds at most {_MOST_TILES} gels. Name some conditions.")
    tiles = Scans(db, folder).tiles([rspot_id], selection.matrix.sample_ids.tolist())
    return gels.mosaic(selection, tiles[rspot_id], title)


def _overlay(db: Database, folder: Folder, subjects: Subjects) -> Plot:
    if len(subjects) != 1:
        raise O2pdbError("Name one sample, to lay over the Rsample.")
    return gels.overlay(db, Scans(db, folder), names.sample_ids(db, subjects)[0])


def _volcano(db: Database, folder: Folder, subjects: Subjects) -> Plot:
    return charts.volcano(_comparison(db, subjects))


def _profile(db: Database, folder: Folder, subjects: Subjects) -> Plot:
    rspot_id, title, selection = _rspot(db, subjects)
    return charts.profile(selection, rspot_id, masked_samples(db, rspot_id), title, (4.8, 3.4))


def _heatmap(db: Database, folder: Folder, subjects: Subjects) -> Plot:
    result = _comparison(db, subjects)
    return charts.heatmap(result, selection_of(db, result))


def _pca(db: Database, folder: Folder, subjects: Subjects) -> Plot:
    return charts.pca(_given(subjects, "pc1") or explore.pca(select(db, subjects)))


def _rspot(db: Database, subjects: Subjects) -> tuple[int, str, Selection]:
    if not subjects:
        raise O2pdbError("Name an Rspot by its id or label, and then any conditions.")
    (rspot_id,) = names.rspot_ids(db, subjects[:1])
    (name,) = charts.rspot_names(with_names(db, pd.DataFrame({"rspot_id": [rspot_id]})))
    return rspot_id, f"Spot {name}", select(db, subjects[1:])


def _comparison(db: Database, subjects: Subjects) -> Result:
    return with_verdicts(db, _named_comparison(db, subjects))


def _named_comparison(db: Database, subjects: Subjects) -> Result:
    """The result given; or the latest comparison, of these conditions if any, made again."""
    if result := _given(subjects, "q_value"):
        return result
    conditions = resolve_conditions(db, subjects)
    for request in usual_requests(db):
        if not conditions or (request.question == PLAIN and {*request.conditions} == {*conditions}):
            return compare(db, request.of(conditions or request.conditions))
    return compare(db, Request(conditions))


def _given(subjects: Subjects, column: str) -> Result | None:
    if not subjects or not isinstance(table := subjects[0], pd.DataFrame):
        return None
    if column not in table or "parameters" not in table.attrs:
        raise O2pdbError(
            "This plot takes a table as compare, coverage or pca returned it, or rows of one."
        )
    return Result("", table.attrs["name"], table.attrs["parameters"], table)


_MAPS = {"map": _map, "coverage": _coverage}
_KINDS: dict[str, Callable[[Database, Folder, Subjects], Plot]] = {
    "mosaic": _mosaic,
    "overlay": _overlay,
    "volcano": _volcano,
    "profile": _profile,
    "heatmap": _heatmap,
    "pca": _pca,
}

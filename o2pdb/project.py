"""A project in Python. Its methods mirror the commands, and import what they need when called."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from o2pdb.errors import O2pdbError, warn
from o2pdb.workspace.folder import Folder

if TYPE_CHECKING:
    import pandas as pd
    import sqlalchemy
    from matplotlib.figure import Figure


Filters = Mapping[str, object] | None


class Project:
    """A project folder and one of its databases. Get one from `o2pdb.open`.

    The database is open only during a call, so an idle project locks nobody out.
    """

    def __init__(self, path: str | os.PathLike[str], csd: str | None = None) -> None:
        self._folder = Folder.at(Path(path), csd)

    def __repr__(self) -> str:
        return f"o2pdb.open({str(self.path)!r}, csd={self._folder.csd!r})"

    def _repr_html_(self) -> str:
        from o2pdb.report.overview import overview

        return overview(self._folder)

    @property
    def path(self) -> Path:
        """The project's folder."""
        return self._folder.root

    @property
    def database(self) -> Path:
        """The DuckDB file."""
        return self._folder.database

    def run(
        self,
        *,
        reference: str | None = None,
        jobs: int | None = None,
        until: str | None = None,
        scheduler: str | None = None,
        progress: bool | Callable[[str, int, int], object] = False,
    ) -> pd.DataFrame:
        """Do whatever is missing or stale, and return the `status` afterwards.

        `reference` names the Rsample, `jobs` is how many samples to work on at once, and `until`
        is the last stage to do. `scheduler` is the address of a Dask cluster to do the work. A
        sample that fails is left out with a warning, and has the state "failed".

        `progress` is True to print it, or a function that is called often with the stage, the steps
        done and all its steps. An exception from that ends the run; what was finished is kept.
        """
        from o2pdb.importers.inputs import require_inputs
        from o2pdb.pipeline.executors.threads import default_jobs
        from o2pdb.pipeline.progress import ConsoleProgress, Progress, ReportedProgress
        from o2pdb.pipeline.scheduler import run
        from o2pdb.pipeline.status import status_frame
        from o2pdb.store.database import open_database
        from o2pdb.study.survey import survey

        if jobs is not None and jobs < 1:
            raise O2pdbError(f"jobs is {jobs}. Give 1 or more.")
        self._folder.require()
        if not self.database.exists():
            require_inputs(self.path)
        with open_database(self.database, create=True) as db:
            study = survey(self._folder, db)
            printed = ConsoleProgress() if progress else Progress()
            reporter = ReportedProgress(progress) if callable(progress) else printed
            done = run(study, reference, until, jobs or default_jobs(), reporter, scheduler)
            status = status_frame(study)
        for message, samples in status.groupby("warnings", sort=False)["sample"]:
            warn(f"{', '.join(samples)}: {message.removesuffix('.')}.")
        for row in status.dropna(subset="problem").itertuples():
            warn(f"{row.sample} is left out: {row.problem}.")
        status.attrs["steps_done"] = done
        return status

    def status(self) -> pd.DataFrame:
        """One row per sample: its state, its counts, and what looks wrong. Changes nothing.

        The state is "done", or else "missing", "stale" or "failed" at the stage in `stage`.
        `attrs["assumptions"]` says how the scans were read, and what was masked.
        """
        from o2pdb.pipeline import scheduler
        from o2pdb.pipeline.status import status_frame
        from o2pdb.store.database import empty_database, open_database
        from o2pdb.study.survey import survey

        self._folder.require()
        with open_database(self.database) if self.database.exists() else empty_database() as db:
            study = survey(self._folder, db)
            scheduler.assess(study)
            return status_frame(study)

    def sql(
        self, query: str, parameters: Sequence[object] = (), *, write: bool = False
    ) -> pd.DataFrame:
        """Run a query, which may only read unless `write`. Each `?` takes the next parameter."""
        from o2pdb.store.database import open_database
        from o2pdb.store.query import run_query
        from o2pdb.study.session import warn_if_sheet_changed

        self._folder.require()
        with open_database(self.database, write=write) as db:
            warn_if_sheet_changed(db, self._folder)
            return run_query(db, query, parameters, write=write)

    def publish(self, url: str, *, schema: str | None = None) -> pd.DataFrame:
        """Copy the tables and the views' contents to PostgreSQL, and return each one's rows."""
        from o2pdb.store.database import open_database
        from o2pdb.store.publish import publish

        self._folder.require()
        with open_database(self.database) as db:
            return publish(db, url, schema)

    def engine(self) -> sqlalchemy.Engine:
        """A read-only SQLAlchemy engine, which holds the database only while it is connected."""
        from o2pdb.store.database import open_database
        from o2pdb.store.engine import read_only_engine
        from o2pdb.store.query import warn_if_behind
        from o2pdb.study.session import warn_if_sheet_changed

        self._folder.require()
        with open_database(self.database) as db:  # brings it to the current schema
            warn_if_behind(db)
            warn_if_sheet_changed(db, self._folder)
        return read_only_engine(self.database)

    def matrix(
        self, *conditions: str, normalize: str | None = None, filters: Filters = None
    ) -> pd.DataFrame:
        """Normalised quantities, Rspots × samples, of some conditions or of all samples in use."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.study.session import opened

        with opened(self._folder) as db:
            return select(db, conditions, normalize, filters).matrix.frame()

    def describe(self, changes: Mapping[str, Mapping[str, object]] | None = None) -> pd.DataFrame:
        """Return all that is said of the samples, after writing any `changes` to samples.csv.

        They are cells by sample and column, such as {"gel-1": {"condition": "control"}}.
        """
        from o2pdb.editing.describing import describe

        return describe(self._folder, changes)

    def remove(self, sample: str) -> list[str]:
        """Move a scan or run to the folder removed/, and take its rows out of the sample sheet.

        Returns the samples that the file held. They leave the results with the next `run`.
        """
        from o2pdb.editing.removing import remove_sample

        return remove_sample(self._folder, sample)

    def configure(self, section: str, **values: object) -> None:
        """Write settings to a section of o2pdb.toml. None takes one out."""
        from o2pdb.importers.inputs import has_runs
        from o2pdb.workspace.configuring import configure

        configure(self._folder, section, values, has_runs(self._folder))

    def define(
        self,
        kind: str,
        name: str,
        members: Iterable[object],
        *,
        title: str | None = None,
        combine: str | None = None,
    ) -> int:
        """Define a condition, condition-list, rspot-list or ptm-group, and return its size.

        With `combine` (union, intersection or difference), the members are Rspot lists.
        """
        from o2pdb.editing import definitions

        return definitions.define(self._folder, kind, name, _listed(members), title, combine)

    def undefine(self, kind: str, name: str) -> None:
        """Remove what `define` made."""
        from o2pdb.editing import definitions

        definitions.undefine(self._folder, kind, name)

    def exclude(self, *samples: str, reason: str | None = None, undo: bool = False) -> pd.DataFrame:
        """Leave samples out of normalisation and statistics, and return all that are left out."""
        from o2pdb.editing import definitions

        return definitions.exclude(self._folder, samples, reason, undo)

    def normalize(self, method: str | None = None) -> pd.DataFrame:
        """Switch to none, total, median-ratio, local, quantile, loess or reference:LIST.

        Without a method nothing changes. Returns each sample's factor.
        """
        from o2pdb.editing import definitions

        return definitions.normalize(self._folder, method)

    def annotate(
        self, rspot: int | str, fields: Mapping[str, object], *, number: int = 1
    ) -> pd.DataFrame:
        """Set fields of an Rspot's annotation `number`, and return all of its annotations."""
        from o2pdb.editing import definitions

        return definitions.annotate(self._folder, rspot, fields, number)

    def calibrate(
        self,
        rspot: int | str,
        *,
        pi: float | None = None,
        mw_kda: float | None = None,
        undo: bool = False,
    ) -> pd.DataFrame:
        """Give an Rspot's known pI or molecular weight, and return all known points."""
        from o2pdb.editing import definitions

        return definitions.calibrate(self._folder, rspot, pi, mw_kda, undo)

    def ladder(
        self,
        sample: str,
        weights: Iterable[float | str | None] = (),
        *,
        lane: int | None = None,
        undo: bool = False,
    ) -> pd.DataFrame:
        """Give the weights in kDa of a sample's marker bands, and return those bands.

        The heaviest comes first, and None skips a band. Without weights, nothing changes.
        """
        from o2pdb.editing.ladders import ladder

        return ladder(self._folder, sample, _listed(weights), lane, undo)

    def edit(self, kind: str, **values: object) -> int:
        """Record a correction, and return its number. `run` applies it, now and ever after.

        Positions are (x, y): `s` in the sample, `r` and `at` in the Rsample. The kinds are:

            window(sample, box)             wedge(sample, box, densities=None)
            mask(sample, polygon)           unmask(sample, polygon)
            condition(sample, condition)    add-landmark(sample, r, s)
            move-landmark(sample, at, r, s) delete-landmark(sample, at)
            pair(sample, r, s)              unpair(sample, r, s)
            add-rspot(at)                   remove-rspot(rspot)
            merge-rspots(rspots)            split-rspot(rspot, into)
            annotate(rspot, fields)         collect(rspot, name), uncollect(rspot, name)
            judge(rspot, verdict)
        """
        from o2pdb.editing.making import make_edit

        return make_edit(self._folder, kind, values)

    def undo(self, edit: int | None = None) -> str:
        """Take back the last edit, or the one with this number, and return its description."""
        from o2pdb.editing.making import undo_edit

        return undo_edit(self._folder, edit)

    def view(self, *, port: int = 0, browser: bool = True) -> None:
        """Print the viewer's URL and serve it until interrupted. Port 0 is any free one."""
        from o2pdb.viewer.server import serve

        serve(self._folder, port, browser)

    def compare(
        self,
        *conditions: str,
        test: str = "moderated",
        normalize: str | None = None,
        paired: str | None = None,
        batch: str | Sequence[str] = (),
        covariate: str | Sequence[str] = (),
        ignore_dye: bool = False,
        by_protein: bool = False,
        filters: Filters = None,
        by: str | None = None,
        where: Mapping[str, object] | None = None,
        interaction: str | None = None,
        trend: str | None = None,
        repeated: str | None = None,
        max_q: float = 0.05,
        min_fold: float = 1.0,
    ) -> pd.DataFrame:
        """Test each Rspot between conditions A and B, among more, or along a condition list.

        `test` is moderated, moderated-trend, welch, wilcoxon or presence. The others name columns
        of the sample sheet: `by` one whose values are the groups, `where={"sex": "f"}` a subset,
        `interaction` one by which the effect may differ, `trend` numbers to take a slope against,
        and `repeated` the source of several specimens, beside `paired`, `batch` and `covariate`.
        `max_q` and `min_fold` say which rows the report and the plots mark, and change no row.

        The most significant Rspot comes first. `attrs["parameters"]["design"]` says what was done,
        and what `log2_fold_change` holds.
        """
        from o2pdb.analysis.compare import Request, compare
        from o2pdb.analysis.design.model import Adjustments
        from o2pdb.analysis.design.question import Question
        from o2pdb.study.session import analyse

        adjustments = Adjustments(
            paired, _listed(batch), _listed(covariate), not ignore_dye, repeated
        )
        question = Question(by, {} if where is None else where, interaction, trend)
        request = Request(
            conditions, test, normalize, adjustments, filters, by_protein, question, max_q, min_fold
        )
        return analyse(self._folder, lambda db: compare(db, request))

    def pca(
        self, *conditions: str, normalize: str | None = None, filters: Filters = None
    ) -> pd.DataFrame:
        """Each sample's principal components. `attrs["parameters"]["explained"]` has the shares."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.explore import pca
        from o2pdb.study.session import analyse

        return analyse(self._folder, lambda db: pca(select(db, conditions, normalize, filters)))

    def cluster(
        self,
        what: str,
        *conditions: str,
        clusters: int | None = None,
        normalize: str | None = None,
        filters: Filters = None,
    ) -> pd.DataFrame:
        """Cluster "samples", or "rspots" by their profiles over the conditions or all samples."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.explore import cluster
        from o2pdb.study.session import analyse

        return analyse(
            self._folder,
            lambda db: cluster(db, select(db, conditions, normalize, filters), what, clusters),
        )

    def similar(
        self,
        rspot: int | str,
        *conditions: str,
        normalize: str | None = None,
        filters: Filters = None,
    ) -> pd.DataFrame:
        """The other Rspots by the likeness of their profiles over the conditions or all samples."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.explore import similar
        from o2pdb.study.session import analyse

        return analyse(
            self._folder, lambda db: similar(db, select(db, conditions, normalize, filters), rspot)
        )

    def power(
        self,
        *conditions: str,
        fold: float = 1.5,
        changed: float = 0.1,
        paired: str | None = None,
        normalize: str | None = None,
        filters: Filters = None,
    ) -> pd.DataFrame:
        """By sample size, the share of `fold` changes found if the share `changed` of spots do."""
        from o2pdb.analysis.design.selection import select
        from o2pdb.analysis.power import power
        from o2pdb.study.session import analyse

        return analyse(
            self._folder,
            lambda db: power(select(db, conditions, normalize, filters), fold, changed, paired),
        )

    def plot(
        self, kind: str, *subjects: object, out: str | os.PathLike[str] | None = None
    ) -> Figure:
        """Draw a map, mosaic, overlay, volcano, profile, heatmap or pca, and save it if `out`.

        A map, volcano or heatmap takes what `compare` returned, or its conditions. A mosaic or
        profile takes an Rspot, and an overlay a sample.
        """
        from o2pdb.plots.dispatch import plot

        return plot(self._folder, kind, subjects, None if out is None else Path(out))

    def report(self, out: str | os.PathLike[str], *, comparison: str | None = None) -> None:
        """Write the report as one HTML file: of the latest comparisons, or the one of this name."""
        from o2pdb.report.page import write_report
        from o2pdb.study.outputs import check_output

        check_output(self._folder, Path(out))
        write_report(self._folder, Path(out), self.status, comparison)

    def import_files(
        self,
        *paths: str | os.PathLike[str],
        rspot: int | str | None = None,
        sample: str | None = None,
        columns: Mapping[str, str] | None = None,
        log: int | str | None = None,
        sheet: str | None = None,
    ) -> pd.DataFrame:
        """Import files or folders, all or nothing, and return one row per file.

        Its column `account` says how a table was read. To override that, `columns` gives roles by
        heading (id, sample, x, y, annotation, ignore, quantity or sample-name), `log` the base of
        logarithms (2, 10, "e" or "none"), and `sheet` the one sheet to read. `rspot` and `sample`
        say what identifications or cross-links belong to.
        """
        from o2pdb.importers.dispatch import import_files

        return import_files(
            self._folder,
            [Path(path) for path in paths],
            rspot=None if rspot is None else str(rspot),
            sample=sample,
            columns=columns or None,
            log=log,
            sheet=sheet,
        )

    def export(self, format: str, out: str | os.PathLike[str], **options: object) -> None:
        """Write the file or folder `out`. The options depend on the format."""
        from o2pdb.exporters.dispatch import export

        self._folder.require()
        export(self._folder, format, Path(out), **options)


def _listed(given: Any) -> list[Any]:
    """One name or id, or any collection of them, as a list."""
    if given is None:
        return []
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)

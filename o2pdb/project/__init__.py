"""A project in Python. Its methods mirror the commands, and import what they need when called."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from o2pdb.errors import O2pdbError, warn
from o2pdb.project.analysing import Analysing
from o2pdb.project.defining import Defining
from o2pdb.workspace.folder import Folder

if TYPE_CHECKING:
    import pandas as pd
    import sqlalchemy


class Project(Defining, Analysing):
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
        from o2pdb.store.dialect.engine import read_only_engine
        from o2pdb.store.query import warn_if_behind
        from o2pdb.study.session import warn_if_sheet_changed

        self._folder.require()
        with open_database(self.database) as db:  # brings it to the current schema
            warn_if_behind(db)
            warn_if_sheet_changed(db, self._folder)
        return read_only_engine(self.database)

    def view(self, *, port: int = 0, browser: bool = True) -> None:
        """Print the viewer's URL and serve it until interrupted. Port 0 is any free one."""
        from o2pdb.viewer.server import serve

        serve(self._folder, port, browser)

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

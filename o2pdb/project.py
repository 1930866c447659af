"""A project in Python. Its methods mirror the commands."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from o2pdb.errors import O2pdbError, warn
from o2pdb.folder import Folder

if TYPE_CHECKING:
    import pandas as pd


class Project:
    """A project folder and one of its databases. Get one from `o2pdb.open`.

    The database is open only during a call, so an idle project locks nobody out.
    """

    def __init__(self, path: str | os.PathLike[str], csd: str | None = None) -> None:
        self._folder = Folder.at(Path(path), csd)

    def __repr__(self) -> str:
        return f"o2pdb.open({str(self.path)!r}, csd={self._folder.csd!r})"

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
        progress: bool = False,
    ) -> pd.DataFrame:
        """Do whatever is missing or stale, and return the `status` afterwards.

        `reference` names the Rsample, `jobs` is how many samples to work on at once, and `until`
        is the last stage to do. A sample that fails is left out with a warning, and has the state
        "failed".
        """
        from o2pdb.pipeline import scheduler
        from o2pdb.pipeline.inputs import require_inputs
        from o2pdb.pipeline.progress import ConsoleProgress, Progress
        from o2pdb.pipeline.status import status_frame
        from o2pdb.pipeline.study import survey
        from o2pdb.pipeline.workers import default_jobs
        from o2pdb.store.database import open_database

        if jobs is not None and jobs < 1:
            raise O2pdbError(f"jobs is {jobs}. Give 1 or more.")
        self._folder.require()
        if not self.database.exists():
            require_inputs(self.path)
        with open_database(self.database, create=True) as db:
            study = survey(self._folder, db)
            reporter = ConsoleProgress() if progress else Progress()
            done = scheduler.run(study, reference, until, jobs or default_jobs(), reporter)
            status = status_frame(study)
        for row in status.dropna(subset="warnings").itertuples():
            warn(f"{row.sample}: {row.warnings}.")
        for row in status.dropna(subset="problem").itertuples():
            warn(f"{row.sample} is left out: {row.problem}.")
        status.attrs["steps_done"] = done
        return status

    def status(self) -> pd.DataFrame:
        """One row per sample: its state, its counts, and what looks wrong. Changes nothing.

        The state is "done", or else "missing", "stale" or "failed" at the stage in `stage`.
        """
        from o2pdb.pipeline import scheduler
        from o2pdb.pipeline.status import status_frame
        from o2pdb.pipeline.study import survey
        from o2pdb.store.database import empty_database, open_database

        self._folder.require()
        with open_database(self.database) if self.database.exists() else empty_database() as db:
            study = survey(self._folder, db)
            scheduler.assess(study)
            return status_frame(study)

    def sql(self, query: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
        """Run a query that only reads. Each `?` in it takes the next of `parameters`."""
        from o2pdb.store.database import open_database
        from o2pdb.store.query import run_query

        self._folder.require()
        with open_database(self.database) as db:
            return run_query(db, query, parameters)

    def compare(
        self,
        *conditions: str,
        test: str = "moderated",
        normalize: str | None = None,
        paired: str | None = None,
        batch: str | Sequence[str] = (),
        covariate: str | Sequence[str] = (),
        ignore_dye: bool = False,
        filters: Mapping[str, object] | None = None,
    ) -> pd.DataFrame:
        """Test each Rspot between conditions A and B, among more, or along a condition list.

        `test` is moderated, moderated-trend, welch, wilcoxon or presence. `paired`, `batch` and
        `covariate` name columns of the sample sheet. The most significant Rspot comes first, fold
        changes are B over A, and `attrs["parameters"]` says what was done.
        """
        from o2pdb.analysis.compare import Request, compare
        from o2pdb.analysis.covariates import Adjustments
        from o2pdb.analysis.session import analyse

        adjustments = Adjustments(paired, _listed(batch), _listed(covariate), not ignore_dye)
        request = Request(conditions, test, normalize, adjustments, filters)
        return analyse(self._folder, lambda db: compare(db, request))

    def import_files(self, *paths: str | os.PathLike[str]) -> pd.DataFrame:
        """Import files or folders, all or nothing, and return one row per file."""
        from o2pdb.importers.dispatch import import_files

        return import_files(self._folder, [Path(path) for path in paths])

    def export(self, format: str, out: str | os.PathLike[str], **options: object) -> None:
        """Write the file or folder `out`. The options depend on the format."""
        from o2pdb.exporters.dispatch import export

        self._folder.require()
        export(self._folder, format, Path(out), **options)


def _listed(given: Any) -> list[Any]:
    """One name or id, or any collection of them, as a list."""
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)

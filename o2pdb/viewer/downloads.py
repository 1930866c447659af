"""Reports, tables, figures and exports, as files for the browser to save."""

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from o2pdb.analysis.hits import are_hits, with_verdicts
from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.exporters.tables.csv import save_csv
from o2pdb.store.results import Result, data_hash, is_latest
from o2pdb.study.session import reading
from o2pdb.viewer.answers.results import compared
from o2pdb.viewer.journal import Journal
from o2pdb.workspace.files import safe_name

_OWN_OPTIONS = {"sample", "view", "rspots", "markers", "search"}


def download(
    journal: Journal,
    what: str,
    name: str,
    comparison: Mapping[str, Any] | None = None,
    subjects: Sequence[str] = (),
    options: Mapping[str, Any] | None = None,
) -> bytes:
    """A line of JSON with the file's name and any warnings, and then the file.

    `what` is report, changes, hits, plot or export. The `comparison` is the one on the screen.
    """
    with tempfile.TemporaryDirectory() as scratch, collect_warnings() as warnings:
        out, result = Path(scratch) / safe_name(str(name)), None
        if comparison:
            with collect_warnings():  # the page shows them already
                result = compared(journal, **comparison)
            if what not in ("changes", "hits"):
                _require_stored(journal, result)
        if what == "report":
            journal.call("report", out, **{"comparison": result.name} if result else {})
        elif what in ("changes", "hits") and result:
            _save_comparison(journal, result, what == "hits", out)
        elif what == "plot" and subjects:
            journal.call("plot", *subjects, out=out)
        elif what == "export" and len(subjects) == 1 and _OWN_OPTIONS.issuperset(options or ()):
            journal.call("export", subjects[0], out, **options or {})
        else:
            raise O2pdbError(f"The viewer has no such download as '{what}'.")
        if out.is_dir():
            out = Path(shutil.make_archive(str(out), "zip", out))
        return (
            json.dumps({"name": out.name, "warnings": warnings}).encode() + b"\n" + out.read_bytes()
        )


def _require_stored(journal: Journal, result: Result) -> None:
    """Reports, figures and exports take it from the database, and would show an earlier one."""
    with reading(journal.folder) as db:
        if not is_latest(db, result, data_hash(db, result)):
            raise O2pdbError(
                "This comparison cannot be stored, since the database is read-only or open in "
                "another program. Close it there, and try again."
            )


def _save_comparison(journal: Journal, result: Result, only_hits: bool, out: Path) -> None:
    with reading(journal.folder) as db:
        rows = with_verdicts(db, result).table
    if result.parameters["unit"] == "log2 fold change":
        rows.insert(len(rows.columns), "fold_change", 2 ** rows["log2_fold_change"])
    save_csv(rows[are_hits(rows, result.parameters)] if only_hits else rows, out)

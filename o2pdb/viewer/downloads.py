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
_MAP_OPTIONS = {"spots", "sample", "width", "true_size", "renumber", "table"}


def download(
    journal: Journal,
    what: str,
    name: str,
    comparison: Mapping[str, Any] | None = None,
    subjects: Sequence[str] = (),
    options: Mapping[str, Any] | None = None,
) -> bytes:
    """A line of JSON with the file's name and any warnings, and then the file.

    `what` is report, changes, hits, plot, coverage or export. The `comparison` is the one on the
    screen.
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
        elif what == "plot" and subjects and _MAP_OPTIONS.issuperset(options or ()):
            out = _plot(journal, subjects, out, **options or {})
        elif what == "coverage" and len(subjects) == 1 and options:
            _save_coverage(journal, subjects[0], out, **options)
        elif what == "export" and len(subjects) == 1 and _OWN_OPTIONS.issuperset(options or ()):
            journal.call("export", subjects[0], out, **options or {})
        else:
            raise O2pdbError(f"The viewer has no such download as '{what}'.")
        if out.is_dir():
            out = Path(shutil.make_archive(str(out), "zip", out))
        return (
            json.dumps({"name": out.name, "warnings": warnings}).encode() + b"\n" + out.read_bytes()
        )


def _plot(
    journal: Journal, subjects: Sequence[str], out: Path, table: bool = False, **options: Any
) -> Path:
    """A figure and its table come as one folder, so that their numbers cannot drift apart."""
    if not table:
        journal.call("plot", *subjects, out=out, **options)
        return out
    (folder := out.with_suffix("")).mkdir()
    sheet = folder / f"{out.stem}.xlsx"
    journal.call("plot", *subjects, out=folder / out.name, table=sheet, **options)
    return folder


def _save_coverage(
    journal: Journal, by: str, out: Path, stain: str, blots: Sequence[str], **settings: Any
) -> None:
    found = journal.call("coverage", stain, *blots, by="spot" if by == "map" else by, **settings)
    if by == "map":
        journal.project.plot("coverage", found, out=out)
    else:
        save_csv(found, out)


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

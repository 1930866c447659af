"""What the page may ask for. The database is open only while a request is answered."""

import inspect
import threading
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any

from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.study.session import opened, reading
from o2pdb.viewer import sql_box
from o2pdb.viewer.answers import (
    alignment,
    coverage,
    metadata,
    overview,
    results,
    review,
    scales,
    spot,
)
from o2pdb.viewer.downloads import download
from o2pdb.viewer.gel.counted import counted
from o2pdb.viewer.gel.layers import layer
from o2pdb.viewer.gel.pictures import Pictures
from o2pdb.viewer.gel.sensitivity import Sensitivity
from o2pdb.viewer.journal import Journal
from o2pdb.viewer.running import Run
from o2pdb.viewer.tables import Answer
from o2pdb.viewer.uploads import take_in
from o2pdb.workspace.folder import Folder

Starter = Callable[[Callable[[], object]], None]


def in_background(task: Callable[[], object]) -> None:
    threading.Thread(target=task, daemon=True).start()


class Api:
    def __init__(self, folder: Folder, start: Starter) -> None:
        """`start` has a run done on another thread."""
        folder.require()
        with reading(folder):
            pass  # a project that cannot be shown is reported in the terminal
        self.folder, self._run, self._starter = folder, Run(), start
        self._journal = journal = Journal(folder)
        # DuckDB refuses to have one file open for reading and for writing in one process.
        self._turn = threading.Lock()
        self._querying = threading.Lock()  # nor can it write while another process reads
        pictures = Pictures(folder)
        self._of_database: dict[str, Callable[..., Any]] = {
            "sample": layer,
            "rspot": spot.rspot,
            "picture": pictures.picture,
            "mosaic": pictures.mosaic,
            "counted": partial(counted, pictures),
            "sensitivity": Sensitivity(folder).preview,
            "alignment": alignment.worst_first,
            "heatmap": results.heatmap,
            "scales": scales.scales,
            "coverage": coverage.coverage,
            "usual-coverage": coverage.usual,
        }
        self._of_folder: dict[str, Callable[..., Any]] = {
            "project": partial(overview.project, folder),
            "review": partial(review.review, folder, journal.project),
            "metadata": partial(metadata.form, folder),
            "commands": journal.commands,
        }
        self._changes: dict[str, Callable[..., Any]] = {
            "edit": lambda kind, values: {"number": journal.call("edit", kind, **values)},
            "undo": lambda edit=None: {"description": journal.call("undo", edit)},
            "apply": self._start,
            "add": partial(take_in, journal),
            "describe": lambda changes: self._done("describe", changes),
            "exclude": lambda sample, undo=False: self._done("exclude", sample, undo=undo),
            "remove": lambda sample: self._done("remove", sample),
            "configure": lambda section, values: self._done("configure", section, **values),
            "normalize": lambda method: self._done("normalize", method),
            "list": lambda name, rspots: self._done("define", "rspot-list", name, rspots),
            "unlist": lambda name: self._done("undefine", "rspot-list", name),
            "strip": lambda ph=(), **given: self._done("strip", ph, **given),
            "ladder": lambda sample, weights=(), **given: self._done(
                "ladder", sample, weights, **given
            ),
            "calibrate": lambda rspot, **given: self._done("calibrate", rspot, **given),
            "keep-coverage": lambda stain, blots, **given: self._done(
                "coverage", stain, *blots, **given
            ),
            "compare": partial(results.comparison, journal),
            "pca": partial(results.pca, journal.project),
            "download": partial(download, journal),
        }

    @property
    def routes(self) -> list[str]:
        return ["progress", "cancel", "sql", *self._of_database, *self._of_folder, *self._changes]

    def answer(self, name: str, request: dict[str, Any]) -> Answer | bytes:
        if name not in self.routes:
            raise O2pdbError(f"The viewer has no request '{name}'.")
        if name == "progress":
            return dict(self._run.state)
        if name == "cancel":
            return self._run.cancel()
        if name == "sql":
            return self._query(request)
        after_query = self._querying if name in self._changes else nullcontext()
        with after_query, self._turn, collect_warnings() as warnings:
            self._require_idle()
            if name in self._of_database:
                with reading(self.folder) as db:
                    answer = _call(partial(self._of_database[name], db), request)
            else:
                answer = _call((self._of_folder | self._changes)[name], request)
        return answer if isinstance(answer, bytes) else answer | {"warnings": warnings}

    def _done(self, method: str, /, *arguments: Any, **keywords: Any) -> Answer:
        bound = getattr(self._journal.project, method)
        _require_fit(partial(bound, *arguments), keywords)
        self._journal.call(method, *arguments, **keywords)
        return {}

    def _query(self, request: dict[str, Any]) -> Answer | bytes:
        """It runs in a process of its own, so the page can go on reading meanwhile."""
        with self._querying:
            with self._turn, collect_warnings():
                self._require_idle()
                with opened(self.folder):
                    pass  # the query must see today's sample sheet, as the other tabs do
            return _call(partial(sql_box.ask, self.folder.database), request)

    def _require_idle(self) -> None:
        if self._run.state["is_running"]:
            raise O2pdbError("A run is under way. Try again when it is done.")

    def _start(self, reference: str | None = None, until: str | None = None) -> Answer:
        given = {"reference": reference, "until": until}
        self._run = Run(is_running=True)
        self._starter(partial(self._run.do, self._journal, {k: v for k, v in given.items() if v}))
        return {}


def _require_fit(function: Callable[..., Any], request: dict[str, Any]) -> None:
    try:
        inspect.signature(function).bind(**request)
    except TypeError as error:
        raise O2pdbError(f"The request is not understood: {error}.") from error


def _call(function: Callable[..., Any], request: dict[str, Any]) -> Answer | bytes:
    _require_fit(function, request)
    answer: Answer | bytes = function(**request)
    return answer

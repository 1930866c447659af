"""What the page may ask for. The database is open only while a request is answered."""

import inspect
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from o2pdb.editing.making import make_edit, undo_edit
from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.pipeline import scheduler
from o2pdb.pipeline.executors.threads import default_jobs
from o2pdb.pipeline.progress import Progress
from o2pdb.store.database import open_database
from o2pdb.study.session import opened
from o2pdb.study.survey import survey
from o2pdb.viewer import queries, sql_box
from o2pdb.viewer.pictures import Pictures
from o2pdb.workspace.folder import Folder

Starter = Callable[[Callable[[], object]], None]


class _Run(Progress):
    """How far the applying of edits has come."""

    def __init__(self, is_running: bool) -> None:
        self.state: dict[str, Any] = {"is_running": is_running, "stage": None, "warnings": []}

    @contextmanager
    def stage(self, name: str, steps: int) -> Iterator[Callable[[], None]]:
        self.state.update(stage=name, steps=steps, done=0)
        yield lambda: self.state.update(done=self.state["done"] + 1)


def in_background(task: Callable[[], object]) -> None:
    threading.Thread(target=task, daemon=True).start()


class Api:
    def __init__(self, folder: Folder, start: Starter) -> None:
        """`start` has a run done on another thread."""
        folder.require()
        with open_database(folder.database):
            pass  # a project that cannot be shown is reported in the terminal
        self._folder, self._run, self._starter = folder, _Run(is_running=False), start
        # DuckDB refuses to have one file open for reading and for writing in one process.
        self._turn = threading.Lock()
        self._querying = threading.Lock()  # nor can it write while another process reads
        pictures = Pictures(folder)
        self._readers: dict[str, Callable[..., Any]] = {
            "project": partial(queries.project, folder),
            "review": partial(queries.review, folder),
            "sample": queries.sample,
            "rspot": queries.rspot,
            "compare": queries.comparison,
            "picture": pictures.picture,
            "mosaic": pictures.mosaic,
        }
        self._actions: dict[str, Callable[..., Any]] = {
            "edit": lambda kind, values: {"number": make_edit(folder, kind, dict(values))},
            "undo": lambda edit=None: {"description": undo_edit(folder, edit)},
            "apply": self._start,
        }

    def answer(self, name: str, request: dict[str, Any]) -> dict[str, Any] | bytes:
        if name == "progress":
            return dict(self._run.state)
        if name == "sql":
            return self._query(request)
        after_query = self._querying if name in self._actions else nullcontext()
        with after_query, self._turn, collect_warnings() as warnings:
            self._require_idle()
            if name in self._actions:
                answer = _call(self._actions[name], request)
            elif name in self._readers:
                with opened(self._folder) as db:
                    if name != "compare":
                        warnings[:] = []  # the page has its own sign for results that are behind
                    answer = _call(partial(self._readers[name], db), request)
            else:
                raise O2pdbError(f"The viewer has no request '{name}'.")
        return answer if isinstance(answer, bytes) else answer | {"warnings": warnings}

    def _query(self, request: dict[str, Any]) -> dict[str, Any] | bytes:
        """It runs in a process of its own, so the page can go on reading meanwhile."""
        with self._querying:
            with self._turn, collect_warnings():
                self._require_idle()
                with opened(self._folder):
                    pass  # the query must see today's sample sheet, as the other tabs do
            return _call(partial(sql_box.ask, self._folder.database), request)

    def _require_idle(self) -> None:
        if self._run.state["is_running"]:
            raise O2pdbError("Edits are being applied. Try again when that is done.")

    def _start(self) -> dict[str, Any]:
        self._run = _Run(is_running=True)
        self._starter(partial(self._apply, self._run))
        return {}

    def _apply(self, run: _Run) -> None:
        with collect_warnings() as warnings:
            try:
                with open_database(self._folder.database, write=True) as db:
                    scheduler.run(survey(self._folder, db), None, None, default_jobs(), run)
                    warnings += queries.troubles_with_edits(db)
            except (O2pdbError, OSError) as error:
                run.state["error"] = str(error)
            except Exception as error:
                if "Query interrupted" in str(error):  # which DuckDB makes of Ctrl+C
                    raise KeyboardInterrupt from None
                traceback.print_exc()
                run.state["error"] = f"o2pdb failed ({error!r}). The terminal has the details."
        run.state.update(warnings=warnings, is_running=False)


def _call(function: Callable[..., Any], request: dict[str, Any]) -> dict[str, Any] | bytes:
    try:
        inspect.signature(function).bind(**request)
    except TypeError as error:
        raise O2pdbError(f"The request is not understood: {error}.") from error
    answer: dict[str, Any] | bytes = function(**request)
    return answer

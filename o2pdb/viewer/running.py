"""A run that the page has started, follows, and may cancel."""

import traceback
from typing import Any

from o2pdb.errors import O2pdbError, collect_warnings
from o2pdb.store.database import open_database
from o2pdb.viewer.journal import Journal

_TROUBLES = """
select name || ' is left out: ' || error || '.' from steps join samples using (sample_id)
where error is not null
union all
select concat(name || ': ', message, '.') from step_warnings left join samples using (sample_id)
where message like 'the edit %' or message like '%given landmarks%'
"""


class _Cancelled(Exception):
    pass


class Run:
    def __init__(self, is_running: bool = False) -> None:
        self.state: dict[str, Any] = {"is_running": is_running, "stage": None, "warnings": []}

    def cancel(self) -> dict[str, Any]:
        self.state["is_cancelled"] = self.state["is_running"]
        return {}

    def do(self, journal: Journal, options: dict[str, str]) -> None:
        with collect_warnings() as warnings:
            try:
                status = journal.call("run", progress=self._follow, **options)
                # The page shows each sample's own beside it.
                own = status[["warnings", "problem"]].stack().dropna().str.removesuffix(".")
                warnings[:] = [text for text in warnings if not any(map(text.count, own))]
                with open_database(journal.folder.database) as db:
                    warnings += [message for (message,) in db.rows(_TROUBLES)]
                self.state["is_cancelled"] = False
            except _Cancelled:
                pass
            except (O2pdbError, OSError) as error:
                self.state["error"] = str(error)
            except Exception as error:
                if "Query interrupted" in str(error):  # which DuckDB makes of Ctrl+C
                    raise KeyboardInterrupt from None
                self.state["error"] = accident(error)
        self.state.update(warnings=warnings, is_running=False)

    def _follow(self, stage: str, done: int, steps: int) -> None:
        self.state.update(stage=stage, done=done, steps=steps)
        if self.state.get("is_cancelled"):
            raise _Cancelled


def accident(error: Exception) -> str:
    """Call this while handling the error."""
    if isinstance(error, MemoryError):
        return "The memory ran out. Close other programs, and try again."
    traceback.print_exc()
    return f"o2pdb failed ({error!r}). Please report this, with what the terminal shows."

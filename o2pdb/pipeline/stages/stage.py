"""What a stage is to the scheduler."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from o2pdb.store import ledger
from o2pdb.store.database import Database, Tables
from o2pdb.store.ledger import ALL_SAMPLES, Record
from o2pdb.study.survey import Study
from o2pdb.workspace.methods import Choice
from o2pdb.workspace.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

Job = Callable[[], Any]  # pure and picklable: it may run on another thread or machine


@dataclass(frozen=True)
class Step:
    """A piece of work that is wanted, whether or not it has been done."""

    plan: Record
    sample: Sample | None
    is_intact: bool = True  # False if a file that it wrote is missing


Results = Sequence[tuple[Step, Tables]]


class Stage:
    """A stage plans its steps, makes a job of each, and stores the tables that the job returns."""

    name: str
    bears_on_values = True

    def plan(self, study: Study) -> list[Step]:
        """The steps whose inputs are up to date. This must be quick, and write nothing."""
        raise NotImplementedError

    def given(self, study: Study) -> list[Record]:
        """The results that imports provide, or rule out, without a step of their own."""
        return []

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        """Read at once what the next few calls of `job` need."""

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        """Bind a step's inputs. A step over all samples may hand its parts to `executor`."""
        raise NotImplementedError

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        """Delete results that are about to change, and all that would be left dangling."""
        raise NotImplementedError

    def store(self, study: Study, results: Results) -> None:
        import pandas as pd

        alike: dict[tuple[str, ...], list[pd.DataFrame]] = {}
        for step, tables in results:
            for table, frame in tables.items():
                rows = frame.assign(sample_id=step.sample.id) if step.sample else frame
                if len(rows):
                    alike.setdefault((table, *rows.columns, *map(str, rows.dtypes)), []).append(
                        rows
                    )
        for (table, *_), frames in alike.items():
            study.db.insert(table, pd.concat(frames, ignore_index=True))

    def step(
        self,
        sample: Sample | None,
        method: Choice | tuple[str, int, Mapping[str, Any]],
        input_hash: str,
        is_intact: bool = True,
    ) -> Step:
        """Describe a step. `method` is a choice, or a name, version and parameters."""
        if isinstance(method, Choice):
            method = (method.name, method.method.version, method.parameters)
        name, version, parameters = method
        sample_id = sample.id if sample else ALL_SAMPLES
        plan = Record(self.name, sample_id, name, version, ledger.as_json(parameters), input_hash)
        return Step(plan, sample, is_intact)

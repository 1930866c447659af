"""What came of a job, and writing it to the database."""

from __future__ import annotations

import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from o2pdb.errors import SampleError, collect_warnings
from o2pdb.pipeline.stages.stage import Job, Stage, Step
from o2pdb.store import ledger
from o2pdb.store.database import Tables
from o2pdb.study.survey import Study


@dataclass(frozen=True)
class Outcome:
    tables: Tables
    warnings: list[str]
    output_hash: str | None = None
    error: str | None = None
    may_pass: bool = False  # the next run tries again


def attempt(job: Job, for_one_sample: bool) -> Outcome:
    """Run a job. One sample's failure is an outcome like any other."""
    with collect_warnings() as warnings:
        try:
            tables = job()
        except Exception as error:
            if not for_one_sample:
                raise
            if isinstance(error, SampleError):
                return Outcome(
                    {},
                    warnings,
                    error=str(error),
                    may_pass=isinstance(error.__cause__, PermissionError | FileNotFoundError),
                )
            return Outcome({}, warnings, error=_accident(error), may_pass=True)
    return Outcome(tables, warnings, ledger.hash_tables(tables))


def commit(
    study: Study,
    stage: Stage,
    finished: Sequence[tuple[Step, Outcome]],
    before: Mapping[int, ledger.Record],
) -> None:
    """Store finished steps in one transaction. `before` holds the records that they replace."""
    records, changed = [], []
    for step, outcome in finished:
        record = replace(step.plan, output_hash=outcome.output_hash, error=outcome.error)
        records.append(replace(record, input_hash="") if outcome.may_pass else record)
        old = before.get(record.sample_id)
        if not (old and old.output_hash == record.output_hash and step.is_intact):
            changed.append((step, outcome))
    stale = [s.plan.sample_id for s, _ in changed if s.plan.sample_id in before or not s.sample]
    with study.db.transaction():
        if stale:
            stage.clear(study.db, stale)
        if results := [(step, each.tables) for step, each in changed if each.error is None]:
            stage.store(study, results)
        if changed:
            mark_behind(study, stage)
        ledger.write_records(
            study.db,
            records,
            [outcome.warnings for _, outcome in finished],
            is_new=not any(record.sample_id in before for record in records),
        )
    study.current |= {(stage.name, record.sample_id): record for record in records}


def mark_behind(study: Study, stage: Stage) -> None:
    """Have queries warn until a run has gone through."""
    if stage.bears_on_values and study.db.value("select is_current from csd_state"):
        study.db.execute("update csd_state set is_current = false")


def _accident(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "memory ran out. Close other programs, or run with --jobs 1"
    place = traceback.extract_tb(error.__traceback__)[-1]
    return (
        f"o2pdb failed on it ({error!r} in {place.name}, line {place.lineno}). This is a fault of "
        "the program: please report it, with the file"
    )

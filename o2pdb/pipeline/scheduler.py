"""Doing what is missing or stale, and nothing else.

Each stage names the steps that it wants from the results before it. A step is up to date if the
ledger holds the same input hash, method, version and parameters. Jobs run side by side; their
results are stored here, in order. A step is stored whole or not at all, and quick ones share a
transaction.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack
from functools import cache, partial
from operator import call

from o2pdb.errors import O2pdbError, suggest
from o2pdb.pipeline.executors.cluster import cluster
from o2pdb.pipeline.executors.threads import threads
from o2pdb.pipeline.outcomes import attempt, commit, mark_behind
from o2pdb.pipeline.progress import Progress
from o2pdb.pipeline.reference import settle_rsample
from o2pdb.pipeline.stages.accession import AccessionStage
from o2pdb.pipeline.stages.align import AlignStage
from o2pdb.pipeline.stages.build import BuildStage
from o2pdb.pipeline.stages.join import JoinStage
from o2pdb.pipeline.stages.landmark import LandmarkStage
from o2pdb.pipeline.stages.normalize import NormalizeStage
from o2pdb.pipeline.stages.pair import PairStage
from o2pdb.pipeline.stages.picture import PictureStage
from o2pdb.pipeline.stages.quantify import QuantifyStage
from o2pdb.pipeline.stages.segment import SegmentStage
from o2pdb.pipeline.stages.stage import Job, Stage, Step
from o2pdb.pipeline.upgrade import keep_old_numbers
from o2pdb.store import ledger
from o2pdb.store.compacting import compact
from o2pdb.study.survey import Study, register

STAGES = (
    AccessionStage,
    SegmentStage,
    LandmarkStage,
    PairStage,
    AlignStage,
    BuildStage,
    JoinStage,
    QuantifyStage,
    NormalizeStage,
)
STAGE_NAMES = tuple(stage.name for stage in STAGES)
_BATCH = 12  # steps whose inputs are read, and whose results are written, together
_LAST_BATCH = 4  # no job runs while this one is written
_BATCH_SECONDS = 2.0  # slower steps are written sooner


def run(
    study: Study,
    reference: str | None,
    until: str | None,
    jobs: int,
    progress: Progress,
    address: str | None = None,
) -> int:
    """Bring the database up to date, as far as the stage `until`. Returns the steps done.

    `address` is that of a Dask scheduler, to use instead of `jobs` threads.
    """
    if until is not None and until not in STAGE_NAMES:
        raise O2pdbError(f"There is no stage '{until}'. {suggest(until, STAGE_NAMES)}")
    named = study.sample(reference) if reference is not None else None
    last = STAGE_NAMES.index("join" if until == "build" else until or STAGE_NAMES[-1])
    if last > 0:  # accession alone changes no number
        keep_old_numbers(study)
    register(study)
    done = 0
    pool = cluster(address, study.folder.root) if address else threads(jobs, progress)
    with ExitStack() as stack:
        # Started by the first job, so that a run with nothing to do imports little.
        workers = cache(lambda: stack.enter_context(pool))
        for index, stage in enumerate(STAGES):
            if stage is LandmarkStage and (index <= last or named):
                settle_rsample(study, named, workers)
            if index <= last:
                done += _run_stage(study, stage(), workers, progress)
            else:
                outstanding(study, stage())
        if until in (None, STAGE_NAMES[-1]) and not study.db.value(
            "select is_current from csd_state"
        ):
            study.db.execute("update csd_state set is_current = true")
        if last > 0:
            done += _run_stage(study, PictureStage(), workers, progress)
    study.db.execute("reset threads")
    if done:
        compact(study.db)
    return done


def assess(study: Study) -> None:
    """Fill in `study.current` without doing or writing anything."""
    for stage in STAGES:
        outstanding(study, stage())


def outstanding(study: Study, stage: Stage) -> tuple[list[Step], list[int]]:
    """Note what is up to date. Returns the steps to do, and the samples with unwanted results."""
    records = ledger.read_records(study.db, stage.name)
    current = {sample_id: record for sample_id, record in records.items() if record.is_imported}
    steps, to_do = stage.plan(study), []
    for step in steps:
        record = records.get(step.plan.sample_id)
        if record and record.is_result_of(step.plan) and step.is_intact:
            current[record.sample_id] = record
        else:
            to_do.append(step)
    study.current |= {(stage.name, sample_id): record for sample_id, record in current.items()}
    study.current |= {(stage.name, record.sample_id): record for record in stage.given(study)}
    return to_do, sorted(records.keys() - current.keys() - {s.plan.sample_id for s in steps})


def _run_stage(
    study: Study, stage: Stage, workers: Callable[[], Executor], progress: Progress
) -> int:
    to_do, unwanted = outstanding(study, stage)
    if unwanted:
        with study.db.transaction():
            stage.clear(study.db, unwanted)
            mark_behind(study, stage)
    if not to_do:
        return 0
    before = ledger.read_records(study.db, stage.name)
    # Keep DuckDB off the cores that the jobs need. One sample's rows gain nothing from them.
    study.db.execute("set threads = 1" if to_do[0].sample else "reset threads")
    with progress.stage(stage.name, len(to_do)) as advance:
        executor = workers()
        jobs = _jobs(study, stage, to_do, executor)
        # A job over all samples reads the database, so it stays on this thread.
        outcomes = executor.map(call, jobs) if to_do[0].sample else map(call, jobs)
        finished, due = [], time.monotonic() + _BATCH_SECONDS
        for left, step, outcome in zip(reversed(range(len(to_do))), to_do, outcomes, strict=True):
            finished.append((step, outcome))
            if left in (0, _LAST_BATCH) or len(finished) == _BATCH or time.monotonic() > due:
                commit(study, stage, finished, before)
                finished, due = [], time.monotonic() + _BATCH_SECONDS
            advance()
    return len(to_do)


def _jobs(study: Study, stage: Stage, steps: list[Step], executor: Executor) -> Iterator[Job]:
    for start in range(0, len(steps), _BATCH):
        batch = steps[start : start + _BATCH]
        stage.fetch(study, [step.plan.sample_id for step in batch])
        for step in batch:
            yield partial(attempt, stage.job(study, step, executor), bool(step.sample))

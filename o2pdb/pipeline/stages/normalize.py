"""The last stage: putting the samples on one scale."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

from o2pdb.pipeline.stages.stage import Job, Results, Stage, Step
from o2pdb.store import normalization
from o2pdb.store.database import Database
from o2pdb.store.invalidation import clear_normalized
from o2pdb.store.ledger import ALL_SAMPLES
from o2pdb.store.wide import renew_expression_matrix
from o2pdb.study.survey import Study


class NormalizeStage(Stage):
    name = "normalize"

    def plan(self, study: Study) -> list[Step]:
        # analysis.normalization.renormalize records this same step outside a run.
        built = study.result("build", ALL_SAMPLES)
        return [self.step(None, normalization.described(study.db), built)] if built else []

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        from o2pdb.analysis.normalization import normalization_tables

        return partial(normalization_tables, study.db)

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_normalized(db)

    def store(self, study: Study, results: Results) -> None:
        super().store(study, results)
        renew_expression_matrix(study.db.connection)

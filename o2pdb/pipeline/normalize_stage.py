"""The last stage: putting the samples on one scale."""

from collections.abc import Sequence
from functools import partial

from o2pdb.pipeline.stage import Job, Results, Spread, Stage, Step
from o2pdb.pipeline.study import Study
from o2pdb.store import normalization
from o2pdb.store.database import Database
from o2pdb.store.ledger import ALL_SAMPLES
from o2pdb.store.wide import renew_expression_matrix


class NormalizeStage(Stage):
    name = "normalize"

    def plan(self, study: Study) -> list[Step]:
        # analysis.normalization.renormalize records this same step outside a run.
        built = study.result("build", ALL_SAMPLES)
        return [self.step(None, normalization.described(study.db), built)] if built else []

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        from o2pdb.analysis.normalization import normalization_tables

        return partial(normalization_tables, study.db)

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        normalization.clear(db)
        super().clear(db, sample_ids)

    def store(self, study: Study, results: Results) -> None:
        super().store(study, results)
        renew_expression_matrix(study.db.connection)

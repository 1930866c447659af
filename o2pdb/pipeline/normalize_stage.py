"""The last stage: putting the samples on one scale."""

from collections.abc import Sequence
from functools import partial

from o2pdb.pipeline.stage import Job, Spread, Stage, Step
from o2pdb.pipeline.study import Study
from o2pdb.store.database import Database
from o2pdb.store.ledger import ALL_SAMPLES


class NormalizeStage(Stage):
    name = "normalize"

    def plan(self, study: Study) -> list[Step]:
        built = study.result("build", ALL_SAMPLES)
        method = study.db.value("select normalization from csd_state")
        return [self.step(None, (method, 1, {}), built)] if built else []

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        from o2pdb.analysis.normalization import normalization_tables

        return partial(normalization_tables, study.db)

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        db.execute("delete from normalization_factors")
        super().clear(db, sample_ids)

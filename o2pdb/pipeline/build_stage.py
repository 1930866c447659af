"""The stage that gathers all samples into Rspots."""

from collections.abc import Sequence
from functools import partial

from o2pdb.pipeline.normalize_stage import NormalizeStage
from o2pdb.pipeline.stage import Job, Spread, Stage, Step, Tables
from o2pdb.pipeline.study import Sample, Study
from o2pdb.store import ledger
from o2pdb.store.database import Database


def members(study: Study) -> list[Sample]:
    """The samples of the composite database: the Rsample first, then those paired with it."""
    if study.rsample is None or not study.result("segment", study.rsample.id):
        return []
    paired = [s for s in study.samples if s != study.rsample and study.result("pair", s.id)]
    return [study.rsample, *paired]


class BuildStage(Stage):
    name = "build"

    def plan(self, study: Study) -> list[Step]:
        inputs = [
            (sample.id, study.result("segment", sample.id), study.result("pair", sample.id))
            for sample in members(study)
        ]
        return [self.step(None, ("pairs", 1, {}), ledger.hash_values(inputs))] if inputs else []

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        from o2pdb.pipeline.composite import build_from_pairs

        return partial(build_from_pairs, study.db, [s.id for s in members(study)], spread)

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        db.execute("delete from rspot_members; delete from rspots; delete from quantities")
        NormalizeStage().clear(db, sample_ids)
        super().clear(db, sample_ids)

    def store(self, study: Study, step: Step, tables: Tables) -> None:
        super().store(study, step, tables)
        study.db.execute(
            "update csd_state "
            "set last_rspot_id = greatest(last_rspot_id, (select max(rspot_id) from rspots))"
        )

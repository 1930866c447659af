"""The stage that adds samples to an imported composite database."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

from o2pdb.pipeline.stages.build import FROM_PAIRS, Gathering
from o2pdb.pipeline.stages.stage import Job, Step
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.invalidation import clear_joined
from o2pdb.study.links import members
from o2pdb.study.survey import Study


class JoinStage(Gathering):
    """Stands in for the build where that was imported."""

    name = "join"

    def plan(self, study: Study) -> list[Step]:
        if not study.settled:
            return []
        samples = members(study)
        has_joined = ledger.read_records(study.db, self.name) or study.db.value(
            "select bool_or(is_joined) from rspot_members"
        )
        is_wanted = has_joined or any(sample.id not in study.settled for sample in samples)
        return (
            [self.step(None, FROM_PAIRS, ledger.hash_values(self.inputs(study, samples)))]
            if is_wanted
            else []
        )

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        from o2pdb.building.joining import join_samples

        ids = [sample.id for sample in members(study)]
        settled = [each for each in ids if each in study.settled]
        return partial(
            join_samples, study.db, settled, [each for each in ids if each not in settled]
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_joined(db)

"""The stage that lays all scans on their common mean."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

from o2pdb.building.channels import Channel, channels_of
from o2pdb.pipeline.stages.stage import Job, Stage, Step
from o2pdb.store.database import Database
from o2pdb.store.invalidation import clear_alignment
from o2pdb.store.ledger import hash_values
from o2pdb.study.links import members
from o2pdb.study.survey import Study

_BY_HAND = (
    "select sample_id from landmarks where rsample_id = ? group by 1 having bool_and(is_given)"
)


def measured_channels(study: Study) -> list[Channel]:
    """The samples whose Rspots are measured on their images."""
    if study.settled or study.method("build").name != "consensus":
        return []
    return channels_of(study, members(study))


class AlignStage(Stage):
    name = "align"

    def plan(self, study: Study) -> list[Step]:
        self._channels = measured_channels(study)
        if not self._channels:
            return []
        assert study.rsample
        self._by_hand = {id_ for (id_,) in study.db.rows(_BY_HAND, study.rsample.id)}
        # Neither the Rsample nor an edit bears on it, but for samples that are aligned by hand.
        inputs = [
            (id_, channel.content_hash, study.result("segment", id_))
            + ((study.result("landmark", id_),) if id_ in self._by_hand else ())
            for channel in self._channels
            for id_ in [channel.sample_id]
        ]
        return [self.step(None, ("common-mean", 2, {}), hash_values(sorted(inputs)))]

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        from o2pdb.building.aligning import align_channels

        assert study.rsample
        rsample_id = study.rsample.id
        return partial(
            align_channels, study.db, self._channels, rsample_id, self._by_hand, executor
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_alignment(db)

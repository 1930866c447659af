"""The stage that gathers all samples into Rspots."""

from collections.abc import Sequence
from concurrent.futures import Executor

from o2pdb.editing.catalogue import applied_by
from o2pdb.editing.log import read_edits
from o2pdb.editing.unused import warn_of_unused_edits
from o2pdb.errors import warn
from o2pdb.pipeline.stages.align import measured_channels
from o2pdb.pipeline.stages.stage import Job, Results, Stage, Step
from o2pdb.store import ledger, normalization
from o2pdb.store.database import Database, Tables
from o2pdb.store.invalidation import clear_rspots
from o2pdb.study.links import members
from o2pdb.study.survey import Study
from o2pdb.workspace.sample import Sample

FROM_PAIRS: tuple[str, int, dict[str, object]] = ("pairs", 1, {})


class Gathering(Stage):
    def inputs(self, study: Study, samples: Sequence[Sample]) -> list[object]:
        return [
            (sample.id, study.result("segment", sample.id), study.result("pair", sample.id))
            for sample in samples
        ]

    def store(self, study: Study, results: Results) -> None:
        from o2pdb.building.hidden import mark_hidden

        super().store(study, results)
        mark_hidden(study.db)
        study.db.execute(
            "update csd_state "
            "set last_rspot_id = greatest(last_rspot_id, (select max(rspot_id) from rspots))"
        )


class BuildStage(Gathering):
    name = "build"

    def plan(self, study: Study) -> list[Step]:
        warn_of_unused_edits(study)
        samples = members(study)
        if not samples or study.settled:
            return []
        method, inputs = study.method(self.name), self.inputs(study, samples)
        inputs += [
            edit.content() for edit in read_edits(study.db, applied_by("landmark", "pair", "build"))
        ]
        self._channels = measured_channels(study)
        if not self._channels:
            return [self.step(None, FROM_PAIRS, ledger.hash_values(inputs))]
        if not (alignment := study.result("align", ledger.ALL_SAMPLES)):
            return []
        inputs += [alignment, *(channel.content_hash for channel in self._channels)]
        inputs += [study.result("landmark", sample.id) for sample in samples]
        return [self.step(None, method, ledger.hash_values(inputs))]

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        from o2pdb.building.anchors import check_old_positions
        from o2pdb.building.from_pairs import build_from_pairs
        from o2pdb.editing.replay import Replay

        samples, method = members(study), study.method(self.name)
        ids = [sample.id for sample in samples]

        def build() -> Tables:
            if samples[0].kind == "gel":
                check_old_positions(study.db, ids)
            if self._channels:
                _warn_of_missing_scans(samples, {each.sample_id for each in self._channels})
                return method(study.db, ids, self._channels, Replay(study.db), executor)
            return build_from_pairs(study.db, ids, Replay(study.db, paired_with=ids[0]), executor)

        return build

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_rspots(db)

    def store(self, study: Study, results: Results) -> None:
        if all(sample.kind == "gel" and sample.file for sample in study.samples):
            normalization.default_to_local(study.db)
        super().store(study, results)


def _warn_of_missing_scans(samples: Sequence[Sample], scanned: set[int]) -> None:
    if bare := [f"'{sample.name}'" for sample in samples if sample.id not in scanned]:
        warn(
            f"no scan of {', '.join(bare)}: there the quantities are those of the sample's own "
            "spots, with gaps where one was not found. Compare them with the others with care"
        )

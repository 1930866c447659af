"""The stages that gather all samples into Rspots, or add samples to imported ones."""

from collections.abc import Sequence
from functools import partial

from o2pdb.errors import warn
from o2pdb.pipeline.links import members
from o2pdb.pipeline.normalize_stage import NormalizeStage
from o2pdb.pipeline.quantify_stage import QuantifyStage, channels_of
from o2pdb.pipeline.stage import Job, Results, Spread, Stage, Step, Tables
from o2pdb.pipeline.study import Sample, Study
from o2pdb.pipeline.unused_edits import warn_of_unused_edits
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.edits import REPLAYED_KINDS, read_edits

_FROM_PAIRS: tuple[str, int, dict[str, object]] = ("pairs", 1, {})


class _Gathering(Stage):
    def _inputs(self, study: Study, samples: Sequence[Sample]) -> list[object]:
        return [
            (sample.id, study.result("segment", sample.id), study.result("pair", sample.id))
            for sample in samples
        ]

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        NormalizeStage().clear(db, sample_ids)
        super().clear(db, sample_ids)

    def store(self, study: Study, results: Results) -> None:
        super().store(study, results)
        study.db.execute(
            "update csd_state "
            "set last_rspot_id = greatest(last_rspot_id, (select max(rspot_id) from rspots))"
        )


class BuildStage(_Gathering):
    name = "build"

    def plan(self, study: Study) -> list[Step]:
        warn_of_unused_edits(study)
        samples = members(study)
        if not samples or study.settled:
            return []
        method, inputs = study.method(self.name), self._inputs(study, samples)
        inputs += [edit.content() for edit in read_edits(study.db, REPLAYED_KINDS)]
        self._channels = channels_of(study, samples) if method.name == "consensus" else []
        if not self._channels:
            return [self.step(None, _FROM_PAIRS, ledger.hash_values(inputs))]
        inputs += [channel.content_hash for channel in self._channels]
        return [self.step(None, method, ledger.hash_values(inputs))]

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        from o2pdb.pipeline.anchors import check_old_positions
        from o2pdb.pipeline.edited_rspots import build_from_edited_pairs

        samples, method = members(study), study.method(self.name)
        ids = [sample.id for sample in samples]

        def build() -> Tables:
            if samples[0].kind == "gel":
                check_old_positions(study.db, ids)
            if self._channels:
                return method(study.db, self._channels, spread)
            scanned = [sample for sample in samples if sample.kind == "gel" and sample.file]
            if scanned and len(scanned) < len(samples) and method.name == "consensus":
                bare = next(sample.name for sample in samples if sample not in scanned)
                warn(
                    f"'{bare}' has no scan, so all quantities are those of each sample's own "
                    "spots, with gaps where one was not found"
                )
            return build_from_edited_pairs(study.db, ids, spread)

        return build

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        db.execute("delete from rspot_members; delete from rspots; delete from quantities")
        db.execute("delete from rspot_shapes; delete from rspot_parts")
        ledger.forget(db, QuantifyStage.name, list(ledger.read_records(db, QuantifyStage.name)))
        ledger.forget(db, JoinStage.name, sample_ids)
        super().clear(db, sample_ids)


class JoinStage(_Gathering):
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
            [self.step(None, _FROM_PAIRS, ledger.hash_values(self._inputs(study, samples)))]
            if is_wanted
            else []
        )

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        from o2pdb.pipeline.joining import join_samples

        ids = [sample.id for sample in members(study)]
        settled = [each for each in ids if each in study.settled]
        return partial(
            join_samples, study.db, settled, [each for each in ids if each not in settled]
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        db.execute(
            "delete from quantities where (sample_id, rspot_id) in "
            "(select (sample_id, rspot_id) from rspot_members where is_joined); "
            "delete from rspot_members where is_joined; delete from rspots where is_joined"
        )
        super().clear(db, sample_ids)

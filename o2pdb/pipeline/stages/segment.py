"""The stage that finds one sample's spots."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING

from o2pdb.lcms import KIND
from o2pdb.pipeline.stages.stage import Job, Stage, Step
from o2pdb.store.database import Database, Tables
from o2pdb.store.invalidation import clear_spots
from o2pdb.study.images import ImageSource, image_sources
from o2pdb.study.survey import Study
from o2pdb.workspace.methods import Choice

if TYPE_CHECKING:
    from o2pdb.lcms.scans import Scans


class SegmentStage(Stage):
    name = "segment"

    def plan(self, study: Study) -> list[Step]:
        self._sources = image_sources(study)
        hashes: dict[int, str | None] = {
            id_: own.content_hash for id_, own in self._sources.items()
        }
        hashes |= {s.id: study.result("accession", s.id) for s in study.samples if s.kind == KIND}
        return [
            self.step(sample, study.method(self.name), content_hash)
            for sample in study.samples
            if (content_hash := hashes.get(sample.id)) and sample.id not in study.settled
        ]

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        if source := self._sources.get(step.plan.sample_id):
            return partial(_segment, source, study.method(self.name))
        from o2pdb.store.peaks import read_scans

        return partial(_segment, read_scans(study.db, step.plan.sample_id), study.method(self.name))

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_spots(db, sample_ids)


def _segment(source: "ImageSource | Scans", method: Choice) -> Tables:
    import pandas as pd

    spots, summary = method(source.load() if isinstance(source, ImageSource) else source)
    return {"spots": spots, "segmentations": pd.DataFrame([summary])}

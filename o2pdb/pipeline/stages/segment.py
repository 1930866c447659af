"""The stage that finds one sample's spots, and first what is to be left out of its scan."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from o2pdb.editing.catalogue import applied_by
from o2pdb.editing.kinds.masks import edited_mask, scan_sizes
from o2pdb.editing.log import Edit, read_edits
from o2pdb.errors import SampleError
from o2pdb.lcms import KIND
from o2pdb.pipeline.stages.stage import Job, Stage, Step
from o2pdb.store.database import Database, Tables
from o2pdb.store.invalidation import clear_spots
from o2pdb.store.ledger import hash_values
from o2pdb.study.images import ImageSource, image_sources
from o2pdb.study.masks import finding_tables
from o2pdb.study.survey import Study
from o2pdb.workspace.methods import Choice
from o2pdb.workspace.sample import Sample
from o2pdb.workspace.sample_fields import choice

if TYPE_CHECKING:
    from o2pdb.imaging.scan import GelImage
    from o2pdb.lcms.scans import Scans

_MASK_VERSION = 2  # raise it whenever masks change


class SegmentStage(Stage):
    name = "segment"

    def plan(self, study: Study) -> list[Step]:
        self._sources = image_sources(study)
        self._edits = read_edits(study.db, applied_by(self.name))
        return [
            self.step(sample, study.method(self.name), content_hash)
            for sample in study.samples
            if (content_hash := self._input(study, sample)) and sample.id not in study.settled
        ]

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        self._sizes = scan_sizes(study.db)

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        assert step.sample
        sample, method = step.sample, study.method(self.name)
        if source := self._sources.get(sample.id):
            edits = self._edits_of(sample), self._sizes[sample.id]
            return partial(_segment_scan, source, method, _settings(sample), *edits)
        from o2pdb.store.imported.peaks import read_scans

        return partial(_segment, read_scans(study.db, sample.id), method)

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_spots(db, sample_ids)

    def _input(self, study: Study, sample: Sample) -> str | None:
        if source := self._sources.get(sample.id):
            edits = [edit.content() for edit in self._edits_of(sample)]
            return hash_values(source.content_hash, _MASK_VERSION, _settings(sample), edits)
        return study.result("accession", sample.id) if sample.kind == KIND else None

    def _edits_of(self, sample: Sample) -> list[Edit]:
        return [edit for edit in self._edits if edit.sample_id == sample.id]


def _settings(sample: Sample) -> dict[str, str]:
    return {name: choice(sample.attributes, name) for name in ("masking", "orientation")}


def _segment_scan(
    source: ImageSource,
    method: Choice,
    settings: Mapping[str, str],
    edits: Sequence[Edit],
    size: list[int],
) -> Tables:
    from o2pdb.masking.finding import Findings, find_mask

    image = source.load_unmasked()
    if settings["masking"] == "auto":
        found = find_mask(image, method.parameters.get("spot_sigma"), settings["orientation"])
    else:
        found = Findings.none(image)
    mask = edited_mask(found.mask, edits, size)
    if mask.left_out.all():
        raise SampleError("all of it is masked. Undo the last edit of its mask")
    return _segment(mask.applied(image), method) | finding_tables(replace(found, mask=mask))


def _segment(data: "GelImage | Scans", method: Choice) -> Tables:
    import pandas as pd

    spots, summary = method(data)
    return {"spots": spots, "segmentations": pd.DataFrame([summary])}

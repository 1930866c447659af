"""What the stages landmark and pair share: each sets one sample against the Rsample."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from o2pdb.errors import SampleError
from o2pdb.pipeline.stages.stage import Stage
from o2pdb.store import ledger
from o2pdb.store.ledger import Record, hash_values
from o2pdb.study.links import leaders
from o2pdb.study.survey import Study
from o2pdb.workspace.sample import Sample
from o2pdb.workspace.sample_fields import choice

if TYPE_CHECKING:
    import pandas as pd

Orientations = tuple[str, str]  # of the Rsample and the sample


class AgainstRsample(Stage):
    format: str  # of the files that its results may come from

    def spot_lists(self, study: Study) -> list[tuple[Sample, str]]:
        """The samples to align, each with a hash of its spots and the Rsample's."""
        rsample = study.rsample
        if rsample is None or not (r_spots := study.result("segment", rsample.id)):
            return []
        leader = leaders(study)
        return [
            (sample, hash_values(rsample.id, r_spots, s_spots, orientations_of(rsample, sample)))
            for sample in study.samples
            if sample != rsample
            and leader.get(sample.id) == sample.id
            and (s_spots := study.result("segment", sample.id))
        ]


def failed(stage: str, sample_id: int, problem: str) -> Record:
    return replace(ledger.imported(stage, sample_id, "", ""), output_hash=None, error=problem)


def require_spots(*spot_lists: pd.DataFrame) -> None:
    if any(spots.empty for spots in spot_lists):
        raise SampleError("its spot list, or that of the Rsample, is empty")


def orientations_of(rsample: Sample, sample: Sample) -> Orientations:
    return choice(rsample.attributes, "orientation"), choice(sample.attributes, "orientation")

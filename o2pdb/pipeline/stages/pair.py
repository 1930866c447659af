"""The stage that pairs a sample's spots with the Rsample's."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING

from o2pdb.editing.catalogue import applied_by
from o2pdb.editing.kinds.pairs import decided_pairs
from o2pdb.editing.log import Edit, read_edits
from o2pdb.editing.pair_lists import edited_pspots
from o2pdb.pipeline.stages.against_rsample import (
    AgainstRsample,
    Orientations,
    failed,
    orientations_of,
    require_spots,
)
from o2pdb.pipeline.stages.stage import Job, Step
from o2pdb.store import ledger
from o2pdb.store.database import Database, Tables
from o2pdb.store.invalidation import clear_pairs
from o2pdb.store.ledger import Record, hash_values
from o2pdb.store.spots import read_landmarks, read_spot_lists
from o2pdb.study.links import leaders
from o2pdb.study.masks import read_tears
from o2pdb.study.survey import Study
from o2pdb.workspace.methods import Choice
from o2pdb.workspace.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

    from o2pdb.matching.tears import Tear


class PairStage(AgainstRsample):
    name = "pair"
    format = "spf"

    def plan(self, study: Study) -> list[Step]:
        self._edits, steps = read_edits(study.db, applied_by(self.name)), []
        for sample, spots in self.spot_lists(study):
            if landmarks := study.result("landmark", sample.id):
                edits = [edit.content() for edit in self._edits_of(study, sample)]
                inputs = hash_values(spots, landmarks, *edits)
                steps.append(self.step(sample, study.method(self.name), inputs))
        return steps

    def given(self, study: Study) -> list[Record]:
        hashes: dict[int, list[str]] = {}
        for link, content_hash in sorted(
            [*study.imported_pairs.items(), *study.imported_landmarks.items()]
        ):
            for sample_id in link:
                hashes.setdefault(sample_id, []).append(content_hash)
        names, records = {sample.id: sample.name for sample in study.samples}, []
        for sample_id, leader in leaders(study).items():
            if sample_id == leader:
                continue
            if study.error(leader, "landmark"):
                problem = f"its pairs lead only to '{names[leader]}', which is left out"
                records.append(failed(self.name, sample_id, problem))
            else:
                own = hash_values(hashes.get(sample_id))
                records.append(ledger.imported(self.name, sample_id, self.format, own))
        return records

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        assert study.rsample
        self._spots = read_spot_lists(study.db, [study.rsample.id, *sample_ids])
        self._landmarks = read_landmarks(study.db, study.rsample.id, sample_ids)
        self._tears = read_tears(study.db)

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        assert study.rsample and step.sample
        return partial(
            _pair,
            study.rsample.id,
            study.method(self.name),
            self._spots[study.rsample.id].copy(),
            self._spots[step.sample.id],
            self._landmarks[step.sample.id],
            self._edits_of(study, step.sample),
            orientations_of(study.rsample, step.sample),
            [self._tears.get(each.id, ()) for each in (study.rsample, step.sample)],
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_pairs(db, sample_ids)

    def _edits_of(self, study: Study, sample: Sample) -> list[Edit]:
        """One made the other way round is not turned, since it says which sample was at fault."""
        assert study.rsample
        link = study.rsample.id, sample.id
        return [edit for edit in self._edits if (edit.rsample_id, edit.sample_id) == link]


def _pair(
    rsample_id: int,
    method: Choice,
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    landmarks: pd.DataFrame,
    edits: Sequence[Edit],
    orientations: Orientations,
    tears: Sequence[tuple[Tear, ...]],
) -> Tables:
    import pandas as pd

    from o2pdb.matching.cloud import Cloud
    from o2pdb.matching.mending import Torn, closed_columns, mended
    from o2pdb.matching.orientation import turn_landmarks, turn_spots
    from o2pdb.matching.pspots import epilogue

    require_spots(r_spots, s_spots)
    spots = [r_spots, s_spots]
    if any(tears):
        gels = mended(*map(Torn, map(Cloud.of, spots), tears, orientations))
        spots = [closed_columns(own, gel.tears) for own, gel in zip(spots, gels, strict=True)]
        landmarks = closed_columns(
            closed_columns(landmarks, gels[0].tears, "r_"), gels[1].tears, "s_"
        )
    spots = list(map(turn_spots, spots, orientations))
    marks = turn_landmarks(landmarks, orientations)
    pspots, summary = method(*spots, marks)
    if edits:
        decided = decided_pairs(Cloud.of(r_spots), Cloud.of(s_spots), edits, tell=True)
        pspots = edited_pspots(pspots, spots, marks, decided)
        # The final counts must be those of the list.
        summary = {name: value for name, value in summary.items() if "secondary" not in name}
    summary = epilogue(r_spots, s_spots, pspots, summary)
    return {
        "pspots": pspots.assign(rsample_id=rsample_id),
        "pairings": pd.DataFrame([summary]).assign(rsample_id=rsample_id),
    }

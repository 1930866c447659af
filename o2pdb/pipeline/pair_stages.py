"""The stages that set one sample against the Rsample: landmark and pair."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from o2pdb.errors import warn
from o2pdb.methods import Choice
from o2pdb.pipeline.stage import Job, Spread, Stage, Step, Tables
from o2pdb.pipeline.study import Sample, Study
from o2pdb.sample_fields import choice
from o2pdb.store.database import Database
from o2pdb.store.ledger import hash_values
from o2pdb.store.spots import read_landmarks, read_spots

if TYPE_CHECKING:
    import pandas as pd

Orientations = tuple[str, str]  # of the Rsample and the sample


class _AgainstRsample(Stage):
    def _spot_lists(self, study: Study) -> list[tuple[Sample, str]]:
        """The samples to align, each with a hash of its spots and the Rsample's."""
        rsample = study.rsample
        if rsample is None or not (r_spots := study.result("segment", rsample.id)):
            return []
        return [
            (sample, hash_values(rsample.id, r_spots, s_spots, _orientations(rsample, sample)))
            for sample in study.samples
            if sample != rsample and (s_spots := study.result("segment", sample.id))
        ]


class LandmarkStage(_AgainstRsample):
    name = "landmark"
    tables = ("landmarks",)

    def plan(self, study: Study) -> list[Step]:
        if study.rsample:
            others = {pair for pair in study.given_landmarks if study.rsample.name not in pair}
            if others:
                warn(
                    f"The given landmarks between {' and '.join(min(others))} are not used, "
                    f"because the Rsample is {study.rsample.name}. Name another with --reference."
                )
        method = study.settings.methods[self.name]
        return [
            self.step(sample, method, hash_values(spots, _given(study, sample)))
            for sample, spots in self._spot_lists(study)
        ]

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        assert study.rsample and step.sample
        return partial(
            _landmark,
            study.rsample.id,
            study.settings.methods[self.name],
            read_spots(study.db, study.rsample.id),
            read_spots(study.db, step.sample.id),
            _given(study, step.sample),
            _orientations(study.rsample, step.sample),
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        PairStage().clear(db, sample_ids)
        super().clear(db, sample_ids)


class PairStage(_AgainstRsample):
    name = "pair"
    tables = ("pairings", "pspots")

    def plan(self, study: Study) -> list[Step]:
        return [
            self.step(sample, study.settings.methods[self.name], hash_values(spots, landmarks))
            for sample, spots in self._spot_lists(study)
            if (landmarks := study.result("landmark", sample.id))
        ]

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        assert study.rsample and step.sample
        return partial(
            _pair,
            study.rsample.id,
            study.settings.methods[self.name],
            read_spots(study.db, study.rsample.id),
            read_spots(study.db, step.sample.id),
            read_landmarks(study.db, study.rsample.id, step.sample.id),
            _orientations(study.rsample, step.sample),
        )


def _orientations(rsample: Sample, sample: Sample) -> Orientations:
    return choice(rsample.attributes, "orientation"), choice(sample.attributes, "orientation")


def _given(study: Study, sample: Sample) -> list[list[float]]:
    """The given landmarks of a sample, whichever way round they were written."""
    assert study.rsample
    names = (study.rsample.name, sample.name)
    backwards = study.given_landmarks.get((names[1], names[0]), [])
    return study.given_landmarks.get(names, []) + [row[2:] + row[:2] for row in backwards]


def _landmark(
    rsample_id: int,
    method: Choice,
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    given: list[list[float]],
    orientations: Orientations,
) -> Tables:
    import pandas as pd

    from o2pdb.matching.orientation import turn_landmarks, turn_spots

    marks = pd.DataFrame(given, columns=["r_x", "r_y", "s_x", "s_y"], dtype=float)
    spots = map(turn_spots, (r_spots, s_spots), orientations)
    found = method(*spots, turn_landmarks(marks, orientations))
    return {
        "landmarks": turn_landmarks(found, orientations, back=True).assign(rsample_id=rsample_id)
    }


def _pair(
    rsample_id: int,
    method: Choice,
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    landmarks: pd.DataFrame,
    orientations: Orientations,
) -> Tables:
    import pandas as pd

    from o2pdb.matching.orientation import turn_landmarks, turn_spots
    from o2pdb.matching.pspots import epilogue

    spots = map(turn_spots, (r_spots, s_spots), orientations)
    pspots, summary = method(*spots, turn_landmarks(landmarks, orientations))
    summary = epilogue(r_spots, s_spots, pspots, summary)
    return {
        "pspots": pspots.assign(rsample_id=rsample_id),
        "pairings": pd.DataFrame([summary]).assign(rsample_id=rsample_id),
    }

"""The stage that finds positions which correspond in a sample and the Rsample."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from o2pdb.editing.catalogue import applied_by
from o2pdb.editing.kinds.landmarks import edited_landmarks, edits_between
from o2pdb.editing.log import Edit, read_edits
from o2pdb.errors import warn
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
from o2pdb.store.invalidation import clear_landmarks
from o2pdb.store.ledger import Record, hash_values
from o2pdb.store.spots import read_spot_lists
from o2pdb.study.links import leaders
from o2pdb.study.survey import Study
from o2pdb.workspace.methods import Choice
from o2pdb.workspace.sample import Sample

if TYPE_CHECKING:
    import pandas as pd

_CANNOT_JOIN = (
    "it cannot join the imported samples, because they have no Rsample with positions of spots. "
    "Analyse it in a database of its own, with --csd NAME"
)


class LandmarkStage(AgainstRsample):
    name = "landmark"
    format = "landmark"

    def plan(self, study: Study) -> list[Step]:
        wanted = [each for each in self.spot_lists(study) if not _imported_set(study, each[0])]
        _warn_of_unused(study, [sample for sample, _ in wanted])
        method, self._edits = study.method(self.name), read_edits(study.db, applied_by(self.name))
        return [
            self.step(
                sample,
                method,
                hash_values(
                    spots,
                    _given(study, sample),
                    _guide_hashes(study, sample),
                    *(edit.content() for edit in self._edits_of(study, sample)),
                ),
            )
            for sample, spots in wanted
        ]

    def given(self, study: Study) -> list[Record]:
        if study.settled and not (study.rsample and study.result("segment", study.rsample.id)):
            return [
                failed(self.name, each, _CANNOT_JOIN)
                for each in leaders(study).keys() - study.settled
            ]
        return [
            ledger.imported(self.name, sample.id, self.format, content_hash)
            for sample, _ in self.spot_lists(study)
            if (content_hash := _imported_set(study, sample))
        ]

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        guides = {guide.id for each in sample_ids for guide in _guides(study, study.by_id[each])}
        self._spots = read_spot_lists(study.db, sorted(guides))

    def job(self, study: Study, step: Step, executor: Executor) -> Job:
        assert study.rsample and step.sample
        r_guide, s_guide = _guides(study, step.sample)
        r_spots, s_spots = self._spots[r_guide.id].copy(), self._spots[s_guide.id].copy()
        if r_guide == s_guide:
            return partial(_in_place, study.rsample.id, r_spots)
        job = partial(
            _landmark,
            study.rsample.id,
            study.method(self.name),
            r_spots,
            s_spots,
            _given(study, step.sample),
            self._edits_of(study, step.sample),
            orientations_of(r_guide, s_guide),
        )
        return (
            job if (r_guide, s_guide) == (study.rsample, step.sample) else partial(_borrowed, job)
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        clear_landmarks(db, sample_ids)

    def _edits_of(self, study: Study, sample: Sample) -> list[Edit]:
        """A landmark holds for all channels of a gel."""
        assert study.rsample
        r_gel, s_gel = study.gels[study.rsample.id], study.gels[sample.id]
        return edits_between(self._edits, r_gel.channels, s_gel.channels)


def _imported_set(study: Study, sample: Sample) -> str | None:
    """The hash of the sample's imported landmarks, whichever way round they were written."""
    assert study.rsample
    link = (study.rsample.id, sample.id)
    return study.imported_landmarks.get(link) or study.imported_landmarks.get(link[::-1])


def _warn_of_unused(study: Study, aligned: Sequence[Sample]) -> None:
    if study.rsample is None:
        return
    names, rsample = {sample.id: sample.name for sample in study.samples}, study.rsample.name
    paired = {frozenset(link) for link in study.imported_pairs}
    imported = [
        (names[r], names[s])
        for r, s in study.imported_landmarks
        if {r, s} <= names.keys() and {r, s} not in paired and not {r, s} <= study.settled
    ]
    if others := [pair for pair in (*study.given_landmarks, *imported) if rsample not in pair]:
        warn(
            f"The given landmarks between {' and '.join(min(others))} are not used, "
            f"because the Rsample is {rsample}. Name another with --reference."
        )
    for sample in study.samples:
        if _given(study, sample) and sample not in aligned and study.result("segment", sample.id):
            warn(f"The given landmarks of {sample.name} are not used: imported data prevails.")


def _guides(study: Study, sample: Sample) -> tuple[Sample, Sample]:
    """The channels through which the Rsample's gel and the sample's are aligned."""
    assert study.rsample
    return study.guide(study.rsample), study.guide(sample)


def _guide_hashes(study: Study, sample: Sample) -> list[str | None]:
    return [study.result("segment", guide.id) for guide in _guides(study, sample)]


def _in_place(rsample_id: int, spots: pd.DataFrame) -> Tables:
    """Landmarks for a channel of the Rsample's own gel, on which nothing has moved."""
    import pandas as pd

    from o2pdb.matching.spline import spread_out

    require_spots(spots)
    points = spots[["x", "y"]].to_numpy(float)
    x, y = points[spread_out(points, 60)].T
    marks = pd.DataFrame({"r_x": x, "r_y": y, "s_x": x, "s_y": y, "is_given": False})
    return {"landmarks": marks.assign(landmark_nbr=marks.index + 1, rsample_id=rsample_id)}


def _borrowed(job: Job) -> Tables:
    """Landmarks that were found on other channels, and so sit on none of these spots."""
    return {"landmarks": job()["landmarks"].drop(columns=["r_spot_nbr", "s_spot_nbr"])}


def _given(study: Study, sample: Sample) -> list[list[float]]:
    """The given landmarks of a sample's gel, whichever way round they were written."""
    assert study.rsample
    names = {each.id: each.name for each in study.samples} if study.given_landmarks else {}
    rows = []
    for r, s in product(*(study.gels[each.id].channels for each in (study.rsample, sample))):
        pair = (names.get(r, ""), names.get(s, ""))
        rows += study.given_landmarks.get(pair, [])
        rows += [row[2:] + row[:2] for row in study.given_landmarks.get((pair[1], pair[0]), [])]
    return rows


def _landmark(
    rsample_id: int,
    method: Choice,
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    given: list[list[float]],
    edits: Sequence[Edit],
    orientations: Orientations,
) -> Tables:
    import pandas as pd

    from o2pdb.matching.orientation import turn_landmarks, turn_spots

    def find(rows: list[list[float]]) -> pd.DataFrame:
        marks = pd.DataFrame(rows, columns=["r_x", "r_y", "s_x", "s_y"], dtype=float)
        spots = map(turn_spots, (r_spots, s_spots), orientations)
        found = method(*spots, turn_landmarks(marks, orientations))
        return turn_landmarks(found, orientations, back=True)

    require_spots(r_spots, s_spots)
    landmarks = edited_landmarks(find, r_spots, given, edits) if edits else find(given)
    return {"landmarks": landmarks.assign(rsample_id=rsample_id)}

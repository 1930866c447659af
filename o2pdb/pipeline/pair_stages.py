"""The stages that set one sample against the Rsample: landmark and pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

from o2pdb.errors import SampleError, warn
from o2pdb.methods import Choice
from o2pdb.pipeline.links import leaders
from o2pdb.pipeline.stage import Job, Spread, Stage, Step, Tables
from o2pdb.pipeline.study import Sample, Study
from o2pdb.sample_fields import choice
from o2pdb.store import ledger
from o2pdb.store.database import Database
from o2pdb.store.edits import LANDMARK_KINDS, PAIR_KINDS, Edit, edits_between, read_edits
from o2pdb.store.imports import not_imported
from o2pdb.store.ledger import Record, hash_values
from o2pdb.store.spots import read_landmarks, read_spot_lists

if TYPE_CHECKING:
    import pandas as pd

Orientations = tuple[str, str]  # of the Rsample and the sample

_CANNOT_JOIN = (
    "it cannot join the imported samples, because they have no Rsample with positions of spots. "
    "Analyse it in a database of its own, with --csd NAME"
)


class _AgainstRsample(Stage):
    format: str  # of the files that its results may come from

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        ledger.delete_samples(db, self.tables, sample_ids, not_imported(self.format))
        ledger.forget(db, self.name, sample_ids)

    def _spot_lists(self, study: Study) -> list[tuple[Sample, str]]:
        """The samples to align, each with a hash of its spots and the Rsample's."""
        rsample = study.rsample
        if rsample is None or not (r_spots := study.result("segment", rsample.id)):
            return []
        leader = leaders(study)
        return [
            (sample, hash_values(rsample.id, r_spots, s_spots, _orientations(rsample, sample)))
            for sample in study.samples
            if sample != rsample
            and leader.get(sample.id) == sample.id
            and (s_spots := study.result("segment", sample.id))
        ]


class LandmarkStage(_AgainstRsample):
    name = "landmark"
    tables = ("landmarks",)
    format = "landmark"

    def plan(self, study: Study) -> list[Step]:
        wanted = [each for each in self._spot_lists(study) if not _imported_set(study, each[0])]
        _warn_of_unused(study, [sample for sample, _ in wanted])
        method, self._edits = study.method(self.name), read_edits(study.db, LANDMARK_KINDS)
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
                _failed(self.name, each, _CANNOT_JOIN)
                for each in leaders(study).keys() - study.settled
            ]
        return [
            ledger.imported(self.name, sample.id, self.format, content_hash)
            for sample, _ in self._spot_lists(study)
            if (content_hash := _imported_set(study, sample))
        ]

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        guides = {guide.id for each in sample_ids for guide in _guides(study, study.by_id[each])}
        self._spots = read_spot_lists(study.db, sorted(guides))

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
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
            _orientations(r_guide, s_guide),
        )
        return (
            job if (r_guide, s_guide) == (study.rsample, step.sample) else partial(_borrowed, job)
        )

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        PairStage().clear(db, sample_ids)
        super().clear(db, sample_ids)

    def _edits_of(self, study: Study, sample: Sample) -> list[Edit]:
        """A landmark holds for all channels of a gel."""
        assert study.rsample
        r_gel, s_gel = study.gels[study.rsample.id], study.gels[sample.id]
        return edits_between(self._edits, r_gel.channels, s_gel.channels)


class PairStage(_AgainstRsample):
    name = "pair"
    tables = ("pairings", "pspots")
    format = "spf"

    def plan(self, study: Study) -> list[Step]:
        self._edits, steps = read_edits(study.db, PAIR_KINDS), []
        for sample, spots in self._spot_lists(study):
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
                records.append(_failed(self.name, sample_id, problem))
            else:
                own = hash_values(hashes.get(sample_id))
                records.append(ledger.imported(self.name, sample_id, self.format, own))
        return records

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        assert study.rsample
        self._spots = read_spot_lists(study.db, [study.rsample.id, *sample_ids])
        self._landmarks = read_landmarks(study.db, study.rsample.id, sample_ids)

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        assert study.rsample and step.sample
        return partial(
            _pair,
            study.rsample.id,
            study.method(self.name),
            self._spots[study.rsample.id].copy(),
            self._spots[step.sample.id],
            self._landmarks[step.sample.id],
            self._edits_of(study, step.sample),
            _orientations(study.rsample, step.sample),
        )

    def _edits_of(self, study: Study, sample: Sample) -> list[Edit]:
        assert study.rsample
        return edits_between(self._edits, [study.rsample.id], [sample.id])


def _failed(stage: str, sample_id: int, problem: str) -> Record:
    return replace(ledger.imported(stage, sample_id, "", ""), output_hash=None, error=problem)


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


def _require_spots(*spot_lists: pd.DataFrame) -> None:
    if any(spots.empty for spots in spot_lists):
        raise SampleError("its spot list, or that of the Rsample, is empty")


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

    _require_spots(spots)
    points = spots[["x", "y"]].to_numpy(float)
    x, y = points[spread_out(points, 60)].T
    marks = pd.DataFrame({"r_x": x, "r_y": y, "s_x": x, "s_y": y, "is_given": False})
    return {"landmarks": marks.assign(landmark_nbr=marks.index + 1, rsample_id=rsample_id)}


def _borrowed(job: Job) -> Tables:
    """Landmarks that were found on other channels, and so sit on none of these spots."""
    return {"landmarks": job()["landmarks"].drop(columns=["r_spot_nbr", "s_spot_nbr"])}


def _orientations(rsample: Sample, sample: Sample) -> Orientations:
    return choice(rsample.attributes, "orientation"), choice(sample.attributes, "orientation")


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
    from o2pdb.pipeline.edited_pairs import edited_landmarks

    def find(rows: list[list[float]]) -> pd.DataFrame:
        marks = pd.DataFrame(rows, columns=["r_x", "r_y", "s_x", "s_y"], dtype=float)
        spots = map(turn_spots, (r_spots, s_spots), orientations)
        found = method(*spots, turn_landmarks(marks, orientations))
        return turn_landmarks(found, orientations, back=True)

    _require_spots(r_spots, s_spots)
    landmarks = edited_landmarks(find, r_spots, given, edits) if edits else find(given)
    return {"landmarks": landmarks.assign(rsample_id=rsample_id)}


def _pair(
    rsample_id: int,
    method: Choice,
    r_spots: pd.DataFrame,
    s_spots: pd.DataFrame,
    landmarks: pd.DataFrame,
    edits: Sequence[Edit],
    orientations: Orientations,
) -> Tables:
    import pandas as pd

    from o2pdb.matching.cloud import Cloud
    from o2pdb.matching.orientation import turn_landmarks, turn_spots
    from o2pdb.matching.pspots import epilogue
    from o2pdb.pipeline.edited_pairs import decided_pairs, edited_pspots

    _require_spots(r_spots, s_spots)
    spots = list(map(turn_spots, (r_spots, s_spots), orientations))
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

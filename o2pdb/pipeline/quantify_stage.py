"""The stage that measures every Rspot on every image."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from o2pdb.errors import SampleError
from o2pdb.pipeline.image_stages import ImageSource, image_sources
from o2pdb.pipeline.links import members
from o2pdb.pipeline.normalize_stage import NormalizeStage
from o2pdb.pipeline.stage import Job, Spread, Stage, Step, Tables
from o2pdb.pipeline.study import Sample, Study
from o2pdb.sample_fields import choice
from o2pdb.store.database import Database
from o2pdb.store.ledger import ALL_SAMPLES, hash_values
from o2pdb.store.spots import by_sample

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from o2pdb.consensus.measure import Pattern
    from o2pdb.consensus.plate import Plate


@dataclass(frozen=True)
class Channel:
    """A sample's image, with what it takes to fit spots to it."""

    sample_id: int
    source: ImageSource
    sigma: float
    orientation: str
    guide_id: int  # the channel whose geometry it shares, which may be itself

    @property
    def content_hash(self) -> str:
        return hash_values(self.source.content_hash, self.orientation, self.guide_id)

    def plate(self, to_measure: bool = False) -> Plate:
        from o2pdb.consensus.plate import Plate

        return Plate.of(self.source.load(), self.sigma, self.orientation, to_measure)


def channels_of(study: Study, samples: Sequence[Sample]) -> list[Channel]:
    """The samples as images; none if any has no image, or spots or pairs that were imported."""
    sources, ids = image_sources(study), {sample.id for sample in samples}
    records = [study.current.get((stage, id_)) for id_ in ids for stage in ("segment", "pair")]
    if not ids <= sources.keys() or any(record and record.is_imported for record in records):
        return []
    sigmas = dict(
        study.db.rows(
            "select sample_id, coalesce(any_value(spot_sigma), median(sx), 2) "
            "from segmentations join spots using (sample_id) group by sample_id"
        )
    )
    channels = []
    for sample in samples:
        guide = study.guide(sample) if study.guide(sample).id in ids else sample
        source = sources[sample.id]
        reading = replace(source.reading, window=sources[guide.id].reading.window)
        orientation = choice(guide.attributes, "orientation")
        source = replace(source, reading=reading)
        channels.append(Channel(sample.id, source, sigmas[guide.id], orientation, guide.id))
    return channels


def is_consensus(study: Study) -> bool:
    built = study.current.get(("build", ALL_SAMPLES))
    return built is not None and built.method == "consensus" and not built.is_imported


class QuantifyStage(Stage):
    name = "quantify"
    tables = ("quantities",)

    def plan(self, study: Study) -> list[Step]:
        if not is_consensus(study):
            return []
        self._channels = {each.sample_id: each for each in channels_of(study, members(study))}
        steps = []
        for sample_id, channel in self._channels.items():
            has_standard = study.gels[sample_id].has_standard
            images = [channel.content_hash, self._channels[channel.guide_id].content_hash]
            method = ("joint-fit", 1, {"ratio_to_standard": has_standard})
            inputs = hash_values(study.result("build", ALL_SAMPLES), images)
            steps.append(self.step(study.by_id[sample_id], method, inputs))
        return steps

    def fetch(self, study: Study, sample_ids: Sequence[int]) -> None:
        self._parts = by_sample(
            study.db,
            "select sample_id, rspot_id, warp_x, warp_y, rspots.x, rspots.y, sx, sy, skew_x, "
            "skew_y, shear, is_rejected::integer "
            "from rspot_members join rspots using (rspot_id) join rspot_shapes using (rspot_id) "
            "where sample_id in {ids} union all "
            "select sample_id, coalesce(rspot_id, 0), warp_x, warp_y, x, y, sx, sy, skew_x, "
            "skew_y, shear, 0 from rspot_parts where sample_id in {ids} order by all",
            sample_ids,
        )
        self._strangers = by_sample(
            study.db,
            "select sample_id, x, y, coalesce(sx, 0), coalesce(sy, 0) from spots "
            "anti join rspot_members using (sample_id, spot_nbr) "
            "anti join rspot_parts using (sample_id, spot_nbr) "
            "where sample_id in {ids} order by sample_id, density_prime desc, spot_nbr",
            sample_ids,
        )

    def job(self, study: Study, step: Step, spread: Spread) -> Job:
        assert study.rsample
        channel, gel = self._channels[step.plan.sample_id], study.gels[step.plan.sample_id]
        standard = self._channels.get(gel.channels[0]) if gel.has_standard else None
        if gel.has_standard and standard is None:
            return partial(_without_standard, study.by_id[gel.channels[0]].name)
        r_orientation = self._channels[study.rsample.id].orientation
        parts, strangers = self._parts[channel.sample_id], self._strangers[channel.sample_id]
        return partial(_quantify, channel, standard, *_pattern(parts, strangers, r_orientation))

    def clear(self, db: Database, sample_ids: Sequence[int]) -> None:
        NormalizeStage().clear(db, [ALL_SAMPLES])
        super().clear(db, sample_ids)


def _pattern(
    parts: pd.DataFrame, strangers: pd.DataFrame, r_orientation: str
) -> tuple[np.ndarray, np.ndarray, Pattern]:
    """For each spot to fit, its Rspot (0 if removed) and whether it gets no value."""
    from o2pdb.consensus.measure import Pattern
    from o2pdb.matching.orientation import upright

    rows = parts.to_numpy(float)
    r_points = upright(rows[:, 3:5], r_orientation)
    pattern = Pattern(rows[:, 1:3], r_points, rows[:, 5:10], strangers.to_numpy(float))
    return rows[:, 0].astype(int), rows[:, 10] > 0, pattern


def _quantify(
    channel: Channel,
    standard: Channel | None,
    rspot_ids: np.ndarray,
    is_rejected: np.ndarray,
    pattern: Pattern,
) -> Tables:
    import pandas as pd

    from o2pdb.consensus.measure import measure, measure_ratios
    from o2pdb.pipeline.edited_consensus import add_up_parts

    plate = channel.plate(to_measure=True)
    if standard and standard != channel:
        columns = measure_ratios(plate, standard.plate(to_measure=True), pattern)
    else:
        columns = measure(plate, pattern)
    if standard == channel:
        columns["standard_error"] /= columns["volume"]
        columns["quantity"] /= columns["volume"]
    parts = pd.DataFrame({"rspot_id": rspot_ids, **columns})
    if is_rejected.any():
        parts.loc[is_rejected, list(columns)] = float("nan")
    return {"quantities": add_up_parts(parts, is_ratio=standard is not None)}


def _without_standard(name: str) -> Tables:
    raise SampleError(f"its internal standard '{name}' is left out. Mend that one first")
